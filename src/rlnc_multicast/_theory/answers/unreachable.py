"""Why no N reaches a target: the users at fault, and the coverage that could be reached."""

import math
from bisect import bisect_left
from dataclasses import replace
from decimal import Decimal

from ..._errors import shown
from ..._model import MDS, OVERHEAD_LIMIT, Curve, Goal, Group
from ..bracket.coverage import Coverage, markov
from ..bracket.sweep import stretch, sweep
from ..links.chernoff import settled_from, user_counts, without_worst
from ..links.pooling import pooled_sides
from ..paper.one_user import marginals
from .analysis import log_goal

_MOST_NAMED = 5


def hopeless(curve: Curve, goal: Goal) -> bool:
    """A quick look at the limit: whether even an ideal code misses the target there."""
    ideal, target = replace(curve, code=MDS), goal.target or 0.0
    if stretch(ideal, curve.last_N).stop <= curve.last_N:
        return False
    return bool(sweep(ideal, curve.last_N, curve.last_N).upper[-1] < log_goal(target))


def explain(curve: Curve, goal: Goal, proven_to_miss: bool) -> str:
    target = goal.target or 0.0
    verdict = f"target {target} cannot be {'reached' if proven_to_miss else 'guaranteed'}"
    deaf = curve.users.deaf
    left_out, fix = _fewest_to_leave_out(curve, target), "Lower the target, K, L or epsilon"
    if deaf <= curve.may_fail:
        verdict += f" within the limit of N = K + {OVERHEAD_LIMIT:,} = {curve.last_N:,}"
    else:
        fix = "Leave such users out" if deaf < curve.L else "Use a lower epsilon"
    blamed = left_out if left_out < curve.L else deaf
    if blamed and (deaf or len(curve.users.by_link) > 1):
        verdict += f": {_at_fault(curve, blamed)}"
    if left_out < curve.L:
        needed = curve.L - left_out
        fix += f", or set coverage to {_percentage(needed, curve.L)}, since "
        fix += f"{needed:,} of the {curve.L:,} users can be reached"
    return f"{verdict}. {fix}."


def _fewest_to_leave_out(curve: Curve, target: float) -> int:
    """So that the target is proven to be reached at the limit; L if no number will do."""
    at_limit = range(curve.last_N, curve.last_N + 1)
    sides = pooled_sides(curve, at_limit)
    each = marginals(sides[0] if sides else curve, at_limit)

    def reached(may_fail: int) -> bool:
        return bool(markov(Coverage(each, may_fail))[0] >= log_goal(target))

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
