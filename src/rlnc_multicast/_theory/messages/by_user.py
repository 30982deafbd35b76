"""A message's bracket from each user's chance of getting all of it.

A coverage needs this, as other users may fail in each generation. It is exact for an ideal code.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers, log_complement
from ..bracket.best import best_users
from ..bracket.cantelli import cantelli_lower, cantelli_upper
from ..bracket.coverage import Coverage, coupling_lower, coupling_upper, log_at_most, markov
from ..bracket.short_users import short_users
from ..bracket.sweep import Sweep, stretch
from ..links.chernoff import user_counts
from ..links.pooling import pooled_sides
from ..paper.one_user import Marginals, losses_of
from ..paths.generation import released
from ..precision import DROPPED
from .back_to_back import log_always_enough
from .repeats import Repeats

_ENTRIES_PER_BLOCK = 1_000_000


@dataclass(frozen=True)
class _Whole(Coverage):
    """`each` is the message, and `one` a single generation."""

    one: Coverage = field(kw_only=True)
    repeats: Repeats = field(kw_only=True)

    @cached_property
    def deviation(self) -> Floats:
        """The root of v₂^g − v₁^2g, or else of g σ²."""
        g, failure, variance = self.repeats.count, self.one.failure, self.one.deviation**2
        if not self.repeats.monotone:
            return np.sqrt(g * variance)
        decodes = (1 - failure).clip(DROPPED)
        growth = g * np.log1p(np.minimum(variance / decodes, failure) / decodes)
        second_moment = np.exp(2 * g * log_complement(failure) + growth)
        return np.asarray(np.sqrt(second_moment * -np.expm1(-growth)))


def repeated(one: Coverage, repeats: Repeats) -> Marginals:
    """The message as one generation, given that every matrix has rank K. Under bursts its users
    fail at least as often as the real ones."""
    log_enough = repeats.at_least(one.each.log_enough)
    log_decodes = repeats.at_least(log_complement(one.failure))
    risk = -np.expm1((log_decodes - log_enough.clip(-1e300)).clip(max=0))
    return replace(one.each, log_enough=log_enough, deficient=0 * one.each.deficient, risk=risk)


def by_user(curve: Curve, repeats: Repeats, last_N: int, first_N: int, resolution: float) -> Sweep:
    """For a classic curve with an ideal code or a coverage."""
    sides = pooled_sides(curve, range(curve.K, stretch(curve, last_N, resolution).stop))
    rows = [_rows(side, repeats, last_N, first_N, resolution) for side in sides or [curve]]
    lower, _, ideal = rows[0]
    if curve.ideal and not sides and repeats.in_a_row == repeats.count:
        return Sweep(lower, lower, None, ideal, exact=True)
    return Sweep(lower, released(rows[-1][1], len(lower)), None, ideal, exact=False)


def _rows(curve: Curve, repeats: Repeats, last_N: int, first_N: int, resolution: float) -> Floats:
    """The lower bound, the upper bound, and a lower bound for an ideal code."""
    K, links, users = curve.K, list(curve.users.by_link), user_counts(curve)
    sent = range(K, stretch(curve, last_N, resolution).stop)
    losses = losses_of(curve, sent, resolution)
    if not curve.users.independent:
        chained = log_always_enough(links, K, losses.log_enough(np.array(sent)), repeats.in_a_row)

    def enough_users(log_each: Floats) -> Floats:
        if curve.may_fail:
            return log_at_most(short_users(users, log_each, curve.may_fail), curve.may_fail)
        return np.asarray((users[:, None] * log_each).sum(axis=0))

    def ideal_at_most(N: Integers, log_enough: Floats) -> Floats:
        independent = curve.users.independent
        return enough_users(repeats.in_a_row * log_enough if independent else chained[:, N - K])

    def possible(N: int) -> bool:
        at = np.array([N])
        return bool(np.exp(ideal_at_most(at, losses.log_enough(at))[0]) > DROPPED)

    def block(N: Integers) -> Floats:
        log_enough = losses.log_enough(N)
        ideal = most = ideal_at_most(N, log_enough)
        if repeats.in_a_row < repeats.count:
            ideal = enough_users(repeats.at_least(log_enough))
        if curve.ideal:
            return np.array([ideal, most, ideal])
        one = Coverage(Marginals.of(curve, losses, N, log_enough), curve.may_fail)
        return np.array([*_random_code(one, repeats, most), ideal])

    wanted = sent[min(max(first_N - K, 0), len(sent) - 1) :]
    wanted = wanted[bisect_left(wanted, True, key=possible) :]
    size = _ENTRIES_PER_BLOCK // len(links)
    blocks = (block(np.array(wanted[at : at + size])) for at in range(0, len(wanted), size))
    return np.hstack([np.full((3, len(sent) - len(wanted)), -np.inf), *blocks])


def _random_code(one: Coverage, repeats: Repeats, log_ideal: Floats) -> tuple[Floats, Floats]:
    whole = _Whole(repeated(one, repeats), one.may_fail, one=one, repeats=repeats)
    log_full_rank = repeats.count * log_complement(one.each.deficient)
    lower = np.max([bound(whole) for bound in (markov, cantelli_lower, coupling_lower)], axis=0)
    upper = [cantelli_upper(whole), coupling_upper(whole)] if repeats.independent else []
    return (
        np.maximum(log_full_rank + lower, repeats.at_least(best_users(one))),
        log_full_rank + np.min([log_ideal, *upper], axis=0),
    )
