"""A curve's results, made ready to draw."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._model import Curve
from .._plans.evidence import evidence
from .._simulation.counts import Counts
from .._tables.rows import BOUND_COLUMNS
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


def steady(P: Floats) -> Floats:
    """Round away the last digits of a bound, which differ between processors.

    A log axis magnifies them, so steps of equal size are taken in √(1 − P): that moves no point by
    over a third of a pixel, yet a step spans 250 floats even where 1 − P is 1e-12.
    """
    root: Floats = np.round(np.sqrt((1 - P).clip(0)) / _STEP) * _STEP
    return 1 - root * root


@dataclass(frozen=True, eq=False)
class Series:
    """A curve's points, and its plan for each target."""

    table: pd.DataFrame
    planned: dict[float, Planned]
    cut_short: bool = False  # P leaves 0 only after the last point

    @cached_property
    def points(self) -> dict[str, Floats]:
        """The numeric columns, with steady bounds. Null is NaN."""
        columns = {
            name: self.table[name].to_numpy(float, na_value=np.nan)
            for name in ("N", "simulated", "ci_low", "ci_high", *BOUND_COLUMNS)
        }
        return columns | {name: steady(columns[name]) for name in BOUND_COLUMNS}

    def has(self, column: str) -> bool:
        return not np.isnan(self.points[column]).all()

    @property
    def never_rises(self) -> bool:
        return bool(self.points["upper_bound"].max() < UNSEEN)

    def stretch(self, views: tuple[str, ...]) -> tuple[int, int] | None:
        """The first and last N at which any of `views` shows something happen."""
        N, lower, upper = (self.points[name] for name in ("N", "lower_bound", "upper_bound"))
        stars = [plan.N for plan in self.planned.values() if plan.N]
        if self.never_rises:
            return None
        # P may level off below 1, on a link that can stay bad for ever.
        to_go = lower[-1] - lower
        visible = np.maximum(SMALLEST_FAILURE, UNSEEN * (1 - lower[-1]))
        settled = to_go <= (visible if "failure" in views else UNSEEN)
        first = int(N[np.argmax(upper >= UNSEEN)])
        return min([first, *stars]), max([first, int(N[np.argmax(settled)]), *stars])


def series_of(
    curve: Curve,
    points: pd.DataFrame,
    analysis: Analysis,
    counts: Counts,
    targets: tuple[float, ...],
) -> Series:
    planned = {}
    for target in targets:
        first = analysis.first_N(target)
        planned[target] = Planned(
            first.N, first.N_at_least, evidence(curve, counts, target).N_simulated
        )
    rise = analysis.first_N(UNSEEN).N_at_least
    return Series(points, planned, cut_short=rise is not None and rise > points.N.max())
