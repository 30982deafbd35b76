"""A line of plans along the swept axis, and its markers."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._model import Curve
from .._plans.findings import reed_solomon_note
from .series import Floats, Planned
from .style import MARKERS

# A record array with the fields of Step.
Steps = Any
Line = tuple[Steps, str, str]  # with its colour and its marker

# Plans often coincide, as those of GF(256) and an ideal code do; dashes let each line show.
DASHES: dict[str, Any] = dict(zip(MARKERS, cycle(["solid", "dashed", "dotted", "dashdot"])))
BY_BASIS: dict[str, dict[str, Any]] = {
    "proof": {"linestyle": "none"},
    "replay": {"linestyle": "none", "fillstyle": "left", "markerfacecoloralt": "white"},
    "simulation": {"linestyle": "none", "markerfacecolor": "white"},
}


class Step(NamedTuple):
    """The plan at one value of the swept axis. NaN is none."""

    x: float
    apart: bool  # from the line through the others
    basis: str
    overhead: float
    at_least: float  # an overhead, as is the next
    simulated: float  # only where it is below a proven one: elsewhere it adds nothing
    efficiency: float
    too_long: bool  # for Reed–Solomon


def step_of(x: float, apart: bool, curve: Curve, plan: Planned) -> Step:
    overhead, at_least, simulated = np.array(plan[:3], dtype=float) - curve.K
    news = np.nan if simulated >= overhead else simulated
    too_long = curve.ideal and bool(reed_solomon_note(plan.N))
    share = plan.efficiency or np.nan
    return Step(x, apart, plan.basis, overhead, at_least, news, share, too_long)


def as_steps(steps: list[Step]) -> Steps:
    return pd.DataFrame(steps).to_records(index=False)


def draw_line(axes: Axes, line: Line, y: Floats) -> None:
    steps, colour, marker = line
    joined = ~steps.apart
    axes.plot(steps.x[joined], y[joined], color=colour, linestyle=DASHES[marker], zorder=3)
    for basis in dict.fromkeys(steps.basis):
        height = np.where(steps.basis == basis, y, np.nan)
        axes.plot(steps.x, height, color=colour, marker=marker, zorder=3, **BY_BASIS[basis])
