"""Draw curves in one panel, as delivery, failure or error."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.markers import CARETDOWN
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.typing import NDArray

from .style import BLACK, BLUE, GREY, RED, YELLOW

Floats = NDArray[np.float64]

# 1 − P keeps three digits down to here.
SMALLEST_FAILURE = 1e-12
BAND_ALPHA = 0.28
NO_FAILURES: dict[str, Any] = {"marker": CARETDOWN, "linestyle": "none", "markersize": 4}
PLANNED: dict[str, Any] = {"marker": "*", "linestyle": "none", "markersize": 8, "mew": 0.4}

_OWN_COLOURS = {"product_bound": YELLOW, "common_packet_bound": RED, "bracket": BLUE}


@dataclass(frozen=True)
class Series:
    """A curve's points, its planned N for each target, and how to mark it."""

    points: pd.DataFrame
    planned: dict[float, int | None]
    colour: str | None  # None for the only curve of a panel, whose bounds get the colours
    marker: str

    def column(self, name: str) -> Floats:
        return self.points[name].to_numpy(float, na_value=np.nan)


def line_style(bound: str, show: tuple[str, ...], colour: str | None) -> dict[str, Any]:
    dashes = {
        "product_bound": (0, (4, 2)),
        "common_packet_bound": (0, (5, 1, 1, 1)) if "bracket" in show else "solid",
    }.get(bound, "solid")
    width = 0.6 if bound == "bracket" else 1.0
    return {"color": colour or _OWN_COLOURS[bound], "linestyle": dashes, "linewidth": width}


def draw_panel(
    axes: Axes, view: str, curves: list[Series], show: tuple[str, ...], inches: float
) -> None:
    first = min(series.points.N.min() for series in curves)
    last = max(N or 0 for s in curves for N in (s.points.N.max(), *s.planned.values()))
    stride = math.ceil((last - first + 1) / (10 * inches))
    for number, series in enumerate(curves):
        _draw_bounds(axes, view, series, show)
        if series.points.trials.notna().any():
            # As errors, all the simulations sit at zero; side by side, their intervals show.
            shift = 0.7 * (number - (len(curves) - 1) / 2) / len(curves) * (view == "error")
            _draw_simulation(axes, view, series, stride, shift)
        if view != "error":
            _draw_plans(axes, view, series)
    margin = max(0.5, 0.03 * (last - first))
    axes.set_xlim(first - margin, last + margin)
    axes.xaxis.set_major_locator(
        MaxNLocator(round(3.5 * inches), integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )


def _height(view: str, series: Series, probability: Floats) -> Floats:
    if view == "failure":
        # Zero has no place on a log axis; this sends a line off the bottom instead.
        return np.maximum(1 - probability, SMALLEST_FAILURE * 1e-4)
    return probability - series.column("simulated") if view == "error" else probability


def _draw_bounds(axes: Axes, view: str, series: Series, show: tuple[str, ...]) -> None:
    N = series.column("N")
    for bound in show:
        style = line_style(bound, show, series.colour)
        names = ("lower_bound", "upper_bound") if bound == "bracket" else (bound,)
        edges = [_height(view, series, series.column(name)) for name in names]
        if len(N) == 1:  # a short dash, as one point makes no line
            x, edges = N + np.array([-0.2, 0.2]), [edge.repeat(2) for edge in edges]
        else:
            x = N
        for edge in edges:
            axes.plot(x, edge, **style)
        if bound == "bracket":
            axes.fill_between(
                x, edges[0], edges[1], color=style["color"], alpha=BAND_ALPHA, linewidth=0
            )


def _draw_simulation(axes: Axes, view: str, series: Series, stride: int, shift: float) -> None:
    N, estimate = series.column("N")[::stride] + shift, series.column("simulated")[::stride]
    y, *ends = (
        _height(view, series, series.column(name))[::stride]
        for name in ("simulated", "ci_low", "ci_high")
    )
    low, high = np.minimum(*ends), np.maximum(*ends)
    seen = estimate < 1 if view == "failure" else np.full(len(N), True)
    colour = series.colour or BLACK
    axes.errorbar(
        N[seen],
        y[seen],
        yerr=np.array([y - low, high - y]).clip(0)[:, seen],
        fmt="none" if view == "error" and series.colour else series.marker,
        color=colour,
        markerfacecolor="none",
        elinewidth=0.7,
        zorder=3,
    )
    if not seen.all():
        axes.plot(N[~seen], high[~seen], color=colour, zorder=3, **NO_FAILURES)


def _draw_plans(axes: Axes, view: str, series: Series) -> None:
    for target, N in series.planned.items():
        y = 1 - target if view == "failure" else target
        axes.axhline(y, color=GREY, linestyle=":", linewidth=0.7)
        if N is not None:
            colour = series.colour or BLUE
            axes.plot(N, y, color=colour, markeredgecolor=BLACK, zorder=4, **PLANNED)


def scale_view(axes: Axes, view: str, curves: list[Series]) -> None:
    """Set the vertical axis from all the curves of a figure, so that its panels compare."""
    if view == "delivery":
        axes.set_ylim(-0.03, 1.04)
    elif view == "error":
        gaps = [s.column("simulated") - s.column("product_bound") for s in curves]
        if np.concatenate(gaps).max() > 0.1:  # would flatten the tighter bounds
            axes.set_yscale("symlog", linthresh=0.01, linscale=1)
            axes.yaxis.set_minor_locator(NullLocator())
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=1)
    else:
        axes.set_yscale("log")
        axes.set_ylim(_least_failure(curves) / 2, 2)
        axes.yaxis.set_minor_locator(NullLocator())
        if all((series.column("lower_bound") == 1).all() for series in curves):
            axes.text(0.5, 0.6, "$P$ = 1 throughout", ha="center", transform=axes.transAxes)


def _least_failure(curves: list[Series]) -> float:
    columns = [
        1 - s.column(name) for s in curves for name in ("upper_bound", "ci_low", "simulated")
    ]
    failures = np.concatenate(columns)
    computed = max(failures[failures > 0].min(initial=0.1), SMALLEST_FAILURE)
    return float(min([computed, *(1 - target for s in curves for target in s.planned)]))
