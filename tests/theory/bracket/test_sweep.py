"""What the sweep makes of the bounds: it never hides a contradiction, and keeps its resolution."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import rlnc_multicast as rlnc
from rlnc_multicast._model import MDS, NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._theory.bracket import best
from rlnc_multicast._theory.bracket.moments import Pairs
from rlnc_multicast._theory.bracket.sweep import ordered, sweep
from rlnc_multicast._theory.links import pooling
from tests.curves import curve_of
from tests.oracles.patterns import true_failure

from ..small_cases import any_links, cases, ideal_codes, random_codes


def test_one_source_packet_over_a_field_where_a_factor_rounds_badly():
    curve = curve_of(NON_SYSTEMATIC, 11, 1, 1000, 0.1, burst=1)
    assert true_failure(curve, 3) < 0.1 < true_failure(curve, 2)
    plan = rlnc.plan(K=1, q=11, L=1000, epsilon=0.1, burst=1, target=0.9)
    assert plan.N_at_least <= 3 <= plan.N


def test_the_square_of_many_users_does_not_magnify_the_rounding_of_the_cap():
    logs = sweep(curve_of(NON_SYSTEMATIC, 256, 40, 10**5, 9.18e-10), 46, resolution=1e-28)
    assert 1 <= logs.lower[-1] / logs.upper[-1] < 1 + 1e-9


@pytest.mark.parametrize("wrong", [-1e-6, np.nan])
def test_a_wrong_bound_is_reported(monkeypatch, wrong):
    row = best.ProvenBound(lambda pairs: wrong + 0 * pairs.marginals.N, "upper", Pairs, bool)
    monkeypatch.setattr(best, "BOUNDS", [*best.BOUNDS, row])
    with pytest.raises(ArithmeticError, match="contradict each other at N = "):
        sweep(curve_of(NON_SYSTEMATIC, 2, 4, 5, 0.1), 60)


@pytest.mark.parametrize(("code", "L"), [(MDS, 30), (SYSTEMATIC, 1), (NON_SYSTEMATIC, 30)])
def test_the_bounds_hold_at_the_N_that_are_skipped(code, L):
    curve = curve_of(code, 2, 2, L, 0.125, burst=2)
    logs = sweep(curve, 5, first_N=4)
    truth = 1 - np.array([true_failure(curve, N) for N in (2, 3)])
    assert (np.exp(logs.lower[:2]) <= truth).all()
    assert (truth <= np.exp(logs.upper[:2])).all()


@pytest.mark.slow
@settings(max_examples=40)
@given(cases(any_links, (1, 2), st.integers(1, 20), random_codes | ideal_codes, (0.5, 0.9, 1.0)))
def test_another_packet_never_hurts_one_generation(case):
    curve, overhead = case
    failure = [true_failure(curve, curve.K + r) for r in range(overhead + 1)]
    assert (np.diff(failure) <= 1e-12).all()


def test_wrongly_pooled_links_are_reported(monkeypatch):
    pooled = pooling.pooled
    monkeypatch.setattr(pooling, "_MOST_WORK", 0)
    monkeypatch.setattr(pooling, "pooled", lambda *arguments: pooled(*arguments)[::-1])
    with pytest.raises(ArithmeticError, match="contradict"):
        sweep(curve_of(MDS, None, 20, 40, [0.05 + n / 1000 for n in range(40)], burst=3), 80)


def test_bounds_that_rounding_crossed_do_not_pass_as_equal():
    near = np.array([-0.5]), np.array([-0.5 - 1e-14])
    lower, upper = ordered(curve_of(NON_SYSTEMATIC, 2, 4, 5, 0.1), *near, resolution=1e-17)
    assert (lower, upper) == near[::-1]


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize("L", [1, 2, 1000, 10**6])
@pytest.mark.parametrize("epsilon", [0.01, 0.3])
def test_a_failure_of_1e_25_keeps_its_digits(code, L, epsilon):
    logs = sweep(curve_of(code, 2, 1, L, epsilon), 1000, resolution=1e-28)
    N = int(np.argmax(logs.lower > -1e-25)) + 1
    # With K = 1, a user fails if it loses every packet whose coefficient is not zero.
    first = int(code == SYSTEMATIC)
    useful = np.arange(N + 1 - first)
    with np.errstate(divide="ignore"):
        anyone = -np.expm1(L * np.log1p(-(epsilon ** (useful + first))))
    truth = binom.pmf(useful, N - first, 0.5) @ anyone
    assert truth > 1e-26
    assert -logs.upper[N - 1] * (1 - 1e-4) <= truth <= -logs.lower[N - 1] * (1 + 1e-4)
    assert logs.lower[N - 1] / logs.upper[N - 1] < 4


@pytest.mark.parametrize("L", [1, 1000])
def test_so_it_does_under_bursts(L):
    logs = sweep(curve_of(MDS, None, 1, L, 0.1, burst=2), 1000, resolution=1e-28)
    truth = L * 0.1 * 0.5 ** np.arange(len(logs.lower))
    shown = (truth > 1e-25) & (truth < 1e-12)
    assert truth[-1] < 1e-28
    np.testing.assert_allclose(-logs.lower[shown], truth[shown], rtol=1e-9)
