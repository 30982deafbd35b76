"""A whole message of g generations, each with a fresh matrix; see docs/proofs/messages.md.

Under bursts a message's probability is not monotone in N, since a longer transmission meets more
bursts. So no bound on a message is carried from one N to another, except where a comment says why.
"""

import sys  # TEMPORARY
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._model import Curve, Relays
from .binomial import Floats, Integers, log_complement, log_probability, ratio
from .bracket.best import best_users
from .bracket.cantelli import cantelli_lower, cantelli_upper
from .bracket.coverage import Coverage, coupling_lower, coupling_upper, log_at_most, markov
from .bracket.short_users import short_users
from .bracket.sweep import Sweep, ordered, stretch
from .links.back_to_back import log_always_enough, log_interleaved_enough
from .links.chernoff import user_counts, without_worst
from .links.pooling import pooled_sides
from .links.transfer import memory
from .paper.one_user import Marginals, losses_of, marginals
from .paths.forwarding import in_line, mixed
from .paths.generation import carried, generation, has_proof, ideal_of, released
from .precision import DROPPED, ENTRIES_PER_BLOCK, RESOLUTION, TAIL_ROUNDING


def message(curve: Curve, generations: int, last_N: int, first_N: int = 0) -> Sweep:
    """Bound the logarithm of the probability that enough users decode every generation.

    Each entry holds for its own N alone, and those before `first_N` are not computed. If the arrays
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
        bracket = _from_each_user if by_user and _has_marginals(curve) else _from_one_generation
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


def _has_marginals(curve: Curve) -> bool:
    """Whether `Marginals` describes the users: a uniform or an ideal code goes straight to them."""
    return curve.code.has_rank_formula and curve.relays is None


def _from_one_generation(
    curve: Curve, parts: Generations, last_N: int, first_N: int, resolution: float
) -> Sweep:
    """This serves every curve."""
    one = generation(curve, last_N, first_N, resolution)
    length, last_N = len(one.lower), curve.K + len(one.lower) - 1
    upper = parts.at_most(one.upper, curve.K + np.arange(length), longest_memory(curve))
    if curve.relays is None and (curve.may_fail or not parts.independent):
        known = _from_each_user(ideal_of(curve), parts, last_N, first_N, resolution)
        # These arrays end early only where the message is all but certain for every later N.
        ideal = carried(known.ideal, length)
        upper = np.minimum(upper, released(known.upper, length))
    elif curve.may_fail:
        ideal = _by_counting_failures(ideal_of(curve), parts, last_N)
    else:
        ideal = parts.at_least(one.ideal)
    if curve.may_fail:
        return Sweep(_by_counting_failures(curve, parts, last_N), upper, None, ideal, exact=False)

    lower, exact = parts.at_least(one.lower), one.exact and parts.independent
    # Pooled links leave no product bound, and no exact value for an ideal code.
    if _has_marginals(curve) and not parts.independent and one.product is not None:
        lacks_rank = np.expm1(one.ideal) - np.expm1(one.lower) * (1 + TAIL_ROUNDING)
        lower = np.maximum(lower, log_complement(parts.count * lacks_rank - np.expm1(ideal)))
    return Sweep(lower, lower if exact else upper, None, ideal, exact)


def _by_counting_failures(curve: Curve, parts: Generations, last_N: int) -> Floats:
    """Return a lower bound under a coverage. It rests on means over one generation, which never
    rise with N, so it holds for every later N too."""
    length, resolution, relays = last_N - curve.K + 1, RESOLUTION / parts.count, curve.relays
    if not has_proof(curve):
        return np.full(length, -np.inf)
    by_count = curve.code.has_rank_formula and not curve.systematic and curve.users.independent
    if relays and not relays.recode and by_count:
        one = _forwarded(curve, relays, last_N, resolution)
        return carried(log_complement(-parts.count * np.expm1(one)), length)
    everyone = generation(replace(curve, coverage=1.0), last_N, 0, resolution)
    return carried(parts.at_least(everyone.lower), length)


def _forwarded(curve: Curve, relays: Relays, last_N: int, resolution: float) -> Floats:
    """Return log(1 − E[min(1, Y / (a − k + 1))]) behind relays that forward, where Y users fail in
    one generation. The k worst are written off, and not counted in Y."""
    direct, a = replace(curve, relays=None), curve.may_fail
    written_off = {0, min(curve.users.deaf, a), a // 2, a}

    def given_passed(passed: range) -> Floats:
        users = marginals(direct, passed, resolution)
        too_few = -np.expm1(users.log_enough)
        fails = np.exp(users.log_enough) * users.risk + (1 - users.deficient) * too_few
        shares = [without_worst(users.users, users.epsilon, k) / (a - k + 1) for k in written_off]
        return log_complement(users.deficient + np.array(shares) @ fails)

    passed = range(curve.K, stretch(direct, last_N, resolution / 2).stop)
    size = ENTRIES_PER_BLOCK // len(curve.users.by_link)
    rows = np.hstack([given_passed(passed[at : at + size]) for at in range(0, len(passed), size)])
    return np.asarray(mixed(in_line(relays), curve.K, rows, last_N, resolution).max(axis=0))


def _from_each_user(
    curve: Curve, parts: Generations, last_N: int, first_N: int, resolution: float
) -> Sweep:
    """This starts from each user's probability of decoding the whole message, as a coverage needs
    to, since other users may fail in each generation. It is exact for an ideal code."""
    sides = pooled_sides(curve, range(curve.K, stretch(curve, last_N, resolution).stop))
    rows = [_rows(side, parts, last_N, first_N, resolution, not sides) for side in sides or [curve]]
    lower, _, ideal = rows[0]
    if curve.ideal and not sides and parts.groups == parts.count:
        return Sweep(lower, lower, None, ideal, exact=True)
    return Sweep(lower, released(rows[-1][1], len(lower)), None, ideal, exact=False)


def _rows(
    curve: Curve, parts: Generations, last_N: int, first_N: int, resolution: float, as_given: bool
) -> Floats:
    """Return the lower bound, the upper bound, and a lower bound for an ideal code. Links that are
    not `as_given` were pooled, and describe only the packets of one generation in each group."""
    K, a, links, users = curve.K, curve.may_fail, list(curve.users.by_link), user_counts(curve)
    sent = range(K, stretch(curve, last_N, resolution).stop)
    losses, interleaved = losses_of(curve, sent, resolution), parts.groups < parts.count
    bursty, together = not curve.users.independent, interleaved and as_given
    if bursty:
        chained = log_always_enough(links, K, losses.log_enough(np.array(sent)), parts.groups)
    if together:
        grouped = log_interleaved_enough(links, K, len(sent), parts.groups)

    def ideal_code(log_user: Floats) -> Floats:
        return log_at_most(short_users(users, log_user, a), a) if a else _total(users, log_user)

    def possible_by(N: int) -> bool:
        """Bound every N up to this one at once, so that the answer is monotone in N."""
        if bursty:
            best = chained[:, : N - K + 1].max(axis=1, keepdims=True)
        else:
            best = parts.groups * losses.log_enough(np.array([N]))
        return bool(np.exp(ideal_code(best)[0]) > DROPPED)

    def block(N: Integers) -> Floats:
        log_enough = losses.log_enough(N)
        log_always = chained[:, N - K] if bursty else parts.groups * log_enough
        ideal = most = ideal_code(log_always)
        if interleaved:
            log_always = parts.at_least(log_enough)
            log_always = np.maximum(log_always, grouped[:, N - K]) if together else log_always
            ideal = ideal_code(log_always)
        rows = np.array([ideal, most, ideal])
        if not curve.ideal:
            rows[0], kept = -np.inf, np.exp(most) > DROPPED
            if kept.any():
                one = Coverage(Marginals.of(curve, losses, N[kept], log_enough[:, kept]), a)
                rows[:2, kept] = _random_code(one, parts, log_always[:, kept], most[kept])
        return rows

    wanted = sent[min(max(first_N - K, 0), len(sent) - 1) :]
    wanted = wanted[bisect_left(wanted, True, key=possible_by) :]
    size = ENTRIES_PER_BLOCK // len(links)
    blocks = (block(np.array(wanted[at : at + size])) for at in range(0, len(wanted), size))
    return np.hstack([np.full((3, len(sent) - len(wanted)), -np.inf), *blocks])


def _total(users: Integers, log_user: Floats) -> Floats:
    return np.asarray((users[:, None] * log_user).sum(axis=0))


def _random_code(
    one: Coverage, parts: Generations, log_always: Floats, log_ideal: Floats
) -> tuple[Floats, Floats]:
    """`log_always` is a lower bound on each user's probability of K packets in every generation,
    and `log_ideal` an upper bound on an ideal code's probability of delivery."""
    whole = _WholeMessage(as_one_generation(one, parts), one.may_fail, one=one, parts=parts)
    lower = [bound(whole) for bound in (markov, cantelli_lower, coupling_lower)]
    upper = [log_ideal]
    if parts.independent:
        upper += [cantelli_upper(whole), coupling_upper(whole)]
    else:
        lacks_rank = np.exp(one.each.log_enough) * one.each.risk / (1 - one.each.deficient)
        risk = ratio(parts.count * lacks_rank, np.exp(log_always))
        users = replace(whole.each, log_enough=log_always, risk=risk)
        lower.append(markov(Coverage(users, one.may_fail)))
    log_full_rank = parts.count * log_complement(one.each.deficient)
    return (
        np.maximum(log_full_rank + np.max(lower, axis=0), parts.at_least(best_users(one))),
        log_full_rank + np.min(upper, axis=0),
    )


def as_one_generation(one: Coverage, parts: Generations) -> Marginals:
    """Describe the message as one generation, given that every matrix has rank K. Under bursts its
    users fail at least as often as the real ones."""
    log_enough = parts.at_least(one.each.log_enough)
    log_decodes = parts.at_least(log_complement(one.failure))
    risk = -np.expm1((log_decodes - log_enough.clip(-1e300)).clip(max=0))
    return replace(one.each, log_enough=log_enough, deficient=0 * one.each.deficient, risk=risk)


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


Repeats, repeated = Generations, as_one_generation  # TEMPORARY
for _old in ("message", "by_user", "repeats"):  # TEMPORARY
    sys.modules[f"{__name__}.{_old}"] = sys.modules[__name__]
