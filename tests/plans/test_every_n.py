"""A plan against trying every N, where a message's probability can fall as N grows."""

from itertools import islice

import numpy as np
import pytest
from scipy.stats import binom

from rlnc_multicast._model import Goal, Message
from rlnc_multicast._plans.planner import Findings
from rlnc_multicast._plans.tolerance import tolerance_for
from rlnc_multicast._theory.answers.analysis import analyse
from tests.curves import curve_of

LAST_N = 150


def true_delivery(curve, generations):
    """Of an ideal code, for N = K … LAST_N. It follows one group of interleaved generations packet
    by packet, with each one's arrivals counted up to K, and chains the groups."""
    K, depth = curve.K, curve.interleave
    p, r, *_ = curve.users.worst.chain_as_given
    moves, one_more = np.array([[1 - p, p], [r, 1 - r]]), np.eye(K + 1, k=1)
    one_more[K, K] = 1
    law = np.zeros((K + 1,) * depth + (2, 2))  # [arrivals of each generation, first state, state]
    law[(0,) * depth] = np.eye(2)
    for N in range(1, LAST_N + 1):
        for turn in range(depth):
            law[..., 0] = np.moveaxis(np.moveaxis(law[..., 0], turn, -1) @ one_more, -1, turn)
            law = law @ moves
        if N >= K:
            message = np.linalg.matrix_power(law[(K,) * depth], generations // depth)
            served = np.array([r, p]) / (p + r) @ message.sum(axis=1)
            yield binom.cdf(curve.may_fail, curve.L, max(1 - served, 0))


def question(seed):
    """The message meets about as many bursts as the coverage allows for."""
    pick = np.random.default_rng(seed)
    K, depth = int(pick.integers(1, 5)), int(pick.choice([1, 1, 2, 3]))
    L, coverage = int(pick.choice([1, 20, 3000])), float(pick.choice([1, 0.95, 0.7]))
    generations, burst = depth * int(pick.choice([10, 80, 1000])), pick.choice([8, 25, 80])
    hit = pick.uniform(0.2, 1) * max(1 - coverage, 0.3 / L)
    epsilon = float(f"{hit * burst / (generations * K + burst):.3g}")
    return curve_of("mds", None, K, L, epsilon, burst, coverage).interleaved(depth), generations


def test_every_claim_of_a_plan_holds_at_every_n():
    warned = 0
    for seed in range(30):
        curve, generations = question(seed)
        P = dict(enumerate(true_delivery(curve, generations), curve.K))
        analysis = analyse(curve, generations)
        for target in 0.5, 0.9, round(float(np.clip(0.98 * P[curve.K], 0.01, 0.99)), 4):
            goal = Goal(target, message=Message(generations * curve.K))
            found = Findings(curve, goal, analysis)
            reaching = {N for N in P if P[N] >= target}
            assert all((found.model.N_at_least or np.inf) <= N for N in reaching), seed
            if curve.interleave == 1 and reaching:
                assert found.N == found.model.N_at_least == min(reaching), seed
            if found.N not in P:
                continue
            missing = set(range(found.N, LAST_N + 1)) - reaching
            assert set(found.missing_above(found.N)) & P.keys() <= missing, seed
            assert missing <= set(found.unproven_above(found.N)), seed
            if missing:
                assert "Do not round N up" in found.rounding_note()
                warned += 1
    assert warned >= 20


@pytest.mark.parametrize("seed", range(5))
def test_a_random_code_is_never_said_to_beat_the_ideal_one(seed):
    ideal, generations = question(seed)
    curve = curve_of("systematic", 256, ideal.K, ideal.L, ideal.users.worst, None, ideal.coverage)
    P = dict(enumerate(true_delivery(ideal, generations), curve.K))
    goal = Goal(0.5, message=Message(generations * curve.K))
    found = Findings(curve, goal, analyse(curve, generations))
    promised = set(range(found.N or LAST_N + 1, LAST_N + 1))
    assert all(P[N] >= 0.5 for N in promised - set(found.unproven_above(found.N or 0)))
    # With no repair packets, the two codes are the same.
    assert P[curve.K] < 0.5 or found.model.N_at_least == curve.K


@pytest.mark.parametrize("seed", range(6))
def test_a_tolerance_holds_at_other_loss_rates_too(seed):
    curve, generations = question(seed)
    K, burst, N = curve.K, curve.users.burst, curve.K + 3
    found = tolerance_for(curve, N, Goal(0.9, message=Message(generations * K)))

    def delivery(epsilon):
        at = curve_of("mds", None, K, curve.L, epsilon, burst, curve.coverage)
        return next(islice(true_delivery(at.interleaved(curve.interleave), generations), 3, None))

    assert all(delivery(found.epsilon * share) >= 0.9 for share in (1, 0.9, 0.5, 0.01))
    assert all(delivery(e) < 0.9 for e in np.geomspace(found.epsilon_at_most, 1 - 1 / burst, 6))
