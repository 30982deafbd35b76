"""One-sided 95% confidence limits that allow for the length of the logs; see docs/measured.md."""

import math
from dataclasses import replace

from .._model import Curve, Goal, Link, Users
from .._theory.binomial import Floats
from .replay import Replay

_Z_95 = 1.6448536269514722
# Long windows are tried in steps of at most this share of N.
_COARSEST_STEP = 1 / 256


def at_upper_limits(curve: Curve, fitted_bursts: bool) -> Curve:
    """The curve with each fitted link at the upper confidence limit of its loss rate."""
    groups = (
        replace(group, link=_upper_limit(group.link, group.sent, fitted_bursts))
        for group in curve.users.groups
        if group.sent
    )
    return replace(curve, users=Users(tuple(groups)))


def _upper_limit(link: Link, sent: int, fitted_burst: bool) -> Link:
    """The Clopper–Pearson limit, for as many independent packets as would give the same variance.

    >>> [round(_upper_limit(Link(0.0), sent, True).epsilon, 2) for sent in (8, 512)]
    [0.31, 0.01]
    """
    if link.epsilon == 1:
        return link
    p, r, *_ = link.chain_as_given
    memory = max(1 - p - r, 0)
    packets = sent * (1 - memory) / (1 + memory)
    odds = _ratio_limit(packets * link.epsilon + 1, max(packets * (1 - link.epsilon), 1))
    epsilon, burst = max(odds / (1 + odds), link.epsilon), link.burst
    if burst and fitted_burst:
        # More bursts and longer ones share the rise, as the variances of ln p and ln r do.
        burst *= max(odds * r / p, 1) ** ((1 - r) / (2 - p - r))
    # Bursts no longer than those of independent losses would make the link better again.
    bursty = burst is not None and burst * (1 - epsilon) > 1
    return Link(epsilon, burst if bursty else None, interleave=link.interleave)


def replayed_with_confidence(replay: Replay, goal: Goal, N: int) -> int:
    """The first N from this one on at which the logs meet the goal even with their episodes of
    failure at the upper confidence limit, or at which no such episode is left."""
    if replay.longest < N:
        return N
    failures, allowed = replay.failures(goal, N), goal.failure(replay.curve.K)
    while replay.longest >= N:
        unseen = _unseen(failures.episodes(N)) / int(replay.windows[N])
        if replay.meets(goal, N) and (not unseen or replay.failure(goal, N) + unseen <= allowed):
            break
        N += math.ceil(N * _COARSEST_STEP)
    return min(N, replay.curve.last_N)


def _unseen(episodes: Floats) -> float:
    """How far the upper limit lies above the episodes' total weight.

    It is Jeffreys' limit for a Poisson count of equal episodes that have the same mean and variance
    in total as the real ones.
    """
    if not (total := float(episodes.sum())):
        return 0.0
    count = total**2 / float(episodes @ episodes)
    return total * (_gamma_limit(count + 0.5) / count - 1)


def _gamma_limit(shape: float) -> float:
    """The 95th percentile of a gamma variable, whose cube root is nearly normal (Wilson and
    Hilferty). Importing SciPy for it would take longer than the whole plan."""
    variance = 1 / (9 * shape)
    return shape * (1 - variance + _Z_95 * math.sqrt(variance)) ** 3


def _ratio_limit(top: float, bottom: float) -> float:
    """The same for the ratio of two gamma variables of these shapes (Paulson)."""
    a, b = 1 / (9 * top), 1 / (9 * bottom)
    spread = _Z_95 * math.sqrt(a * (1 - b) ** 2 + b * (1 - a) ** 2 - _Z_95**2 * a * b)
    return top / bottom * (((1 - a) * (1 - b) + spread) / ((1 - b) ** 2 - _Z_95**2 * b)) ** 3
