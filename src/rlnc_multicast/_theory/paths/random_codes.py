"""Bounds for sparse codes, and for any random code behind relays that forward.

Proofs: docs/proofs/codes.md.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import count, islice

import numpy as np

from ..._model import OVERHEAD_LIMIT, Code, Curve, SparseCode
from ..binomial import (
    Floats,
    Integers,
    binomial,
    log_choose,
    log_complement,
    log_odds,
    log_probability,
)
from ..links.transfer import Lost, Strides, losses_attract, next_loss
from ..precision import ROUNDING, TAIL_ROUNDING, allowance
from ..rank import log_full_rank
from .each_user import UserBounds, each_alone, independent_users, markov_weights, pad_lower_bound
from .forwarding import to_users, to_worst_user

# This many numbers of unknowns, and this many numbers of packets, share one product of matrices.
_UNKNOWNS_PER_BLOCK, _PACKETS_PER_BLOCK = 32, 128
# Past this many weights times packets, neighbouring numbers of packets share a bound.
_TERMS_PER_STEP = 1_000_000
# A heavier codeword, or column, is treated as one of this weight.
_HEAVIEST_CODEWORD, _HEAVIEST_COLUMN = 192, 64

# For a block of numbers b of unknowns, `[b, s]` bounds the probability that b + s coded packets do
# not determine them. It never rises with s, and is negligible past its end.
Singular = Callable[[range], Floats]


def work(curve: Curve) -> float:
    """Roughly how many numbers `one_user` handles."""
    density, states = curve.code.density or 1, to_worst_user(curve).start.size
    needed = min(50 / density, OVERHEAD_LIMIT) + 10 * math.sqrt(curve.K)
    return 5e5 + (curve.K + needed) * needed * states**2 / 4


def one_user(curve: Curve, sent: range, resolution: float, residual: bool) -> UserBounds:
    """The bounds for the curve's only user. They are exact unless the code is sparse."""
    code, negligible = curve.code, allowance(resolution, 1)
    decodes = partial(_log_decodes, curve, sent.stop, negligible, residual)
    if not isinstance(code, SparseCode):
        exact = decodes(partial(_singular_exactly, code, negligible))
        return UserBounds(exact, exact)
    lower = decodes(partial(_singular_at_most, code, 1, negligible))
    return UserBounds(lower, decodes(partial(_singular_at_least, code, negligible)))


def _log_decodes(
    curve: Curve, stop: int, negligible: float, residual: bool, singular: Singular
) -> Floats:
    """A user who lost b of the first K packets needs b + s more, where the surplus s is random."""
    K, strides = curve.K, Strides(to_worst_user(curve))
    first_K, uncoded = strides.after(K), curve.systematic or curve.ideal
    needs = np.zeros((first_K.mass.shape[1] + OVERHEAD_LIMIT + 2, first_K.mass.shape[2]))
    block = range(0)
    for at, mass in enumerate(first_K.mass[0]):
        unknowns = first_K.least + at if uncoded else K
        if unknowns not in block:
            start = unknowns - unknowns % _UNKNOWNS_PER_BLOCK if uncoded else K
            block = range(start, min(start + _UNKNOWNS_PER_BLOCK, K + 1))
            surplus = -np.diff(singular(block)[:, : stop - K], prepend=1, append=0)
        law = surplus[unknowns - block.start] * (unknowns / K if residual else 1)
        needs[at : at + len(law)] += law[:, None] * mass
    needs = needs[: np.flatnonzero(needs.any(axis=1)).max(initial=0) + 1]
    spare, just, failure = strides.against_overhead(Lost(first_K.least, needs[None]), stop - K)[
        :, 0
    ]
    logs = log_complement(failure) if residual else log_probability(spare + just, failure)
    return logs[: np.count_nonzero(failure > negligible) + 1]


def _singular_exactly(code: Code, negligible: float, unknowns: range) -> Floats:
    if code.q is None:
        return np.zeros((len(unknowns), 1))
    b, surplus = np.array(unknowns)[:, None], np.arange(1 - math.log(negligible, code.q), dtype=int)
    return -np.expm1(log_full_rank(b + surplus, b, code.q))


def _singular_at_least(code: SparseCode, negligible: float, unknowns: range) -> Floats:
    """Some column is all zero, or lies in the span of the columns before it."""
    columns = _singular_at_most(code, 1, negligible, unknowns).shape[1]
    b, d = np.array(unknowns)[:, None], code.density
    packets = b + np.arange(columns)
    log_full = b * log_complement((1 - d) ** packets).clip(-1e4)
    if rarest := min(1 - d, d / (code.q - 1)):
        log_full = np.minimum(log_full, log_full_rank(packets, b, 1 / rarest))
    return np.asarray(-np.expm1(log_full) * (1 - ROUNDING))


