"""Answers in sentences."""

import math
from collections.abc import Iterator

from .._config.losses import Losses
from .._config.schema import LIMITS
from .._config.table import UsersTable
from .._model import Curve
from .._model.link import as_typed
from .._plans.plan import Plan, reed_solomon_note
from .._theory.answers.tolerance import Tolerance


def describe(curve: Curve, losses: str | None = None) -> str:
    """`losses` replaces the label of the users' links."""
    parts = [
        f"{curve.code} code",
        "" if curve.ideal else f"q = {curve.q}",
        f"K = {curve.K}",
        f"L = {curve.L:,}",
        curve.users.label if losses is None else losses,
        f"coverage = {float(100 * as_typed(curve.coverage)):.15g}%" if curve.coverage < 1 else "",
    ]
    return ", ".join(filter(None, parts))


def enough_users(L: int, may_fail: int) -> str:
    return f"at least {L - may_fail:,} of the {L:,} users" if may_fail else "all users"


def _decode(curve: Curve) -> str:
    one = curve.may_fail and curve.L - curve.may_fail == 1
    return f"{enough_users(curve.L, curve.may_fail)} decode{'s' if one else ''}"


def plan_in_words(curve: Curve, losses: Losses, plan: Plan, trials: int | None) -> str:
    lines = [
        describe(curve),
        f"Send N = {plan.N} packets: {_decode(curve)} with probability at least {plan.target}.",
        f"The overhead is {plan.overhead} ({plan.overhead / curve.K:.0%} of K).",
        f"Fewer than {plan.N_at_least} provably cannot reach the target"
        + (", so this is the minimum." if plan.N_at_least == plan.N else "."),
        _evidence(curve, plan, trials),
        *_comparisons(curve, plan),
        _delay(curve, plan),
        _estimates(curve),
        _assumptions(curve, losses),
    ]
    return "\n".join(filter(None, lines))


def tolerance_in_words(curve: Curve, found: Tolerance) -> str:
    burst = curve.users.burst
    ceiling = f"A PER of {found.epsilon_at_most} provably misses the target."
    if burst and found.epsilon_at_most > (most := burst / (burst + 1)):
        ceiling = f"Bursts of this length allow no PER above {most:.6g}."
    lines = [
        describe(curve, f"burst = {burst:.10g}" if burst else ""),
        f"N = {found.N} packets survive a PER of {found.epsilon}: {_decode(curve)} with "
        f"probability at least {found.target}.",
        ceiling,
        _assumptions(curve, 0.0),
    ]
    return "\n".join(lines)


def _evidence(curve: Curve, plan: Plan, trials: int | None) -> str | None:
    if trials is None:
        worth_trying = plan.N_at_least < plan.N and LIMITS["simulated_K"] >= curve.K
        return "--trials can show whether an N in between is enough." if worth_trying else None
    if plan.trials_needed:
        return f"To show this target takes at least {plan.trials_needed:,} trials, not {trials:,}."
    found = (
        "no N is shown to" if plan.N_simulated is None else f"N = {plan.N_simulated} is shown to"
    )
    return f"Evidence, not proof: in {trials:,} trials, {found} reach it with 95% confidence."


def _comparisons(curve: Curve, plan: Plan) -> Iterator[str | None]:
    if not curve.ideal and plan.N_ideal:
        yield f"An ideal code, such as Reed–Solomon, would need {plan.N_ideal}."
    yield reed_solomon_note(plan.N_ideal)
    if not curve.ideal and curve.coverage == 1:
        yield f"The usual product bound would demand {plan.N_product or 'an N past the limit'}."


def _delay(curve: Curve, plan: Plan) -> str:
    until = f"Sending until {'enough users decode' if curve.may_fail else 'everyone decodes'}"
    if math.isinf(plan.delay_lower):
        return f"{until} may never end."
    # Rounded outwards, as these are bounds.
    low = math.floor(round(plan.delay_lower * 100, 6)) / 100
    if math.isinf(plan.delay_upper):
        return f"{until} takes at least {low:.2f} packets on average."
    high = math.ceil(round(plan.delay_upper * 100, 6)) / 100
    return f"{until} takes {low:.2f}{f' to {high:.2f}' if high > low else ''} packets on average."


def _estimates(curve: Curve) -> str | None:
    if not (sent := {group.sent for group in curve.users.groups if group.sent}):
        return None
    packets = f"{'as few as ' if len(sent) > 1 else ''}{min(sent):,} packets"
    return f"The loss rates are estimates from {packets}, so leave a margin."


def _assumptions(curve: Curve, losses: Losses) -> str:
    links = curve.users.by_link
    if all(link.plain for link in links):
        column = isinstance(losses, UsersTable) and losses.has_bursts
        advice = "fill in the table's burst column" if column else "give --burst"
        return f"This assumes independent losses. If they come in runs, {advice}."
    if curve.L == 1:
        return "This assumes a two-state link that does not drift."
    some_plain = any(link.plain and 0 < link.epsilon < 1 for link in links)
    empty = "; an empty burst means independent losses" if some_plain else ""
    return f"This assumes two-state links that are independent and do not drift{empty}."
