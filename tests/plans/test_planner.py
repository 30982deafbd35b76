import math

import numpy as np
import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._model import (
    MDS,
    NON_SYSTEMATIC,
    SYSTEMATIC,
    Curve,
    Goal,
    Group,
    Link,
    Matrix,
    Users,
    named_code,
)
from rlnc_multicast._plans import planner
from rlnc_multicast._plans.search import first_N
from rlnc_multicast._theory.answers.analysis import analyse, mean_delay
from rlnc_multicast._theory.bracket.sweep import sweep
from tests.curves import curve_of


def plan_for(curve, target):
    return planner.plan_for(curve, Goal(target), None, planner.Run(None, 0, 1))


def test_the_headline_plan_and_its_simulation():
    curve = {"K": 5, "L": 10, "epsilon": 0.01}
    plan = rlnc.plan(**curve, target=0.99)
    assert (plan.N, plan.N_at_least, plan.N_product, plan.overhead) == (13, 13, 16, 8)
    simulated = rlnc.simulate(**curve, trials=10**6).set_index("N")
    assert simulated.ci_high[12] < 0.99 < simulated.ci_low[13]


@pytest.mark.parametrize("target", [0.5, 0.99, 1 - 1e-10])
@pytest.mark.parametrize(
    "curve",
    [
        {"K": 64, "L": 10**6, "epsilon": 0.05},
        {"K": 8, "epsilon": [0.01, 0.3, 0.05], "code": SYSTEMATIC, "q": 4},
    ],
)
def test_a_plan_is_where_the_bounds_cross_the_target(curve, target):
    plan, table = rlnc.plan(**curve, target=target), rlnc.bound(**curve, max_overhead=90)
    columns = table.lower_bound, table.upper_bound, table.product_bound
    first = [table.N[column >= target].min() for column in columns]
    assert [plan.N, plan.N_at_least, plan.N_product] == first


@pytest.mark.parametrize("N", range(1, 12))
def test_a_target_that_is_met_exactly(N):
    plan = rlnc.plan(K=1, L=3, epsilon=0, target=1 - 2**-N)
    assert plan.N == plan.N_at_least == N


def test_one_lossless_user_needs_the_erdos_borwein_constant_extra():
    analysis = analyse(curve_of(NON_SYSTEMATIC, 2, 64, 1, 0.0))
    expected = pytest.approx(64 + 1.606695152415, abs=1e-11)  # OEIS A065442
    assert (analysis.delay_lower, analysis.delay_upper) == (expected, expected)


def test_a_delay_far_past_the_limit_is_not_cut():
    analysis = analyse(curve_of(NON_SYSTEMATIC, 4, 10, 1, 0.9999))
    expected = pytest.approx(sum(1 / (0.0001 * (1 - 4.0**-d)) for d in range(1, 11)))
    assert (analysis.delay_lower, analysis.delay_upper) == (expected, expected)


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize("epsilon", [0.3, (0.3, 0.5)])
def test_the_tail_brackets_what_it_replaces(code, epsilon):
    curve = curve_of(code, 2, 6, 2, epsilon)
    exact = analyse(curve)
    assert exact.delay_lower == pytest.approx(exact.delay_upper, abs=1e-12)
    for last_N in (6, 10, 20):
        cut = sweep(curve, last_N)
        low, high = mean_delay(curve, cut.lower, cut.upper)
        assert low < exact.delay_lower < high


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
def test_the_tail_of_a_sparse_code_holds_the_true_mean(code):
    # With K = 1, a coded packet delivers if it arrives and its one coefficient is not zero.
    curve, wait = curve_of(code, 2, 1, 1, 0.5, density=0.1), 1 / (0.5 * 0.1)
    truth, whole = 1 + 0.5 * wait if code == SYSTEMATIC else wait, analyse(curve)
    assert (whole.delay_lower, whole.delay_upper) == pytest.approx((truth, truth))
    for length in 1, 5, 40:
        sides = (np.array(side[:length]) for side in (whole.log_lower, whole.log_upper))
        low, high = mean_delay(curve, *sides)
        assert low < truth < high < math.inf


