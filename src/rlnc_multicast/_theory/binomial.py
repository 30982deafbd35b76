"""Binomial probabilities that keep their relative precision far into the tails."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

MOST_PACKETS = 512


@cache
def choose() -> Floats:
    """Pascal's triangle: `choose()[n, k]`, zero for k > n."""
    table = np.zeros((MOST_PACKETS + 1, MOST_PACKETS + 1))
    table[:, 0] = 1
    for n in range(1, MOST_PACKETS + 1):
        table[n, 1:] = table[n - 1, 1:] + table[n - 1, :-1]
    return table


def binomial_table(most: int, hit: float, miss: float) -> Floats:
    """`[n, k]` is the probability of k hits in n ≤ `most` tries.

    Both probabilities are passed because 1 − (1 − ε) loses the digits of a small ε.

    >>> binomial_table(2, 0.25, 0.75)[2].tolist()
    [0.5625, 0.375, 0.0625]
    """
    k = np.arange(most + 1)
    misses = np.maximum(k[:, None] - k, 0)
    table: Floats = choose()[: most + 1, : most + 1] * hit**k * (miss**k)[misses]
    return table


def log_probability(probability: Floats, complement: Floats) -> Floats:
    """The logarithm of a probability, taken from whichever of the two holds more digits."""
    with np.errstate(divide="ignore"):
        return np.where(complement < 0.5, np.log1p(-complement.clip(max=0.5)), np.log(probability))


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """A conditional probability; zero where the condition never holds."""
    quotient: Floats = numerator / np.where(denominator > 0, denominator, np.inf)
    return quotient.clip(0, 1)
