import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from rlnc_multicast._model import (
    FIXED,
    MDS,
    NON_SYSTEMATIC,
    SYSTEMATIC,
    Chain,
    FixedCode,
    IdealCode,
    Link,
    Matrix,
    Relays,
    SparseCode,
    UniformCode,
)
from rlnc_multicast._plans.search import first_N
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.links import pooling
from rlnc_multicast._theory.links.back_to_back import log_interleaved_enough
from rlnc_multicast._theory.messages import message
from rlnc_multicast._theory.paths.each_user import pad_lower_bound, pad_upper_bound
from tests.curves import curve_of
from tests.oracles.transmissions import message_failures, pattern_chances, true_delivery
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


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    cases(any_links, (1, 2), st.integers(2, 4), st.just((MDS, None, 2, 1)), COVERAGES),
    st.sampled_from(
        [
            SparseCode(2, 2, systematic=False, density=0.75),
            SparseCode(2, 3, systematic=True, density=0.5),
            FixedCode(2, Matrix.of([[1, 1], [0, 1], [1, 0]])),
            UniformCode(2, 2, systematic=True),
        ]
    ),
    st.none() | st.builds(Relays, st.just(1), any_links),
)
def test_the_bracket_holds_for_sparse_and_fixed_codes(case, code, relays):
    curve = replace(case[0], code=code, relays=relays).interleaved(1)
    assert_brackets(curve, 2, 1)


def test_a_coverage_lets_a_message_of_a_sparse_code_leave_out_a_bad_user():
    rates = [0.9] + [0.05] * 9
    curve = curve_of(SYSTEMATIC, 2, 8, 10, rates, burst=12, coverage=0.9, density=0.3)
    nine = curve_of(SYSTEMATIC, 2, 8, 9, rates[1:], burst=12, density=0.3)
    needed, without = (np.argmax(bounds_to(each, 50, 300)[0] >= 0.99) for each in (curve, nine))
    assert 0 < without <= needed <= without + 2


def test_with_a_coverage_a_fixed_code_does_worse_than_its_generations_alone():
    curve = curve_of(FIXED, 2, 2, 4, 0.3, coverage=0.75, matrix=Matrix.of([[1, 0], [0, 1], [1, 1]]))
    lower, truth = message(curve, 3, 3).lower[-1], true_delivery(curve, 3, 3)
    assert math.exp(lower) == pytest.approx(truth)
    assert truth < true_delivery(curve, 3) ** 3


def bounds_to(curve, generations, last_N, first_N=0):
    """Both bounds for every N from K, with what `message` promises past the end of its arrays."""
    logs, length = message(curve, generations, last_N, first_N), last_N - curve.K + 1
    return np.exp([pad_lower_bound(logs.lower, length), pad_upper_bound(logs.upper, length)])


long_bursts = st.builds(
    Link, st.sampled_from([1e-4, 0.002, 0.05, 0.4]), st.sampled_from([1.0, 3.0, 50.0, 1e4])
) | st.builds(
    lambda *chain: Link.from_gemodel(Chain(*chain)),
    *(st.sampled_from(values) for values in [(1e-5, 0.9), (0.01, 1), (0.6, 1), (0, 0.001)]),
)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    long_bursts,
    st.sampled_from([1, 4]),
    st.sampled_from([(1, 1.0), (20, 1.0), (20, 0.5), (10_000, 0.95)]),
    st.sampled_from([2, 3, 250, 10**6 + 1]),
    st.sampled_from([0, 20]),
)
def test_an_ideal_code_is_exact_at_every_N(link, K, users, generations, first):
    curve = curve_of(MDS, None, K, users[0], link, coverage=users[1])
    failures = message_failures(link, K, K + 60, generations).clip(0, 1)
    truth = binom.cdf(curve.may_fail, curve.L, failures)
    lower, upper = bounds_to(curve, generations, K + 60, K + first)
    np.testing.assert_allclose(lower[first:], truth[first:], atol=1e-8, rtol=0)
    np.testing.assert_allclose(upper[first:], truth[first:], atol=1e-8, rtol=0)
    assert (lower - 1e-8 <= truth).all()
    assert (truth <= upper + 1e-8).all()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(long_bursts, st.sampled_from([2, 65536]), st.sampled_from([2, 250, 10**6]))
def test_one_user_of_a_random_code_is_bracketed_at_every_N(link, q, generations):
    truth = 1 - message_failures(link, 3, 60, generations, q)
    lower, upper = bounds_to(curve_of(NON_SYSTEMATIC, q, 3, 1, link), generations, 60)
    assert (lower - 1e-9 <= truth).all()
    assert (truth <= upper + 1e-9).all()


def test_a_larger_N_can_miss_the_target_again():
    curve = curve_of(MDS, None, 4, 10_000, 0.002, burst=50, coverage=0.95)
    for side in bounds_to(curve, 250, 130):
        assert side[:3] == pytest.approx([0.999993, 0.599, 0.00077], rel=5e-3)
        assert (4 + np.flatnonzero(side >= 0.99)).tolist() == [4, *range(121, 131)]