def test_a_matrix_that_can_fail_may_never_deliver():
    curve = curve_of("matrix", 2, 1, 1, 0.01, matrix=Matrix.of([[1], [1], [1]]))
    assert analyse(curve).delay_upper == math.inf


def test_a_deaf_user_never_decodes():
    analysis = analyse(curve_of(SYSTEMATIC, 2, 3, 2, (0.1, 1.0)))
    assert analysis.delay_lower == math.inf
    assert first_N(analysis, 1e-9) == (None, None, None, None)


def test_the_tail_of_a_bursty_link_holds_the_true_mean():
    # A lone packet waits out the run of losses that it starts in: 1 + ε · burst.
    cut, whole = (analyse(curve_of(MDS, None, 1, 1, 0.5, burst)) for burst in (20_000, 20))
    assert cut.delay_lower < 1 + 0.5 * 20_000 < cut.delay_upper < 30_000
    assert (whole.delay_lower, whole.delay_upper) == pytest.approx((11, 11))


def test_a_coverage_need_not_wait_for_a_deaf_user():
    with_deaf = analyse(curve_of(MDS, None, 3, 2, (0.25, 1.0), coverage=0.5))
    assert (with_deaf.delay_lower, with_deaf.delay_upper) == pytest.approx((4, 4))


def refusal(curve, target=0.99):
    with pytest.raises(rlnc.InputError) as raised:
        plan_for(curve, target)
    return str(raised.value)


@pytest.mark.parametrize(("code", "burst"), [(MDS, None), (SYSTEMATIC, 2000.0)])
def test_an_unreachable_target_names_the_users_and_a_coverage_that_works(code, burst):
    links = {"deaf\n": Link(1.0), "far": Link(0.9995, burst), "near": Link(0.1)}
    users = Users(
        tuple(Group(link, 26 if link.epsilon < 0.5 else 1, n) for n, link in links.items())
    )
    message = refusal(Curve(named_code(code, 2, 16), users))
    assert r"'deaf\n' receives nothing" in message
    assert "'far' receives too little" in message
    assert "near" not in message
    assert "coverage to 92%, since 26 of the 28" in message
    assert plan_for(Curve(named_code(code, 2, 16), users, 0.92), 0.99).N < 50
    assert "limit of N = K + 16,384" in refusal(Curve(named_code(code, 2, 16), users, 0.96))


def test_a_hopeless_target_is_refused_without_the_whole_analysis(monkeypatch):
    monkeypatch.delattr(planner, "analyse")
    for burst in (None, 4):
        message = refusal(curve_of(SYSTEMATIC, 2, 16384, 1000, 0.6, burst))
        assert "cannot be reached" in message
        assert "coverage" not in message


@pytest.mark.parametrize(
    "curve",
    [
        {"K": 16, "L": 100},
        {"K": 8, "L": 10, "burst": 3, "code": SYSTEMATIC, "q": 256},
        {"K": 20, "L": 50, "coverage": 0.9, "code": MDS},
    ],
)
def test_a_tolerance_is_where_the_bounds_cross_the_target(curve):
    answer = rlnc.tolerance(**curve, N=30, target=0.99)

    def at_30(epsilon):
        return rlnc.bound(**curve, epsilon=epsilon, max_overhead=30 - curve["K"]).iloc[-1]

    assert at_30(answer.epsilon * 1.002).lower_bound < 0.99 <= at_30(answer.epsilon).lower_bound
    most = answer.epsilon_at_most
    assert at_30(most).upper_bound < 0.99 <= at_30(most / 1.002).upper_bound


def test_a_tolerance_at_either_end():
    with pytest.raises(rlnc.InputError, match="even if no packet is lost"):
        rlnc.tolerance(K=5, N=6, L=1, target=0.99)
    # Runs of one loss leave room for half of the packets at most.
    assert rlnc.tolerance(K=2, N=9, L=1, code=MDS, burst=1, target=0.99).epsilon == 0.5
