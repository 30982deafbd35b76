"""The kernels against galois, on the same matrices and erasures."""

import galois
import numpy as np
import pytest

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
from rlnc_multicast._simulation import methods
from rlnc_multicast._simulation.finite_field import field_tables
from rlnc_multicast._simulation.trials import run_trials
from tests.curves import curve_of
from tests.oracles import twin
from tests.simulation.against_twin import SEED, check_against_the_twin, check_payloads, kernel_needs

pytestmark = pytest.mark.slow  # each kernel takes seconds to compile

CODES = [NON_SYSTEMATIC, SYSTEMATIC]
BURSTS, NOISY = Link(0.2, burst=4.0), Chain(0.1, 0.2, 0.7, 0.05)
# A chain that must leave its bad state, one that must enter it, and links without memory.
UNLIKE = (Link(0.3, burst=1.0), Chain(1.0, 0.5, 0.5, 0.0), 0.0, BURSTS, 0.25)


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize(
    ("q", "K", "links", "N", "trials"),
    [
        (2, 1, (0.5,), 4, range(40)),
        (2, 5, (0.0, 0.3, 0.1), 12, range(490, 560)),
        (2, 5, (BURSTS,) * 2, 20, range(30)),
        (2, 4, UNLIKE, 20, range(500, 530)),
        (2, 70, (0.05, 0.1), 84, range(12)),
        (2, 66, (0.6, 0.1, 0.45), 200, range(509, 515)),  # past a window of 64 packets
        (2, 61, (BURSTS, NOISY), 130, range(8)),
        (2, 257, (0.02, 0.1), 300, range(3)),
        (2, 490, (BURSTS,), 700, range(2)),
        (3, 4, (0.2, 0.4), 10, range(30)),
        (4, 3, tuple(n / 25 for n in range(11)), 9, range(15)),
        (4, 2, (0.97,), 140, range(25)),  # some trials must widen their first guess
        (4, 1, (0.997,), 700, range(12)),  # and some go on for long
        (4, 3, UNLIKE * 2, 24, range(8)),
        (9, 5, (0.3, 0.5), 14, range(10)),
        (32, 6, (0.4,), 12, range(20)),
        (256, 20, (0.1, 0.3), 34, range(20)),
        (256, 70, (0.2, 0.1), 92, range(4)),
        (256, 50, (BURSTS, Link(0.5, burst=30.0)), 200, range(5)),
        (257, 34, (0.3,), 54, range(3)),
        (512, 5, (0.3, 0.3), 10, range(12)),
        (65521, 4, (0.3, 0.2), 8, range(12)),
        (65536, 6, (0.4,), 12, range(10**12, 10**12 + 12)),
    ],
)
def test_each_trial_ends_when_galois_says(code, q, K, links, N, trials):
    check_against_the_twin(curve_of(code, q, K, len(links), links), N, trials)


@pytest.mark.parametrize(("code", "q"), [(NON_SYSTEMATIC, 2), (SYSTEMATIC, 256), (MDS, None)])
@pytest.mark.parametrize(
    ("links", "coverage"),
    [((0.3,) * 11, 0.7), ((1.0, 0.1, 0.999, 0.0, 0.4), 0.6), ((1.0, NOISY, *UNLIKE), 0.7)],
)
def test_a_trial_ends_when_enough_users_decode(code, q, links, coverage):
    check_against_the_twin(curve_of(code, q, 6, len(links), links, None, coverage), 20, range(12))


@pytest.mark.parametrize("link", [0.3, BURSTS])
def test_an_ideal_code_counts_packets_across_words(link):
    check_against_the_twin(curve_of(MDS, None, 100, 9, link), 170, range(15))


@pytest.mark.parametrize(
    ("code", "q", "coverage"), [(SYSTEMATIC, 2, 1.0), (NON_SYSTEMATIC, 4, 0.9999)]
)
def test_the_users_past_the_first_crowd_count(code, q, coverage):
    groups = Group(Link(0.001), 10_003), Group(Link(0.002), 9_998), Group(Link(0.0))
    check_against_the_twin(Curve(named_code(code, q, 2), Users(groups), coverage), 12, range(3))


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("link", [0.2, NOISY])
def test_both_methods_for_a_block_give_the_same_counts(code, link, monkeypatch):
    curve, counts = curve_of(code, 2, 12, 203, link), []
    for sliced in (True, False):
        monkeypatch.setattr(methods, "sliced_is_faster", lambda curve, sliced=sliced: sliced)
        counts.append((methods.method(curve), run_trials(curve, SEED, range(300, 1400))))
    assert counts == [("sliced", counts[1][1]), ("transposed", counts[0][1])]


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("q", [2, 3, 256])
def test_a_payload_comes_back_exactly_when_the_kernel_says(code, q):
    check_payloads(curve_of(code, q, K=4, L=1, epsilon=0.25), 9, range(15))


def test_reed_solomon_returns_a_payload_exactly_when_the_ideal_kernel_says():
    K, GF, outcomes = 9, galois.GF(16, compile="python-calculate"), set()
    curve, code = curve_of(MDS, None, K, 1, BURSTS), galois.ReedSolomon(15, K, field=GF)
    for trial in range(12):
        _, (received,) = twin.transmit(curve, SEED, trial, K + 6)
        payload = GF.Random((3, K), seed=trial)
        packets = code.encode(payload)
        for N in range(K, K + 7):
            erased = np.broadcast_to(~received | (np.arange(K + 6) >= N), packets.shape)
            arrived = GF(np.where(erased, 0, packets))
            decoded = np.array_equal(code.decode(arrived, erasures=erased), payload)
            assert decoded == (kernel_needs(curve, trial, N) is not None)
            outcomes.add(decoded)
    assert outcomes == {True, False}


@pytest.mark.parametrize("q", [3, 4, 9, 256])
def test_tables_multiply_as_galois_does(q):
    field, elements = field_tables(q), twin.field(q).elements
    products = field.exp[field.log[:, None] + field.log]
    assert np.array_equal(products, np.multiply.outer(elements, elements))


@pytest.mark.parametrize(("q", "polynomial"), [(16, 0x13), (256, 0x11D), (65536, 0x1002D)])
def test_bits_are_coefficients_modulo_the_documented_polynomial(q, polynomial):
    field = field_tables(q)
    assert field.exp[field.log[2] + field.log[q // 2]] == polynomial ^ q
