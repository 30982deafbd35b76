"""The section of a figure that draws the overhead needed against the swept axis."""

from itertools import cycle
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator

from .._config.scenario import AXES, Scenario
from .labels import axis_labels
from .layout import lay_out
from .series import Series
from .style import BAND_ALPHA, BLUE, GREY, MARKERS, MATHTEXT
from .sweep import Sweep

_UNREACHABLE: dict[str, Any] = {"marker": "x", "linestyle": "none", "markersize": 4.5, "mew": 1.1}
_SIMULATED: dict[str, Any] = {"linestyle": "none", "markerfacecolor": "white"}
# Plans often coincide, as those of GF(256) and an ideal code do; dashes let each line show.
_DASHES: dict[str, Any] = dict(zip(MARKERS, cycle(["solid", "dashed", "dotted", "dashdot"])))
# A log axis takes over when the overheads differ by this factor.
_WIDE_RATIO = 30
_CROSS_HEIGHT = 0.05  # of a panel


class Step(NamedTuple):
    """The plan at one value of the swept axis, as overheads. NaN is none."""

    x: float
    apart: bool  # from the line through the others
    proven: float
    at_least: float
    simulated: float  # only where it is below the proven one: elsewhere it adds nothing


class PlanSection:
    def __init__(self, scenario: Scenario, series: list[Series]) -> None:
        """`series` has an item for each of the scenario's cells."""
        swept = cast(str, scenario.swept)
        values = [cast(float | None, cell.place[AXES.index(swept)]) for cell in scenario.cells]
        self.sweep = Sweep(swept, set(values))
        self.x_label, self.y_labels = self.sweep.name, ["Overhead needed, $N - K$"]

        labels = axis_labels(scenario, MATHTEXT)
        del labels[swept]
        lines: dict[tuple[str, ...], list[Step]] = {}
        for at, (cell, value) in enumerate(zip(scenario.cells, values, strict=True)):
            for target, plan in series[at].planned.items():
                proven, at_least, simulated = np.array(plan, dtype=float) - cell.curve.K
                news = np.nan if simulated >= proven else simulated
                step = Step(
                    self.sweep.position(value), value in self.sweep.apart, proven, at_least, news
                )
                line = (*(column[at] for column in labels.values()), f"target {target}")
                lines.setdefault(line, []).append(step)
        self.lines = [sorted(steps) for steps in lines.values()]
        by_axis = dict(zip([*labels, "target"], map(list, zip(*lines, strict=True)), strict=True))
        self.layout = lay_out(by_axis, 1, go_together=lambda items: True)
        self._steps = [step for line in self.lines for step in line]
        self.kinds = self._kinds()

    def sample(self, colour: str, marker: str) -> Line2D:
        return Line2D([], [], color=colour, marker=marker, linestyle=_DASHES[marker])

    def draw(
        self, axes: Axes, view: int, members: list[tuple[int, int]], inches: float
    ) -> list[str]:
        self.sweep.apply(axes, inches)
        _scale(axes, self._steps, self.layout.colours_per_facet)
        for number, (index, item) in enumerate(members):
            _draw_line(axes, self.lines[item], *self.layout.mark(index), number)
        return []

    def _kinds(self) -> list[Artist]:
        ink = GREY if self.layout.colours else BLUE
        _, _, proven, at_least, simulated = np.array(self._steps).T
        open_range = (~np.isnan(at_least) & (at_least != proven)).any()
        label = "proven to suffice" if open_range else "proven minimum"
        entries: list[Artist] = [Line2D([], [], color=ink, marker="o", label=label)]
        if open_range:
            entries.append(Patch(fc=(ink, BAND_ALPHA), label="range of the true minimum"))
        if not np.isnan(simulated).all():
            label = "suffices in simulation"
            entries.append(Line2D([], [], color=ink, marker="o", label=label, **_SIMULATED))
        if (missed := np.isnan(proven)).any():
            label = "unreachable" if np.isnan(at_least[missed]).all() else "no $N$ is proven"
            entries.append(Line2D([], [], color=ink, label=label, **_UNREACHABLE))
        return entries


def _scale(axes: Axes, steps: list[Step], lines: int) -> None:
    """From all the steps of the figure, so that its panels compare."""
    overheads = np.array([(step.proven, step.at_least) for step in steps])
    known = overheads[~np.isnan(overheads)]
    most = known.max(initial=1)
    least = known.min(initial=most)
    # The crosses have no height, so they get a strip of their own above the scale.
    strip = (lines + 0.6) * _CROSS_HEIGHT if np.isnan(overheads).any() else 0
    room = 1.06 / (1 - strip) - 1
    if most < _WIDE_RATIO * max(least, 1) or np.median(known) > most / 5:
        ticks = np.asarray(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]).tick_values(0, most))
        limits = -0.03 * most, most * (1 + room)
    else:
        # This scale is logarithmic from 1 on, and still has a place for 0.
        axes.set_yscale("symlog", linthresh=1, linscale=0.3)
        ratio = most / max(least, 0.5)
        ticks = np.append(0, np.outer(10 ** np.arange(5), (1, 2, 5) if ratio < 1500 else 1))
        limits = least / ratio**0.06 if least else -0.2, most * ratio**room
    ticks = ticks[ticks <= 1.05 * most]
    axes.set_yticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    axes.set_ylim(limits)
    axes.yaxis.set_minor_locator(NullLocator())
    if strip:
        axes.fill_between([0, 1], 1 - strip, 1, transform=axes.transAxes, color="#efefef", lw=0)


def _draw_line(axes: Axes, steps: list[Step], colour: str, marker: str, number: int) -> None:
    """`number` counts the panel's lines, and keeps their crosses from hiding each other."""
    x, apart, proven, at_least, simulated = np.array(steps).T
    joined = apart == 0
    axes.plot(x[joined], proven[joined], color=colour, linestyle=_DASHES[marker], zorder=3)
    band = x[joined], at_least[joined], proven[joined]
    axes.fill_between(*band, color=colour, alpha=BAND_ALPHA, linewidth=0)
    # A point with no neighbour in the band shows its range as a bar, to the top if it has no N.
    in_band = joined & ~np.isnan(proven)
    alone = ~(in_band & (np.r_[False, in_band[:-1]] | np.r_[in_band[1:], False]))
    tops = np.where(np.isnan(proven), axes.get_ylim()[1], proven)
    axes.vlines(x[alone], at_least[alone], tops[alone], colors=colour, alpha=BAND_ALPHA, lw=4)
    axes.plot(x, proven, color=colour, marker=marker, linestyle="none", zorder=3)
    axes.plot(x, simulated, color=colour, marker=marker, zorder=2.5, **_SIMULATED)
    missed = x[np.isnan(proven)]
    heights = np.full(len(missed), 1 - (number + 0.8) * _CROSS_HEIGHT)
    axes.plot(missed, heights, color=colour, transform=axes.get_xaxis_transform(), **_UNREACHABLE)
