"""Why no N reaches a goal: the users at fault, and the coverage that could be reached."""

import math
from bisect import bisect_left
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ..._errors import shown
from ..._model import OVERHEAD_LIMIT, Curve, Goal, Group
from ..binomial import log_complement
from ..bracket.coverage import Coverage, markov
from ..bracket.sweep import stretch, sweep
from ..links.chernoff import settled_from, user_counts, without_worst
from ..links.pooling import pooled_sides
from ..messages.by_user import repeated
from ..messages.repeats import Repeats
from ..paper.one_user import marginals
from ..paths.generation import ideal_of
from ..precision import RESOLUTION
from .analysis import log_goal
from .certainty import cut_off

_MOST_NAMED = 5


def hopeless(curve: Curve, goal: Goal) -> bool:
    """A quick look at the limit, which proves a miss if it is true: whether even one generation of
    an ideal code, sent straight to the users, misses the target there."""
    if cut_off(curve):
        return True
    ideal = replace(ideal_of(curve), relays=None)
    if goal.target is None or stretch(ideal, ideal.last_N).stop <= ideal.last_N:
        return False
    return bool(sweep(ideal, ideal.last_N, ideal.last_N).upper[-1] < log_goal(goal.target))


def explain(curve: Curve, goal: Goal, proven_to_miss: bool) -> str:
    asked = f"residual {goal.residual}" if goal.target is None else f"target {goal.target}"
    verdict = f"{asked} cannot be {'reached' if proven_to_miss else 'guaranteed'}"
    if curve.relays and curve.relays.link.epsilon == 1:
        return f"{verdict}: the relays receive nothing. Use a lower relay_epsilon."
    deaf = curve.users.deaf
    if deaf <= curve.may_fail:
        fix = _what_to_ease(curve, goal)
        verdict += f" within the {_limit(curve)}"
    else:
        fix = "Leave such users out" if deaf < curve.L else "Use a lower epsilon"
    left_out = _fewest_to_leave_out(curve, goal) if curve.classic else curve.L
    blamed = left_out if left_out < curve.L else deaf
    if blamed and (deaf or len(curve.users.by_link) > 1):
        verdict += f": {_at_fault(curve, blamed)}"
    if left_out < curve.L:
        needed = curve.L - left_out
        fix += f", or set coverage to {_percentage(needed, curve.L)}, since "
        fix += f"{needed:,} of the {curve.L:,} users can be reached"
    return f"{verdict}. {fix}."


def _limit(curve: Curve) -> str:
    if curve.matrix:
        return f"matrix's {curve.last_N:,} rows"
    return f"limit of N = K + {OVERHEAD_LIMIT:,} = {curve.last_N:,}"


def _what_to_ease(curve: Curve, goal: Goal) -> str:
    if goal.target is None:
        return "Raise the residual, or lower K or epsilon"
    keys = ["the target", "K", "L", *["relays", "relay_epsilon"] * bool(curve.relays)]
    verb = "Raise the density, or lower" if curve.density else "Lower"
    return f"{verb} {', '.join(keys)} or epsilon"


def _fewest_to_leave_out(curve: Curve, goal: Goal) -> int:
    """So that the goal is proven to be reached at the limit; L if no number will do."""
    at_limit, repeats = (
        range(curve.last_N, curve.last_N + 1),
        Repeats.of(curve, goal.generations(curve.K)),
    )
    sides = pooled_sides(curve, at_limit)
    each = marginals(sides[0] if sides else curve, at_limit, RESOLUTION / repeats.count)
    if (target := goal.target) is None:  # a user lacks nothing unless it fails
        failing = each.users @ (-np.expm1(each.log_decodes[:, 0]) > (goal.residual or 0.0))
        return max(int(failing), curve.may_fail + 1)
    log_full_rank = 0.0
    if repeats.count > 1:
        log_full_rank = repeats.count * log_complement(each.deficient)[0]
        each = repeated(Coverage(each, 0), repeats)

    def reached(may_fail: int) -> bool:
        return bool(log_full_rank + markov(Coverage(each, may_fail))[0] >= log_goal(target))

    return bisect_left(range(curve.L), True, lo=curve.may_fail + 1, key=reached)


def _at_fault(curve: Curve, count: int) -> str:
    users, badness = user_counts(curve), settled_from(curve, 0.01)
    at_fault = without_worst(users, badness, count) < users
    links = {link for link, chosen in zip(curve.users.by_link, at_fault, strict=True) if chosen}
    first, found = 1, []
    for group in curve.users.groups:
        if group.link in links:
            found.append((group, first))
        first += group.count
    found.sort(key=lambda entry: -entry[0].link.epsilon)
    named = [_describe(*entry) for entry in found[:_MOST_NAMED]]
    if others := sum(group.count for group, _ in found[_MOST_NAMED:]):
        named.append(f"and likewise {others:,} more")
    return "; ".join(named)


def _describe(group: Group, first: int) -> str:
    if group.name:
        who, verb = shown(group.name), "receives"
    elif group.count == 1:
        who, verb = f"user {first:,}", "receives"
    else:
        who, verb = f"users {first:,} to {first + group.count - 1:,}", "receive"
    if group.link.epsilon == 1:
        return f"{who} {verb} nothing (epsilon = 1)"
    bursts = f", burst = {group.link.burst:.4g}" if group.link.burst else ""
    return f"{who} {verb} too little (epsilon = {group.link.epsilon:.6g}{bursts})"


def _percentage(needed: int, L: int) -> str:
    """The shortest coverage that asks for exactly `needed` of L users.

    >>> _percentage(27, 28), _percentage(999_999, 1_000_000)
    ('96%', '99.9999%')
    """
    places = 0
    while (
        math.ceil((share := Decimal(needed * 100 * 10**places // L).scaleb(-places)) * L / 100)
        < needed
    ):
        places += 1
    return f"{share:f}%"
