"""Bounds on P from codewords, when every user must decode; see docs/proofs/codewords.md.

A user fails when it covers a codeword, which means that it loses the codeword's whole support. The
columns of the parity-check matrix are drawn one at a time. S_i is the probability that no covered
codeword ends at or before position i, and x_i is the expected number that end at i. Every bound is
a logarithm.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..binomial import Floats, Integers, log_choose, log_complement, log_odds
from ..links.transfer import Transfer, next_loss
from ..paper.one_user import Marginals
from ..precision import LAST_DIGITS, ROUNDING
from ..rank import log_full_rank, rank_deficient
from .inequalities import at_least_one

# Past these, users lose so much that they share few codewords, and the moment bounds are tight.
_MOST_OVERHEAD, _MOST_WEIGHT = 256, 768
_POSITIONS_PER_BATCH = 256
# min(1, U) ≤ U^t. The lower powers discount users who lose more than r packets.
_POWERS = (0.25, 0.5)
_LONGEST_BY_GAPS = 256
_MOST_ENTRIES = 2e7
# The probability of losing a support is rounded down to steps of this size in its logarithm.
_STEP = 1 / 32
# Counts stop here, short of overflow. This many make any bound that needs the true count trivial.
_MOST_VECTORS = 1e250


class WeightEnumerator:
    """The mean weight enumerator of the codewords that some user covers, for independent losses.

    It serves the leading N of `marginals`, and the weights w that matter in sums of
    `symbols`^w h_w. Higher weights add under 1e-26 of such a sum; see docs/proofs/precision.md.
    """

    def __init__(self, marginals: Marginals, epsilon: Floats, symbols: int) -> None:
        odds = symbols * epsilon.max()
        mean = marginals.N * (odds / (1 + odds))
        weights = np.minimum(marginals.N, np.ceil(mean + 13 * np.sqrt(mean) + 50))
        reached = (weights <= _MOST_WEIGHT) & (marginals.N - marginals.curve.K <= _MOST_OVERHEAD)
        self.N, self.w = marginals.N[reached], np.arange(1, weights[reached].max(initial=1) + 1)
        self._marginals, self._log_lost = marginals, log_odds(epsilon, 1 - epsilon)[0][:, None]

    @cached_property
    def log_covering(self) -> Floats:
        """The logarithm of Σ_j ε_j^w, the expected number of users who lose a given w packets."""
        worst = self._log_lost.max()
        relative = self._marginals.users @ np.exp(self.w * (self._log_lost - worst))
        return np.asarray(self.w * worst + np.log(relative))

    @cached_property
    def log_h(self) -> Floats:
        """h_w = 1 − Π_j (1 − ε_j^w)"""
        with np.errstate(divide="ignore"):
            log_nobody = self._marginals.users @ np.log1p(-np.exp(self.w * self._log_lost))
            direct = np.log(-np.expm1(log_nobody))
        # Where h_w could underflow, it equals the sum of the ε_j^w.
        return np.where(self.log_covering < -50, self.log_covering, direct)

    @cached_property
    def log_covered(self) -> Floats:
        """log(q^r x_i)"""
        return self.log_ending_at(self.log_h, self._marginals.curve.field_size - 1)

    def log_ending_at(self, log_h: Floats, symbols: float) -> Floats:
        """The logarithm of Σ_w C(i − 1, w − 1) symbols^(w−1) h_w, for each position i."""
        earlier, last = np.arange(len(log_h)), self.N[-1]
        weighted, sums = log_h + earlier * np.log(symbols), []
        for at in range(0, last, _POSITIONS_PER_BATCH):
            before = np.arange(at, min(at + _POSITIONS_PER_BATCH, last))[:, None]
            terms = log_choose(before, earlier) + weighted
            largest = terms.max(axis=1).clip(-1e300)
            with np.errstate(divide="ignore"):
                sums.append(largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1)))
        return np.concatenate(sums)


@dataclass(frozen=True)
class Codewords:
    """What the bounds from codewords share, computed once."""

    marginals: Marginals

    @property
    def q(self) -> int:
        return self.marginals.curve.field_size

    @cached_property
    def worse(self) -> WeightEnumerator:
        """Of independent links that lose all that the real ones do."""
        return WeightEnumerator(self.marginals, self._next_loss[1], self.q - 1)

    @cached_property
    def better(self) -> WeightEnumerator:
        """Of independent links that lose only what the real ones do. It also serves pairs."""
        return WeightEnumerator(self.marginals, self._next_loss[0], self.q**2 - 1)

    @cached_property
    def log_most(self) -> Floats:
        """At least log(q^r x_i), on the real links."""
        return _log_most_covered(self.marginals, _affordable(self.marginals)[-1])

    @cached_property
    def _next_loss(self) -> Floats:
        return np.array([next_loss(link) for link in self.marginals.links]).T


def codewords_lower(case: Codewords) -> Floats:
    """S_i ≥ S_(i−1) (1 − x_i), for independent losses at the rate that each link never passes."""
    N = case.worse.N
    return _padded(case, N, lambda: _lower_from_counts(case, N, case.worse.log_covered), -np.inf)


def codewords_upper(case: Codewords) -> Floats:
    """S_i ≤ S_(i−1) (1 − x_i + (x_i²/2 + Δ_i) / (1 − x_(i−1))), for independent losses at the
    rate that each link never falls below."""
    marginals, better, N, q = case.marginals, case.better, case.better.N, case.q

    def bound() -> Floats:
        # Pairs of vectors that one user covers, of which the second is not zero and ends earlier.
        log_pairs = better.log_h + log_complement((q + 1.0) ** (1 - better.w)) - math.log(q - 1)
        x = _by_position(marginals, N, better.log_covered, 1)
        delta = _by_position(marginals, N, better.log_ending_at(log_pairs, q * q - 1), 2)
        for t in _POWERS:
            log_covered = better.log_ending_at(better.log_covering, q ** (1 + t) - 1)
            delta = np.minimum(delta, _by_position(marginals, N, log_covered, 1 + t) / (q - 1) ** t)
        survived = np.pad(1 - x[:, :-1], ((0, 0), (1, 0)), constant_values=1).clip(1e-100)
        log_S = log_complement(x * (1 - ROUNDING) - (x * x / 2 + delta) / survived).sum(axis=1)
        return _upper_from_survival(marginals, N, log_S, x)

    return _padded(case, N, bound, 0)


def message_codewords(case: Codewords) -> Floats:
    """1 − P ≥ Pr[Z > 0], from two moments of Z, which counts the covered codewords of a
    non-systematic code. They are pairwise independent."""
    marginals, better, N, q = case.marginals, case.better, case.better.N, case.q

    def log_sum(log_ending_at: Floats, symbols: int) -> Floats:
        """Σ_{w≥1} C(N, w) symbols^w h_w"""
        return np.asarray(np.logaddexp.accumulate(log_ending_at)[N - 1] + math.log(symbols))

    def bound() -> Floats:
        K = marginals.curve.K
        log_share = (K - N) * math.log(q) + math.log((1 - float(q) ** -K) / (q - 1))
        log_mean = log_share + np.logaddexp(0, log_sum(better.log_covered, q - 1))
        mean = np.exp(log_mean.clip(max=50))
        log_pairs = better.log_ending_at(
            better.log_h + log_complement(2 * (q + 1.0) ** -better.w), q * q - 1
        )
        one_user = np.exp((2 * log_share + log_sum(log_pairs, q * q - 1)).clip(max=200))
        # 1 − 1/M, in a form that is exactly 0 where there is just one line of messages.
        others = (1 - float(q) ** (1 - K)) / (1 - float(q) ** -K)
        # The mean comes from logarithms as large as N log q, and has their rounding.
        nudge = 1 - LAST_DIGITS * N * math.log(q)
        return log_complement(at_least_one(mean, (mean**2 + one_user) * others) * nudge)

    return _padded(case, N, bound, 0)


def _lower_from_counts(case: Codewords, N: Integers, log_covered: Floats) -> Floats:
    """P ≥ u₀ Π (1 − x_i), from the logarithms of q^r x_i."""
    marginals = case.marginals
    log_S = log_complement(_by_position(marginals, N, log_covered, 1) * (1 + ROUNDING)).sum(axis=1)
    return np.asarray(log_S + log_complement(marginals.deficient[: len(N)]))


def _upper_from_survival(marginals: Marginals, N: Integers, log_S: Floats, x: Floats) -> Floats:
    """P = S_N for a systematic code, and u₀ Pr[survival | H has rank r] for the other."""
    q, r = marginals.curve.field_size, N - marginals.curve.K
    if marginals.curve.systematic:
        return np.asarray(log_S)
    failure = -np.expm1(log_S) - x.sum(axis=1) * rank_deficient(N - 1, r, q)
    log_full = log_full_rank(N, r, q)
    given_full = log_complement(failure * (1 - ROUNDING) / np.exp(log_full))
    return np.asarray(np.minimum(given_full, log_S - log_full) + log_full_rank(N, N - r, q))


def _by_position(marginals: Marginals, N: Integers, log_covered: Floats, power: float) -> Floats:
    """`[N, i]`: the count times q^(−r · power) where column i is uniform, and zero elsewhere."""
    curve, i = marginals.curve, np.arange(1, len(log_covered) + 1)
    r = N[:, None] - curve.K
    logarithm = log_covered - power * r * math.log(curve.field_size)
    random = (i <= N[:, None]) & (i > r * curve.systematic)
    return np.asarray(np.exp(logarithm.clip(max=50)) * random)


def _padded(case: Codewords, N: Integers, bound: Callable[[], Floats], trivial: float) -> Floats:
    """The bound at the leading `N`, if there are any, and `trivial` at the others."""
    padding = np.full(len(case.marginals.N) - len(N), float(trivial))
    return np.concatenate([bound(), padding]) if len(N) else padding


def bursts_lower(case: Codewords) -> Floats:
    """S_i ≥ S_(i−1) (1 − x_i), with an x_i that is too high."""
    N = _affordable(case.marginals)
    return _padded(case, N, lambda: _lower_from_counts(case, N, case.log_most), -np.inf)


def bursts_upper(case: Codewords) -> Floats:
    """S_i ≤ S_(i−1) (1 − x_i) + x_i²/2 + Λ_i, for like users who lose just in the bad state."""
    marginals, N = case.marginals, _affordable(case.marginals)
    N = N[N <= _LONGEST_BY_GAPS]

    def bound() -> Floats:
        log_fewest = _log_fewest_covered(marginals, N[-1])
        least = _by_position(marginals, N, log_fewest, 1) * (1 - ROUNDING)
        most = _by_position(marginals, N, case.log_most[: N[-1]], 1)
        random = _by_position(marginals, N, np.zeros(N[-1]), 0)
        corrections, failure = most**2 / 2 + _overlaps(marginals, N) * random, np.zeros(len(N))
        for x, correction in zip(least.clip(max=1).T, corrections.T, strict=True):
            failure += ((1 - failure) * x - correction).clip(0)
        return _upper_from_survival(marginals, N, np.log1p(-failure.clip(max=1 - ROUNDING)), most)

    return _padded(case, N, bound, 0)


def _overlaps(marginals: Marginals, N: Integers) -> Floats:
    """`[N, i]`: Λ_i = L E[q^(e−r) min(1, (q^e − 1) q^−r / (q − 1)); packet i is lost], where a user
    has lost e packets before i."""
    link, q, last = Transfer.of(marginals.links), float(marginals.curve.field_size), int(N[-1])
    law, losing = np.zeros((last + 1, 2)), np.empty((last, last + 1))
    law[0] = link.start[0]
    for i in range(last):
        lost = law @ link.lost[0]
        losing[i], law = lost.sum(axis=1), law @ link.arrives[0] + np.roll(lost, 1, axis=0)
    e, r = np.arange(last + 1), (N - marginals.curve.K)[:, None]
    dependent = np.minimum(1, (q ** (e - r) - q**-r) / (q - 1))
    return np.asarray(marginals.L * (q ** (e - r) * dependent) @ losing.T)


def _affordable(marginals: Marginals) -> Integers:
    """The leading N that can be afforded, and for which q^N stays far from overflow."""
    by_work = math.sqrt(_MOST_ENTRIES / len(marginals.users))
    return marginals.N[min(by_work, 530 / math.log(marginals.curve.field_size)) >= marginals.N]


def _log_most_covered(marginals: Marginals, last: int) -> Floats:
    """At least log(q^r x_i), for i = 1 … `last`. h is concave in the chance of losing a set, so the
    mean chance over the sets of each weight serves."""
    links, users, q = Transfer.of(marginals.links), marginals.users, marginals.curve.field_size
    # [link, w − 1, state]: a link is the same backwards, so the last position can come first.
    mean, sums = links.start[:, None, :] @ links.lost, np.empty(last)
    for before in range(last):
        earlier = np.arange(before + 1)
        with np.errstate(divide="ignore"):
            by_link = -np.expm1(users[:, None] * np.log1p(-mean.sum(axis=2).clip(max=1)))
        vectors = np.exp(log_choose(before, earlier) + earlier * np.log(q - 1))
        sums[before] = vectors @ by_link.sum(axis=0).clip(max=1)
        # Of the sets with w − 1 earlier positions, this share holds the next position.
        share = (np.arange(before + 2) / (before + 1))[:, None]
        grown = np.zeros((len(users), before + 2, 2))
        grown[:, :-1] = (1 - share[:-1]) * (mean @ (links.arrives + links.lost))
        grown[:, 1:] += share[1:] * (mean @ links.lost)
        mean = grown
    with np.errstate(divide="ignore"):
        return np.log(sums)


def _log_fewest_covered(marginals: Marginals, last: int) -> Floats:
    """At most log(q^r x_i). A support is lost with probability ε Π (ε + (1 − ε) λ^gap), where
    λ = 1 − α − β."""
    epsilon, (p, r, *_) = marginals.epsilon[0], marginals.links[0].chain
    after_gap = epsilon + (1 - epsilon) * max(1 - p - r, 0) ** np.arange(1, last)
    levels = math.ceil((math.log(marginals.L) + 25) / _STEP)
    steps = np.ceil(-np.log(after_gap) / _STEP)
    vectors = vectors_by_span(steps, marginals.curve.field_size, levels)
    covered = -np.expm1(marginals.L * np.log1p(-epsilon * np.exp(-_STEP * np.arange(levels))))
    return np.asarray(np.log((vectors @ covered).cumsum()))


def vectors_by_span(steps: Floats, q: int, levels: int) -> Floats:
    """`[span, level]`: how many vectors start with a 1 at a given position, and end `span` later.

    Each gap of n in a vector's support adds the whole number `steps[n − 1]` to its level.

    >>> vectors_by_span(np.array([1.0, 3.0]), q=3, levels=4).tolist()
    [[1.0, 0.0, 0.0, 0.0], [0.0, 2.0, 0.0, 0.0], [0.0, 0.0, 4.0, 2.0]]
    """
    vectors = np.zeros((len(steps) + 1, levels))
    vectors[0, 0] = 1
    # The step soon stays the same as the gap grows, so such gaps are added together.
    starts = np.flatnonzero(np.diff(steps.clip(max=levels), prepend=-1)).tolist()
    runs = [(int(steps[start]), start, stop) for start, stop in pairwise([*starts, len(steps)])]
    for span in range(1, len(vectors)):
        shorter = vectors[span - 1 :: -1]
        for step, start, stop in runs:
            if step < levels and start < span:
                vectors[span, step:] += shorter[start:stop, : levels - step].sum(axis=0)
        vectors[span] = (vectors[span] * (q - 1)).clip(max=_MOST_VECTORS)
    return vectors
