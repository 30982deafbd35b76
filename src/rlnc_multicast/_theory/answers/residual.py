"""The residual loss: the mean share of the source packets that a user still lacks.

It is given for the worst user who counts under the coverage. Proofs: docs/proofs/messages.md.
"""

from dataclasses import replace

import numpy as np

from ..._model import Curve, Group, Link, Users
from ..binomial import Floats, Integers
from ..links.chernoff import decisive, settled_from, user_counts
from ..links.pooling import pooled
from ..links.transfer import Strides, Transfer, loses_just_when_bad
from ..paths.generation import has_proof, user_residuals, worse_and_better
from ..precision import DROPPED, RESOLUTION
from ..rank import most_surplus, singular, unknowns

_MOST_WORK = 2e10  # a few seconds
_FEWEST_LINKS = 6
_LINKS_PER_BATCH = 32
_PAIRS_PER_BATCH = 1_000_000


def residual_column(curve: Curve, max_overhead: int) -> list[float] | None:
    """For N = K … K + `max_overhead`. Where the rank formula applies it is exact, or None if the
    links are too many for that. On any other curve with a proof, it is an upper bound."""
    last_N = curve.K + max_overhead
    if not curve.has_rank_formula:
        return _from_paths(curve, RESOLUTION, last_N)[1].tolist() if has_proof(curve) else None
    sides = _sides(curve, last_N)
    return _exactly(*sides[0], last_N).tolist() if len(sides) == 1 else None


def residual_bounds(
    curve: Curve, down_to: float, last_N: int, first_N: int = 0
) -> tuple[Floats, Floats]:
    """A lower and an upper bound from N = K to `last_N`, or to where both are known to be at most
    `down_to`. Those before `first_N` may be trivial."""
    if not has_proof(curve):
        return np.zeros(1), np.ones(1)
    if not curve.has_rank_formula:
        return _from_paths(curve, min(RESOLUTION, down_to / 1000), last_N, first_N)
    # A user lacks nothing unless it fails.
    last_N = int(min(last_N, decisive(curve, settled_from(curve, down_to))))
    sides = [_exactly(*side, last_N) for side in _sides(curve, last_N)]
    return sides[-1], sides[0]


def _from_paths(
    curve: Curve, resolution: float, last_N: int, first_N: int = 0
) -> tuple[Floats, Floats]:
    few, may_fail = _contenders(curve)
    worse, better = worse_and_better(few)
    least, most = user_residuals(worse, last_N, resolution, first_N)
    if better is not worse:
        least = user_residuals(better, last_N, resolution, first_N)[0]
    return _deciding(better, may_fail, least), _deciding(worse, may_fail, most)


def _sides(curve: Curve, last_N: int) -> list[tuple[Curve, int]]:
    """The users who may decide, and how many of them may fail. If their links are too many, worse
    and better ones in their place."""
    links, (few, may_fail) = curve.users.by_link, _contenders(curve)
    affordable = max(int(_MOST_WORK / last_N / (curve.K + 128)), _FEWEST_LINKS)
    if len(few.users.by_link) <= affordable or not all(map(loses_just_when_bad, links)):
        return [(few, may_fail)]
    return [(side, may_fail) for side in pooled(few, max(affordable // 2, _FEWEST_LINKS))]


def _contenders(curve: Curve) -> tuple[Curve, int]:
    """The curve with only the users who may decide, and how many of those may fail."""
    links, (users, may_fail) = curve.users.by_link, _contending_counts(curve)
    groups = (Group(link, int(count)) for link, count in zip(links, users, strict=True) if count)
    return replace(curve, users=Users(tuple(groups))), may_fail


def _contending_counts(curve: Curve) -> tuple[Integers, int]:
    """Leave out each link that is surely among the worst a users, or surely after the next."""
    links, users, a = list(curve.users.by_link), user_counts(curve), curve.may_fail
    if curve.users.independent:
        return users * (np.arange(len(users)) == (users.cumsum() > a).argmax()), 0
    if not all(map(loses_just_when_bad, links)):  # p and r alone do not order them
        return users, a
    p, r = np.array([link.chain[:2] for link in links]).T
    worse, better, size = np.zeros(len(p)), np.zeros(len(p)), 1 + _PAIRS_PER_BATCH // len(p)
    for rows in (np.s_[at : at + size] for at in range(0, len(p), size)):
        p0, r0 = p[rows, None], r[rows, None]
        loses_more = (p >= p0) & (r <= r0) & (p0 + r <= 1) & ((p > p0) | (r < r0))
        worse[rows] = loses_more @ users
        better += users[rows] @ loses_more
    failing = better >= curve.L - a
    return users * ((worse <= a) & ~failing), a - int(users[failing].sum())


def _exactly(curve: Curve, may_fail: int, last_N: int) -> Floats:
    links = list(curve.users.by_link)
    batches = (links[at : at + _LINKS_PER_BATCH] for at in range(0, len(links), _LINKS_PER_BATCH))
    return _deciding(curve, may_fail, np.vstack([_residuals(curve, b, last_N) for b in batches]))


def _deciding(curve: Curve, may_fail: int, by_link: Floats) -> Floats:
    """At each N, the highest residual once `may_fail` users are left out."""
    worst_first = np.argsort(-by_link, axis=0)
    place = (user_counts(curve)[worst_first].cumsum(axis=0) <= may_fail).sum(axis=0)
    columns = np.arange(by_link.shape[1])
    return np.asarray(by_link[worst_first[place, columns], columns])


def _residuals(curve: Curve, links: list[Link], last_N: int) -> Floats:
    """`[link, N]`. A user who lost b source packets needs b + s more packets, for a random s. Its
    mass is weighted by the share that it lacks, and counts until they have arrived."""

    def weight(surplus: Integers, lost: Integers) -> Floats:
        if curve.ideal:
            return lost / curve.K
        needed = singular(curve, surplus - 1, lost) - singular(curve, surplus, lost)
        return needed * unknowns(curve, lost) / curve.K

    strides = Strides(Transfer.of(links))
    lost = strides.after(curve.K).spread(weight, 0 if curve.ideal else most_surplus(curve, DROPPED))
    return np.asarray(strides.against_overhead(lost, last_N - curve.K + 1)[2].clip(max=1))
