"""The codeword bounds on bursty links, as logarithms of bounds on P; see docs/proofs/bursts.md."""

import numpy as np

from ..binomial import Floats, Integers
from ..links.transfer import Transfer
from ..paper.one_user import Marginals
from ..precision import ROUNDING
from .burst_spectrum import log_fewest_words, within_reach
from .codewords import by_position, lower_from_words, padded, upper_from_survival
from .words import Words

_LONGEST_BY_GAPS = 256


def bursts_lower(words: Words) -> Floats:
    """S_i ≥ S_(i−1) (1 − x_i), with an x_i that is too high."""
    each, N = words.each, within_reach(words.each)
    return padded(each, N, lambda: lower_from_words(each, N, words.log_most), -np.inf)


def bursts_upper(words: Words) -> Floats:
    """S_i ≤ S_(i−1) (1 − x_i) + x_i²/2 + Λ_i, for like users who lose just in the bad state."""
    each, N = words.each, within_reach(words.each)
    N = N[N <= _LONGEST_BY_GAPS]

    def bound() -> Floats:
        least = by_position(each, N, log_fewest_words(each, N[-1]), 1) * (1 - ROUNDING)
        most = by_position(each, N, words.log_most[: N[-1]], 1)
        random = by_position(each, N, np.zeros(N[-1]), 0)
        corrections, failure = most**2 / 2 + _overlaps(each, N) * random, np.zeros(len(N))
        for x, correction in zip(least.clip(max=1).T, corrections.T, strict=True):
            failure += ((1 - failure) * x - correction).clip(0)
        return upper_from_survival(each, N, np.log1p(-failure.clip(max=1 - ROUNDING)), most)

    return padded(each, N, bound, 0)


def _overlaps(each: Marginals, N: Integers) -> Floats:
    """`[N, i]`: Λ_i = L E[q^(e−r) min(1, (q^e − 1) q^−r / (q − 1)); packet i is lost], where a user
    has lost e packets before i."""
    link, q, last = Transfer.of(each.links), float(each.curve.field_size), int(N[-1])
    law, losing = np.zeros((last + 1, 2)), np.empty((last, last + 1))
    law[0] = link.start[0]
    for i in range(last):
        lost = law @ link.lost[0]
        losing[i], law = lost.sum(axis=1), law @ link.arrives[0] + np.roll(lost, 1, axis=0)
    e, r = np.arange(last + 1), (N - each.curve.K)[:, None]
    dependent = np.minimum(1, (q ** (e - r) - q**-r) / (q - 1))
    return np.asarray(each.L * (q ** (e - r) * dependent) @ losing.T)
