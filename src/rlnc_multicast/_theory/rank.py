"""The rank of a uniformly random matrix over GF(q): equations (3) and (8)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .binomial import MOST_PACKETS, Floats, Integers


@lru_cache(maxsize=4)
def _full_and_deficient(q: int) -> tuple[Floats, Floats]:
    m, i = np.ogrid[: MOST_PACKETS + 1, :MOST_PACKETS]
    with np.errstate(divide="ignore"):
        factors = np.log1p(-(float(q) ** np.minimum(i - m, 0)))
    logarithm = np.pad(factors.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.exp(logarithm), -np.expm1(logarithm)


def full_rank(m: ArrayLike, K: ArrayLike, q: int) -> Floats:
    """Equation (3): the probability that an m × K matrix has rank K, Π_{i<K} (1 − q^(i−m)).

    >>> round(float(full_rank(32, 32, q=2)), 10)
    0.2887880952
    """
    return np.asarray(_full_and_deficient(q)[0][np.asarray(m), np.asarray(K)])


def rank_deficient(m: ArrayLike, K: ArrayLike, q: int) -> Floats:
    """One minus equation (3), precise however small it is."""
    return np.asarray(_full_and_deficient(q)[1][np.asarray(m), np.asarray(K)])


def rank_probability(i: int | Integers, m: int | Integers, K: int, q: int) -> Floats:
    """Equation (8): the probability that an m × K matrix has rank i ≤ min(m, K).

    >>> round(float(rank_probability(1, 2, 2, q=2)) * 16)
    9
    """
    scale = float(q) ** (-(m - i) * (K - i))
    return np.asarray(scale * full_rank(m, i, q) * full_rank(K, i, q) / full_rank(i, i, q))


def likely_ranks(m: int, K: int) -> Integers:
    """The ranks of an m × K matrix, less those that together have probability under 1e-35."""
    return np.arange(max(0, min(m, K) - 10), min(m, K) + 1)
