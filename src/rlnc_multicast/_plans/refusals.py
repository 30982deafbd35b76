"""Goals that get no plan: those that cannot be answered or resolved, and those that no N reaches.

The proofs are in docs/proofs/answers.md.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from decimal import Decimal

import numpy as np

from .._errors import InputError, shown, wrong
from .._model import OVERHEAD_LIMIT, Curve, Goal, Group
from .._theory.answers.analysis import analyse, cut_off
from .._theory.answers.points import UNDERFLOW, dropped, drops_pairs
from .._theory.binomial import log_complement, log_probability
from .._theory.bracket.coverage import Coverage, markov
from .._theory.bracket.sweep import sweep, transition_range
from .._theory.links.chernoff import settled_from, user_counts, without_worst
from .._theory.links.pooling import pooled_sides
from .._theory.messages import Generations, as_one_generation
from .._theory.paper.one_user import marginals
from .._theory.paths.generation import has_proof, ideal_of
from .._theory.precision import DROPPED, RESOLUTION
from .search import first_N, log_goal

# An error that is this many times smaller than a value is no more than its rounding.
_NINE_DIGITS = 1e9
_LEAST_RESIDUAL = 1e-24
# For messages, relays and other codes, whose bounds subtract numbers near 1.
_LEAST_TARGET = 1e-6
_MOST_NAMED = 5


def check_goal(curve: Curve, goal: Goal) -> None:
    """Raise InputError unless the goal can be answered for the curve, and the answer trusted."""
    check_range(curve, goal)
    if goal.residual and not has_proof(curve):
        problem = "has no proven bound for this code and these relays"
        raise wrong("residual", goal.residual, problem, "Give a target")
    if (target := goal.target) is None or target >= _NINE_DIGITS * dropped(curve):
        return
    analysis = analyse(curve, delay=False)
    N, N_at_least, *_ = first_N(analysis, target)
    if N and analysis.log_lower:
        check_side(curve, N, analysis.log_lower[N - curve.K], target)
    # This is one generation, so a miss at one N proves a miss at every smaller one.
    if (missing := (N_at_least or curve.last_N + 1) - 1) >= curve.K:
        check_side(curve, missing, analysis.log_upper[missing - curve.K], target)


def check_range(curve: Curve, goal: Goal) -> None:
    """Apply the limits that do not depend on the users' links."""
    if goal.residual is not None and goal.residual < _LEAST_RESIDUAL:
        raise _too_small("residual", goal.residual, _LEAST_RESIDUAL)
    subtracts = goal.generations(curve.K) > 1 or not curve.has_rank_formula
    if goal.target and goal.target < _LEAST_TARGET and subtracts:
        raise _too_small("target", goal.target, _LEAST_TARGET)


def check_side(curve: Curve, N: int, log_bound: float, target: float) -> None:
    """Raise InputError if dropped terms may have put a bound at N on the wrong side of the
    target."""
    error, goal = dropped(curve), log_goal(target)
    if target >= _NINE_DIGITS * error or abs(math.exp(log_bound) - target) > error:
        return
    # Many users make P tiny, although each one's own chances are known well.
    per_user = marginals(curve, range(N, N + 1))
    if target >= _NINE_DIGITS * UNDERFLOW and not curve.may_fail:
        rarest = (1 + drops_pairs(curve)) * per_user.log_enough.min()
        if rarest >= math.log(_NINE_DIGITS * error / curve.L):
            return
    own_error = UNDERFLOW if curve.users.independent else DROPPED
    if log_bound >= goal:  # the product bound, for like users or an ideal code
        decodes = (np.exp(per_user.log_decodes) - own_error).clip(0)
        holds = not curve.may_fail and (curve.ideal or len(per_user.users) == 1)
        sure = holds and per_user.total(log_probability(decodes, 1 - decodes))[0] >= goal
    else:  # Chernoff's bound on the chance that L − a users get K packets
        theta, enough = np.geomspace(1e-3, 1e3, 200), np.exp(per_user.log_enough) + own_error
        moments = per_user.total(np.logaddexp(log_complement(enough), np.log(enough) + theta))
        sure = (moments - theta * (curve.L - curve.may_fail)).min() < goal
    if not sure:
        raise _too_small("target", target, _NINE_DIGITS * error)


