"""Where the last digits decide."""

from dataclasses import replace
from fractions import Fraction
from math import comb

import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._model import MDS, NON_SYSTEMATIC, SYSTEMATIC, Goal, Link, Message, Relays
from rlnc_multicast._plans.refusals import check_goal, explain, hopeless
from rlnc_multicast._plans.search import first_N
from rlnc_multicast._plans.tolerance import monotone_up_to, tolerance_for
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.answers.residual import residual_column
from rlnc_multicast._theory.rank import full_rank
from tests.curves import curve_of


@pytest.mark.parametrize(
    ("epsilon", "target", "N"),
    [(0.01, 0.9999, 2), *((0.1, float("0." + "9" * N), N) for N in range(1, 17))],
)
def test_a_target_is_the_decimal_that_was_typed(epsilon, target, N):
    plan = rlnc.plan(K=1, L=1, code=MDS, epsilon=epsilon, target=target)
    assert (plan.N, plan.N_at_least) == (N, N)


def test_a_tolerance_is_for_the_decimal_that_was_typed():
    def failure(epsilon):
        e = Fraction(str(epsilon))
        return sum(comb(48, lost) * e**lost * (1 - e) ** (48 - lost) for lost in range(17, 49))

    found = rlnc.tolerance(K=32, N=48, L=1, code=MDS, target=0.9999999999999)
    assert failure(found.epsilon) <= Fraction(1, 10**13) < failure(found.epsilon_at_most)


def test_the_bounds_are_rounded_outward_past_the_end_of_the_analysis_too():
    columns = bounds(curve_of(NON_SYSTEMATIC, 256, 8, 1, 0.0), 40)
    for r, (lower, upper) in enumerate(
        zip(columns["lower_bound"], columns["upper_bound"], strict=True)
    ):
        truth = Fraction(1)
        for i in range(8):
            truth *= 1 - Fraction(256) ** (i - 8 - r)
        assert lower < truth < upper <= lower + 1e-15 * 2


@pytest.mark.parametrize(
    ("curve", "certain_from", "possible_from"),
    [
        (curve_of(SYSTEMATIC, 2, 3, 5, 0.0), 3, 3),
        (curve_of(MDS, None, 3, 2, (0.0, 1.0), coverage=0.5), 3, 3),
        (curve_of(MDS, None, 3, 2, (0.0, 1.0)), 999, 999),
        (curve_of(MDS, None, 3, 2, 0.2, burst=1), 6, 3),  # never two losses in a row
        (curve_of(MDS, None, 3, 2, 0.75, burst=3), 999, 5),  # never two arrivals in a row
        (curve_of(MDS, None, 3, 10**6, 0.5), 999, 3),
        (replace(curve_of(MDS, None, 3, 1, 0.0), relays=Relays(1, Link(1e-9))), 999, 3),
        (replace(curve_of(MDS, None, 3, 1, 0.0), relays=Relays(1, Link(1.0))), 999, 999),
    ],
)
def test_only_certainty_reads_1_and_only_impossibility_0(curve, certain_from, possible_from):
    columns, sent = bounds(curve, 300), range(3, 304)
    assert [lower == 1 for lower in columns["lower_bound"]] == [certain_from <= N for N in sent]
    assert [upper > 0 for upper in columns["upper_bound"]] == [possible_from <= N for N in sent]


def test_an_upper_bound_holds_where_terms_were_dropped():
    curve = curve_of(MDS, None, 200, 1, 0.5, burst=2.5)
    assert bounds(curve, 0)["upper_bound"][0] >= 0.5 * 0.6**199


@pytest.mark.parametrize(
    ("curve", "goal"),
    [
        (curve_of(MDS, None, 200, 1, 0.5, burst=2.5), Goal(1e-40)),
        (curve_of(MDS, None, 200, 4, 0.5, coverage=0.5), Goal(1e-60)),
        (curve_of(MDS, None, 2000, 1, 0.5), Goal(1e-320)),
        (curve_of(MDS, None, 2, 1, 0.5), Goal(1e-20, message=Message(4))),
        (curve_of(MDS, None, 2, 1, 0.5), Goal(residual=1e-30)),
    ],
)
def test_a_goal_that_cannot_be_resolved_is_refused(curve, goal):
    with pytest.raises(rlnc.InputError, match="to resolve"):
        check_goal(curve, goal)


