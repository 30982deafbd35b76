"""What proof, replay and simulation each say of a goal, and the N to send that follows."""

import math
import sys
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from .._config.limits import SIMULATED_K
from .._errors import InputError, wrong
from .._logs.fit import fitted_users
from .._logs.reception import Reception
from .._model import Curve, Goal, Group, IdealCode, Link, Users
from .._simulation.counts import Counts
from .._simulation.methods import duration, seconds_per_trial
from .._theory.answers.analysis import Analysis, analyse, cut_off, with_delay
from .evidence import Evidence, can_be_shown, clopper_pearson, evidence, usual_trials
from .margin import at_upper_limits, replayed_with_confidence
from .plan import Basis, efficiency
from .refusals import explain, hopeless
from .replay import Replay
from .search import FirstN, N_below, first_N, first_N_for_residual

_MOST_SECONDS_UNASKED = 60  # by the estimate, which is for a fast processor
# A plan suggests this depth, if bursts cost it at least this many packets and this share of N.
_DEPTH, _FEWEST_SAVED, _LEAST_SHARE_SAVED = 8, 2, 0.1
# A plan falls well short if it fails more often than allowed by this multiple of what is allowed,
# or by this share of all windows.
_WELL_SHORT_MULTIPLE, _WELL_SHORT_SHARE = 3, 0.1
# A shortfall under this share of all windows may be bad luck, unless it has many episodes.
_ONE_OUTAGE, _MANY_EPISODES = 0.01, 10


class Run(NamedTuple):
    trials: int | None  # None if none were asked for
    seed: int
    cores: int
    quiet: bool = False  # whether trials that were not asked for go unannounced

    def counts(self, curve: Curve) -> Counts:
        if self.trials is None:
            return Counts()
        from .._simulation.parallel import run_in_threads  # Numba is slow to import

        return run_in_threads(curve, self.seed, self.trials, self.cores)


