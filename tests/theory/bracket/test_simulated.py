"""The bounds for a coverage with bursts against the simulator, at sizes that cannot be listed."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import rlnc_multicast as rlnc
from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._theory.bracket import best
from rlnc_multicast._theory.bracket.coverage import Coverage
from rlnc_multicast._theory.paper.one_user import marginals
from tests.curves import curve_of

TRIALS, OVERHEAD = 20_000, 20


@pytest.mark.slow
@settings(max_examples=16)
@given(
    code=st.sampled_from([NON_SYSTEMATIC, SYSTEMATIC]),
    q=st.sampled_from([2, 2, 3]),
    K=st.integers(4, 12),
    rates=st.lists(st.sampled_from([0.02, 0.05, 0.1, 0.2]), min_size=1, max_size=2),
    burst=st.sampled_from([1.0, 2.0, 4.0, 10.0]),
    coverage=st.sampled_from([0.8, 0.9, 0.95]),
)
def test_no_bound_contradicts_the_simulation(code, q, K, rates, burst, coverage):
    epsilon = rates * (100 // len(rates))
    keys = {"code": code, "q": q, "K": K, "epsilon": epsilon, "burst": burst, "coverage": coverage}
    successes = rlnc.simulate(**keys, max_overhead=OVERHEAD, trials=TRIALS, cores=1).successes
    curve = curve_of(code, q, K, 100, epsilon, burst, coverage)
    case = Coverage(marginals(curve, range(K, K + OVERHEAD + 1)), curve.may_fail)
    for bound, logs in best.evaluate("lower", case).items():
        assert binom.cdf(successes, TRIALS, np.exp(logs)).min() > 1e-7, bound.function.__name__
    for bound, logs in best.evaluate("upper", case).items():
        assert binom.sf(successes - 1, TRIALS, np.exp(logs)).min() > 1e-7, bound.function.__name__
