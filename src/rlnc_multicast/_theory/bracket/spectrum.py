"""How many words are covered: all of their support is lost by some user."""

import numpy as np

from ..binomial import Floats, Integers, log_choose, log_odds

_POSITIONS_PER_BATCH = 256


def log_covering(epsilon: Floats, users: Integers, weights: int) -> Floats:
    """The logarithm of Σ_j ε_j^w, the expected number of users who lose a given w packets."""
    w, log_lost = np.arange(1, weights + 1), log_odds(epsilon, 1 - epsilon)[0][:, None]
    worst = log_lost.max()
    return np.asarray(w * worst + np.log(users @ np.exp(w * (log_lost - worst))))


def log_covered(epsilon: Floats, users: Integers, weights: int) -> Floats:
    """log h_w for w = 1 … `weights`: h_w = 1 − Π_j (1 − ε_j^w), under independent losses."""
    w, log_lost = np.arange(1, weights + 1), log_odds(epsilon, 1 - epsilon)[0][:, None]
    log_sum = log_covering(epsilon, users, weights)
    with np.errstate(divide="ignore"):
        direct = np.log(-np.expm1(users @ np.log1p(-np.exp(w * log_lost))))
    # Where h_w could underflow, it equals the sum of the ε_j^w.
    return np.where(log_sum < -50, log_sum, direct)


def log_ending_at(log_h: Floats, symbols: float, last: int) -> Floats:
    """The logarithm of Σ_w C(i − 1, w − 1) symbols^(w−1) h_w, for i = 1 … `last`."""
    earlier = np.arange(len(log_h))
    weighted, sums = log_h + earlier * np.log(symbols), []
    for at in range(0, last, _POSITIONS_PER_BATCH):
        before = np.arange(at, min(at + _POSITIONS_PER_BATCH, last))[:, None]
        terms = log_choose(before, earlier) + weighted
        largest = terms.max(axis=1).clip(-1e300)
        with np.errstate(divide="ignore"):
            sums.append(largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1)))
    return np.concatenate(sums)