@dataclass(frozen=True)
class Findings:
    """Each answer is worked out when it is first asked for."""

    curve: Curve
    goal: Goal
    analysis: Analysis | None  # of the whole message; a residual needs none
    counts: Counts = field(default_factory=Counts)
    replay: Replay | None = None
    counters_only: bool = False  # whether the links were fitted to logs that cannot be replayed

    @cached_property
    def model(self) -> FirstN:
        if self.analysis and self.goal.target:
            return first_N(self.analysis, self.goal.target)
        assert self.goal.residual
        return first_N_for_residual(self.curve, self.goal.residual)

    @property
    def proven(self) -> bool:
        """Whether the curve has a lower bound at all."""
        return self.analysis is None or self.analysis.proven

    @property
    def trials_may_decide(self) -> bool:
        """Whether the curve has no proof, or only one that can be loose by many packets. On any
        other curve, trials are evidence and leave N alone."""
        curve, relays = self.curve, self.curve.relays
        tight = not relays or (curve.users.independent and not (relays.recode or curve.systematic))
        return not (self.proven and tight and curve.code.has_rank_formula)

    @cached_property
    def evidence(self) -> Evidence:
        # Where the trials decide, they may not pick an N that is proven to miss.
        floor = (self.model.N_at_least or self.curve.last_N + 1) if self.trials_may_decide else 0
        return evidence(self.curve, self.counts, self.goal, floor)

    @cached_property
    def unconfirmed(self) -> bool:
        """Whether the model's N fits in the logs, and replay does not show it to meet the goal."""
        replay, N = self.replay, self.model.N
        return bool(replay and N and replay.longest >= N and not replay.meets(self.goal, N))

    @cached_property
    def refuted(self) -> bool:
        """Whether the model's N surely misses the goal on the logs. Replay's test can be stricter
        than the goal, for a random code and for a message."""
        replay, N, goal = self.replay, self.model.N, replace(self.goal, message=None)
        if not (replay and N and self.unconfirmed):
            return False
        if goal.residual or replay.exact:
            return not replay.meets(goal, N)
        return replay.least_failure(goal, N) > goal.failure(self.curve.K)

    @cached_property
    def N_replayed(self) -> int | None:
        at_least = self.model.N if self.unconfirmed else 0
        return self.replay.first_N(self.goal, at_least or 0) if self.replay else None

    @property
    def basis(self) -> Basis:
        if self.unconfirmed:
            return "replay"
        if not self.trials_may_decide:
            return "proof"
        proven, simulated = self.model.N, self.evidence.N_simulated
        if simulated and not (proven and proven <= simulated):
            return "simulation"
        return "proof" if self.proven else "simulation"

    @property
    def N_without_margin(self) -> int | None:
        if self.basis == "simulation":
            return self.evidence.N_simulated
        return self.N_replayed if self.basis == "replay" else self.model.N

    @cached_property
    def N(self) -> int | None:
        N = self.N_without_margin
        if N is None or not (self.replay or self.counters_only):
            return N
        if self.margin_is_capped:
            return self.curve.last_N
        limit = self._at_upper_limits
        if self.basis == "simulation":  # the trials ran on the fitted links alone
            shift = (limit.model.N_at_least or 0) - (self.model.N_at_least or 0)
            return min(N + max(shift, 0), self.curve.last_N)
        N = max(N, limit.model.N or 0)
        unproven = {*self.unproven_above(N - 1), *limit.unproven_above(N - 1)}
        while True:
            N = replayed_with_confidence(self.replay, self.goal, N) if self.replay else N
            if N not in unproven or self.curve.last_N == N:
                return N
            N = next(N for N in range(N, self.curve.last_N + 2) if N not in unproven)

    @property
    def margin(self) -> int | None:
        from_logs, least = self.replay or self.counters_only, self.N_without_margin
        return self.N - least if from_logs and self.N and least else None

    @property
    def margin_is_capped(self) -> bool:
        """Whether the logs allow links so bad that no N is enough for them."""
        model = self._at_upper_limits.model
        return (model.N_at_least if self.basis == "simulation" else model.N) is None

    @cached_property
    def _at_upper_limits(self) -> "Findings":
        return _without_trials(at_upper_limits(self.curve, bool(self.replay)), self.goal)

    def unproven_above(self, N: int) -> list[int]:
        """The larger N that may miss the target. Only a message under bursts can have any."""
        return self._below(self.analysis.log_lower, N) if self.analysis else []

    def missing_above(self, N: int) -> list[int]:
        """The larger N that are proven to miss it."""
        return self._below(self.analysis.log_upper, N) if self.analysis else []

    def _below(self, logarithms: list[float] | None, N: int) -> list[int]:
        curve, goal = self.curve, self.goal
        monotone = goal.generations(curve.K) == 1 or all(link.independent for link in curve.links)
        return [] if monotone or not goal.target else N_below(logarithms, curve.K, goal.target, N)

    def rounding_note(self) -> str | None:
        """A warning, if a larger N is not as safe as the plan's."""
        if not (N := self.N):
            return None
        missing = self.missing_above(N)
        unproven = self.unproven_above(N) if self.basis != "simulation" else []
        if not (doubtful := missing or unproven):
            return None
        some = "some N from " if doubtful[-1] - doubtful[0] >= len(doubtful) else "N = "
        span = f"{doubtful[0]:,}" + (f" to {doubtful[-1]:,}" if doubtful[1:] else "")
        note = (
            f"Do not round N up: {some}{span} {'would' if missing else 'may'} miss the target "
            "again, since a longer transmission meets more bursts."
        )
        if unproven and unproven[-1] < self.curve.last_N:
            note += f" Every N from {unproven[-1] + 1:,} on reaches it."
        return note

    def fields(self) -> dict[str, Any]:
        """Those of a Plan. If there is no N, `why_no_N` explains."""
        N, goal, generations = self.N, self.goal, self.goal.generations(self.curve.K)
        one_generation = self.analysis if generations == 1 else None
        delay = one_generation and with_delay(self.curve, one_generation)
        return {
            "target": goal.target,
            "residual": goal.residual,
            **self.model._asdict(),
            **self.evidence._asdict(),
            "N": N,
            "basis": N and self.basis,
            "N_model": self.model.N,
            "N_replayed": self.N_replayed,
            "trials": self.counts.trials or None,
            "overhead": N and N - self.curve.K,
            "delay_lower": delay and delay.delay_lower,
            "delay_upper": delay and delay.delay_upper,
            "generations": generations,
            "total": N and N * generations,
            "efficiency": N and efficiency(self.curve, goal, N),
            "margin": self.margin,
        }

    def why_no_N(self) -> str:
        curve, goal = self.curve, self.goal
        if self.unconfirmed and self.replay:
            return (
                f"{goal.label} is not {'reached' if self.refuted else 'confirmed'} on the logs by "
                f"any N that fits in their {self.replay.sent:,} packets, though the fitted links "
                f"need only {self.model.N}. Use longer logs, a smaller K or a lower coverage."
            )
        shown = self.counts.trials and can_be_shown(curve, goal)
        if curve.code.length and shown and not self.evidence.trials_needed:
            return self._matrix_runs_out()
        proven_to_miss = self.model.N_at_least is None
        if proven_to_miss or goal.residual or not self.trials_may_decide:
            return explain(curve, goal, proven_to_miss) + self._at_last_row()
        unproven = f"{goal.label} has no proof for this curve"
        if not can_be_shown(curve, goal):
            return f"{unproven}, and trials cannot show a message with a coverage. Leave one out."
        if not self.counts.trials:
            return f"{unproven}, so it needs a simulation. Remove `simulate: false`."
        if needed := self.evidence.trials_needed:
            return (
                f"{unproven}, and trials is {self.counts.trials:,}, which is too few to show it. "
                f"Use at least {needed:,}, and better a hundred times that."
            )
        return (
            f"{unproven}, and {self.counts.trials:,} trials show no N up to {curve.last_N:,} to "
            "reach it. Lower the target, K, L or epsilon."
        )

    def _at_last_row(self) -> str:
        if not (self.curve.code.length and self.analysis and not cut_off(self.curve)):
            return ""
        most = _rounded_up(self.analysis)
        return f" With all the rows, the probability of delivery is at most {most:.15g}."

    def _matrix_runs_out(self) -> str:
        curve, trials = self.curve, self.counts.trials
        successes = self.counts.successes(curve.last_N - curve.K)[-1]
        low, high = clopper_pearson(successes, trials)
        close = high >= 1 - self.goal.failure(curve.K)
        return (
            f"{self.goal.label} is not {'shown' if close else 'reached'}: the matrix ends at "
            f"N = {curve.last_N}, where a generation is delivered in {successes:,} of {trials:,} "
            f"trials (95% interval {low:.6g} to {high:.6g}). Add rows, "
            f"{'use more trials, ' * close}or lower the target or epsilon."
        )


