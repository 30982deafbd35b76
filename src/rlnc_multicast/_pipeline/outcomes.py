"""What was computed for a scenario, joined with its goals and its logs.

The workflow reads these results from its cache, and `rlnc.scenario` computes them in memory. From
here on the two share their code.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from .._config.grid import Cell
from .._config.scenario import Scenario
from .._figures.series import Series, series_of
from .._model import Curve
from .._plans.planner import Findings
from .._plans.replay import Replay
from .._simulation.counts import Counts
from .._tables.frames import points_frame
from .._tables.plans import plan_row, replay_rows
from .._tables.rows import Columns, Row, auto_overhead, simulation_columns
from .._theory.answers.analysis import Analysis
from .store import Theory

# The logs' curve goes on a little past the plans.
_PAST_PLANS = 1.1


@dataclass(frozen=True)
class Computed:
    """All that was computed for one curve."""

    curve: Curve
    theory: Theory
    counts: Counts
    messages: dict[int, Analysis] = field(default_factory=dict)  # by the number of generations
    own_bounds: Columns = field(default_factory=dict)

    @property
    def max_overhead(self) -> int:
        """With `auto`, the trials may go further than the theory did."""
        by_trials = auto_overhead(self.theory.analysis, self.counts) if self.theory.auto else 0
        return max(self.theory.max_overhead, by_trials)

    @property
    def columns(self) -> Columns:
        theory, last = self.theory, self.max_overhead
        # Trials go further only where the upper bound is all but 1.
        upper = [*(theory.columns["upper_bound"] or ()), *[1.0] * (last - theory.max_overhead)]
        own = {name: column and column[: last + 1] for name, column in self.own_bounds.items()}
        return {
            **theory.columns,
            **own,
            "upper_bound": upper,
            **simulation_columns(self.counts, last),
        }


def points_of(curves: Iterable[Computed], own_bounds: Collection[str]) -> pd.DataFrame:
    return points_frame(((result.curve, result.columns) for result in curves), own_bounds)


@dataclass(frozen=True)
class Outcome:
    """The results of one cell of a scenario."""

    scenario: Scenario
    cell: Cell
    computed: Computed

    @property
    def max_overhead(self) -> int:
        """Another scenario may have asked for more points of the same curve."""
        fixed, computed = self.scenario.max_overhead, self.computed
        asked = auto_overhead(computed.theory.analysis, computed.counts) if fixed is None else fixed
        return max(asked, self.scenario.drawing.least_overhead(self.cell.curve))

    @cached_property
    def plans(self) -> list[Findings]:
        curve, computed, plans = self.cell.curve, self.computed, []
        analyses = {1: computed.theory.analysis} | computed.messages
        for goal in self.scenario.goals:
            analysis = None if goal.residual else analyses[goal.generations(curve.K)]
            sources = computed.counts, self._replay, self.cell.counters_only
            plans.append(Findings(curve, goal, analysis, *sources))
        return plans

    @property
    def plan_rows(self) -> list[Row]:
        return [self._source | plan_row(found) for found in self.plans]

    @property
    def replay_rows(self) -> list[Row]:
        if not self._replay:
            return []
        past = (math.ceil(_PAST_PLANS * plan.N) for plan in self.plans if plan.N)
        last_N = max([self.cell.curve.K + self.max_overhead, *past])
        return [self._source | row for row in replay_rows(self._replay, last_N)]

    @property
    def series(self) -> Series:
        """What its figure is drawn from."""
        own = [bound.name for bound in self.scenario.own_bounds]
        points = points_of([self.computed], own).head(self.max_overhead + 1)
        return series_of(points, self.computed.theory.analysis, self.plans, self.replay_rows)

    @property
    def _source(self) -> Row:
        """The columns that tell its rows from those of an equal curve."""
        return {"scenario": self.scenario.name, "logs": self.cell.logs and self.cell.logs.name}

    @cached_property
    def _replay(self) -> Replay | None:
        return Replay(self.cell.logs.reception, self.cell.curve) if self.cell.logs else None