@lru_cache(maxsize=32)
def _singular_at_most(
    code: SparseCode, lightest: int, negligible: float, unknowns: range
) -> Floats:
    """The union bound over the circuits (minimal dependent sets) of `lightest` columns or more."""
    b, most = np.array(unknowns)[:, None], unknowns[-1]
    w, last = np.arange(lightest, most + 1), most + OVERHEAD_LIMIT
    zeros, cancels, non_zero = _symbol_law(code)
    log_zero, log_count = log_odds(zeros + cancels, non_zero)[0], _log_messages(code, most)
    share = np.zeros((len(b), most + 1))
    share[:, w] = np.exp(log_choose(b, w) - log_choose(most, w))
    sums, packets = [], unknowns.start
    while len(w) and packets <= last:
        step = 1 + len(w) * (packets - unknowns.start) // _TERMS_PER_STEP
        m = (packets + step * np.arange(_PACKETS_PER_BLOCK)).clip(max=last)
        terms = log_count[w, None] + m * log_zero[w, None]
        light = zeros[w] * m[-1] > cancels[w] / 100  # elsewhere the tail is all but 1
        at, latest = w[light, None], (m + step - 1).clip(max=last)
        terms[light] += _log_binomial_tail(at - 1, latest, cancels[at], zeros[at])
        sums.append(np.repeat(share[:, w] @ np.exp(terms.clip(-700, 460)), step, axis=1))
        packets += step * _PACKETS_PER_BLOCK
        w = w[log_count[w] + packets * log_zero[w] > math.log(negligible / most)]
    by_packets = np.hstack([*sums, np.zeros_like(b)]) * (1 + TAIL_ROUNDING)
    surplus = np.arange(min(by_packets.shape[1], OVERHEAD_LIMIT + 1))
    at = (b - unknowns.start + surplus).clip(max=by_packets.shape[1] - 1)
    by_surplus = np.take_along_axis(by_packets, at, axis=1).clip(max=1)
    return np.maximum.accumulate(by_surplus[:, ::-1], axis=1)[:, ::-1]


@lru_cache(maxsize=4)
def _symbol_law(code: SparseCode) -> Floats:
    """`[case, w]`: for a message of weight w, the probabilities that a coded packet uses none of
    its source packets, that it uses some but they cancel, and that it is not zero."""
    d, hit, laws = code.density, code.density / (code.q - 1), [(1.0, 0.0, 0.0)]
    for _ in range(code.K):
        zeros, cancels, non_zero = laws[-1]
        cancels, non_zero = (
            cancels * (1 - d) + non_zero * hit,
            (zeros + cancels) * d + non_zero * (1 - hit),
        )
        laws.append((zeros * (1 - d), cancels, non_zero))
    return np.array(laws).T


def _log_messages(code: SparseCode, length: int) -> Floats:
    """`[w]`: the number of messages of weight w ≥ 1, up to scaling."""
    w = np.arange(length + 1)
    return log_choose(length, w) + (w - 1) * math.log(code.q - 1)


def _log_binomial_tail(k: Integers, n: Integers, hit: Floats, miss: Floats) -> Floats:
    """At least the probability of k hits or more, at odds of `hit` to `miss` > 0: the ratio of
    neighbouring terms falls, so a geometric series bounds them."""
    log_hit, log_miss = log_odds(hit / (hit + miss), miss / (hit + miss))
    first = log_choose(n, k) + k * log_hit + (n - k) * log_miss
    ratio = (n - k) / (k + 1) * (hit / miss)
    return np.minimum(first - np.log1p(-np.where(ratio < 1, ratio, 0)), 0) * (ratio < 1)


