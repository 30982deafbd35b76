"""A whole message of g generations, each with a fresh matrix; see docs/proofs/messages.md.

Under bursts a message's probability is not monotone in N, since a longer transmission meets more
bursts. So no bound on a message is carried from one N to another, except where a comment says why.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._model import Curve, FixedCode, Relays
from .binomial import Floats, Integers, log_complement, log_probability, ratio
from .bracket.best import best_users
from .bracket.coverage import (
    Coverage,
    cantelli_lower,
    cantelli_upper,
    coupling_lower,
    coupling_upper,
    markov,
)
from .bracket.sweep import Sweep, ordered, transition_range
from .links.back_to_back import log_always_enough, log_interleaved_enough
from .links.pooling import pooled_sides
from .links.transfer import memory
from .paper.one_user import Marginals, losses_of, marginals
from .paths.each_user import (
    UserBounds,
    delivery_at_least,
    independent_users,
    markov_weights,
    pad_lower_bound,
    pad_upper_bound,
)
from .paths.forwarding import in_line, mixed, only_count_matters
from .paths.generation import generation, has_proof, ideal_of, user_failures, worse_and_better
from .precision import DROPPED, ENTRIES_PER_BLOCK, RESOLUTION, TAIL_ROUNDING

# The bound by way of an ideal code is worth its time if it takes a user's log T^g under this share.
_NOTABLE_GAIN = 0.9


def message(curve: Curve, generations: int, last_N: int, first_N: int = 0) -> Sweep:
    """Bound the logarithm of the probability that enough users decode every generation.

    Each entry holds for its own N alone, and those before `first_N` may be trivial. If the arrays
    end before `last_N`, then the last lower bound holds for every later N, to within RESOLUTION.

    >>> from rlnc_multicast._model import IdealCode, Link, Users
    >>> curve = Curve(IdealCode(K=1), Users.alike(Link(0.001, burst=10_000.0), 1))
    >>> np.exp(message(curve, 10**6, last_N=3).lower).round(4).tolist()
    [0.9038, 0.8178, 0.7399]
    """
    resolution = RESOLUTION / generations
    if generations == 1:
        logs = generation(curve, last_N, first_N, resolution)
    else:
        parts = Generations.of(curve, generations)
        by_user = curve.may_fail or (curve.ideal and not parts.independent)
        bracket = _from_each_user if by_user and curve.has_rank_formula else _from_one_generation
        logs = bracket(curve, parts, last_N, first_N, resolution)
    lower, upper = ordered(curve, logs.lower, logs.upper, RESOLUTION)
    return replace(logs, lower=lower, upper=upper)


def longest_memory(curve: Curve) -> float:
    """Return the largest |λ| of the curve's links."""
    return max(abs(memory(link)) for link in curve.links)


