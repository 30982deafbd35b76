"""Codes as a user would write them."""

import numpy as np


def banded(K, q, rng, width=4, repair=12):
    """The source packets, and then repair packets that each combine a window of them."""
    G = np.eye(K + repair, K, dtype=int)
    for row, start in enumerate(rng.integers(K - width + 1, size=repair), K):
        G[row, start : start + width] = rng.integers(q, size=width)
    return G


def uniform(K, q, rng, repair=12, silent=0):
    """Its first `silent` rows are zero, which makes a trial need more packets than expected."""
    G = rng.integers(q, size=(K + repair, K))
    G[: rng.integers(silent + 1)] = 0
    return G