def shared_codewords(curve: Curve, last_N: int, resolution: float) -> Floats:
    """A lower bound on log P. The codeword of a light message is charged once, however many users
    lose it. The heavier circuits are charged for each user."""
    code, length, weights = curve.code, last_N - curve.K + 1, markov_weights(curve)
    assert isinstance(code, SparseCode)
    # More messages than this would let underflow matter, or take too long.
    too_many = np.append(_log_messages(code, code.K)[1:] > math.log(1e40), True)
    heaviest = min(int(too_many.argmax()), 1 + 20_000 // length)
    light = np.stack([*islice(_lost_codewords(curve, code, heaviest), length)], axis=2).cumsum(
        axis=1
    )

    def heavier_than(weight: int) -> Floats:
        if weight == code.K:
            return np.zeros(1)
        negligible = allowance(resolution, curve.L)
        singular = partial(_singular_at_most, code, weight + 1, negligible)
        logs = (
            _log_decodes(user, last_N + 1, negligible, False, singular)
            for user in each_alone(curve)
        )
        return weights @ -np.expm1([pad_lower_bound(row, length) for row in logs])

    failures = [light[:, weight - 1] + heavier_than(weight) for weight in {1, heaviest}]
    return log_complement(np.min(failures, axis=(0, 1)) * (1 + TAIL_ROUNDING))


def _lost_codewords(curve: Curve, code: SparseCode, heaviest: int) -> Iterator[Floats]:
    """For N = K, K + 1, …, `[choice, w − 1]`: the union bound over the messages of weight w, for
    each choice of `markov_weights`."""
    links, weights = to_users(curve.relays, list(curve.users.by_link)), markov_weights(curve)
    moves = links.arrives + links.lost
    # [link, w − 1, state]: the user loses the uncoded part of the codeword.
    uncoded = np.repeat(links.start[:, None], heaviest, axis=1)
    if code.systematic:
        by_weight = _random_set_lost(links.start, moves, links.lost, heaviest)
        uncoded = next(islice(by_weight, code.K, None))[:, 1:]
    weighted = np.einsum("cl,lws->cwls", weights, uncoded).reshape(len(weights), heaviest, -1)
    backwards = np.ones_like(links.start), moves.swapaxes(1, 2), links.lost.swapaxes(1, 2)

    zeros, cancels, non_zero = _symbol_law(code)[:, 1 : heaviest + 1, None]
    # [w − 1, the weight of the coded part]: the mean weight enumerator.
    codewords = np.zeros((heaviest, _HEAVIEST_CODEWORD + 1))
    codewords[:, 0] = np.exp(_log_messages(code, code.K)[1 : heaviest + 1])
    for packets, coded in enumerate(_random_set_lost(*backwards, _HEAVIEST_CODEWORD)):
        if code.systematic or packets >= code.K:
            lost = (weighted @ coded.swapaxes(1, 2).reshape(-1, codewords.shape[1])).clip(max=1e6)
            if len(links.start) == 1 and not curve.may_fail:
                lost = -np.expm1(curve.L * log_complement(lost / curve.L))
            yield (codewords * lost.clip(max=1)).sum(axis=2)
        codewords, heavier = codewords * (zeros + cancels), codewords * non_zero
        codewords[:, 1:] += heavier[:, :-1]
        codewords[:, -1] += heavier[:, -1]


def _random_set_lost(first: Floats, moves: Floats, lost: Floats, largest: int) -> Iterator[Floats]:
    """For n = 0, 1, …, `[link, w, state]`: the mean probability of losing w given packets of n."""
    mean, w = np.zeros((len(first), largest + 1, first.shape[1])), np.arange(largest + 1)[:, None]
    mean[:, 0] = first
    for n in count(1):
        yield mean
        share = (w / n).clip(max=1)  # of the sets that hold packet n
        mean, with_last = (1 - share) * (mean @ moves), share[1:] * (mean[:, :-1] @ lost)
        mean[:, 1:] += with_last


def lightest_column(curve: Curve, ideal: Floats) -> Floats:
    """An upper bound on log P, given one for an ideal code: a user who loses every packet that
    uses some source packet cannot decode."""
    K, d, links = curve.K, curve.code.density or 0.0, curve.users.by_link
    coded = np.arange(len(ideal))[:, None] + K * (not curve.systematic)
    w = np.arange(_HEAVIEST_COLUMN)
    log_all_heavier = K * log_complement(binomial(w, coded, d, 1 - d).cumsum(axis=1))
    # Any w given packets are lost with at least the probability rate^w.
    rate = [link.epsilon if losses_attract(link) else next_loss(link)[0] for link in links]
    log_arrives = log_complement(np.array(rate)[:, None] ** (w + curve.systematic))
    lost = -np.expm1(independent_users(curve, log_arrives))
    short = -np.expm1(ideal)[:, None]
    steps = -np.diff(np.maximum(lost, short), append=short)
    failure = short[:, 0] + (-np.expm1(log_all_heavier) * steps).sum(axis=1)
    upper = log_complement(failure * (1 - TAIL_ROUNDING))

    # A column that no coded packet uses, in a form that keeps the digits of a tiny P.
    unused = np.asarray((1 - d) ** coded[:, 0])
    if not curve.systematic:
        return np.minimum(upper, ideal + K * log_complement(unused))
    log_arrives = log_complement(np.array([[link.epsilon] for link in links]))
    log_served = independent_users(curve, log_arrives)
    one_column = log_probability(
        1 - unused + unused * np.exp(log_served), -np.expm1(log_served) * unused
    )
    return np.minimum(upper, (K if curve.users.independent else 1) * one_column)
