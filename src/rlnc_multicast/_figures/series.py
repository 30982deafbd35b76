"""A curve's results, made ready to draw."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._model import Goal
from .._plans.findings import Findings
from .._plans.plan import Basis
from .._tables.rows import BOUND_COLUMNS, Row
from .._theory.answers.analysis import Analysis

Floats = NDArray[np.float64]

# 1 − P keeps three digits down to here.
SMALLEST_FAILURE = 1e-12
# A linear axis shows no change in P that is smaller.
UNSEEN = 1e-3

_STEP = 2.0**-26


class Planned(NamedTuple):
    """As in plan.csv."""

    N: int | None
    N_at_least: int | None
    N_simulated: int | None = None
    basis: Basis = "proof"
    efficiency: float | None = None


def steady(P: Floats) -> Floats:
    """Round away the last digits of a bound, which differ between processors.

    A log axis magnifies them, so steps of equal size are taken in √(1 − P): that moves no point by
    over a third of a pixel, yet a step spans 250 floats even where 1 − P is 1e-12.
    """
    root: Floats = np.round(np.sqrt((1 - P).clip(0)) / _STEP) * _STEP
    return 1 - root * root


@dataclass(frozen=True, eq=False)
class Series:
    """A curve's points, its plan for each goal, and its rows of replay.csv if it has logs."""

    table: pd.DataFrame
    planned: dict[Goal, Planned]
    cut_short: bool = False  # P leaves 0 only after the last point
    replayed: list[Row] = field(default_factory=list)

    @cached_property
    def points(self) -> dict[str, Floats]:
        """The numeric columns, with steady bounds. Null is NaN."""
        columns = {
            name: self.table[name].to_numpy(float, na_value=np.nan)
            for name in ("N", "simulated", "ci_low", "ci_high", "residual", *BOUND_COLUMNS)
        }
        columns["residual"] = np.array([float(f"{share:.6g}") for share in columns["residual"]])
        return columns | {name: steady(columns[name]) for name in BOUND_COLUMNS}

    def has(self, column: str) -> bool:
        return not np.isnan(self.points[column]).all()

    @property
    def never_rises(self) -> bool:
        return bool(self.points["upper_bound"].max() < UNSEEN)

    def levels(self, view: str) -> dict[Goal, float]:
        """The goals that a view can show, each as the failure or residual that one generation may
        have."""
        K, residual = int(self.table.K.iloc[0]), view == "residual"
        goals = (goal for goal in self.planned if bool(goal.residual) == residual)
        return {goal: float(goal.failure(K)) for goal in goals}

    @property
    def marked(self) -> list[int]:
        """The N that a panel must show: the plans, and the end of the logs' curve."""
        ends = [row["N"] for row in self.replayed[-1:]]
        return [plan.N for plan in self.planned.values() if plan.N] + ends

    def stretch(self, views: tuple[str, ...]) -> tuple[int, int] | None:
        """The first and last N at which any of `views` shows something happen."""
        slowest = next(filter(self.has, ("lower_bound", "simulated", "upper_bound")))
        N, lower, upper = (self.points[name] for name in ("N", slowest, "upper_bound"))
        stars = self.marked
        if self.never_rises:
            return None
        # P may level off below 1, on a link that can stay bad for ever.
        to_go = lower[-1] - lower
        visible = np.maximum(SMALLEST_FAILURE, UNSEEN * (1 - lower[-1]))
        settled = to_go <= (visible if {"failure", "residual"} & set(views) else UNSEEN)
        first = int(N[np.argmax(upper >= UNSEEN)])
        return min([first, *stars]), max([first, int(N[np.argmax(settled)]), *stars])


def series_of(
    points: pd.DataFrame, analysis: Analysis, plans: list[Findings], replayed: list[Row]
) -> Series:
    planned = {}
    for found in plans:
        fields = found.fields() | {"basis": found.basis}
        planned[found.goal] = Planned._make(fields[name] for name in Planned._fields)
    rise = analysis.first_N(UNSEEN).N_at_least
    return Series(points, planned, rise is not None and rise > points.N.max(), replayed)
