"""Curves, plans and tolerances in sentences. A plan prints only those that bear on its question."""

import math
from collections.abc import Iterator
from fractions import Fraction

from .._config.grid import Cell
from .._config.limits import SIMULATED_K
from .._config.logs import Logs
from .._config.users_table import UsersTable
from .._model import Curve, Goal, Relays
from .._model.link import as_typed
from .._plans.evidence import can_be_shown, fewest_trials
from .._plans.plan import LONGEST_REED_SOLOMON, Plan, reed_solomon_note
from .._plans.planner import Findings, drift, if_interleaved
from .._plans.replay import Replay
from .._plans.tolerance import Tolerance, monotone_up_to
from .._theory.paths.generation import has_proof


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


def residual_note(curve: Curve) -> str | None:
    if curve.has_rank_formula or not has_proof(curve):
        return None
    return "For this curve, the residual loss is given by an upper bound."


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
    ceiling = f"A loss rate of {found.epsilon_at_most} provably misses the {what}."
    if burst and found.epsilon_at_most > (most := burst / (burst + 1)):
        ceiling = f"Bursts of this length allow no loss rate above {most:.6g}."
    sent = f"N = {found.N} packets" + f" for each of {generations:,} generations" * (
        generations > 1
    )
    lines = [
        describe(curve, f"burst = {burst:.10g}" if burst else ""),
        f"{sent} survive a loss rate of {found.epsilon}: {outcome(curve, goal)}.",
        ceiling,
        residual_note(curve) if goal.residual else None,
        "With bursts this short, a higher loss rate can do better, so only these two are proven."
        if found.epsilon_at_most > monotone_up_to(curve)
        else None,
        assumptions(curve, 0.0),
    ]
    return "\n".join(filter(None, lines))


