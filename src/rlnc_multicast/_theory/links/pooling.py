"""Very many distinct bursty links, pooled into a few worse ones and into a few better ones.

A link loses all that another does, under some coupling, if its p is no lower, its r no higher, and
the other's p plus its own r is at most 1; see docs/proofs/links.md.
"""

import heapq
from dataclasses import replace

import numpy as np

from ..._model import OVERHEAD_LIMIT, Chain, Curve, Group, Link, Users
from ..binomial import Floats, Integers
from ..precision import RESOLUTION
from .bursty import BurstyLosses
from .chernoff import decisive, user_counts
from .transfer import loses_just_when_bad

_MOST_WORK = 2.4e10  # about ten seconds
_MOST_ENTRIES = 24_000_000  # about 200 MB
_FEWEST_LINKS = 6
_CUTS = (1 / 2, 3 / 4, 15 / 16, 63 / 64)


def pooled_sides(curve: Curve, sent: range) -> tuple[Curve, Curve] | None:
    """A worse and a better curve; None if the curve itself can be afforded, or must be."""
    if curve.users.independent or len(curve.users.by_link) <= _FEWEST_LINKS:
        return None
    if not all(map(loses_just_when_bad, curve.users.by_link)):
        return None  # p and r alone do not order such links
    work, entries = (
        BurstyLosses(curve, sent, RESOLUTION).work,
        _MOST_ENTRIES // (1 if curve.ideal else 3),
    )
    if work.sum() <= _MOST_WORK and len(curve.users.by_link) * len(sent) <= entries:
        return None
    affordable = min(_MOST_WORK / 2 / work.max(initial=1), entries / OVERHEAD_LIMIT)
    return pooled(curve, max(int(affordable), _FEWEST_LINKS))


def pooled(curve: Curve, most_links: int) -> tuple[Curve, Curve]:
    links, users = list(curve.users.by_link), user_counts(curve)
    p, r = np.array([link.chain[:2] for link in links]).T
    clusters = _clusters(curve, p, r, most_links)

    def with_links(side: int) -> Curve:
        def link(rows: Integers) -> Link:
            chain = Chain(*_corners(p[rows], r[rows])[side], 1.0, 0.0)
            return Link.from_gemodel(chain) if len(rows) > 1 else links[rows[0]]

        groups = (Group(link(rows), int(users[rows].sum())) for rows in clusters)
        return replace(curve, users=Users(tuple(groups)))

    return with_links(0), with_links(1)


def _corners(p: Floats, r: Floats) -> list[tuple[float, float]]:
    """The (p, r) of a link that is worse than all of these, and of one that is better."""
    worse, better = (p.max(), min(r.min(), 1 - p.max())), (min(p.min(), 1 - r.max()), r.max())
    return [(float(p), float(r)) for p, r in (worse, better)]


def _clusters(curve: Curve, p: Floats, r: Floats, count: int) -> list[Integers]:
    """Split the cluster that is widest for its distance from the deciding user, again and again."""

    def overhead(p: Floats, r: Floats) -> Floats:
        """The mean of the losses before K packets arrive, plus three standard deviations."""
        bursts = (curve.K + 1) * p
        losses = (bursts + 3 * np.sqrt(bursts * (2 - p - r))) / r.clip(1e-9)
        return np.asarray(losses.clip(max=2 * OVERHEAD_LIMIT))

    own = overhead(p, r)
    deciding = decisive(curve, own)

    def entry(rows: Integers) -> tuple[float, int, Integers]:
        high, low = overhead(*np.array(_corners(p[rows], r[rows])).T)
        distance = max(low - deciding, deciding - high, 0) + np.sqrt(deciding + 1)
        return -(high - low + 1e-9) / distance**2 * (len(rows) > 1), int(rows.min()), rows

    heap = [entry(np.arange(len(p)))]
    for _ in range(min(count, len(p)) - 1):
        rows = heapq.heappop(heap)[2]
        cuts = {min(max(int(len(rows) * share), 1), len(rows) - 1) for share in _CUTS}
        orders = (rows[np.argsort(key[rows])] for key in (p, -r, own))
        options = (np.split(order, [cut]) for order in orders for cut in sorted(cuts))
        halves = max(([*map(entry, option)] for option in options), key=lambda two: min(two)[0])
        for half in halves:
            heapq.heappush(heap, half)
    return [rows for *_, rows in heap]
