"""One scenario computed in this process, for `rlnc.scenario`. It writes no file."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from .._config.keys import KEYS
from .._config.own_bounds import own_bound_column, read_own_bounds
from .._config.scenario import Scenario, read_scenario
from .._config.settings import Request
from .._model import Curve
from .._plans.planner import Run
from .._tables.frames import plans_frame
from .._tables.mse import contradictions, mse_table
from .._theory.answers.analysis import analyse
from .checks import check_scenarios
from .jobs import theory_of
from .outcomes import Computed, Outcome, points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAME = "scenario"


class ScenarioResults:
    """The tables and the figure of one scenario.

    Attributes:
        points: A row for each point, as in points.parquet.
        mse: A row for each curve and bound, as in mse.parquet.
        plans: A row for each curve and goal, as in plan.csv.
    """

    def __init__(self, scenario: Scenario, run: Run) -> None:
        computed = {curve: _compute(curve, scenario, run) for curve in scenario.curves}
        self._scenario = scenario
        self._outcomes = [
            Outcome(scenario, cell, computed[cell.curve]) for cell in scenario.distinct_cells
        ]
        in_order = sorted(computed.values(), key=lambda result: result.curve.sort_key)
        self.points = points_of(in_order, [bound.name for bound in scenario.own_bounds])
        self.mse = mse_table(self.points, scenario.own_bounds)

    @cached_property
    def plans(self) -> pd.DataFrame:
        rows = [row for outcome in self._outcomes for row in outcome.plan_rows]
        return plans_frame(rows)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the scenario's figure, or with `ax` a single panel into your own axes."""
        from .._figures.render import plot  # Matplotlib is slow to import

        results = {outcome.cell.subject: outcome.series for outcome in self._outcomes}
        return plot(self._scenario, results, ax)

    def __repr__(self) -> str:
        curves, points = len(self._scenario.curves), len(self.points)
        return f"<scenario of {curves:,} curves, {points:,} points: see points, mse, plans, plot()>"


def compute_scenario(arguments: Mapping[str, object]) -> ScenarioResults:
    """An argument that is None was not given."""
    given = {name: value for name, value in arguments.items() if value is not None}
    own_bounds = read_own_bounds(given.pop("bounds", {}))
    given.setdefault("show", [KEYS["show"].default, *own_bounds])
    trials, seed, cores = (
        KEYS[name].read(given.pop(name, KEYS[name].default)) for name in ("trials", "seed", "cores")
    )
    scenario = read_scenario(_NAME, given, trials, own_bounds)
    check_scenarios([scenario], name_them=False)
    results = ScenarioResults(scenario, Run(scenario.trials or None, seed, cores))
    for message in contradictions(results.points, results.mse, scenario.own_bounds):
        warnings.warn(message, stacklevel=3)
    return results


def _compute(curve: Curve, scenario: Scenario, run: Run) -> Computed:
    request = Request().including(scenario, curve)
    messages = {g: analyse(curve, g) for g in scenario.message_lengths(curve)}
    theory = theory_of(curve, request.max_overhead, request.auto)
    computed = Computed(curve, theory, run.counts(curve), messages)
    own = {
        bound.name: own_bound_column(bound, curve, computed.max_overhead)
        for bound in scenario.own_bounds
    }
    return Computed(curve, theory, computed.counts, messages, own)
