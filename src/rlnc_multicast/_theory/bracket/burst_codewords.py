"""The codeword bounds on bursty links, where the chance of losing a set depends on its gaps.

Each returns the logarithm of a bound on P; see docs/proofs.md.
"""

import math

import numpy as np

from ..._model import Link
from ..binomial import Floats, Integers, log_choose
from ..links.transfer import Transfer
from ..paper.one_user import Marginals
from ..precision import ROUNDING
from .codewords import by_position, lower_from_words, padded, upper_from_survival
from .pairs import Pairs

_MOST_ENTRIES = 2e7
# A set's chance of being lost is rounded down to steps of this size in its logarithm.
_STEP = 1 / 32
_LONGEST_BY_GAPS = 256


def losses_attract(link: Link) -> bool:
    """Whether Harris's inequality holds for the link."""
    return link.independent or link.chain.p + link.chain.r <= 1


def bursts_lower(pairs: Pairs) -> Floats:
    """S_i ≥ S_(i−1) (1 − x_i), with an x_i that is too high."""
    each = pairs.each
    N = _within_reach(each, math.sqrt(_MOST_ENTRIES / len(each.users)))
    return padded(each, N, lambda: lower_from_words(each, N, _most_words(each, N[-1])), -np.inf)


def bursts_upper(pairs: Pairs) -> Floats:
    """S_i ≤ S_(i−1) (1 − x_i) + x_i²/2 + Δ_i, for like users on a link given by its `burst`."""
    each = pairs.each
    N = _within_reach(each, _LONGEST_BY_GAPS)

    def bound() -> Floats:
        least = by_position(each, N, _fewest_words(each, N[-1]), 1) * (1 - ROUNDING)
        most = by_position(each, N, _most_words(each, N[-1]), 1)
        random = by_position(each, N, np.zeros(N[-1]), 0)
        corrections, failure = most**2 / 2 + _overlaps(each, N) * random, np.zeros(len(N))
        for x, correction in zip(least.clip(max=1).T, corrections.T, strict=True):
            failure += ((1 - failure) * x - correction).clip(0)
        return upper_from_survival(each, N, np.log1p(-failure.clip(max=1 - ROUNDING)), most)

    return padded(each, N, bound, 0)


def _within_reach(each: Marginals, longest: float) -> Integers:
    """The leading N, for which q^N also stays far from overflow."""
    return each.N[min(longest, 530 / math.log(each.curve.field_size)) >= each.N]


def _most_words(each: Marginals, last: int) -> Floats:
    """At least log(q^r x_i), for i = 1 … `last`. h is concave in the chance of losing a set, so the
    mean chance over the sets of each weight serves."""
    links, users, q = Transfer.of(each.links), each.users, each.curve.field_size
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
        grown[:, :-1] = (1 - share[:-1]) * (mean @ (links.arrives + links.lost))
        grown[:, 1:] += share[1:] * (mean @ links.lost)
        mean = grown
    with np.errstate(divide="ignore"):
        return np.log(sums)


def _fewest_words(each: Marginals, last: int) -> Floats:
    """At most log(q^r x_i). A set is lost with probability ε Π (ε + (1 − ε) λ^gap), with
    λ = 1 − p − r, so words can be counted by their span and that product."""
    epsilon, (p, r, *_) = each.epsilon[0], each.links[0].chain
    after_gap = epsilon + (1 - epsilon) * max(1 - p - r, 0) ** np.arange(1, last)
    steps = np.ceil(-np.log(after_gap) / _STEP).astype(int)
    levels = math.ceil((math.log(each.L) + 25) / _STEP)
    words = np.zeros((last, levels))  # [last position − first, steps]
    words[0, 0] = 1
    # The steps rise with the gap, and soon stay the same.
    distinct, starts = np.unique(steps.clip(max=levels), return_index=True)
    runs = [*zip(distinct, starts, [*starts[1:], last], strict=False)]
    for span in range(1, last):
        shorter = words[span - 1 :: -1]
        for step, start, stop in runs:
            words[span, step:] += shorter[start:stop, : levels - step].sum(axis=0)
        words[span] *= each.curve.field_size - 1
    covered = -np.expm1(each.L * np.log1p(-epsilon * np.exp(-_STEP * np.arange(levels))))
    return np.asarray(np.log((words @ covered).cumsum()))


def _overlaps(each: Marginals, N: Integers) -> Floats:
    """`[N, i]`: Δ_i = L E[q^(e−r) min(1, (q^e − 1) q^−r / (q − 1)); packet i is lost], where a user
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