@pytest.mark.parametrize(
    ("curve", "target"),
    [
        (curve_of(MDS, None, 200, 1, 0.5, burst=2.5), 1e-30),
        (curve_of(MDS, None, 200, 1000, 0.5, burst=2.5), 1e-200),
        (curve_of(SYSTEMATIC, 2, 20, 10**5, 0.1, coverage=0.9), 1e-100),
        (curve_of(MDS, None, 150, 2, 0.5, burst=2.5), 1e-60),
        (curve_of(SYSTEMATIC, 256, 150, 2, 0.5), 1e-200),
        (curve_of(MDS, None, 2000, 1, 0.5), 1e-300),
        (curve_of(MDS, None, 2, 1, 0.5), 1e-320),
    ],
)
def test_a_tiny_target_is_kept_where_dropped_terms_cannot_change_the_answer(curve, target):
    check_goal(curve, Goal(target))
    assert first_N(analyse(curve), target).N


def test_a_tolerance_refuses_a_target_that_it_cannot_resolve():
    with pytest.raises(rlnc.InputError, match="to resolve"):
        rlnc.tolerance(K=200, N=203, L=1, code=MDS, burst=2.5, target=1e-60)


def test_short_bursts_can_make_a_higher_PER_better():
    curve = curve_of(NON_SYSTEMATIC, 2, 16, 1000, 0.1, burst=1)
    found = tolerance_for(curve, 40, Goal(0.85))
    # At an erasure rate of 0.5, each user gets the odd packets or the even ones.
    assert full_rank(20, 16, q=2) ** 2 > 0.85
    assert monotone_up_to(curve) < found.epsilon_at_most <= 0.3032
    assert monotone_up_to(curve_of(MDS, None, 1, 1, 0.1, burst=4)) == 0.75


@pytest.mark.parametrize(
    ("burst", "depth", "relays", "goal"),
    [
        (4, 8, None, Goal(0.99)),
        (1, 2, None, Goal(0.2)),
        (4, 1, None, Goal(0.99, message=Message(800))),
        (4, 2, None, Goal(residual=1e-4)),
        (None, 2, Relays(2, Link(0.02, 3.0)), Goal(0.99, message=Message(16))),
    ],
)
def test_a_tolerance_keeps_the_curve_and_meets_the_goal(burst, depth, relays, goal):
    def at(epsilon):
        return replace(curve_of(MDS, None, 8, 1, epsilon, burst), relays=relays).interleaved(depth)

    def met(epsilon):
        if goal.residual:
            return (residual_column(at(epsilon), 22)[-1] <= goal.residual,) * 2
        first = first_N(analyse(at(epsilon), goal.generations(8)), goal.target)
        return first.N <= 30, first.N_at_least <= 30

    found = tolerance_for(at(0.1), 30, goal)
    assert met(found.epsilon)[0]
    assert found.epsilon_at_most == 0.5 if burst == 1 else not met(found.epsilon_at_most)[1]
    assert (found.target, found.residual) == (goal.target, goal.residual)


@pytest.mark.parametrize("goal", [Goal(0.99, message=Message(10**6)), Goal(residual=1e-9)])
def test_the_coverage_that_is_offered_is_for_the_goal_at_hand(goal):
    # The second user would get one generation often enough.
    curve = curve_of(SYSTEMATIC, 256, 1, 4, (1.0, 0.9995, 0.1, 0.1))
    assert hopeless(curve, goal)
    assert "since 3 of the 4" in explain(curve, Goal(0.99), proven_to_miss=True)
    assert "since 2 of the 4" in explain(curve, goal, proven_to_miss=True)


@pytest.mark.slow
def test_no_user_is_blamed_for_what_relays_lose():
    curve = replace(curve_of(MDS, None, 16, 2, (0.1, 0.2)), relays=Relays(64, Link(0.5)))
    assert first_N(analyse(curve), 0.99).N_at_least is None
    message = explain(curve, Goal(0.99), proven_to_miss=True)
    assert "relay_epsilon" in message
    assert "user" not in message


def test_a_large_field_keeps_the_digits_of_a_tiny_probability():
    epsilon, L = 0.8129353040889006, 10**6
    points = rlnc.bound(K=1, L=L, q=65536, epsilon=epsilon, max_overhead=52).set_index("N")
    # No packet is zero with probability 0.999, and a user then needs just one.
    ideal = (1 - epsilon**50) ** L
    assert 0.999 * ideal < points.upper_bound[50] < 1.001 * ideal
