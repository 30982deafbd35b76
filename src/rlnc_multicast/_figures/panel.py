"""Draw curves in one panel, as delivery, failure, residual or error."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import CARETDOWN
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from .series import Floats, Series
from .style import BAND_ALPHA, BLACK, BLUE, GREY, RED, YELLOW

Points = dict[str, Floats]

NO_FAILURES: dict[str, Any] = {"marker": CARETDOWN, "linestyle": "none", "markersize": 4}
PLANNED: dict[str, Any] = {"marker": "*", "linestyle": "none", "markersize": 8, "mew": 0.4}
REPLAYED: dict[str, Any] = {"drawstyle": "steps-mid", "linestyle": (0, (1, 0.8)), "linewidth": 1.3}
UPPER_ALONE: dict[str, Any] = {"linestyle": (0, (1, 2)), "linewidth": 0.7}

_OWN_COLOURS = {"product_bound": YELLOW, "common_packet_bound": RED, "bracket": BLUE}
# Zero has no place on a log axis; this is off the bottom of any.
_NO_FAILURE = 1e-17


def line_style(bound: str, show: tuple[str, ...], colour: str | None) -> dict[str, Any]:
    dashes = {
        "product_bound": (0, (4, 2)),
        "common_packet_bound": (0, (5, 1, 1, 1)) if "bracket" in show else "solid",
    }.get(bound, "solid")
    width = 0.6 if bound == "bracket" else 1.0
    return {"color": colour or _OWN_COLOURS[bound], "linestyle": dashes, "linewidth": width}


def off_the_bottom(failure: Floats, bottom: float) -> Floats:
    """Carry a line off a log axis at its last slope. The values below the axis may be mere noise,
    and would tilt the part that shows.

    >>> off_the_bottom(np.array([0.5, 0.125, 0.04, 0.01]), bottom=0.1).tolist()
    [0.5, 0.125, 0.03125, 1e-17]
    """
    below = failure < bottom
    drawn = np.where(below, _NO_FAILURE, failure)
    if (at := int(np.argmax(below))) >= 2:
        drawn[at] = min(failure[at - 1] ** 2 / failure[at - 2], 0.99 * bottom)
    return drawn


@dataclass(frozen=True)
class Panel:
    axes: Axes
    view: str
    show: tuple[str, ...]
    first: int  # of the N shown
    last: int
    bottom: float  # of a log axis
    inches: float

    def draw(self, series: Series, colour: str | None, marker: str, shift: float) -> None:
        """`colour` is None for the only curve of a panel, whose bounds get the colours."""
        N = series.points["N"]
        shown = (self.first <= N) & (self.last >= N)
        points = {name: column[shown] for name, column in series.points.items()}
        if shown.any() and self.view == "residual":
            residual = off_the_bottom(points["residual"], self.bottom)
            self.axes.plot(points["N"], residual, color=colour or BLUE)
        elif shown.any():
            self._draw_bounds(points, colour, series.has("lower_bound"))
        if series.has("simulated") and self.view != "residual":
            bare = self.view == "error" and colour
            self._draw_simulation(points, colour or BLACK, "none" if bare else marker, shift)
            if not series.has("lower_bound") and self.view != "error":  # no band shows the way
                height = np.where(
                    points["simulated"] < 1, self._height(points, "simulated"), np.nan
                )
                self.axes.plot(points["N"], height, color=colour or BLACK, linewidth=0.6)
        if self.view != "error":
            self._draw_replay(series, colour or RED)
            self._draw_plans(series, colour or BLUE)

    def set_ticks(self) -> None:
        margin = max(0.5, 0.03 * (self.last - self.first))
        self.axes.set_xlim(self.first - margin, self.last + margin)
        per_inch = 3.5 if self.last < 100 else 2.4 if self.last < 1000 else 1.7
        steps = [1, 2, 5, 10]
        ticks = MaxNLocator(round(per_inch * self.inches), integer=True, steps=steps, min_n_ticks=1)
        self.axes.xaxis.set_major_locator(ticks)
        # Matplotlib's own would write N = 10,003 as an offset and a 3.
        self.axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))

    def _height(self, points: Points, name: str) -> Floats:
        if self.view == "failure":
            return np.maximum(1 - points[name], _NO_FAILURE)
        return points[name] - points["simulated"] if self.view == "error" else points[name]

    def _draw_bounds(self, points: Points, colour: str | None, proven: bool) -> None:
        for bound in self.show:
            x, style = points["N"], line_style(bound, self.show, colour)
            style |= {} if proven else UPPER_ALONE
            names = ("lower_bound", "upper_bound") if bound == "bracket" else (bound,)
            edges = [self._height(points, name) for name in names]
            if self.view == "failure":
                edges = [off_the_bottom(edge, self.bottom) for edge in edges]
            if len(x) == 1:  # a short dash, as one point makes no line
                x, edges = x + np.array([-0.2, 0.2]), [edge.repeat(2) for edge in edges]
            for edge in edges:
                self.axes.plot(x, edge, **style)
            if bound == "bracket":
                self.axes.fill_between(
                    x, edges[0], edges[1], color=style["color"], alpha=BAND_ALPHA, linewidth=0
                )

    def _draw_simulation(self, points: Points, colour: str, marker: str, shift: float) -> None:
        stride = math.ceil((self.last - self.first + 1) / (10 * self.inches))
        points = {name: column[::stride] for name, column in points.items()}
        N = points["N"] + shift * stride
        y, *ends = (self._height(points, name) for name in ("simulated", "ci_low", "ci_high"))
        low, high = np.minimum(*ends), np.maximum(*ends)
        seen = points["simulated"] < 1 if self.view == "failure" else np.full(len(N), True)
        self.axes.errorbar(
            N[seen],
            y[seen],
            yerr=np.array([y - low, high - y]).clip(0)[:, seen],
            fmt=marker,
            color=colour,
            markerfacecolor="none",
            elinewidth=0.7,
            zorder=3,
        )
        if not seen.all():
            self.axes.plot(N[~seen], high[~seen], color=colour, zorder=3, **NO_FAILURES)

    def _draw_replay(self, series: Series, colour: str) -> None:
        if not series.replayed:
            return
        name = "residual" if self.view == "residual" else "share"
        N, y = np.array([(row["N"], row[name]) for row in series.replayed]).T
        if self.view != "delivery":
            y = np.maximum(y if self.view == "residual" else 1 - y, _NO_FAILURE)
        self.axes.plot(N, y, color=colour, **REPLAYED)

    def _draw_plans(self, series: Series, colour: str) -> None:
        for goal, level in series.levels(self.view).items():
            y = 1 - level if self.view == "delivery" else level
            self.axes.axhline(y, color=GREY, linestyle=":", linewidth=0.7)
            if N := series.planned[goal].N:
                self.axes.plot(N, y, color=colour, markeredgecolor=BLACK, zorder=4, **PLANNED)
