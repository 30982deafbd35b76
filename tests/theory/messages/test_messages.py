import math
from dataclasses import replace
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rlnc_multicast._model import MDS, NON_SYSTEMATIC, SYSTEMATIC, Chain, IdealCode, Link, Relays
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.links import pooling
from rlnc_multicast._theory.messages import message
from tests.curves import curve_of
from tests.oracles.transmissions import true_delivery
from tests.theory.small_cases import any_links, cases, plain_links

# The code, q, K and the overhead to which everything is listed.
CODES = st.sampled_from(
    [(MDS, None, 1, 2), (MDS, None, 2, 2), (NON_SYSTEMATIC, 2, 1, 2), (SYSTEMATIC, 2, 2, 1)]
)
COVERAGES = (1.0, 0.75, 0.5)


def assert_brackets(curve, generations, overhead):
    logs = message(curve, generations, curve.K + overhead)
    for N, lower, upper in zip(range(curve.K, 99), logs.lower, logs.upper, strict=False):
        truth = true_delivery(curve, N, generations)
        assert math.exp(lower) - 1e-12 <= truth <= math.exp(upper) + 1e-12
        assert lower == upper or not logs.exact
    return logs


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    cases(any_links, (1, 3), st.integers(1, 6), CODES, COVERAGES),
    st.sampled_from([(2, 1), (3, 1), (2, 2), (3, 2), (2, 3)]),
)
def test_the_bracket_holds_every_way_a_message_can_go(case, turns):
    (curve, overhead), (generations, depth) = case, turns
    curve = curve.interleaved(depth)
    if all(sum(link.chain[:2]) for link in curve.users.by_link):
        logs = assert_brackets(
            curve, generations, min(overhead, 3 - curve.K) if depth > 1 else overhead
        )
        assert logs.exact or not (curve.ideal and depth == 1)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    cases(plain_links | any_links, (1, 2), st.integers(1, 4), CODES, COVERAGES),
    st.builds(Relays, st.integers(1, 2), any_links),
)
def test_the_bracket_holds_behind_relays_that_forward(case, relays):
    assert_brackets(replace(case[0], relays=relays).interleaved(1), 2, 3 - case[0].K)


def chained_failure(link, K, N, generations):
    """1 − π M^g 1, to 60 digits."""
    with localcontext(prec=60):
        p, r, loss_bad, loss_good = map(Decimal, link.chain)
        moves, loss = np.array([[1 - p, p], [r, 1 - r]]), np.array([loss_good, loss_bad])
        law = np.zeros((K + 1, 2, 2), object)  # [arrivals up to K, first state, next state]
        law[0] = np.eye(2, dtype=int)
        for _ in range(N):
            arrived, law = law * (1 - loss), law * loss
            law[1:] += arrived[:-1]
            law[K] += arrived[K]
            law = law @ moves
        power = np.linalg.matrix_power(law[K], generations)
        return float(1 - (np.array([r, p]) / (p + r) @ power).sum())


@pytest.mark.parametrize("generations", [7, 1000, 10**9])
@pytest.mark.parametrize(
    "link",
    [
        Link(0.1),
        Link(0.02, 4.0),
        Link(0.001, 60.0),
        Link(0.3, 1.1),
        Link.from_gemodel(Chain(0.01, 0.05, 0.7, 0.02)),
    ],
)
def test_an_ideal_code_keeps_its_digits_over_many_generations(link, generations):
    analysis = analyse(curve_of(MDS, None, 6, 1, link), generations)
    for target in (0.5, 0.99, 1 - 1e-12):
        N = analysis.first_N(target).N
        truth = chained_failure(link, 6, N, generations)
        assert -math.expm1(analysis.log_lower[N - 6]) == pytest.approx(truth, rel=1e-9, abs=0)
        assert truth <= 1 - target < chained_failure(link, 6, N - 1, generations)


def test_a_link_on_which_K_packets_cannot_arrive_at_first():
    assert assert_brackets(curve_of(MDS, None, 2, 1, 0.75, burst=3), 3, 2).exact


@pytest.mark.parametrize("generations", [131, 10**9])
def test_a_random_code_is_as_tight_as_for_one_generation(generations):
    curve = curve_of(NON_SYSTEMATIC, 2, 32, 1000, 0.05)
    first = analyse(curve, generations).first_N(0.99)
    assert first.N_at_least == first.N
    assert (
        first.N_ideal
        == analyse(replace(curve, code=IdealCode(curve.K)), generations).first_N(0.99).N
    )


def test_one_user_of_a_binary_code_over_a_billion_generations():
    # With no loss, a generation fails with probability 2^−r (1 − 2^−K), to first order.
    analysis = analyse(curve_of(NON_SYSTEMATIC, 2, 40, 1, 0.0), 10**9)
    assert 40 + math.ceil(math.log2(1e24)) == analysis.first_N(1 - 1e-15).N


def test_with_a_coverage_other_users_may_fail_in_each_generation():
    curve = curve_of(MDS, None, 8, 100, 0.1, coverage=0.9)
    one, whole = analyse(curve), analyse(curve, 100)
    assert whole.first_N(0.99).N > one.first_N(1 - 0.01 / 100).N


@pytest.mark.parametrize("code", [MDS, pytest.param(SYSTEMATIC, marks=pytest.mark.slow)])
def test_pooled_links_bracket_the_message(code, monkeypatch):
    curve = curve_of(code, 256, 8, 30, list(np.linspace(0.01, 0.2, 30)), burst=3, coverage=0.9)
    whole = analyse(curve, 50).first_N(0.99)
    monkeypatch.setattr(pooling, "_MOST_WORK", 1)
    pooled = analyse(curve, 50)
    assert not pooled.exact
    assert pooled.first_N(0.99).N_at_least <= whole.N_at_least <= whole.N <= pooled.first_N(0.99).N


@pytest.mark.parametrize(
    ("curve", "generations", "N"),
    [
        (curve_of(MDS, None, 32, 1, 0.2775), 200, 64),  # Solana's Turbine
        (curve_of(MDS, None, 64, 1000, 0.02), 131, 75),  # 10 MB of firmware
        (curve_of(MDS, None, 64, 1000, 0.02, burst=4), 131, 125),
    ],
)
def test_files_from_the_field(curve, generations, N):
    assert analyse(curve, generations).first_N(0.99)[:2] == (N, N)


@pytest.mark.parametrize(("depth", "N"), [(1, 41), (4, 19), (8, 16), (16, 14)])
def test_a_game_that_interleaves(depth, N):
    curve = curve_of(SYSTEMATIC, 256, 8, 1, 0.1, burst=6).interleaved(depth)
    assert analyse(curve).first_N(0.999)[:2] == (N, N)
