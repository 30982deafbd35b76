"""The probability that one user receives K packets in every generation of a message.

A function of a link's state is a combination of 1 and φ, where φ has mean 0 and variance 1, and is
higher in the good state. In that basis the large and the small terms of π M^g 1 stay apart. The
proofs are in docs/proofs/messages.md.
"""

from dataclasses import replace

import numpy as np

from ..._model import Link
from ..binomial import Floats, log_probability
from ..precision import ENTRIES_PER_BLOCK, LAST_DIGITS
from .transfer import Strides, Transfer, loses_just_when_bad, memory

# A probability below this is too small to divide by, and too small to matter.
_LEAST_PROBABILITY = 1e-20
# Interleaved generations are bounded together only if a link keeps this share of its state from
# one packet of a generation to the next, and only if that takes a fraction of a second.
_LEAST_MEMORY, _MOST_WORK = 0.1, 5e8


def log_always_enough(
    links: list[Link], K: int, log_enough: Floats, count: int, skip: int = 1
) -> Floats:
    """Return log π M^g 1: K packets arrive in each of `count` generations, sent back to back.

    `log_enough` is log T, with a row for each link and a column for each N from K. After each loss,
    the next packet is the one `skip` places later.
    """
    result = count * log_enough
    bursty = np.flatnonzero([not link.independent for link in links])
    size = 1 + ENTRIES_PER_BLOCK // log_enough.shape[1]
    for rows in (bursty[at : at + size] for at in range(0, len(bursty), size)):
        result[rows] += _log_gain([links[row] for row in rows], K, log_enough[rows], count, skip)
    return np.asarray(result.clip(max=log_enough))


def log_interleaved_enough(links: list[Link], K: int, columns: int, groups: int) -> Floats:
    """Return a lower bound on the same for `groups` groups of D interleaved generations.

    A generation's packets are D apart. So all D generations of a group receive K packets unless
    more than N − K of the group's losses are at least D apart. The bound is log 0 on a link whose
    bursts are too short for it to help.
    """
    result, depth = np.full((len(links), columns), -np.inf), links[0].interleave
    given = [replace(link, interleave=1) for link in links]
    rows = [row for row, link in enumerate(given) if memory(link) >= _LEAST_MEMORY ** (1 / depth)]
    if rows and len(rows) * (K * depth) ** 2 <= _MOST_WORK:
        chosen = [given[row] for row in rows]
        strides = Strides(_skipping(chosen, depth))
        spare, just_enough, too_few = strides.against_overhead(strides.after(K * depth), columns)
        log_enough = log_probability(spare + just_enough, too_few)
        result[rows] = log_always_enough(chosen, K * depth, log_enough, groups, skip=depth)
    return result


def _skipping(links: list[Link], skip: int) -> Transfer:
    """The links as seen by someone who, after each loss, looks again only `skip` packets later."""
    plain, later = Transfer.of(links), Transfer.of(replace(link, interleave=skip) for link in links)
    return replace(plain, lost=later.lost) if skip > 1 else plain


def _log_gain(links: list[Link], K: int, log_enough: Floats, count: int, skip: int) -> Floats:
    """Return the logarithm of π M^g 1 / T^g."""
    enough, too_few = np.exp(log_enough), -np.expm1(log_enough)
    kept = np.array([[memory(link)] for link in links])
    odds = np.array([[link.chain.p / link.chain.r] for link in links])
    # A link that loses just what meets its bad state is good when the Kth packet arrives.
    one_end = _fading(np.sqrt(odds) * np.diff(enough, prepend=0), kept**skip)
    completing = np.sqrt(odds) * np.diff(one_end, prepend=0)
    for row, link in enumerate(links):
        if not loses_just_when_bad(link):
            one_end[row], completing[row] = _from_each_state(link, K, enough.shape[1], skip)
    both_ends = _fading(completing, kept**skip)

    # As φ has mean 0, this removes only rounding, which g would magnify.
    most = np.minimum(enough, too_few) * np.sqrt(np.maximum(odds, 1 / odds))
    one_end = one_end.clip(-most, most)
    matters = (enough > _LEAST_PROBABILITY) & (one_end**2 > LAST_DIGITS * too_few * enough**2)
    kept, enough = np.broadcast_to(kept, matters.shape)[matters], enough[matters]
    gain, x, w = np.zeros_like(log_enough), one_end[matters] / enough, both_ends[matters] / enough
    gain[matters] = _log_power(kept * x**2, kept * w, count)
    return gain


def _fading(terms: Floats, kept: Floats) -> Floats:
    """Return Σ_{n ≤ N} λ^(N−n) terms[n] for each N, summed in steps that double."""
    for step in 2 ** np.arange(terms.shape[1].bit_length()):
        terms[:, step:] += kept**step * terms[:, :-step]
    return terms


def _from_each_state(link: Link, K: int, columns: int, skip: int) -> tuple[Floats, Floats]:
    """Return E[φ_first; K arrive] and E[φ_first φ_N; packet N is the Kth to arrive], from N = K."""
    twice, (p, r, loss_bad, loss_good) = _skipping([link, link], skip), link.chain
    phi = np.array([np.sqrt(p / r), -np.sqrt(r / p)])
    strides = Strides(replace(twice, start=np.eye(2)))
    laws = strides.against_overhead(strides.after(K - 1), columns + 1)
    enough, one_missing, _ = (twice.start[0] * phi) @ laws
    # The states differ in their chance of an arrival, so the share that completes tells them apart.
    arrives = np.array([1 - loss_good, 1 - loss_bad])
    by_state = np.linalg.solve([np.ones(2), arrives], [one_missing[:-1], np.diff(enough)])
    return enough[1:], (arrives * phi) @ by_state


def _log_power(coupling: Floats, corner: Floats, count: int) -> Floats:
    """Return the logarithm of the first entry of [[1, 1], [`coupling`, `corner`]]^`count`.

    The matrix is similar to one with no negative entry, so its eigenvalues are real: ρ = 1 + rise,
    and t ρ with |t| ≤ 1. The entry is ρ^g (1 − (rise / ρ) (1 + t + … + t^(g−1))).

    >>> np.exp(_log_power(np.array([2.0, -1.0]), np.array([0.0, -1.0]), 3)).round(12).tolist()
    [5.0, 0.0]
    """
    half = (1 - corner) / 2
    root = np.sqrt((half**2 + coupling).clip(LAST_DIGITS**2))
    far = root + abs(half)  # Of root ± half, one would cancel. Their product is the coupling.
    rise = np.where(half > 0, coupling / far, far).clip(LAST_DIGITS - 1)
    gap = (2 * root / (1 + rise)).clip(max=2)  # 1 − t
    with np.errstate(divide="ignore"):
        log_power = count * np.log1p(-np.minimum(gap, 2 - gap))  # of |t|
    power = np.exp(log_power)
    remainder = np.where((gap > 1) & (count % 2 == 1), 1 + power, -np.expm1(log_power))  # 1 − t^g
    share = rise / (1 + rise) * remainder / gap
    # 1 − share, from terms that are not negative wherever it is small.
    weight = np.where(half > 0, far, coupling / far) / (2 * root)
    rest = weight + (1 - weight) * np.where(remainder > 1, -power, power)
    return np.asarray(count * np.log1p(rise) + log_probability(rest.clip(0), share))
