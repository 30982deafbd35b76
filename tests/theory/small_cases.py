"""Curves small enough that every generator matrix and pattern of losses can be listed."""

import galois
import numpy as np
from hypothesis import strategies as st

from rlnc_multicast._model import (
    MDS,
    NON_SYSTEMATIC,
    SYSTEMATIC,
    Chain,
    Curve,
    Group,
    Link,
    Users,
    named_code,
)
from rlnc_multicast._theory.bracket.sweep import sweep
from tests.oracles.patterns import true_failure

# The code, q, K and the overhead to which everything is listed.
RANDOM_CODES = [
    *((NON_SYSTEMATIC, *size) for size in [(2, 1, 6), (2, 2, 3), (2, 3, 1), (3, 1, 4), (3, 2, 1)]),
    *((SYSTEMATIC, *size) for size in [(2, 1, 6), (2, 2, 4), (2, 3, 3), (3, 2, 3), (4, 2, 2)]),
]
fields = st.sampled_from([q for q in range(5, 300) if galois.is_prime_power(q)]) | st.sampled_from(
    [3**10, 251**2, 65521, 2**16]
)
random_codes = st.sampled_from(RANDOM_CODES) | st.builds(
    lambda code, q, size: (code, q, *size),
    st.sampled_from([NON_SYSTEMATIC, SYSTEMATIC]),
    fields,
    st.sampled_from([(1, 5), (2, 3)]),
)
ideal_codes = st.sampled_from([(MDS, None, 1, 5), (MDS, None, 4, 3)])

chances = st.integers(1, 63).map(lambda n: n / 64) | st.sampled_from([2.0**-7, 2.0**-12])
shares = chances | st.sampled_from([0.0, 1.0])
plain_links = shares.map(Link)
burst_links = st.builds(Link, shares, st.sampled_from([1.0, 1.125, 1.5, 2.0, 6.0, 100.0])).filter(
    lambda link: link.epsilon == 1 or link.epsilon <= link.burst / (link.burst + 1)
)
gemodels = st.builds(Chain, shares, shares, shares, shares).filter(lambda chain: chain.p + chain.r)
any_links = burst_links | gemodels.map(Link.from_gemodel) | plain_links


@st.composite
def cases(draw, links, kinds, counts, codes=random_codes, coverages=(1.0,)):
    code, q, K, overhead = draw(codes)
    groups = draw(st.lists(st.builds(Group, links, counts), min_size=kinds[0], max_size=kinds[1]))
    curve = Curve(named_code(code, q, K), Users(tuple(groups)), draw(st.sampled_from(coverages)))
    return curve.interleaved(draw(st.sampled_from([1, 1, 2, 3, 8]))), overhead


def assert_holds(curve, overhead):
    """Returns whether the bracket claimed to be exact."""
    logs = sweep(curve, curve.K + overhead)
    most, least = (np.pad(-np.expm1(side), (0, overhead)) for side in (logs.lower, logs.upper))
    for i in range(overhead + 1):
        truth = true_failure(curve, curve.K + i)
        rounding = 1e-9 * min(truth, 1 - truth) + 1e-14
        assert least[i] - rounding <= truth <= most[i] + rounding
        assert least[i] == most[i] or not logs.exact
    return logs.exact
