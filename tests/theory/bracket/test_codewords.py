"""Each codeword bound on its own against enumeration, and what the bounds achieve together."""

from itertools import product

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.bracket.best import LOWER, UPPER
from rlnc_multicast._theory.bracket.burst_codewords import bursts_lower, bursts_upper
from rlnc_multicast._theory.bracket.codewords import (
    codewords_lower,
    codewords_upper,
    message_words,
)
from rlnc_multicast._theory.bracket.pairs import Pairs
from rlnc_multicast._theory.paper.one_user import marginals
from tests.curves import curve_of
from tests.oracles.patterns import true_failure

from ..small_cases import any_links, burst_links, cases, plain_links

counts = st.integers(1, 4) | st.sampled_from([30, 1000, 10**6])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bound", "links", "kinds"),
    [
        (codewords_lower, plain_links, 3),
        (codewords_upper, plain_links, 3),
        (codewords_upper, any_links, 3),
        (message_words, any_links, 3),
        (bursts_lower, any_links, 2),
        (bursts_upper, burst_links, 1),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_against_enumeration(bound, links, kinds):
    informative = []

    @settings(suppress_health_check=[HealthCheck.filter_too_much])
    @given(cases(links, (1, kinds), counts))
    def holds(case):
        curve, overhead = case
        sent = range(curve.K, curve.K + overhead + 1)
        pairs = Pairs(marginals(curve, sent))
        assume((LOWER | UPPER)[bound](pairs))
        failure, truth = -np.expm1(bound(pairs)), np.array([true_failure(curve, N) for N in sent])
        excess = failure - truth if bound in UPPER else truth - failure
        assert (excess <= 1e-10 * truth).all()
        informative.append(0.8 * truth[-1] < failure[-1] < 1.2 * truth[-1] < 0.5)

    holds()
    assert any(informative)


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
