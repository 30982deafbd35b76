"""A scenario's stored results, joined with its goals and its logs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from .._config.grid import Cell
from .._config.scenario import Scenario
from .._plans.findings import Findings
from .._plans.replay import Replay
from .._simulation.counts import Counts
from .._tables.replays import replay_rows
from .._tables.rows import Row, auto_overhead
from .._theory.answers.analysis import Analysis
from . import store
from .study import CurveFiles

# The logs' curve goes on a little past the plans.
_PAST_PLANS = 1.1


@dataclass(frozen=True)
class Outcome:
    """Of one cell."""

    scenario: Scenario
    cell: Cell
    theory: store.Theory
    counts: Counts
    analyses: dict[int, Analysis]  # by the number of generations

    @property
    def max_overhead(self) -> int:
        """Another scenario may have asked for more points of the same curve."""
        fixed = self.scenario.max_overhead
        asked = auto_overhead(self.theory.analysis, self.counts) if fixed is None else fixed
        return max(asked, self.scenario.drawing.least_overhead(self.cell.curve))

    @cached_property
    def plans(self) -> list[Findings]:
        curve, plans = self.cell.curve, []
        for goal in self.scenario.goals:
            analysis = None if goal.residual else self.analyses[goal.generations(curve.K)]
            plans.append(Findings(curve, goal, analysis, self.counts, self._replay))
        return plans

    @property
    def replayed(self) -> list[Row]:
        if not self._replay:
            return []
        past = (math.ceil(_PAST_PLANS * plan.N) for plan in self.plans if plan.N)
        return replay_rows(self._replay, max([self.cell.curve.K + self.max_overhead, *past]))

    @property
    def source(self) -> Row:
        """The columns that tell its rows from those of an equal curve."""
        return {"scenario": self.scenario.name, "logs": self.cell.logs and self.cell.logs.name}

    @cached_property
    def _replay(self) -> Replay | None:
        return Replay(self.cell.logs.reception, self.cell.curve) if self.cell.logs else None


def outcomes(scenario: Scenario, curves: list[CurveFiles]) -> Iterator[Outcome]:
    by_curve = {files.curve: files for files in curves}
    for cell in scenario.distinct_cells:
        theory = store.read_theory(files := by_curve[cell.curve])
        analyses = {1: theory.analysis} | store.read_messages(files)
        yield Outcome(scenario, cell, theory, store.read_counts(files), analyses)