def _too_small(key: str, value: float, least: float) -> InputError:
    fix = f"Use {10.0 ** math.ceil(math.log10(least) - 1e-9):.0e} or more"
    return wrong(key, value, "is too small to resolve for this curve", fix)


def hopeless(curve: Curve, goal: Goal) -> bool:
    """Whether even one generation of an ideal code, sent straight to the users, misses the target
    at the last N. This is quick, and proves a miss at every N, for a message too."""
    if cut_off(curve):
        return True
    ideal = replace(ideal_of(curve), relays=None)
    if goal.target is None or transition_range(ideal, ideal.last_N).stop <= ideal.last_N:
        return False
    return bool(sweep(ideal, ideal.last_N, ideal.last_N).upper[-1] < log_goal(goal.target))


def explain(curve: Curve, goal: Goal, proven_to_miss: bool) -> str:
    """Say why there is no N: the users at fault, and a coverage that could be reached."""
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
    left_out = _enough_to_leave_out(curve, goal) if curve.has_rank_formula else curve.L
    blamed = left_out if left_out < curve.L else deaf
    if blamed and (deaf or len(curve.users.by_link) > 1):
        verdict += f": {_at_fault(curve, blamed)}"
    if left_out < curve.L:
        needed = curve.L - left_out
        fix += f", or set coverage to {_percentage(needed, curve.L)}, since "
        fix += f"{needed:,} of the {curve.L:,} users can be reached"
    return f"{verdict}. {fix}."


def _limit(curve: Curve) -> str:
    if curve.code.length:
        return f"matrix's {curve.last_N:,} rows"
    return f"limit of N = K + {OVERHEAD_LIMIT:,} = {curve.last_N:,}"


def _what_to_ease(curve: Curve, goal: Goal) -> str:
    raised = ["the residual"] * bool(goal.residual) + ["the density"] * bool(curve.code.density)
    lowered = ["K"] * (curve.code.matrix is None)
    lowered = ["the target", *lowered, "L"] if goal.target else lowered
    lowered += ["relays", "relay_epsilon"] * bool(curve.relays)
    ways = ["add rows"] * bool(curve.code.length)
    ways += [f"raise {' or '.join(raised)}"] * bool(raised)
    ways.append(f"lower {', '.join(lowered)} or epsilon" if lowered else "lower epsilon")
    advice = ", or ".join(ways)
    return advice[0].upper() + advice[1:]


def _enough_to_leave_out(curve: Curve, goal: Goal) -> int:
    """A number of users without whom the goal is proven to be reached at the last N, or else L.

    The bisection returns only a number that it has tried, so that holds whatever the others give.
    """
    at_limit = range(curve.last_N, curve.last_N + 1)
    generations = Generations.of(curve, goal.generations(curve.K))
    sides = pooled_sides(curve, at_limit)
    per_user = marginals(sides[0] if sides else curve, at_limit, RESOLUTION / generations.count)
    if (target := goal.target) is None:  # a user lacks nothing unless it fails
        failing = per_user.users @ (-np.expm1(per_user.log_decodes[:, 0]) > (goal.residual or 0.0))
        return max(int(failing), curve.may_fail + 1)
    log_full_rank = 0.0
    if generations.count > 1:
        log_full_rank = generations.count * log_complement(per_user.deficient)[0]
        per_user = as_one_generation(Coverage(per_user, 0), generations)

    def reached(may_fail: int) -> bool:
        return bool(log_full_rank + markov(Coverage(per_user, may_fail))[0] >= log_goal(target))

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
