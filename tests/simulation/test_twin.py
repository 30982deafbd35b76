"""Sparse and fixed codes and relays, against a twin whose relays really recode."""

from dataclasses import replace

import numpy as np
import pytest

from rlnc_multicast._model import (
    FIXED,
    FORWARD,
    MDS,
    NON_SYSTEMATIC,
    RECODE,
    SYSTEMATIC,
    Chain,
    FixedCode,
    Link,
    Matrix,
    Relays,
)
from tests.curves import curve_of, sparse
from tests.simulation.against_twin import check_against_the_twin, check_payloads

pytestmark = pytest.mark.slow  # each kernel takes seconds to compile

BURSTS, NOISY = Link(0.15, burst=3.0), Link.from_gemodel(Chain(0.1, 0.2, 0.4, 0.05))
CODES = {
    "uniform": (NON_SYSTEMATIC, None),
    "sparse": (NON_SYSTEMATIC, 0.35),
    "systematic": (SYSTEMATIC, None),
    "sparse systematic": (SYSTEMATIC, 0.35),
    "fixed": (FIXED, 0.6),
    "fixed systematic": (FIXED, None),
}
LINES = [None, Relays(2, BURSTS, FORWARD), Relays(2, NOISY, RECODE)]


def curve_with(name, relays, q, K, links, N, coverage=1.0):
    code, density = CODES[name]
    curve = replace(curve_of(code, q, K, len(links), links, None, coverage), relays=relays)
    if code != FIXED:
        return sparse(curve, density)
    rng = np.random.default_rng(1)
    rows = rng.integers(q, size=(N, K)) * (rng.random((N, K)) < (density or 1))
    if density is None:
        rows[:K] = np.eye(K)
    return replace(curve, code=FixedCode(q, Matrix.of(rows)))


@pytest.mark.parametrize("relays", LINES, ids=lambda line: line and line.name)
@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize(
    ("q", "coverage", "trials"),
    [(2, 1.0, range(505, 520)), (2, 0.6, range(8)), (256, 1.0, range(8))],
)
def test_every_code_behind_every_kind_of_relay(q, coverage, trials, name, relays):
    curve = curve_with(name, relays, q, 5, (0.1, 0.3, 0.2), 24, coverage)
    check_against_the_twin(curve, 24, trials)


@pytest.mark.parametrize(
    ("name", "relays", "q", "K", "links", "N", "trials"),
    [
        ("uniform", Relays(64, Link(0.01), FORWARD), 2, 1, (0.5,), 12, 20),
        ("sparse", Relays(9, Link(0.1), RECODE), 2, 12, (BURSTS, 0.1), 50, 4),
        ("systematic", Relays(2, Link(0.2), RECODE), 2, 70, (0.1, 0.3), 140, 3),
        ("fixed", Relays(9, Link(0.02), FORWARD), 2, 70, (0.1, 0.3), 140, 3),
        ("sparse systematic", Relays(1, Link(0.1), RECODE), 2, 520, (0.1,), 620, 2),
        ("fixed systematic", None, 2, 70, (0.1, 0.3), 140, 3),
        ("fixed systematic", Relays(1, Link(0.1), FORWARD), 256, 70, (0.1, 0.2), 120, 3),
        ("systematic", Relays(1, Link(0.98), RECODE), 2, 6, (0.1, 0.2), 700, 4),
        ("sparse", Relays(2, BURSTS, RECODE), 3, 4, (0.2, 0.4), 20, 6),
        ("sparse", Relays(1, Link(0.99), RECODE), 4, 2, (0.2,), 500, 6),  # it goes on for long
        ("fixed", Relays(1, Link(0.2), RECODE), 9, 4, (0.3,), 14, 6),
        ("sparse systematic", None, 9, 4, (0.3, 0.3), 14, 6),
        ("sparse systematic", None, 256, 70, (0.2, 0.1), 110, 3),
        ("systematic", Relays(9, BURSTS, RECODE), 256, 35, (BURSTS, 0.2), 100, 3),
        ("fixed", None, 256, 50, (0.3, 0.1), 90, 4),
        ("sparse", Relays(1, Link(0.2), RECODE), 65536, 4, (0.3,), 20, 6),
    ],
)
def test_other_sizes_and_fields(name, relays, q, K, links, N, trials):
    check_against_the_twin(curve_with(name, relays, q, K, links, N), N, range(trials))


@pytest.mark.parametrize("relaying", [FORWARD, RECODE])
@pytest.mark.parametrize(("count", "link"), [(1, BURSTS), (3, Link(0.1)), (9, Link(0.03))])
def test_an_ideal_code_behind_relays(relaying, count, link):
    curve = curve_of(MDS, None, 70, 9, 0.15, None, 0.8)
    check_against_the_twin(replace(curve, relays=Relays(count, link, relaying)), 170, range(8))


@pytest.mark.parametrize("name", ["sparse", "systematic", "fixed"])
@pytest.mark.parametrize("q", [2, 256])
def test_a_payload_comes_back_through_relays_that_recode(name, q):
    curve = curve_with(name, Relays(3, Link(0.2), RECODE), q, 4, (0.25,), 16)
    check_payloads(curve, 16, range(5))