@pytest.mark.parametrize(
    ("curve", "generations", "target", "N"),
    [
        (curve_of(MDS, None, 16, 1000, 0.001, burst=500, coverage=0.9), 2000, 0.99, 16),
        (curve_of(MDS, None, 1, 1, 0.001, burst=10_000), 10**6, 0.9, 1),
        (curve_of(SYSTEMATIC, 256, 4, 10_000, 0.002, burst=50, coverage=0.95), 250, 0.99, 4),
        (curve_of(SYSTEMATIC, 256, 2, 1, 0.001, burst=10_000), 10**5, 0.9, 2),
        (curve_of(MDS, None, 8, 10, 0.01, burst=100).interleaved(32), 32, 0.9, 12),
        (curve_of(SYSTEMATIC, 2**16, 8, 10, 0.01, burst=100).interleaved(32), 32, 0.9, 12),
    ],
)
def test_one_long_burst_is_not_counted_in_every_generation(curve, generations, target, N):
    for side in bounds_to(curve, generations, 150):
        assert curve.K + np.argmax(side >= target) == N


@pytest.mark.parametrize("link", [Link(0.1, 6.0), Link.from_gemodel(Chain(0.05, 0.1, 0.7, 0.02))])
@pytest.mark.parametrize(("K", "N", "depth", "groups"), [(2, 4, 3, 1), (1, 2, 3, 2), (1, 3, 2, 2)])
def test_the_interleaved_bound_is_the_probability_of_its_event(link, K, N, depth, groups):
    def holds(pattern, group):
        slots = range(group * N * depth, (group + 1) * N * depth)
        lost = [slot for slot in slots if not pattern >> slot & 1]
        return all(min(np.diff(some)) < depth for some in combinations(lost, N - K + 1))

    chances = pattern_chances(link, groups * N * depth)
    event = [all(holds(at, group) for group in range(groups)) for at in range(len(chances))]
    logs = log_interleaved_enough([replace(link, interleave=depth)], K, N - K + 1, groups)
    assert math.exp(logs[0, -1]) == pytest.approx(chances @ event, rel=1e-12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("epsilon", [0.5, 0.4999999999, 0.4999, 0.3])
@pytest.mark.parametrize("generations", [2, 3, 333_334])
def test_a_link_that_alternates_or_nearly_does(epsilon, generations):
    link = Link(epsilon, 1.0)
    truth = 1 - message_failures(link, 3, 7, generations)
    for side in bounds_to(curve_of(MDS, None, 3, 1, link), generations, 7):
        np.testing.assert_allclose(side, truth, atol=1e-14, rtol=0)
    assert side[3:].tolist() == [1, 1]  # Six packets lose at most three.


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
    truth = message_failures(link, 6, first_N(analysis, 1 - 1e-12).N, generations)
    for target in (0.5, 0.99, 1 - 1e-12):
        at = first_N(analysis, target).N - 6
        assert -math.expm1(analysis.log_lower[at]) == pytest.approx(truth[at], rel=1e-9, abs=0)
        assert truth[at] <= 1 - target < truth[:at].min(initial=1)


def test_a_link_on_which_K_packets_cannot_arrive_at_first():
    assert assert_brackets(curve_of(MDS, None, 2, 1, 0.75, burst=3), 3, 2).exact


@pytest.mark.parametrize("generations", [131, 10**9])
def test_a_random_code_is_as_tight_as_for_one_generation(generations):
    curve = curve_of(NON_SYSTEMATIC, 2, 32, 1000, 0.05)
    first = first_N(analyse(curve, generations), 0.99)
    assert first.N_at_least == first.N
    assert (
        first.N_ideal
        == first_N(analyse(replace(curve, code=IdealCode(curve.K)), generations), 0.99).N
    )


def test_one_user_of_a_binary_code_over_a_billion_generations():
    # With no loss, a generation fails with probability 2^−r (1 − 2^−K), to first order.
    analysis = analyse(curve_of(NON_SYSTEMATIC, 2, 40, 1, 0.0), 10**9)
    assert 40 + math.ceil(math.log2(1e24)) == first_N(analysis, 1 - 1e-15).N


def test_with_a_coverage_other_users_may_fail_in_each_generation():
    curve = curve_of(MDS, None, 8, 100, 0.1, coverage=0.9)
    one, whole = analyse(curve), analyse(curve, 100)
    assert first_N(whole, 0.99).N > first_N(one, 1 - 0.01 / 100).N


@pytest.mark.parametrize("code", [MDS, pytest.param(SYSTEMATIC, marks=pytest.mark.slow)])
def test_pooled_links_bracket_the_message(code, monkeypatch):
    curve = curve_of(code, 256, 8, 30, list(np.linspace(0.01, 0.2, 30)), burst=3, coverage=0.9)
    whole = first_N(analyse(curve, 50), 0.99)
    monkeypatch.setattr(pooling, "_MOST_WORK", 1)
    pooled = analyse(curve, 50)
    assert not pooled.exact
    assert (
        first_N(pooled, 0.99).N_at_least <= whole.N_at_least <= whole.N <= first_N(pooled, 0.99).N
    )


@pytest.mark.parametrize(
    ("curve", "generations", "N"),
    [
        (curve_of(MDS, None, 32, 1, 0.2775), 200, 64),  # Solana's Turbine
        (curve_of(MDS, None, 64, 1000, 0.02), 131, 75),  # 10 MB of firmware
        (curve_of(MDS, None, 64, 1000, 0.02, burst=4), 131, 125),
    ],
)
def test_files_from_the_field(curve, generations, N):
    assert first_N(analyse(curve, generations), 0.99)[:2] == (N, N)


@pytest.mark.parametrize(("depth", "N"), [(1, 41), (4, 19), (8, 16), (16, 14)])
def test_a_game_that_interleaves(depth, N):
    curve = curve_of(SYSTEMATIC, 256, 8, 1, 0.1, burst=6).interleaved(depth)
    assert first_N(analyse(curve), 0.999)[:2] == (N, N)