@dataclass(frozen=True)
class Generations:
    """How the generations of a message depend on each other through a curve's links."""

    count: int  # g
    groups: int  # how many follow each other with no pause: ⌈g / D⌉ under interleaved bursts
    independent: bool
    attracting: bool  # A loss makes no other loss less likely.

    @classmethod
    def of(cls, curve: Curve, count: int) -> "Generations":
        links, depth = curve.links, curve.interleave
        # Interleaved generations are neighbours on the link as it was given.
        memories = [memory(replace(link, interleave=1) if depth > 1 else link) for link in links]
        independent = not any(memories)
        groups = count if independent else -(-count // depth)
        return cls(count, groups, independent, min(memories) >= 0)

    def at_least(self, log_one: Floats) -> Floats:
        """Return log P^g by Harris's inequality, or else log(1 − g (1 − P)). Here P is the
        probability that some given users all decode one generation."""
        if self.attracting:
            return self.count * log_one
        return log_complement(-self.count * np.expm1(log_one))

    def at_most(self, log_one: Floats, N: Integers, memory: float) -> Floats:
        """Return log (Λ + (1 − Λ) P)^n for n of the generations, between which the links keep a
        share Λ of their state."""
        best = log_one
        for every in sorted({3, *(2**power for power in range(self.groups.bit_length()))}):
            kept = memory ** ((every - 1.0) * N + 1)
            sides = kept + (1 - kept) * np.exp(log_one), (kept - 1) * np.expm1(log_one)
            best = np.minimum(best, -(-self.groups // every) * log_probability(*sides))
            if kept[0] < 0.1:  # Wider gaps lose more generations than they gain.
                break
        return best


def _from_one_generation(
    curve: Curve, parts: Generations, last_N: int, first_N: int, resolution: float
) -> Sweep:
    """Bound the message by way of the bracket of one generation, which every curve has."""
    one = generation(curve, last_N, first_N, resolution)
    length, last_N = len(one.lower), curve.K + len(one.lower) - 1
    upper = parts.at_most(one.upper, curve.K + np.arange(length), longest_memory(curve))
    if curve.relays is None and (curve.may_fail or not parts.independent):
        known = _from_each_user(ideal_of(curve), parts, last_N, first_N, resolution)
        # These arrays end early only where the message is all but certain for every later N.
        ideal = pad_lower_bound(known.ideal, length)
        upper = np.minimum(upper, pad_upper_bound(known.upper, length))
    elif curve.may_fail:
        ideal = _by_counting_failures(ideal_of(curve), parts, last_N, first_N)
    else:
        ideal = parts.at_least(one.ideal)
    if curve.may_fail:
        lower = ideal if curve.ideal else _by_counting_failures(curve, parts, last_N, first_N)
        return Sweep(lower, upper, None, ideal, exact=False)

    lower, exact = parts.at_least(one.lower), one.exact and parts.independent
    # Pooled links leave no product bound, and no exact value for an ideal code.
    if curve.has_rank_formula and not parts.independent and one.product is not None:
        lacks_rank = np.expm1(one.ideal) - np.expm1(one.lower) * (1 + TAIL_ROUNDING)
        lower = np.maximum(lower, log_complement(parts.count * lacks_rank - np.expm1(ideal)))
    return Sweep(lower, lower if exact else upper, None, ideal, exact)


def _by_counting_failures(curve: Curve, parts: Generations, last_N: int, first_N: int) -> Floats:
    """Return a lower bound under a coverage. It rests on failure probabilities in one generation,
    which never rise with N, so each value holds for every later N too."""
    length, resolution = last_N - curve.K + 1, RESOLUTION / parts.count
    if not has_proof(curve):
        return np.full(length, -np.inf)
    if curve.relays and curve.code.has_rank_formula and only_count_matters(curve):
        failure = _forwarded(curve, curve.relays, last_N, resolution)
        return pad_lower_bound(log_complement(parts.count * failure), length)
    worse = worse_and_better(curve)[0]
    log_user = parts.at_least(log_complement(user_failures(worse, last_N, resolution, first_N)))
    if isinstance(curve.code, FixedCode) and not curve.relays:
        return pad_lower_bound(independent_users(worse, log_user), length)
    # Markov's inequality counts a failure that all users share many times, and this counts it once.
    everyone = generation(replace(curve, coverage=1.0), last_N, first_N, resolution).lower
    bounds = delivery_at_least(worse, UserBounds(log_user, log_user)), parts.at_least(everyone)
    return np.asarray(np.max([pad_lower_bound(bound, length) for bound in bounds], axis=0))


def _forwarded(curve: Curve, relays: Relays, last_N: int, resolution: float) -> Floats:
    """Bound E[min(1, Y / (a − k + 1))] behind relays that forward, where Y users fail in one
    generation. The k worst are given up, and not counted in Y."""
    direct, weights = replace(curve, relays=None), markov_weights(curve)

    def given_passed(passed: range) -> Floats:
        users = marginals(direct, passed, resolution)
        too_few = -np.expm1(users.log_enough)
        fails = np.exp(users.log_enough) * users.risk + (1 - users.deficient) * too_few
        return log_complement(users.deficient + weights @ fails)

    passed = range(curve.K, transition_range(direct, last_N, resolution / 2).stop)
    size = ENTRIES_PER_BLOCK // len(curve.users.by_link)
    rows = np.hstack([given_passed(passed[at : at + size]) for at in range(0, len(passed), size)])
    best = mixed(in_line(relays), curve.K, rows, last_N, resolution).max(axis=0)
    return np.asarray(-np.expm1(best))


def _from_each_user(
    curve: Curve, parts: Generations, last_N: int, first_N: int, resolution: float
) -> Sweep:
    """Bound the message by way of each user's probability of decoding all of it. A coverage needs
    this, since other users may fail in each generation. It is exact for an ideal code."""

    def rows(side: Curve) -> Floats:
        sent = range(side.K, transition_range(side, last_N, resolution).stop)
        return _EachUser(side, parts, sent, resolution, pooled=side is not curve).rows(first_N)

    sides = pooled_sides(curve, range(curve.K, transition_range(curve, last_N, resolution).stop))
    lower, upper, ideal = rows(sides[0] if sides else curve)
    if sides:
        upper = pad_upper_bound(rows(sides[1])[1], len(lower))
    exact = curve.ideal and not sides and parts.groups == parts.count
    return Sweep(lower, upper, None, ideal, exact)


class _EachUser:
    """The users of a uniform or an ideal code that goes straight to them. Links that were `pooled`
    describe only one generation of each interleaved group."""

    def __init__(
        self, curve: Curve, parts: Generations, sent: range, resolution: float, pooled: bool
    ) -> None:
        self._curve, self._parts, self._sent, self._pooled = curve, parts, sent, pooled
        self._links, self._losses = list(curve.users.by_link), losses_of(curve, sent, resolution)

    def rows(self, first_N: int) -> Floats:
        """Return the lower bound, the upper bound, and a lower bound for an ideal code."""
        sent, size = self._sent, ENTRIES_PER_BLOCK // len(self._links)
        skipped = min(max(first_N - sent.start, 0), len(sent) - 1)
        start = bisect_left(sent, True, lo=skipped, key=self._possible_by)
        before = np.full((3, start), -np.inf)
        before[1, :skipped] = 0
        blocks = (np.array(sent[at : at + size]) for at in range(start, len(sent), size))
        return np.hstack([before, *map(self._block, blocks)])

    def _possible_by(self, N: int) -> bool:
        """Return False only if delivery is negligible at this N and at every smaller one."""
        if self._curve.users.independent:
            best = self._parts.groups * self._losses.log_enough(np.array([N]))
        else:
            best = self._back_to_back[:, : N - self._sent.start + 1].max(axis=1, keepdims=True)
        return bool(np.exp(independent_users(self._curve, best)[0]) > DROPPED)

    def _block(self, N: Integers) -> Floats:
        curve, parts, columns = self._curve, self._parts, N - self._sent.start
        log_enough, independent = self._losses.log_enough(N), curve.users.independent
        log_always = parts.groups * log_enough if independent else self._back_to_back[:, columns]
        ideal = most = independent_users(curve, log_always)
        if parts.groups < parts.count:
            log_always = parts.at_least(log_enough)
            if not self._pooled:
                log_always = np.maximum(log_always, self._interleaved[:, columns])
            ideal = independent_users(curve, log_always)
        rows = np.array([ideal, most, ideal])
        if not curve.ideal:
            rows[0] = -np.inf
            # The bounds need consecutive N, and the N at which delivery is possible may have gaps.
            ends = np.flatnonzero(np.diff(np.exp(most) > DROPPED, prepend=False, append=False))
            for run in map(slice, ends[::2], ends[1::2]):
                users = Marginals.of(curve, self._losses, N[run], log_enough[:, run])
                one = Coverage(users, curve.may_fail)
                rows[:2, run] = _random_code(one, parts, log_always[:, run], most[run])
        return rows

    @cached_property
    def _back_to_back(self) -> Floats:
        log_enough = self._losses.log_enough(np.array(self._sent))
        return log_always_enough(self._links, self._curve.K, log_enough, self._parts.groups)

    @cached_property
    def _interleaved(self) -> Floats:
        K, columns = self._curve.K, len(self._sent)
        return log_interleaved_enough(self._links, K, columns, self._parts.groups)


def _random_code(
    one: Coverage, parts: Generations, log_always: Floats, log_ideal: Floats
) -> tuple[Floats, Floats]:
    """Return both bounds for a uniform code with a coverage.

    `log_always` is a lower bound on each user's probability of K packets in every generation, and
    `log_ideal` an upper bound on an ideal code's probability of delivery.
    """
    users, a = one.marginals, one.may_fail
    whole = _WholeMessage(as_one_generation(one, parts), a, one=one, parts=parts)
    lower = [bound(whole) for bound in (markov, cantelli_lower, coupling_lower)]
    upper = [log_ideal]
    if parts.independent:
        upper += [cantelli_upper(whole), coupling_upper(whole)]
    gains = (log_always > whole.marginals.log_enough * _NOTABLE_GAIN + RESOLUTION).any(axis=0)
    if gains.any():
        lacks_rank = np.exp(users.log_enough) * users.risk / (1 - users.deficient)
        risk = ratio(parts.count * lacks_rank, np.exp(log_always))
        after_ideal = Coverage(replace(whole.marginals, log_enough=log_always, risk=risk), a)
        lower.append(np.where(gains, markov(after_ideal), -np.inf))
    log_full_rank = parts.count * log_complement(users.deficient)
    return (
        np.maximum(log_full_rank + np.max(lower, axis=0), parts.at_least(best_users(one))),
        log_full_rank + np.min(upper, axis=0),
    )


def as_one_generation(one: Coverage, parts: Generations) -> Marginals:
    """Describe the message as one generation, given that every matrix has rank K. Under bursts its
    users fail at least as often as the real ones."""
    log_enough = parts.at_least(one.marginals.log_enough)
    log_decodes = parts.at_least(log_complement(one.failure))
    risk = -np.expm1((log_decodes - log_enough.clip(-1e300)).clip(max=0))
    return replace(
        one.marginals, log_enough=log_enough, deficient=0 * one.marginals.deficient, risk=risk
    )


@dataclass(frozen=True)
class _WholeMessage(Coverage):
    """The users of a whole message, and `one`, those of a single generation."""

    one: Coverage = field(kw_only=True)
    parts: Generations = field(kw_only=True)

    @cached_property
    def deviation(self) -> Floats:
        """The root of (v² + σ²)^g − v^2g, or else of g σ²."""
        g, failure, variance = self.parts.count, self.one.failure, self.one.deviation**2
        if not self.parts.attracting:
            return np.sqrt(g * variance)
        decodes = (1 - failure).clip(DROPPED)
        growth = g * np.log1p(np.minimum(variance / decodes, failure) / decodes)
        second_moment = np.exp(2 * g * log_complement(failure) + growth)
        return np.asarray(np.sqrt(second_moment * -np.expm1(-growth)))
