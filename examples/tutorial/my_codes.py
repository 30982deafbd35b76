import numpy as np


def banded(K, q, rng, width=4):
    """Each of 3 K packets combines `width` neighbouring source packets, which wrap around."""
    first = rng.integers(K, size=(3 * K, 1))
    in_band = (np.arange(K) - first) % K < width
    return rng.integers(q, size=(3 * K, K)) * in_band
