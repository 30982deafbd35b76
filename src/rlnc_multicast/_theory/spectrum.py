"""How many words are covered: all of their support is lost by some user."""

import numpy as np

from .binomial import Floats, Integers, log_choose, log_odds
from .transfer import Transfer

_POSITIONS_PER_BATCH = 256


def log_covered(epsilon: Floats, users: Integers, weights: int) -> Floats:
    """log h_w for w = 1 … `weights`: h_w = 1 − Π_j (1 − ε_j^w), under independent losses."""
    w, log_lost = np.arange(1, weights + 1), log_odds(epsilon, 1 - epsilon)[0][:, None]
    worst = log_lost.max()
    log_sum = w * worst + np.log(users @ np.exp(w * (log_lost - worst)))
    with np.errstate(divide="ignore"):
        direct = np.log(-np.expm1(users @ np.log1p(-np.exp(w * log_lost))))
    # Where h_w could underflow, it equals the sum of the ε_j^w.
    return np.where(log_sum < -50, log_sum, direct)


def log_ending_at(log_h: Floats, symbols: int, last: int) -> Floats:
    """The logarithm of Σ_w C(i − 1, w − 1) symbols^(w−1) h_w, for i = 1 … `last`."""
    earlier = np.arange(len(log_h))
    weighted, sums = log_h + earlier * np.log(float(symbols)), []
    for at in range(0, last, _POSITIONS_PER_BATCH):
        before = np.arange(at, min(at + _POSITIONS_PER_BATCH, last))[:, None]
        terms = log_choose(before, earlier) + weighted
        largest = terms.max(axis=1).clip(-1e300)
        with np.errstate(divide="ignore"):
            sums.append(largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1)))
    return np.concatenate(sums)


def log_ending_at_in_bursts(links: Transfer, users: Integers, q: int, last: int) -> Floats:
    """An upper bound on the same sum over the words of GF(q), where the chance of losing a set
    depends on its gaps. h is concave in that chance, so the mean chance of each weight serves."""
    moves = links.arrives + links.lost
    # [link, w − 1, state]: a link is the same backwards, so the last position can come first.
    mean, sums = links.start[:, None, :] @ links.lost, np.empty(last)
    for before in range(last):
        earlier = np.arange(before + 1)
        with np.errstate(divide="ignore"):
            by_link = -np.expm1(users[:, None] * np.log1p(-mean.sum(axis=2).clip(max=1)))
        words = np.exp(log_choose(before, earlier) + earlier * np.log(q - 1))
        sums[before] = words @ by_link.sum(axis=0).clip(max=1)
        # Of the sets with w − 1 earlier positions, this share holds the next position.
        share = (np.arange(before + 2) / (before + 1))[:, None]
        grown = np.zeros((len(users), before + 2, 2))
        grown[:, :-1] = (1 - share[:-1]) * (mean @ moves)
        grown[:, 1:] += share[1:] * (mean @ links.lost)
        mean = grown
    with np.errstate(divide="ignore"):
        return np.log(sums)