def _rounded_up(analysis: Analysis) -> float:
    """The last upper bound, with four digits of P or of 1 − P."""
    P, failure = math.exp(analysis.log_upper[-1]), -math.expm1(analysis.log_upper[-1])
    scale = 10 ** (3 - math.floor(math.log10(max(min(P, failure), 1e-12))))
    return float(math.ceil(P * scale) / scale)


def plan_for(curve: Curve, goal: Goal, logs: Reception | None, run: Run) -> Findings:
    """Gather the theory, then the logs or the trials. Raise InputError if there is no N."""
    if run.trials and not can_be_shown(curve, goal):
        what = "a residual" if goal.residual else "a message with a coverage"
        raise wrong("trials", run.trials, f"cannot show {what}", "Leave trials out")
    if not curve.code.length and hopeless(curve, goal):
        raise InputError(explain(curve, goal, proven_to_miss=True))
    found = _without_trials(curve, goal, logs)
    if not run.trials:
        run = run._replace(trials=_trials_unasked(found, run))
    # An unreachable goal costs no trials, but they tell what a matrix does reach.
    may_help = found.trials_may_decide and (found.model.N_at_least or curve.code.length)
    if run.trials and (may_help or found.N_without_margin):
        found = replace(found, counts=run.counts(curve))
    if found.N is None:
        raise InputError(found.why_no_N())
    return found


