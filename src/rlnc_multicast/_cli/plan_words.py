"""A plan in sentences: only those that bear on the question asked."""

import math
from collections.abc import Iterator

from .._config.grid import Cell
from .._config.logs import Logs
from .._config.schema import LIMITS
from .._model import Curve
from .._plans.evidence import can_be_shown
from .._plans.findings import Findings, reed_solomon_note
from .._plans.plan import Plan
from .._plans.planner import if_interleaved
from .._plans.replay import Replay
from .words import about_the_logs, assumptions, describe, enough_users, outcome, percent_down


def plan_in_words(cell: Cell, found: Findings) -> str:
    curve, goal, plan = found.curve, found.goal, Plan(**found.fields())
    # The paper's own question, to which its product bound and the delay belong.
    one_generation = curve.classic and not (goal.message or goal.residual or found.replay)
    lines = [
        describe(curve, _fitted(curve) if isinstance(cell.place.epsilon, Logs) else None),
        _decision(found, plan),
        _padding(found),
        _cost(curve, plan),
        *(_logs(found, found.replay, plan) if found.replay else [_floor(plan)]),
        _evidence(found, plan),
        _ideal(curve, plan),
        reed_solomon_note(plan.N if curve.ideal else plan.N_ideal),
        _product(curve, plan) if one_generation else None,
        _delay(curve, plan) if one_generation else None,
        _interleaving(found, plan),
        None if found.replay else _estimates(curve),
        assumptions(curve, cell.place.epsilon),
    ]
    return "\n".join(filter(None, lines))


def _fitted(curve: Curve) -> str:
    if len(curve.users.by_link) > 1:
        return f"fitted {curve.users.label}"
    link = curve.users.worst
    return f"fitted epsilon = {link.epsilon:.4g}" + (
        f", burst = {link.burst:.4g}" if link.burst else ""
    )


def _decision(found: Findings, plan: Plan) -> str:
    send = f"Send N = {plan.N} packets"
    if plan.generations > 1:
        send += f" for each of {plan.generations:,} generations, {plan.total:,} in all"
    if found.refuted and found.replay:
        return f"{send}: that {_on_the_logs(found, found.replay, plan.N)}."
    source = "" if found.proven else "in simulation, "
    return f"{send}: {source}{outcome(found.curve, found.goal)}."


def _on_the_logs(found: Findings, replay: Replay, N: int) -> str:
    if found.goal.residual:
        return f"leaves a residual loss of {replay.residual[N]:.3g} on the logs"
    share = f"{'' if found.curve.ideal else 'at least '}{percent_down(replay, N)}"
    return f"serves {enough_users(found.curve)} in {share} of the logs' windows"


def _padding(found: Findings) -> str | None:
    message, K = found.goal.message, found.curve.K
    if not message or message.packets >= K:
        return None
    return f"The message fills {message.packets:,} of the K = {K} packets: one padded generation."


def _cost(curve: Curve, plan: Plan) -> str:
    cost = f"The overhead is {plan.overhead} ({plan.overhead / curve.K:.0%} of K)"
    if plan.efficiency is None:
        return f"{cost}."
    return f"{cost}, and the efficiency {100 * plan.efficiency:.3g}%."


def _floor(plan: Plan) -> str:
    floor = f"Fewer than {plan.N_at_least} provably cannot reach the "
    floor += "residual" if plan.residual else "target"
    minimum = plan.N_at_least == plan.N and plan.basis == "proof"
    return floor + (", so this is the minimum." if minimum else ".")


def _logs(found: Findings, replay: Replay, plan: Plan) -> Iterator[str]:
    N = plan.N_model or plan.N
    if replay.longest < N:
        yield "That is proven for the fitted links. It is too long to replay."
    elif found.refuted:
        result = _on_the_logs(found, replay, N)
        yield f"The model and the logs disagree: the fitted links need {N}, which {result}."
    else:
        fewer = f" They alone would need {plan.N_replayed}." if plan.N_replayed != N else ""
        yield f"That is proven for the fitted links, and {_on_the_logs(found, replay, N)}.{fewer}"
    yield from about_the_logs(replay, found.goal, plan.N)


def _evidence(found: Findings, plan: Plan) -> str | None:
    if plan.trials is None:
        gap = (
            plan.N_at_least < plan.N and not found.replay and can_be_shown(found.curve, found.goal)
        )
        worth_trying = gap and LIMITS["simulated_K"] >= found.curve.K and plan.generations == 1
        return "--trials can show whether an N in between is enough." if worth_trying else None
    if plan.trials_needed:
        needed = f"{plan.trials_needed:,} trials, not {plan.trials:,}"
        return f"To show this target takes at least {needed}."
    shown = "no N" if plan.N_simulated is None else f"N = {plan.N_simulated}"
    return (
        f"Evidence, not proof: in {plan.trials:,} trials, {shown} is shown to reach it with 95% "
        "confidence."
    )


def _ideal(curve: Curve, plan: Plan) -> str | None:
    if curve.ideal or not plan.N_ideal or plan.N_replayed or (curve.relays and curve.relays.recode):
        return None
    return f"An ideal code, such as Reed–Solomon, would need {plan.N_ideal}."


def _product(curve: Curve, plan: Plan) -> str | None:
    if curve.ideal or curve.coverage < 1:
        return None
    return f"The usual product bound would demand {plan.N_product or 'an N past the limit'}."


def _delay(curve: Curve, plan: Plan) -> str | None:
    if plan.delay_lower is None or plan.delay_upper is None:
        return None
    until = f"Sending until {'enough users decode' if curve.may_fail else 'everyone decodes'}"
    if math.isinf(plan.delay_lower):
        return f"{until} may never end."
    # Rounded outwards, as these are bounds.
    low = math.floor(round(plan.delay_lower * 100, 6)) / 100
    if math.isinf(plan.delay_upper):
        return f"{until} takes at least {low:.2f} packets on average."
    high = math.ceil(round(plan.delay_upper * 100, 6)) / 100
    return f"{until} takes {low:.2f}{f' to {high:.2f}' if high > low else ''} packets on average."


def _interleaving(found: Findings, plan: Plan) -> str | None:
    if (depth := found.curve.interleave) > 1:
        return f"A generation is spread over {_span(plan.N, depth):,} packets."
    better = if_interleaved(found)
    if not (better and better.N):
        return None
    depth = better.curve.interleave
    return (
        f"With --interleave {depth}, N = {better.N} would do, spread over "
        f"{_span(better.N, depth):,} packets."
    )


def _span(N: int, depth: int) -> int:
    return (N - 1) * depth + 1


def _estimates(curve: Curve) -> str | None:
    if not (sent := {group.sent for group in curve.users.groups if group.sent}):
        return None
    packets = f"{'as few as ' if len(sent) > 1 else ''}{min(sent):,} packets"
    return f"The loss rates are estimates from {packets}, so leave a margin."
