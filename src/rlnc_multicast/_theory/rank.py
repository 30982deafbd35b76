"""The rank of a uniformly random matrix over GF(q): equations (3) and (8) of the paper."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._model import Curve
from .binomial import Floats, Integers

# Beyond this, 2^−i underflows.
_LAST_FACTOR = 1100


@lru_cache(maxsize=4)
def _log_tail_products(q: float) -> Floats:
    """`[s]` is the logarithm of Π_{i>s} (1 − q^−i)."""
    return np.asarray(np.log1p(-(float(q) ** -np.arange(_LAST_FACTOR, 0, -1))).cumsum()[::-1])


def log_full_rank(m: ArrayLike, K: ArrayLike, q: float) -> Floats:
    """Return the logarithm of `full_rank`."""
    tail, spare = _log_tail_products(q), np.subtract(m, K)
    logarithm = tail.take(spare, mode="clip") - tail.take(np.asarray(m), mode="clip")
    return np.where(spare >= 0, logarithm, -np.inf)


def full_rank(m: ArrayLike, K: ArrayLike, q: int) -> Floats:
    """Return the probability that a uniformly random m × K matrix over GF(q) has rank K.

    This is equation (3) of the paper: F(m, K) = Π_{i<K} (1 − q^(i−m)), which is 0 for m < K.

    >>> round(float(full_rank(32, 32, q=2)), 10)
    0.2887880952
    """
    return np.asarray(np.exp(log_full_rank(m, K, q)))


def rank_deficient(m: ArrayLike, K: ArrayLike, q: int) -> Floats:
    """Return 1 − `full_rank`, which keeps its digits however small it is."""
    return np.asarray(-np.expm1(log_full_rank(m, K, q)))


def rank_probability(i: int | Integers, m: int | Integers, K: int, q: int) -> Floats:
    """Return the probability that a uniformly random m × K matrix over GF(q) has rank i.

    This is equation (8) of the paper, for i ≤ min(m, K). In terms of equation (3), it is
    Rk(i; m, K) = q^(−(m−i)(K−i)) F(m, i) F(K, i) / F(i, i).

    >>> round(float(rank_probability(1, 2, 2, q=2)) * 16)
    9
    """
    scale = float(q) ** (-(m - i) * (K - i))
    return np.asarray(scale * full_rank(m, i, q) * full_rank(K, i, q) / full_rank(i, i, q))


def most_surplus(curve: Curve, chance: float) -> int:
    """Return a number of packets beyond K with which a user fails with at most that `chance`."""
    return math.ceil(-math.log(chance, curve.field_size))


def unknowns(curve: Curve, source_lost: Integers) -> Integers:
    """Return how many source packets a user must solve for, if it lost this many of the first K."""
    return source_lost if curve.systematic else np.full_like(source_lost, curve.K)


def singular(curve: Curve, surplus: Integers, source_lost: Integers) -> Floats:
    """Return the probability that K + `surplus` received packets have rank below K. It is one minus
    the last factor of equation (2), or of the inner sum of (4)."""
    missing = unknowns(curve, source_lost)
    return rank_deficient(missing + surplus, missing, curve.field_size)


def code_deficient(curve: Curve, N: Integers) -> Floats:
    """Return δ, the probability that the whole N × K generator matrix has rank below K."""
    return singular(curve, N - curve.K, np.zeros_like(N))
