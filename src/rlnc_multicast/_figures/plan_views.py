"""The views of plans: the overhead that each needs, and its efficiency."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator, PercentFormatter

from .._config.scenario import Scenario
from .curve_views import STAR
from .marks import CROSS_HEIGHT, Band, Crosses, Kind, Mark, Markers, Painter, Pen, Stroke
from .series import Floats, Line
from .style import MARKERS, ink

# A log axis takes over when the overheads differ by this factor.
_WIDE_RATIO = 30


class _Dashed(Stroke):
    """Plans often coincide, as those of GF(256) and an ideal code do. Dashes let each line show."""

    def look(self, pen: Pen) -> dict[str, Any]:
        dashes = ("solid", "dashed", "dotted", "dashdot")[MARKERS.index(pen.marker) % 4]
        return super().look(pen) | {"linestyle": dashes}


_PLAN = _Dashed("plan", {"zorder": 2.4}, listed=False)
_PROVEN, _MINIMUM = Markers("proven to suffice"), Markers("proven minimum")
_RANGE = Band("range of the true minimum", {"linewidth": 0})
_FROM_LOGS = Markers("from the logs, with a margin", {"fillstyle": "left"})
_UNREACHABLE = Crosses("unreachable", {"marker": "x", "markersize": 1.3, "markeredgewidth": 1.6})
_NONE_FOUND = replace(_UNREACHABLE, label="no $N$ is shown to suffice")
_TOO_LONG = Markers(
    "too long for Reed–Solomon over GF(256)",
    {"marker": "o", "markerfacecolor": "none", "markersize": 2.05, "markeredgewidth": 0.7},
)


def _simulated() -> Kind:
    return Markers("suffices in simulation", {"markerfacecolor": ink(0), "zorder": 2.5})


def _best() -> Kind:
    return Markers("the best of each line", STAR | {"markeredgecolor": ink()}, nested=True)


def _where(condition: Any, values: Any) -> Floats:
    return np.where(condition, values, np.nan)


class PlanView(Painter):
    @classmethod
    def sample_look(cls, scenario: Scenario, pen: Pen) -> dict[str, Any]:
        return _PLAN.look(pen) | {"marker": pen.marker}

    def _column(self, name: str) -> Floats:
        return np.concatenate([line[name] for line in self.lines])


class Overhead(PlanView):
    @classmethod
    def kinds(cls, scenario: Scenario) -> list[Kind]:
        return [_PROVEN, _MINIMUM, _RANGE, _FROM_LOGS, _simulated(), _UNREACHABLE, _NONE_FOUND]

    def marks(self, line: Line) -> Iterator[Mark]:
        x, overhead, missed = line.x, line["overhead"], np.isnan(line["overhead"])
        # With logs the links are a fit, so nothing is proven of the true minimum.
        modelled = np.isnan(line["margin"])
        proven, at_least = _where(modelled, [line["proven"], line["at_least"]])
        yield _PLAN.at(x, overhead)
        yield (_PROVEN if self._has_gaps else _MINIMUM).at(x, proven)
        if self._has_gaps:
            top = np.where(missed, np.inf, proven)
            yield _RANGE.at(x, np.nan, *_where(~np.isnan(at_least + top), [at_least, top]))
        bars = _where(~modelled, [overhead, overhead - line["margin"], overhead])
        yield _FROM_LOGS.at(x, *bars)
        # A simulation adds nothing where a proof needs no more.
        simulated = _where(modelled & ~(line["simulated"] >= proven), line["simulated"])
        yield _simulated().at(x, simulated)
        yield self._crosses.at(x, high=_where(missed, np.inf))

    @cached_property
    def _has_gaps(self) -> bool:
        at_least, proven, overhead = map(self._column, ("at_least", "proven", "overhead"))
        open_ended = np.isnan(overhead) & ~np.isnan(at_least)
        return bool((np.isnan(self._column("margin")) & ((at_least < proven) | open_ended)).any())

    @cached_property
    def _crosses(self) -> Kind:
        bounded = self._column("at_least")[np.isnan(self._column("overhead"))]
        return _UNREACHABLE if np.isnan(bounded).all() else _NONE_FOUND

    def scale(self, axes: Axes, lines: list[Line], most_lines: int) -> None:
        known = self.heights
        most = known.max(initial=1)
        least = known.min(initial=most)
        # The crosses have no height, so they get a strip of their own above the scale.
        strip = (most_lines + 0.6) * CROSS_HEIGHT * np.isnan(self._column("overhead")).any()
        room = 1.06 / (1 - strip) - 1
        if most < _WIDE_RATIO * max(least, 1) or np.median(known) > most / 5:
            locator = MaxNLocator(8, integer=True, steps=[1, 2, 5, 10])
            ticks = np.asarray(locator.tick_values(0, most))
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
            axes.fill_between([0, 1], 1 - strip, 1, transform=axes.transAxes, fc=ink(0.06), lw=0)


class Efficiency(PlanView):
    @classmethod
    def kinds(cls, scenario: Scenario) -> list[Kind]:
        return [_PROVEN, _FROM_LOGS, _simulated(), _best(), _TOO_LONG]

    def marks(self, line: Line) -> Iterator[Mark]:
        x, y, modelled = line.x, line["efficiency"], np.isnan(line["margin"])
        yield _PLAN.at(x, y)
        yield _PROVEN.at(x, _where(modelled & (line["by_simulation"] == 0), y))
        yield _FROM_LOGS.at(x, _where(~modelled, y))
        yield _simulated().at(x, _where(modelled & (line["by_simulation"] == 1), y))
        yield _TOO_LONG.at(x, _where(line["too_long"], y))
        if line.has("efficiency"):
            yield _best().at(x[[np.nanargmax(y)]], np.nanmax(y))

    def scale(self, axes: Axes, lines: list[Line], most_lines: int) -> None:
        least, most = (self.heights.min(), self.heights.max()) if len(self.heights) else (0, 1)
        margin = max(0.07 * (most - least), 0.002)
        axes.set_ylim(least - margin, most + margin)
        axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))
