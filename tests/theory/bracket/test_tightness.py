"""What the bounds achieve together."""

from itertools import product

import numpy as np
import pytest

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._theory.answers.analysis import analyse
from tests.curves import curve_of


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
    plans = [each.first_N(target) for each in analyses for target in (0.9, 0.99, 0.999, 0.9999)]
    assert np.mean([plan.N_at_least == plan.N for plan in plans]) >= 0.95


def test_short_bursts_keep_most_of_the_gain():
    plan = analyse(curve_of(NON_SYSTEMATIC, 2, 16, 1000, 0.05, burst=1.06)).first_N(0.99)
    assert plan.N - plan.N_at_least <= 1 < plan.N_product - plan.N


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize("epsilon", [0.01, 0.2])
def test_a_binary_plan_with_a_coverage_is_within_three_packets(code, epsilon):
    analysis = analyse(curve_of(code, 2, 16, 10**6, epsilon, coverage=0.95))
    plans = map(analysis.first_N, (0.9, 0.99, 0.999, 0.9999))
    assert max(plan.N - plan.N_at_least for plan in plans) <= 3
