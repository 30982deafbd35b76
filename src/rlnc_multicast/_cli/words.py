"""Phrases that the commands share, and a tolerance in sentences."""

import math
from collections.abc import Iterator
from fractions import Fraction

from .._config.logs import Logs
from .._config.table import UsersTable
from .._model import Curve, Goal, Relays
from .._model.link import as_typed
from .._plans.evidence import fewest_trials
from .._plans.replay import Replay
from .._theory.answers.tolerance import Tolerance, monotone_up_to


def describe(curve: Curve, losses: str | None = None) -> str:
    """`losses` replaces the label of the users' links."""
    parts = [
        curve.code.label,
        f"K = {curve.K}",
        f"L = {curve.L:,}",
        curve.users.label if losses is None else losses,
        f"coverage = {float(100 * as_typed(curve.coverage)):.15g}%" if curve.coverage < 1 else "",
        f"interleave = {curve.interleave}" if curve.interleave > 1 else "",
        _relays(curve.relays) if curve.relays else "",
    ]
    return ", ".join(filter(None, parts))


def _relays(relays: Relays) -> str:
    kind = "recoding" if relays.recode else "forwarding"
    return f"{relays.count} {kind} relay{'s' * (relays.count > 1)} ({relays.link.label})"


def enough_users(curve: Curve) -> str:
    needed = curve.L - curve.may_fail
    return f"at least {needed:,} of the {curve.L:,} users" if curve.may_fail else "all users"


def outcome(curve: Curve, goal: Goal) -> str:
    """What meeting the goal means."""
    who, s = enough_users(curve), "s" * bool(curve.may_fail and curve.L - curve.may_fail == 1)
    if goal.residual:
        return f"{who} lack{s} at most {goal.residual:.15g} of the source packets, on average"
    deed = f"get{s} the whole message" if goal.message else f"decode{s}"
    return f"{who} {deed} with probability at least {goal.target}"


def percent_down(replay: Replay, N: int) -> str:
    """The share of windows that deliver, rounded down so that 100% means all."""
    share = 1 - Fraction(replay.failed[N]) / int(replay.windows[N])
    return f"{math.floor(10_000 * share) / 100:g}%"


def about_the_logs(replay: Replay, goal: Goal | None, N: int) -> Iterator[str]:
    if replay.cut_short:
        yield f"The logs differ in length, so replay stops after {replay.sent:,} packets."
    if goal and replay.sent < (enough := N * fewest_trials(goal.failure(replay.curve.K))):
        yield (
            f"The logs are too short to show this {'residual' if goal.residual else 'target'}: "
            f"that takes about {float(f'{enough:.2g}'):,.0f} packets, not {replay.sent:,}."
        )


def assumptions(curve: Curve, losses: object) -> str:
    links = curve.users.by_link
    if isinstance(losses, Logs) and losses.replayable:
        return "This assumes that later losses are like those in the logs."
    if all(link.plain for link in links):
        column = isinstance(losses, UsersTable) and losses.has_bursts
        advice = "fill in the table's burst column" if column else "give --burst"
        hop = " on the last hop" if curve.relays and not curve.relays.link.plain else ""
        counters = "Counters cannot be replayed. " if isinstance(losses, Logs) else ""
        return f"{counters}This assumes independent losses{hop}. If they come in runs, {advice}."
    if curve.L == 1 and not curve.relays:
        return "This assumes a two-state link that does not drift."
    some_plain = any(link.plain and 0 < link.epsilon < 1 for link in links)
    empty = "; an empty burst means independent losses" if some_plain else ""
    return f"This assumes two-state links that are independent and do not drift{empty}."


def tolerance_in_words(curve: Curve, goal: Goal, found: Tolerance) -> str:
    burst, generations = curve.users.burst, goal.generations(curve.K)
    what = "residual" if goal.residual else "target"
    ceiling = f"A PER of {found.epsilon_at_most} provably misses the {what}."
    if burst and found.epsilon_at_most > (most := burst / (burst + 1)):
        ceiling = f"Bursts of this length allow no PER above {most:.6g}."
    each = f" for each of {generations:,} generations" if generations > 1 else ""
    lines = [
        describe(curve, f"burst = {burst:.10g}" if burst else ""),
        f"N = {found.N} packets{each} survive a PER of {found.epsilon}: {outcome(curve, goal)}.",
        ceiling,
        "With bursts this short, a higher PER can do better, so only these two are proven."
        if found.epsilon_at_most > monotone_up_to(curve)
        else None,
        assumptions(curve, 0.0),
    ]
    return "\n".join(filter(None, lines))
