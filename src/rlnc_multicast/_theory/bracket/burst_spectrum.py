"""How many words are covered on bursty links, where a set's chance of loss depends on its gaps."""

import math

import numpy as np

from ..binomial import Floats, Integers, log_choose
from ..links.transfer import Transfer
from ..paper.one_user import Marginals

_MOST_ENTRIES = 2e7
# A set's chance of being lost is rounded down to steps of this size in its logarithm.
_STEP = 1 / 32


def within_reach(each: Marginals) -> Integers:
    """The leading N that can be afforded, and for which q^N stays far from overflow."""
    longest = min(math.sqrt(_MOST_ENTRIES / len(each.users)), 530 / math.log(each.curve.field_size))
    return each.N[longest >= each.N]


def log_most_words(each: Marginals, last: int) -> Floats:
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


def log_fewest_words(each: Marginals, last: int) -> Floats:
    """At most log(q^r x_i). A set is lost with probability ε Π (ε + (1 − ε) λ^gap), with
    λ = 1 − α − β, so words can be counted by their span and that product."""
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
