"""Codeword bounds: a user fails when the packets that it lost hold the support of a codeword.

The columns of the parity-check matrix are drawn one at a time. S_i is the probability that no
covered codeword ends at or before i, and x_i the expected number that end at i. Each function
returns the logarithm of a bound on P; see docs/proofs/codewords.md.
"""

import math
from collections.abc import Callable

import numpy as np

from ..binomial import Floats, Integers, log_complement
from ..paper.one_user import Marginals
from ..precision import ROUNDING
from ..rank import log_full_rank, rank_deficient
from .inequalities import at_least_one
from .words import Words

# min(1, U) ≤ U^t. The lower powers discount users who lose more than r packets.
_POWERS = (0.25, 0.5)


def codewords_lower(words: Words) -> Floats:
    """S_i ≥ S_(i−1) (1 − x_i), for independent losses at the rate that each link never passes."""
    each, N = words.each, words.harsh.N
    return padded(each, N, lambda: lower_from_words(each, N, words.harsh.log_words), -np.inf)


def codewords_upper(words: Words) -> Floats:
    """S_i ≤ S_(i−1) (1 − x_i + (x_i²/2 + Δ_i) / (1 − x_(i−1))), for independent losses at the
    rate that each link never falls below."""
    each, mild, N, q = words.each, words.mild, words.mild.N, words.each.curve.field_size

    def bound() -> Floats:
        # Pairs of words that one user covers, of which the second is not zero and ends earlier.
        log_pairs = mild.log_h + log_complement((q + 1.0) ** (1 - mild.w)) - math.log(q - 1)
        x = by_position(each, N, mild.log_words, 1)
        delta = by_position(each, N, mild.log_ending_at(log_pairs, q * q - 1), 2)
        for t in _POWERS:
            log_words = mild.log_ending_at(mild.log_covering, q ** (1 + t) - 1)
            delta = np.minimum(delta, by_position(each, N, log_words, 1 + t) / (q - 1) ** t)
        survived = np.pad(1 - x[:, :-1], ((0, 0), (1, 0)), constant_values=1).clip(1e-100)
        log_S = log_complement(x * (1 - ROUNDING) - (x * x / 2 + delta) / survived).sum(axis=1)
        return upper_from_survival(each, N, log_S, x)

    return padded(each, N, bound, 0)


def message_words(words: Words) -> Floats:
    """1 − P ≥ Pr[Z > 0], from two moments of Z, which counts the covered words of a
    non-systematic code. They are pairwise independent."""
    each, mild, N, q = words.each, words.mild, words.mild.N, words.each.curve.field_size

    def log_sum(log_ending_at: Floats, symbols: int) -> Floats:
        """Σ_{w≥1} C(N, w) symbols^w h_w"""
        return np.asarray(np.logaddexp.accumulate(log_ending_at)[N - 1] + math.log(symbols))

    def bound() -> Floats:
        K = each.curve.K
        log_share = (K - N) * math.log(q) + math.log((1 - float(q) ** -K) / (q - 1))
        mean = np.exp((log_share + np.logaddexp(0, log_sum(mild.log_words, q - 1))).clip(max=50))
        log_pairs = mild.log_ending_at(
            mild.log_h + log_complement(2 * (q + 1.0) ** -mild.w), q * q - 1
        )
        one_user = np.exp((2 * log_share + log_sum(log_pairs, q * q - 1)).clip(max=200))
        # 1 − 1/M, in a form that is exactly 0 where there is just one line of messages.
        others = (1 - float(q) ** (1 - K)) / (1 - float(q) ** -K)
        return log_complement(at_least_one(mean, (mean**2 + one_user) * others))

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
