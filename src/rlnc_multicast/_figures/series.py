"""Results, made ready to draw: a series for each curve, and the lines that pass through them."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._bounds import BOUNDS
from .._config.drawing import coordinates
from .._config.scenario import Scenario
from .._model import Curve, Goal
from .._plans.plan import Basis, reed_solomon_note
from .._tables.rows import Row
from .captions import Labels, cell_labels, goal_labels, sent_label

if TYPE_CHECKING:
    import pandas as pd

    from .._plans.planner import Findings
    from .._theory.answers.analysis import Analysis

Floats = NDArray[np.float64]
Points = dict[str, Floats]  # columns of equal length, in which NaN is null

# 1 − P keeps three digits down to here.
SMALLEST_FAILURE = 1e-12
# A linear axis shows no change in P that is smaller.
UNSEEN = 1e-3

_SIMULATION = ("simulated", "ci_low", "ci_high")
_BRACKET = tuple(name for name, bound in BOUNDS.items() if bound.in_bracket)
_STEP = 2.0**-26


class Planned(NamedTuple):
    """As in plan.csv."""

    N: int | None
    N_at_least: int | None
    N_model: int | None
    N_simulated: int | None = None
    basis: Basis = "proof"
    efficiency: float | None = None
    margin: int | None = None

    @property
    def from_logs(self) -> bool:
        return self.margin is not None or self.basis == "replay"


@dataclass(frozen=True, eq=False)
class Series:
    """A curve's points, its plan for each goal, and its rows of replay.csv if it has logs."""

    table: "pd.DataFrame"
    planned: dict[Goal, Planned]
    cut_short: bool = False  # P leaves 0 only after the last point
    replayed: list[Row] = field(default_factory=list)


Results = Mapping[Hashable, Series]  # by each cell's subject


def series_of(
    points: "pd.DataFrame", analysis: "Analysis", plans: list["Findings"], replayed: list[Row]
) -> Series:
    from .._plans.search import first_N  # The checks of a config have no use for the theory.

    planned = {}
    for found in plans:
        fields = found.fields() | {"basis": found.basis}
        planned[found.goal] = Planned._make(fields[name] for name in Planned._fields)
    rise = first_N(analysis, UNSEEN).N_at_least
    return Series(points, planned, rise is not None and rise > points.N.max(), replayed)


@dataclass(frozen=True, eq=False)
class Line:
    """What is drawn in one colour: a curve against N, or a value from each curve of a sweep."""

    labels: Labels
    x: Floats
    points: Points
    curves: list[Curve]  # one against N, and otherwise one for each point
    replay: Points  # with an x of its own
    planned: dict[Goal, Planned] = field(default_factory=dict)  # against N only

    def __getitem__(self, column: str) -> Floats:
        return self.points[column]

    def has(self, column: str) -> bool:
        return not np.isnan(self[column]).all()

    @cached_property
    def never_rises(self) -> bool:
        return bool(self["upper_bound"].max() < UNSEEN)

    def steadied(self) -> "Line":
        """Without the last digits of its bounds, which differ between processors."""
        fixed = ("N", "residual", *_SIMULATION)
        bounds = {name: steady(P) for name, P in self.points.items() if name not in fixed}
        residual = np.array([float(f"{share:.6g}") for share in self["residual"]])
        return replace(self, points=self.points | bounds | {"residual": residual})


def steady(P: Floats) -> Floats:
    """Round a probability, by too little to see.

    A log axis magnifies the last digits, so steps of equal size are taken in √(1 − P). That moves
    no point by over a third of a pixel, yet a step spans 250 floats even where 1 − P is 1e-12.
    """
    root: Floats = np.round(np.sqrt((1 - P).clip(0)) / _STEP) * _STEP
    return 1 - root * root


def lines_against_N(scenario: Scenario, results: Results) -> list[Line]:
    lines = []
    for cell, labels in zip(scenario.cells, cell_labels(scenario), strict=True):
        series = results[cell.subject]
        points, replay = _points(scenario, series), _replay(series)
        lines.append(Line(labels, points["N"], points, [cell.curve], replay, series.planned))
    return lines


class _Step(NamedTuple):
    """What one curve gives a line of a sweep."""

    values: dict[str, float]
    curve: Curve
    replay: dict[str, float]


def swept_lines(scenario: Scenario, results: Results, of_plans: bool) -> list[Line]:
    """The plans for each goal, or else the curves at each fixed N, along the swept axis."""
    swept, cells = scenario.drawing.swept or "", scenario.cells
    every_value = list(
        dict.fromkeys(place[swept] for place in map(coordinates, cells) if swept in place)
    )
    lines: dict[tuple[tuple[str, str], ...], dict[float | None, _Step]] = {}

    def add(labels: Labels, place: Mapping[str, float | None], step: _Step) -> None:
        line = lines.setdefault(tuple(item for item in labels.items() if item[0] != swept), {})
        # A code that does not have the axis, as an ideal code has no q, is the same all along it.
        line |= dict.fromkeys([place[swept]] if swept in place else every_value, step)

    for cell, labels in zip(cells, cell_labels(scenario, swept), strict=True):
        curve, series = cell.curve, results[cell.subject]
        if of_plans:
            for goal in scenario.goals:
                step = _Step(_plan_values(curve, series.planned[goal]), curve, {})
                add(labels | goal_labels(goal), coordinates(cell, goal), step)
        else:
            points, replay = _points(scenario, series), _replay(series)
            for sent in scenario.drawing.sent:
                N = sent.N(curve.K)
                step = _Step(_at(points, "N", N), curve, _at(replay, "x", N))
                add(labels | {"N": sent_label(*sent)}, coordinates(cell), step)
    return [_joined(dict(labels), steps) for labels, steps in lines.items()]


def _joined(labels: Labels, steps: dict[float | None, _Step]) -> Line:
    order = sorted(steps, key=lambda value: -math.inf if value is None else value)
    values, curves, replays = zip(*(steps[value] for value in order), strict=True)

    def columns(rows: tuple[dict[str, float], ...]) -> Points:
        return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}

    x = np.array(order, dtype=float)
    return Line(labels, x, columns(values), list(curves), columns(replays) | {"x": x})


def _points(scenario: Scenario, series: Series) -> Points:
    names = "N", *_SIMULATION, *_BRACKET, *(b.name for b in scenario.drawing.bounds), "residual"
    return {name: series.table[name].to_numpy(float, na_value=np.nan) for name in names}


def _replay(series: Series) -> Points:
    names = {"x": "N", "share": "share", "residual": "residual"}
    return {
        key: np.array([row[name] for row in series.replayed], dtype=float)
        for key, name in names.items()
    }


def _at(points: Points, key: str, N: int) -> dict[str, float]:
    found = np.flatnonzero(points[key] == N)
    return {name: column[found[0]] if len(found) else np.nan for name, column in points.items()}


def _plan_values(curve: Curve, plan: Planned) -> dict[str, float]:
    """Numbers of packets become overheads."""
    overhead, at_least, proven, simulated = np.array(plan[:4], dtype=float) - curve.K
    return {
        "overhead": overhead,
        "at_least": at_least,
        "proven": proven,
        "simulated": simulated,
        "by_simulation": plan.basis == "simulation",
        "margin": plan.margin or 0 if plan.from_logs else np.nan,
        "efficiency": plan.efficiency or np.nan,
        "too_long": curve.ideal and bool(reed_solomon_note(plan.N)),
    }
