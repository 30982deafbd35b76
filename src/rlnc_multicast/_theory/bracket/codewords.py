"""Codeword bounds: a user fails when the packets that it lost hold the support of a codeword.

The columns of the parity-check matrix are drawn one at a time. S_i is the probability that no
covered codeword ends at or before i, and x_i the expected number that end at i. Each function
returns the logarithm of a bound on P; see docs/proofs.md.
"""

import math
from collections.abc import Callable

import numpy as np

from ..._model import Link
from ..binomial import Floats, Integers, log_complement
from ..paper.one_user import Marginals
from ..precision import ROUNDING
from ..rank import log_full_rank, rank_deficient
from .pairs import Pairs
from .spectrum import log_covered, log_covering, log_ending_at

# Past these, users lose so much that they share few codewords, and the moment bounds are tight.
_MOST_OVERHEAD, _MOST_WEIGHT = 256, 768
# min(1, U) ≤ U^θ. The lower powers discount users who lose more than r packets.
_THETAS = (0.25, 0.5)


def codewords_lower(pairs: Pairs) -> Floats:
    """S_i ≥ S_(i−1) (1 − x_i), for independent losses."""
    each, q = pairs.each, pairs.each.curve.field_size
    N, weights = _within_reach(each, each.epsilon.max(), q - 1)

    def bound() -> Floats:
        log_h = log_covered(each.epsilon, each.users, weights)
        return lower_from_words(each, N, log_ending_at(log_h, q - 1, N[-1]))

    return padded(each, N, bound, -np.inf)


def codewords_upper(pairs: Pairs) -> Floats:
    """S_i ≤ S_(i−1) (1 − x_i + (x_i²/2 + Δ_i) / (1 − x_(i−1))), for independent losses at the
    rate that each link never falls below."""
    each, q = pairs.each, pairs.each.curve.field_size
    epsilon = np.array([_least_loss(link) for link in each.links])
    N, weights = _within_reach(each, epsilon.max(), q * q - 1)

    def bound() -> Floats:
        log_h = log_covered(epsilon, each.users, weights)
        # Pairs of words that one user covers, of which the second is not zero and ends earlier.
        log_pairs = (
            log_h + log_complement((q + 1.0) ** -np.arange(weights, dtype=float)) - math.log(q - 1)
        )
        x = by_position(each, N, log_ending_at(log_h, q - 1, N[-1]), 1)
        delta = by_position(each, N, log_ending_at(log_pairs, q * q - 1, N[-1]), 2)
        log_users = log_covering(epsilon, each.users, weights)
        for theta in _THETAS:
            log_words = log_ending_at(log_users, q ** (1 + theta) - 1, N[-1])
            delta = np.minimum(delta, by_position(each, N, log_words, 1 + theta) / (q - 1) ** theta)
        survived = np.pad(1 - x[:, :-1], ((0, 0), (1, 0)), constant_values=1).clip(1e-100)
        log_S = log_complement(x * (1 - ROUNDING) - (x * x / 2 + delta) / survived).sum(axis=1)
        return upper_from_survival(each, N, log_S, x)

    return padded(each, N, bound, 0)


def message_words(pairs: Pairs) -> Floats:
    """1 − P ≥ 2 E[Z] / (k + 1) − E[Z (Z − 1)] / (k (k + 1)) for any whole k ≥ 1, where Z counts the
    covered words xG of a non-systematic code, which are pairwise independent."""
    each, q = pairs.each, pairs.each.curve.field_size
    epsilon = np.array([_least_loss(link) for link in each.links])
    N, weights = _within_reach(each, epsilon.max(), q * q - 1)

    def log_sum(log_h: Floats, symbols: int) -> Floats:
        """Σ_{w≥1} C(N, w) symbols^w h_w"""
        ending = np.logaddexp.accumulate(log_ending_at(log_h, symbols, N[-1]))
        return np.asarray(ending[N - 1] + math.log(symbols))

    def bound() -> Floats:
        K, log_h = each.curve.K, log_covered(epsilon, each.users, weights)
        log_share = (K - N) * math.log(q) + math.log((1 - float(q) ** -K) / (q - 1))
        mean = np.exp((log_share + np.logaddexp(0, log_sum(log_h, q - 1))).clip(max=50))
        log_pairs = log_h + log_complement(2 * (q + 1.0) ** -np.arange(1.0, weights + 1))
        one_user = np.exp((2 * log_share + log_sum(log_pairs, q * q - 1)).clip(max=200))
        # 1 − 1/M, in a form that is exactly 0 where there is just one line of messages.
        ordered_pairs = (mean**2 + one_user) * ((1 - float(q) ** (1 - K)) / (1 - float(q) ** -K))
        k = np.floor(ordered_pairs / mean.clip(1e-300)) + 1
        return log_complement((2 * mean - ordered_pairs / k) / (k + 1) * (1 - ROUNDING))

    return padded(each, N, bound, 0)


def lower_from_words(each: Marginals, N: Integers, log_words: Floats) -> Floats:
    """P ≥ u₀ Π (1 − x_i), from the logarithms of q^r x_i."""
    log_S = log_complement(by_position(each, N, log_words, 1) * (1 + ROUNDING)).sum(axis=1)
    return np.asarray(log_S + log_complement(each.deficient[: len(N)]))


def upper_from_survival(each: Marginals, N: Integers, log_S: Floats, x: Floats) -> Floats:
    """P = S_N for a systematic code, and u₀ Pr[survival | H has rank r] for the other."""
    q, r = each.curve.field_size, N - each.curve.K
    if each.curve.systematic:
        return np.asarray(log_S)
    failure = -np.expm1(log_S) - x.sum(axis=1) * rank_deficient(N - 1, r, q)
    log_full = log_full_rank(N, r, q)
    given_full = log_complement(failure * (1 - ROUNDING) / np.exp(log_full))
    return np.asarray(np.minimum(given_full, log_S - log_full) + log_full_rank(N, N - r, q))


def _least_loss(link: Link) -> float:
    """The least chance of losing a packet, whatever came before."""
    if link.independent:
        return link.epsilon
    p, r, loss_bad, loss_good = link.chain
    return min((1 - p) * loss_good + p * loss_bad, r * loss_good + (1 - r) * loss_bad)


def _within_reach(each: Marginals, epsilon: float, symbols: int) -> tuple[Integers, int]:
    """The leading N for which heavier words than some weight are negligible, and that weight."""
    mean = each.N * (symbols * epsilon / (1 + symbols * epsilon))
    weights = np.minimum(each.N, np.ceil(mean + 13 * np.sqrt(mean) + 50))
    reached = (weights <= _MOST_WEIGHT) & (each.N - each.curve.K <= _MOST_OVERHEAD)
    return each.N[reached], int(weights[reached].max(initial=1))


def by_position(each: Marginals, N: Integers, log_words: Floats, power: float) -> Floats:
    """`[N, i]`: the words times q^(−r · power) where column i is random, and zero elsewhere."""
    curve, i = each.curve, np.arange(1, len(log_words) + 1)
    r = N[:, None] - curve.K
    logarithm = log_words - power * r * math.log(curve.field_size)
    random = (i <= N[:, None]) & (i > r * curve.systematic)
    return np.asarray(np.exp(logarithm.clip(max=50)) * random)


def padded(each: Marginals, N: Integers, bound: Callable[[], Floats], trivial: float) -> Floats:
    padding = np.full(len(each.N) - len(N), float(trivial))
    return np.concatenate([bound(), padding]) if len(N) else padding
