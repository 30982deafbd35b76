"""The exact chance that a user gets K packets in each of g generations that follow each other.

A function of a link's state is a sum of 1 and φ, where φ has mean 0 and variance 1, and is higher
in the good state. In that basis the large and the small terms of π M^g 1 stay apart.
"""

from dataclasses import replace

import numpy as np

from ..._model import Link
from ..binomial import Floats
from ..links.strides import Strides
from ..links.transfer import Transfer, loses_just_when_bad
from ..precision import LAST_DIGITS
from .repeats import memory

_ENTRIES_PER_BATCH = 1_000_000
# Below this a user's chance is too small to divide by, and to matter.
_LEAST_CHANCE = 1e-20


def log_always_enough(links: list[Link], K: int, log_enough: Floats, count: int) -> Floats:
    """`log_enough` is log T, with a row for each link and a column for each N from K."""
    result = count * log_enough
    bursty = np.flatnonzero([not link.independent for link in links])
    size = 1 + _ENTRIES_PER_BATCH // log_enough.shape[1]
    for rows in (bursty[at : at + size] for at in range(0, len(bursty), size)):
        result[rows] += _gain([links[row] for row in rows], K, log_enough[rows], count)
    return np.asarray(result.clip(max=log_enough))


def _gain(links: list[Link], K: int, log_enough: Floats, count: int) -> Floats:
    """The logarithm of π M^g 1 / T^g."""
    enough, kept = np.exp(log_enough), np.array([[memory(link)] for link in links])
    one_end, both_ends = _moments(links, K, enough, kept)
    # As φ has mean 0, this removes only rounding, which g would magnify.
    odds, short = np.array([[link.chain.p / link.chain.r] for link in links]), -np.expm1(log_enough)
    most = np.minimum(enough, short) * np.sqrt(np.maximum(odds, 1 / odds))
    one_end = one_end.clip(-most, most)
    matters = (enough > _LEAST_CHANCE) & (one_end**2 > LAST_DIGITS * short * enough**2)
    kept, enough = np.broadcast_to(kept, matters.shape)[matters], enough[matters]
    gain = np.zeros_like(log_enough)
    gain[matters] = _log_power(kept, one_end[matters] / enough, both_ends[matters] / enough, count)
    return gain


def _moments(links: list[Link], K: int, enough: Floats, kept: Floats) -> tuple[Floats, Floats]:
    """E[φ_last; K arrive] and E[φ_first φ_last; K arrive]. A link is the same backwards, so the
    former is also E[φ_first; K arrive]."""
    # A link that loses just what meets its bad state is good when the Kth packet arrives.
    good = np.sqrt([[link.chain.p / link.chain.r] for link in links])
    one_end = _fading(good * np.diff(enough, prepend=0), kept)
    completing = good * np.diff(one_end, prepend=0)
    for row, link in enumerate(links):
        if not loses_just_when_bad(link):
            one_end[row], completing[row] = _from_each_state(link, K, enough.shape[1])
    return one_end, _fading(completing, kept)


def _fading(terms: Floats, kept: Floats) -> Floats:
    """Σ_{n ≤ N} λ^(N−n) terms[n], in steps that double."""
    for step in 2 ** np.arange(terms.shape[1].bit_length()):
        terms[:, step:] += kept**step * terms[:, :-step]
    return terms


def _from_each_state(link: Link, K: int, columns: int) -> tuple[Floats, Floats]:
    """E[φ_first; K arrive] and E[φ_first φ_N; packet N is the Kth to arrive], for N from K."""
    two, (p, r, loss_bad, loss_good) = Transfer.of([link, link]), link.chain
    phi = np.array([np.sqrt(p / r), -np.sqrt(r / p)])
    strides = Strides(replace(two, start=np.eye(2)))
    laws = strides.against_overhead(strides.after(K - 1), columns + 1)
    enough, one_short, _ = (two.start[0] * phi) @ laws
    # The chances of an arrival differ, so how many complete tells in which state they were.
    arrives = np.array([1 - loss_good, 1 - loss_bad])
    by_state = np.linalg.solve([np.ones(2), arrives], [one_short[:-1], np.diff(enough)])
    return enough[1:], (arrives * phi) @ by_state


def _log_power(kept: Floats, side: Floats, corner: Floats, count: int) -> Floats:
    """The logarithm of the first entry of [[1, x], [λ x, λ y]]^g, by squaring. Every power is a
    multiple of such a matrix, and only the logarithm of that factor grows."""
    log_scale, x, y = np.zeros_like(side), side, corner
    for bit in bin(count)[3:]:
        for log_other, x2, y2 in [(log_scale, x, y)] + [(0, side, corner)] * int(bit):
            linked = (kept * x * x2).clip(LAST_DIGITS - 1)
            x, y = (x2 + kept * x * y2) / (1 + linked), (x * x2 + kept * y * y2) / (1 + linked)
            log_scale = log_scale + log_other + np.log1p(linked)
    return log_scale
