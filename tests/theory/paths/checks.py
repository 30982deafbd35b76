"""What the tests of every code and path share."""

from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC, Matrix
from rlnc_multicast._theory.paths.each_user import pad_lower_bound, pad_upper_bound
from rlnc_multicast._theory.paths.generation import (
    generation,
    has_proof,
)
from tests.oracles.transmissions import true_delivery
from tests.theory.small_cases import any_links, cases, plain_links

DATA = Path(__file__).parents[2] / "data"
# The code, q, K and the overhead to which everything is listed.
RANDOM = [(NON_SYSTEMATIC, 2, 2, 1), (NON_SYSTEMATIC, 3, 1, 2), (SYSTEMATIC, 2, 2, 2)]
seeded = settings(max_examples=40, derandomize=True, deadline=None)


def small(codes, links=plain_links | any_links):
    counts = st.integers(1, 3) | st.just(1000)
    drawn = cases(links, (1, 2), counts, st.sampled_from(codes), (1.0, 1.0, 0.5))
    return drawn.map(lambda case: (case[0].interleaved(1), case[1]))


def matrix_of(name):
    return Matrix.of(np.loadtxt(DATA / name, delimiter=","))


def failures(curve, last_N=None):
    """The least and the most failure probability, as dictionaries by N."""
    last_N = last_N or curve.last_N
    logs, sent = generation(curve, last_N, 0, 1e-17), range(curve.K, last_N + 1)
    sides = pad_upper_bound(logs.upper, len(sent)), pad_lower_bound(logs.lower, len(sent))
    return [dict(zip(sent, -np.expm1(side), strict=True)) for side in sides]


def first_N(curve, failure):
    """The first N that is not proven to fail more often, and the first that is proven not to."""
    return tuple(next((N for N in side if side[N] <= failure), None) for side in failures(curve))


def assert_brackets(curve, overhead):
    least, most = failures(curve, curve.K + overhead)
    for N in least:
        assert least[N] - 1e-11 <= 1 - true_delivery(curve, N) <= most[N] + 1e-11
    assert has_proof(curve) or set(most.values()) == {1}
    return generation(curve, curve.K + overhead, 0, 1e-17)
