"""What the bounds achieve together."""

from itertools import product

import numpy as np
import pytest

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._plans.search import first_N
from rlnc_multicast._theory.answers.analysis import analyse
from tests.curves import curve_of

TARGETS = (0.9, 0.99, 0.999, 0.9999)


@pytest.mark.parametrize(
    ("K", "L", "epsilon", "width"),
    [(16, 100, 0.05, 0.12), (16, 1000, 0.05, 0.05), (64, 10**6, 0.1, 0.02)],
)
def test_the_widest_point_of_the_bracket(K, L, epsilon, width):
    analysis = analyse(curve_of(NON_SYSTEMATIC, 2, K, L, epsilon))
    assert 0 < (np.exp(analysis.log_upper) - np.exp(analysis.log_lower)).max() < width


@pytest.mark.slow
def test_nearly_every_binary_plan_is_the_minimum():
    grid = product([NON_SYSTEMATIC, SYSTEMATIC], [12, 64], [10, 1000, 10**6], [0.01, 0.2])
    analyses = (analyse(curve_of(code, 2, K, L, epsilon)) for code, K, L, epsilon in grid)
    plans = [first_N(analysis, target) for analysis in analyses for target in TARGETS]
    assert np.mean([plan.N_at_least == plan.N for plan in plans]) >= 0.95


def test_short_bursts_keep_most_of_the_gain():
    plan = first_N(analyse(curve_of(NON_SYSTEMATIC, 2, 16, 1000, 0.05, burst=1.06)), 0.99)
    assert plan.N - plan.N_at_least <= 1 < plan.N_product - plan.N


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize("epsilon", [0.01, 0.2])
def test_a_binary_plan_with_a_coverage_is_within_three_packets(code, epsilon):
    analysis = analyse(curve_of(code, 2, 16, 10**6, epsilon, coverage=0.95))
    plans = (first_N(analysis, target) for target in TARGETS)
    assert max(plan.N - plan.N_at_least for plan in plans) <= 3


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize(("L", "epsilon"), [(100, 0.2), (10**6, 0.02), (10**6, 0.2)])
def test_with_bursts_too_it_is_within_four(code, L, epsilon):
    analysis = analyse(curve_of(code, 2, 16, L, epsilon, burst=4, coverage=0.95))
    plans = (first_N(analysis, target) for target in TARGETS)
    assert max(plan.N - plan.N_at_least for plan in plans) <= 4


@pytest.mark.parametrize(("epsilon", "minimum", "most"), [(0.01, 20, 22), (0.05, 33, 34)])
def test_a_plan_with_bursts_and_a_coverage_is_near_the_simulated_minimum(epsilon, minimum, most):
    """The minima come from an independent simulation."""
    curve = curve_of(SYSTEMATIC, 2, 16, 1000, epsilon, burst=4, coverage=0.95)
    plan = first_N(analyse(curve), 0.9999)
    assert minimum - 1 <= plan.N_at_least <= minimum <= plan.N <= most