def _without_trials(curve: Curve, goal: Goal, logs: Reception | None = None) -> Findings:
    analysis = None if goal.residual else analyse(curve, goal.generations(curve.K), delay=False)
    if logs and any(user.packets is not None for user in logs.receivers):
        return Findings(curve, goal, analysis, replay=Replay(logs, curve))
    return Findings(curve, goal, analysis, counters_only=logs is not None)


def _trials_unasked(found: Findings, run: Run) -> int | None:
    """The trials to run where they could lower N and are quick. They are announced first."""
    curve, goal, (N, N_at_least, *_) = found.curve, found.goal, found.model
    gap = N_at_least != N or (curve.code.length and not found.proven)
    if not (gap and found.trials_may_decide and can_be_shown(curve, goal)):
        return None
    if SIMULATED_K < curve.K:
        return None
    trials = usual_trials(goal.failure(curve.K))
    if (seconds := trials * seconds_per_trial(curve) / run.cores) > _MOST_SECONDS_UNASKED:
        if N or not N_at_least:
            return None
        raise InputError(
            f"{goal.label} has no proof for this curve, and the {trials:,} trials to show it would "
            f"take {duration(seconds)} or more. Give --trials, or more --cores."
        )
    why = f"to see whether fewer than the proven {N} packets do" if N else "as no N is proven"
    wait = f" That takes {duration(seconds)} or more." if seconds >= 2 else ""
    if not run.quiet:
        print(f"Simulating {trials:,} trials, {why}.{wait}", file=sys.stderr, flush=True)
    return trials


def if_interleaved(found: Findings) -> Findings | None:
    """The same plan with interleaving, if it suffers from bursts and that would help."""
    curve, N = found.curve, found.N
    bursty = found.unconfirmed or not all(link.independent for link in curve.links)
    if not (N and bursty and found.proven) or curve.interleave > 1:
        return None
    worth = max(_FEWEST_SAVED, _LEAST_SHARE_SAVED * N)
    # Independent links tell whether to look further. An ideal code is quickest on them, but beside
    # a second replay the curve's own code costs little.
    code = curve.code if found.replay else IdealCode(curve.K)
    links = curve.users.by_link.items()
    calm = Users(tuple(Group(Link(link.epsilon), count) for link, count in links))
    least = _without_trials(Curve(code, calm, curve.coverage), found.goal).N
    deep = curve.interleaved(_DEPTH)
    if not least or N - least < worth or any(link.frozen for link in deep.links):
        return None
    better = _without_trials(deep, found.goal, found.replay.reception if found.replay else None)
    better = replace(better, counters_only=found.counters_only)
    return better if better.N and worth <= N - better.N else None


class Drift(NamedTuple):
    N: int  # the plan from the first half of the logs
    failure: float  # the least share of windows that it fails on the second half, or its residual


def drift(found: Findings) -> Drift | None:
    """Plan on the first half of the logs, and say if that falls well short on the second."""
    if found.replay is None or found.replay.sent < 2 * found.curve.K:
        return None
    curve, goal, logs, sent = found.curve, found.goal, found.replay.reception, found.replay.sent
    first, second = _between(logs, 0, sent // 2), _between(logs, sent // 2, sent)
    earlier = replace(curve, users=fitted_users(first).interleaved(curve.interleave))
    if (N := _without_trials(earlier, goal, first).N) is None:
        return None
    if (later := Replay(second, curve, N)).longest < N:
        return None
    failure, allowed = later.least_failure(goal, N), float(goal.failure(curve.K))
    if (shortfall := failure - allowed) <= min(_WELL_SHORT_MULTIPLE * allowed, _WELL_SHORT_SHARE):
        return None
    if shortfall < _ONE_OUTAGE and len(later.failures(goal, N).episodes(N)) < _MANY_EPISODES:
        return None
    return Drift(N, failure)


def _between(logs: Reception, start: int, stop: int) -> Reception:
    """A part of the logs. Counters cannot be cut, so they stay whole."""
    users = []
    for user in logs.receivers:
        if user.packets is not None:
            got = user.packets[slice(*user.packets.searchsorted([start, stop]))] - start
            user = replace(user, sent=stop - start, received=len(got), packets=got)
        users.append(user)
    return replace(logs, receivers=tuple(users))
