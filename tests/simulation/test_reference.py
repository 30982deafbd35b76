"""Sparse and fixed codes and relays, against other simulators and a real codec."""

import numpy as np
import pytest
import raptorq
from scipy.stats import binom, fisher_exact

from rlnc_multicast._model import MDS, Curve, FixedCode, Link, Matrix, Users
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._theory.answers.points import bounds
from tests.curves import curve_of
from tests.oracles import twin
from tests.oracles.reference import code_and_relay_curves
from tests.simulation.against_twin import SEED, kernel_needs

pytestmark = pytest.mark.slow  # each kernel takes seconds to compile


def agree(ours, our_trials, theirs, their_trials):
    return fisher_exact([[ours, our_trials - ours], [theirs, their_trials - theirs]]).pvalue > 1e-6


@pytest.mark.parametrize(("curve", "points"), list(code_and_relay_curves()))
def test_agrees_with_an_independent_simulation(curve, points):
    trials = 50_000
    successes = run_trials(curve, 1, range(trials)).successes(points.N.max() - curve.K)
    for point in points.itertuples():
        assert agree(successes[point.N - curve.K], trials, point.successes, point.trials)


@pytest.mark.parametrize(("curve", "points"), list(code_and_relay_curves()))
def test_that_simulation_lies_inside_the_bounds(curve, points):
    known, at = bounds(curve, int(points.N.max()) - curve.K), points.N - curve.K
    upper = np.take(known["upper_bound"], at)
    assert binom.sf(points.successes - 1, points.trials, upper).min() > 1e-6
    if known["lower_bound"]:
        lower = np.take(known["lower_bound"], at)
        assert binom.cdf(points.successes, points.trials, lower).min() > 1e-6


def test_raptorq_decodes_exactly_when_its_matrix_says():
    K, repair, size = 16, 12, 8
    identity = raptorq.Encoder.with_defaults(np.eye(K, dtype=np.uint8).tobytes(), K)
    matrix = Matrix.of([list(packet[4:]) for packet in identity.get_encoded_packets(repair)])
    curve = Curve(FixedCode(256, matrix), Users.alike(Link(0.3), 1))
    message = np.random.default_rng(1).bytes(K * size)
    packets = raptorq.Encoder.with_defaults(message, size).get_encoded_packets(repair)
    wasteful = 0
    for trial in range(800):
        held = np.flatnonzero(twin.first_user_receives(curve, SEED, trial, K + repair))
        decoder = raptorq.Decoder.with_defaults(len(message), size)
        needed = next((n + 1 for n in held if decoder.decode(packets[n]) == message), None)
        assert kernel_needs(curve, trial, K + repair) == needed
        wasteful += len(held) >= K and needed != held[K - 1] + 1
    assert wasteful  # so an ideal code, or another polynomial, would not have passed


@pytest.mark.parametrize("depth", [2, 8])
def test_an_interleaved_link_agrees_with_skipping_packets(depth):
    K, L, overhead, trials, epsilon, burst = 8, 3, 10, 40_000, 0.2, 6.0
    rng, recover = np.random.default_rng(1), 1 / burst
    bad, received = rng.random((trials, L)) < epsilon, []
    for packet in range(depth * (K + overhead)):
        if packet % depth == 0:
            received.append(~bad)
        bad = rng.random(bad.shape) < np.where(bad, 1 - recover, recover * epsilon / (1 - epsilon))
    theirs = (np.cumsum(received, axis=0) >= K).all(axis=2).sum(axis=1)[K - 1 :]

    def agrees_at(depth):
        curve = curve_of(MDS, None, K, L, epsilon, burst).interleaved(depth)
        ours = run_trials(curve, 1, range(trials)).successes(overhead)
        return all(agree(a, trials, b, trials) for a, b in zip(ours, theirs, strict=True))

    assert agrees_at(depth)
    assert not agrees_at(depth + 1)
