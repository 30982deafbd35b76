"""Binomial probabilities that keep their relative precision far into the tails.

Each function takes the chances of both a hit and a miss, as 1 − (1 − ε) loses a small ε's digits.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_MOST_TRIES = 2**15 + 2**10
_LOG_ZERO = -1e4  # unlike −∞, it gives 0 when multiplied by 0


@cache
def _log_factorials() -> tuple[Floats, Floats]:
    """In two parts, of which the coarse one adds and subtracts without rounding."""
    logarithms = np.log(np.arange(_MOST_TRIES + 1).clip(1))
    coarse = np.round(logarithms * 2**20) / 2**20
    return coarse.cumsum(), (logarithms - coarse).cumsum()


def log_choose(n: ArrayLike, k: ArrayLike) -> Floats:
    """The logarithm of C(n, k); −∞ unless 0 ≤ k ≤ n."""
    n, k = np.asarray(n), np.asarray(k)
    coarse, fine = (
        part.take(n, mode="clip") - part.take(k, mode="clip") - part.take(n - k, mode="clip")
        for part in _log_factorials()
    )
    return np.where((k >= 0) & (k <= n), coarse + fine, -np.inf)


def log_odds(hit: ArrayLike, miss: ArrayLike) -> tuple[Floats, Floats]:
    """The logarithms of both chances, kept finite."""
    hit, miss = np.asarray(hit, float), np.asarray(miss, float)
    return log_probability(hit, miss).clip(_LOG_ZERO), log_probability(miss, hit).clip(_LOG_ZERO)


def binomial(k: ArrayLike, n: ArrayLike, hit: ArrayLike, miss: ArrayLike) -> Floats:
    """B(k; n, hit), the probability of k hits in n tries.

    >>> binomial([0, 1, 2, 3], 2, 0.25, 0.75).round(15).tolist()
    [0.5625, 0.375, 0.0625, 0.0]
    """
    log_hit, log_miss = log_odds(hit, miss)
    k, n = np.asarray(k), np.asarray(n)
    return np.asarray(np.exp(log_choose(n, k) + k * log_hit + (n - k) * log_miss))


def log_probability(probability: Floats, complement: Floats) -> Floats:
    """The logarithm of a probability, taken from whichever of the two holds more digits."""
    with np.errstate(divide="ignore"):
        return np.where(complement < 0.5, np.log1p(-complement.clip(max=0.5)), np.log(probability))


def log_complement(probability: Floats) -> Floats:
    """log(1 − probability), for a bound on a probability that may have left [0, 1]."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log1p(-probability.clip(0, 1)))


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """A conditional probability; zero where the condition never holds."""
    bottom = np.where(denominator > 0, denominator, np.inf)
    return np.asarray(numerator.clip(0, bottom) / bottom)
