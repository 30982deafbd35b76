"""What proof, replay and simulation each say of a goal, and the N that follows."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .._model import Curve, Goal
from .._simulation.counts import Counts
from .._theory.answers.analysis import Analysis, FirstN
from .._theory.answers.residual import first_N_for_residual
from .._theory.answers.unreachable import explain
from .efficiency import efficiency
from .evidence import Evidence, can_be_shown, clopper_pearson, evidence
from .plan import Basis
from .replay import Replay

_LONGEST_REED_SOLOMON = 255


@dataclass(frozen=True)
class Findings:
    curve: Curve
    goal: Goal
    analysis: Analysis | None  # of the whole message; a residual needs none
    counts: Counts = field(default_factory=Counts)
    replay: Replay | None = None

    @cached_property
    def model(self) -> FirstN:
        if self.analysis and self.goal.target:
            return self.analysis.first_N(self.goal.target)
        assert self.goal.residual
        return first_N_for_residual(self.curve, self.goal.residual)

    @property
    def proven(self) -> bool:
        """Whether the curve has a lower bound at all."""
        return self.analysis is None or self.analysis.proven

    @cached_property
    def evidence(self) -> Evidence:
        # Where the trials decide, they may not pick an N that is proven to miss.
        floor = 0 if self.proven else self.model.N_at_least or self.curve.last_N + 1
        return evidence(self.curve, self.counts, self.goal, floor)

    @cached_property
    def refuted(self) -> bool:
        """Whether the model's N misses the goal on the logs."""
        replay, N = self.replay, self.model.N
        return bool(replay and N and replay.longest >= N and not replay.meets(self.goal, N))

    @cached_property
    def N_replayed(self) -> int | None:
        at_least = self.model.N if self.refuted else 0
        return self.replay.first_N(self.goal, at_least or 0) if self.replay else None

    @property
    def basis(self) -> Basis:
        return "replay" if self.refuted else "proof" if self.proven else "simulation"

    @property
    def N(self) -> int | None:
        if self.refuted:
            return self.N_replayed
        return self.model.N if self.proven else self.evidence.N_simulated

    def fields(self) -> dict[str, Any]:
        """Those of a Plan. If there is no N, `why_no_N` explains."""
        N, goal, generations = self.N, self.goal, self.goal.generations(self.curve.K)
        delay = self.analysis if generations == 1 else None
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
        }

    def why_no_N(self) -> str:
        curve, goal = self.curve, self.goal
        if self.refuted and self.replay:
            return (
                f"{goal.label} is not reached on the logs by any N that fits in their "
                f"{self.replay.sent:,} packets, though the fitted links need only {self.model.N}. "
                "Use longer logs, a smaller K or a lower coverage."
            )
        if curve.matrix and self.counts.trials and not self.evidence.trials_needed:
            return self._matrix_runs_out()
        if self.proven or (self.model.N_at_least is None and not curve.matrix):
            return explain(curve, goal, proven_to_miss=self.model.N_at_least is None)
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


def reed_solomon_note(N_ideal: int | None) -> str | None:
    if N_ideal is None or N_ideal <= _LONGEST_REED_SOLOMON:
        return None
    return (
        f"N = {N_ideal} is too long for Reed–Solomon over GF(256), which stops at "
        f"{_LONGEST_REED_SOLOMON}: use a larger field or a smaller K."
    )
