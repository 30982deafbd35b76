"""The rank of a uniformly random matrix over GF(q): equations (3) and (8)."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._model import Curve
from .binomial import Floats, Integers

# Beyond this, 2^−i underflows.
_LAST_FACTOR = 1100


@lru_cache(maxsize=4)
def _log_tail_products(q: int) -> Floats:
    """`[s]` is the logarithm of Π_{i>s} (1 − q^−i)."""
    return np.asarray(np.log1p(-(float(q) ** -np.arange(_LAST_FACTOR, 0, -1))).cumsum()[::-1])


def log_full_rank(m: ArrayLike, K: ArrayLike, q: int) -> Floats:
    tail, spare = _log_tail_products(q), np.subtract(m, K)
    logarithm = tail.take(spare, mode="clip") - tail.take(np.asarray(m), mode="clip")
    return np.where(spare >= 0, logarithm, -np.inf)


def full_rank(m: ArrayLike, K: ArrayLike, q: int) -> Floats:
    """Equation (3): the probability that an m × K matrix has rank K, Π_{i<K} (1 − q^(i−m)).

    >>> round(float(full_rank(32, 32, q=2)), 10)
    0.2887880952
    """
    return np.asarray(np.exp(log_full_rank(m, K, q)))


def rank_deficient(m: ArrayLike, K: ArrayLike, q: int) -> Floats:
    """One minus equation (3), precise however small it is."""
    return np.asarray(-np.expm1(log_full_rank(m, K, q)))


def rank_probability(i: int | Integers, m: int | Integers, K: int, q: int) -> Floats:
    """Equation (8): the probability that an m × K matrix has rank i ≤ min(m, K).

    >>> round(float(rank_probability(1, 2, 2, q=2)) * 16)
    9
    """
    scale = float(q) ** (-(m - i) * (K - i))
    return np.asarray(scale * full_rank(m, i, q) * full_rank(K, i, q) / full_rank(i, i, q))


def most_surplus(curve: Curve, chance: float) -> int:
    """With more packets than this beyond K, a user lacks rank with less than that `chance`."""
    return math.ceil(-math.log(chance, curve.field_size))


def unknowns(curve: Curve, source_lost: Integers) -> Integers:
    """How many source packets must be solved for, after losing so many of the first K."""
    return source_lost if curve.systematic else np.full_like(source_lost, curve.K)


def singular(curve: Curve, surplus: Integers, source_lost: Integers) -> Floats:
    """The probability that K + `surplus` packets have rank below K: one minus the last factor of
    (2), or of the inner sum of (4)."""
    missing = unknowns(curve, source_lost)
    return rank_deficient(missing + surplus, missing, curve.field_size)


def code_deficient(curve: Curve, N: Integers) -> Floats:
    """δ: the probability that all N packets together have rank below K."""
    return singular(curve, N - curve.K, np.zeros_like(N))
