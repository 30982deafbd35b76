"""The paper's Examples III.2 and III.3, computed."""

import math
from itertools import combinations, product

from ..rank import full_rank, rank_probability
from .common_packets import common_rows_bound


def three_matrices() -> tuple[float, float, float]:
    """Example III.2: three binary 6 × 5 matrices share four rows, and each pair one more.

    Returns the exact probability that all have full rank, then bounds (14) and (15).

    >>> [round(value, 6) for value in three_matrices()]
    [0.332927, 0.201948, 0.271085]
    """
    K, mu = 5, 4
    exact = sum(float(rank_probability(K - d, mu, K, 2)) * _each_pair_spans(d) for d in (1, 2))
    return exact, float(full_rank(6, K, 2)) ** 3, common_rows_bound([6, 6, 6], mu, K, 2)


def _each_pair_spans(d: int) -> float:
    """The chance that any two of three random vectors span GF(2)^d, by enumeration."""
    triples = list(product(range(2**d), repeat=3))
    spanning = sum(
        all(len({0, u, v, u ^ v}) == 2**d for u, v in combinations(triple, 2)) for triple in triples
    )
    return spanning / len(triples)


def term_counts(L: int = 4, overhead: int = 10) -> tuple[int, int]:
    """Example III.3: the terms in the outer sums of (17) and (32).

    >>> term_counts()
    (14641, 1001)
    """
    return (overhead + 1) ** L, math.comb(overhead + L, L)