def plan_in_words(cell: Cell, found: Findings) -> str:
    curve, goal, plan = found.curve, found.goal, Plan(**found.fields())
    from_logs = isinstance(cell.losses, Logs)
    # The paper's own question, to which its product bound and the delay belong.
    one_generation = curve.has_rank_formula and not (goal.message or goal.residual or from_logs)
    lines = [
        describe(curve, _fitted(curve) if from_logs else None),
        _decision(found, plan),
        found.rounding_note(),
        _padding(found),
        _cost(curve, plan),
        *(_logs(found, found.replay, plan) if found.replay else [_floor(found, plan)]),
        residual_note(curve) if goal.residual else None,
        _margin(found, plan),
        drift_warning(found),
        _evidence(found, plan),
        _ideal(curve, plan),
        reed_solomon_note(plan.N) if curve.ideal else None,
        _product(curve, plan) if one_generation else None,
        _delay(curve, plan) if one_generation else None,
        _interleaving(found, plan),
        None if from_logs else _estimates(curve),
        assumptions(curve, cell.losses),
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
    send = f"Send N = {plan.N} packet{'s' * (plan.N > 1)}"
    if plan.generations > 1:
        send += f" for each of {plan.generations:,} generations, {plan.total:,} in all"
    if plan.basis == "replay" and found.replay and found.replay.longest >= plan.N:
        return f"{send}: that {_on_the_logs(found, found.replay, plan.N)}."
    source = "on the fitted links, " * (plan.margin is not None)
    source += "in simulation, " * (plan.basis == "simulation")
    return f"{send}: {source}{outcome(found.curve, found.goal)}."


def _on_the_logs(found: Findings, replay: Replay, N: int) -> str:
    if found.goal.residual:
        return f"leaves a residual loss of {replay.residual[N]:.3g} on the logs"
    bound = "" if found.curve.ideal or not replay.failed[N] else "at least "
    share = f"{bound}{percent_down(replay, N)}"
    return f"serves {enough_users(found.curve)} in {share} of the logs' windows"


def _padding(found: Findings) -> str | None:
    message, K = found.goal.message, found.curve.K
    if not message or message.packets >= K:
        return None
    return f"The message fills {message.packets:,} of the K = {K} packets: one padded generation."


def _cost(curve: Curve, plan: Plan) -> str:
    repair = f"{plan.overhead} repair packet{'s' * (plan.overhead != 1)}"
    overhead = f"The overhead is {repair} ({plan.overhead / curve.K:.0%} of K)"
    rate = f"the code rate K/N is {curve.K / plan.N:.3g}"
    if plan.efficiency is None:
        return f"{overhead}, and {rate}."
    return f"{overhead}, {rate}, and the efficiency is {100 * plan.efficiency:.3g}%."


def _floor(found: Findings, plan: Plan) -> str:
    goal = "residual" if plan.residual else "target"
    if found.counters_only:
        return f"On the fitted links, fewer than {plan.N_at_least} cannot reach the {goal}."
    floor = f"Fewer than {plan.N_at_least} provably cannot reach the {goal}"
    minimum = plan.N_at_least == plan.N and plan.basis == "proof"
    return floor + (", so this is the minimum." if minimum else ".")


def _logs(found: Findings, replay: Replay, plan: Plan) -> Iterator[str]:
    N = plan.N_model or plan.N
    need = f"fitted links need {N}"
    if replay.longest < N:
        span = _span(N, found.curve.interleave)
        yield (
            f"The {need}. That cannot be replayed, since one window spans {span:,} packets and the "
            f"logs have only {replay.sent:,}."
        )
    elif found.refuted:
        result = _served_at_most(found, replay.least_failure(found.goal, N))
        result = _on_the_logs(found, replay, N) if replay.exact or plan.residual else result
        yield (
            f"The model and the logs disagree: the {need}, which {result}. The logs need "
            f"{plan.N_replayed}."
        )
    elif found.unconfirmed:
        yield f"The {need}. Replay has only a bound here, which confirms {plan.N_replayed}."
    else:
        fewer = f" The logs alone would need {plan.N_replayed}." if plan.N_replayed != N else ""
        yield f"The {need}, which {_on_the_logs(found, replay, N)}.{fewer}"
    yield from about_the_logs(replay, found.goal, found.N_without_margin or N)


def _served_at_most(found: Findings, failure: float, windows: str = "the logs' windows") -> str:
    """From a lower bound on the share of windows that fail, which is exact for an ideal code."""
    bound = "" if found.replay and found.replay.exact else "at most "
    places = max(2, math.ceil(-math.log10(failure)) - 1)  # so that it never reads 100%
    share = math.ceil(round(100 * (1 - failure) * 10**places, 6)) / 10**places
    return f"serves {enough_users(found.curve)} in {bound}{share:.15g}% of {windows}"


def _margin(found: Findings, plan: Plan) -> str | None:
    if plan.margin is None:
        return None
    if not plan.margin and not found.margin_is_capped:
        return "The margin for the length of the logs is 0, at 95% confidence."
    how = "which stops at the largest N" if found.margin_is_capped else "at 95% confidence"
    return (
        f"N includes a margin of {plan.margin} for the length of the logs, {how}. Longer logs "
        "would shrink it."
    )


def drift_warning(found: Findings) -> str | None:
    if (tried := drift(found)) is None:
        return None
    result = _served_at_most(found, tried.failure, "the windows of the second half")
    if found.goal.residual:
        result = f"leaves a residual loss of {tried.failure:.3g} on the second half"
    return (
        f"Warning: the losses may drift. The plan from the first half of the logs, N = {tried.N}, "
        f"{result}."
    )


def _evidence(found: Findings, plan: Plan) -> str | None:
    if plan.trials is None:
        gap = plan.N_at_least < plan.N and plan.margin is None
        gap = gap and can_be_shown(found.curve, found.goal)
        # Where trials may decide, they were left out because they would take too long.
        quick = SIMULATED_K >= found.curve.K and not found.trials_may_decide
        worth_trying = gap and quick and plan.generations == 1
        return "--trials can show whether an N in between is enough." if worth_trying else None
    if plan.trials_needed:
        needed = f"{plan.trials_needed:,} trials, not {plan.trials:,}"
        return f"To show this target takes at least {needed}."
    shown = "no N" if plan.N_simulated is None else f"N = {plan.N_simulated}"
    proof = f" The proof needs {plan.N_model}." if plan.N_model else ""
    return (
        f"Evidence, not proof: in {plan.trials:,} trials, {shown} is shown to reach it with 95% "
        f"confidence.{proof * (plan.basis == 'simulation')}"
    )


def _ideal(curve: Curve, plan: Plan) -> str | None:
    recoded = curve.relays and curve.relays.recode
    if curve.ideal or not plan.N_ideal or plan.margin is not None or recoded:
        return None
    if plan.N_ideal > LONGEST_REED_SOLOMON:
        return (
            f"An ideal code would need {plan.N_ideal}; Reed–Solomon over GF(256) is one only up to "
            f"{LONGEST_REED_SOLOMON} packets."
        )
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
