"""What a view draws. It returns marks, from which the panel, the legend and the CSV file follow."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from numpy.typing import NDArray

from .._config.scenario import Scenario
from .series import Floats, Line
from .style import RC, ink, palette
from .x_axis import XAxis

Indices = NDArray[np.intp]

CROSS_HEIGHT = 0.05  # of a panel
_BAND_ALPHA = 0.28
# Zero has no place on a log axis; this is off the bottom of any.
_NEARLY_ZERO = 1e-30


class Mark(NamedTuple):
    """Some points of a line, as true values. NaN is none."""

    kind: "Kind"
    x: Floats
    y: Floats
    low: Floats
    high: Floats

    @property
    def known(self) -> NDArray[np.bool_]:
        return ~(np.isnan(self.y) & np.isnan(self.low) & np.isnan(self.high))


class Pen(NamedTuple):
    """What tells a line from the others of its panel."""

    colour: Any  # None for the only line, whose kinds of mark get the colours instead
    marker: str = "o"
    number: int = 0
    lines: int = 1  # in the panel


@dataclass
class Panel:
    """Axes whose scales are set."""

    axes: Axes
    x_axis: XAxis
    inches: float
    spots: Counter[object] = field(default_factory=Counter)  # how many markers each has

    def runs(
        self, x: Floats, known: NDArray[np.bool_], alone: NDArray[np.bool_] | bool = False
    ) -> Iterator[tuple[Indices, Floats]]:
        """Each set of points that are joined, and their positions. A lone point gets some width."""
        shown, alone = self.shown(x, known), self.x_axis.apart(x) | alone
        gaps = (np.diff(shown) > 1) | alone[shown[1:]] | alone[shown[:-1]]
        for run in np.split(shown, np.flatnonzero(gaps) + 1) if len(shown) else ():
            if len(run) > 1:
                yield run, self.x_axis.positions(x[run])
            else:
                yield run.repeat(2), self.moved(x[run], np.array([-0.05, 0.05]))

    def shown(self, x: Floats, known: NDArray[np.bool_]) -> Indices:
        (left, right), positions = self.axes.get_xlim(), self.x_axis.positions(x)
        return np.flatnonzero(known & (left <= positions) & (positions <= right))

    def spaced(self, x: Floats, known: NDArray[np.bool_]) -> Indices:
        """Those of the points that have room for a marker."""
        shown, room = self.shown(x, known), 1.9 * RC["lines.markersize"] / 72
        kept, last = [], -np.inf
        for index, inches in zip(shown, self._inches_along(x[shown]), strict=True):
            if abs(inches - last) >= room:
                kept.append(index)
                last = inches
        return np.array(kept, dtype=np.intp)

    def moved(self, x: Floats, inches: Floats | float) -> Floats:
        """The positions that lie so far to the right."""
        scale = self.axes.xaxis.get_transform()
        along = (self._inches_along(x) + inches) / self._inches_per_unit()
        return np.asarray(scale.inverted().transform(along[:, None])[:, 0])

    def heights(self, y: Floats) -> Floats:
        if self.axes.get_yscale() != "log":
            return y
        return off_the_bottom(y, self.axes.get_ylim()[0])

    def _inches_along(self, x: Floats) -> Floats:
        along = self.axes.xaxis.get_transform().transform(self.x_axis.positions(x)[:, None])
        return np.asarray(along[:, 0] * self._inches_per_unit())

    def _inches_per_unit(self) -> float:
        ends = self.axes.xaxis.get_transform().transform(np.array(self.axes.get_xlim())[:, None])
        return self.inches / float(np.ptp(ends))


def off_the_bottom(y: Floats, bottom: float) -> Floats:
    """Carry a line off a log axis at its last slope. The values below the axis may be mere noise,
    and would tilt the part that shows.

    >>> off_the_bottom(np.array([0.5, 0.125, 0.04, 0.01]), bottom=0.1).tolist()
    [0.5, 0.125, 0.03125, 1e-30]
    """
    below = y < bottom
    drawn = np.where(below, _NEARLY_ZERO, y)
    for step in (1, -1):  # a line may leave to the right or to the left
        values, hidden, result = y[::step], below[::step], drawn[::step]
        for at in np.flatnonzero(hidden[2:] & (values[1:-1] >= bottom) & (values[:-2] >= bottom)):
            result[at + 2] = min(values[at + 1] ** 2 / values[at], 0.7 * bottom)
    return drawn


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of mark, which is an entry of the legend.

    Attributes:
        label: Its text in the legend and in the CSV file.
        style: Properties of a Matplotlib line. Widths and sizes are multiples of the usual ones.
        colour: Its place in the palette, if a panel has one line. None is the colour of text.
        name: A key of `labels` that renames it, besides its label.
        listed: Whether the legend has it.
    """

    label: str
    style: dict[str, Any] = field(default_factory=dict)
    colour: int | None = 0
    name: str = ""
    listed: bool = True

    def at(self, x: Floats, y: Any = np.nan, low: Any = np.nan, high: Any = np.nan) -> Mark:
        return Mark(self, *np.broadcast_arrays(x, y, low, high))

    def paint(self, panel: Panel, mark: Mark, pen: Pen) -> None:
        raise NotImplementedError

    def sample(self, pen: Pen) -> Artist:
        """Stands for it in a legend."""
        return Line2D([], [], **self.look(pen))

    def look(self, pen: Pen) -> dict[str, Any]:
        colours = palette()
        own = ink() if self.colour is None else colours[self.colour % len(colours)]
        sizes = ("linewidth", "markersize", "markeredgewidth")
        scaled = {key: self.style.get(key, 1) * RC[f"lines.{key}"] for key in sizes}
        usual = {"color": pen.colour or own, "linestyle": "solid", "marker": "none"}
        return usual | self.style | scaled


class Stroke(Kind):
    """A line through the points."""

    def paint(self, panel: Panel, mark: Mark, pen: Pen) -> None:
        y = panel.heights(mark.y)
        for run, x in panel.runs(mark.x, ~np.isnan(y)):
            panel.axes.plot(x, y[run], **self.look(pen))


class Level(Stroke):
    """A line for reference, across the whole panel if its height is the same throughout."""

    def paint(self, panel: Panel, mark: Mark, pen: Pen) -> None:
        if len(set(mark.y)) > 1:
            super().paint(panel, mark, pen)
        elif not panel.spots[self, mark.y[0]]:
            panel.axes.axhline(mark.y[0], **self.look(Pen(ink(0.67))))
            panel.spots[self, mark.y[0]] += 1


class Band(Kind):
    """The area from `low` to `high`, which may be infinite. With a width, its edges are lines."""

    def paint(self, panel: Panel, mark: Mark, pen: Pen) -> None:
        look, endless = self.look(pen), np.isinf(mark.high)
        low, high = panel.heights(mark.low), panel.heights(mark.high)
        if endless.any():
            high = np.where(endless, panel.axes.get_ylim()[1], high)
        for run, x in panel.runs(mark.x, ~np.isnan(low + high), alone=endless):
            shade = {"facecolor": look["color"], "alpha": _BAND_ALPHA, "linewidth": 0}
            panel.axes.fill_between(x, low[run], high[run], **shade)
            for edge in (low, high) if look["linewidth"] else ():
                panel.axes.plot(x, edge[run], **look)

    def sample(self, pen: Pen) -> Artist:
        colour, width = self.look(pen)["color"], self.look(pen)["linewidth"]
        return Polygon(np.empty((0, 2)), fc=(colour, _BAND_ALPHA), ec=colour, lw=width)


@dataclass(frozen=True, eq=False)
class Markers(Kind):
    """A marker at each point that has room, with a bar from `low` to `high`.

    Attributes:
        nested: Whether a marker whose spot is taken grows, to show from behind the other.
        side_by_side: Whether the bars of a panel's lines are moved apart, and have no markers.
    """

    nested: bool = False
    side_by_side: bool = False

    def paint(self, panel: Panel, mark: Mark, pen: Pen) -> None:
        look, kept = self.look(pen), panel.spaced(mark.x, ~np.isnan(mark.y))
        x, y = panel.x_axis.positions(mark.x[kept]), mark.y[kept]
        if self.side_by_side and pen.lines > 1:
            step = 1.5 * look["linewidth"] / 72 + 0.012
            x = panel.moved(mark.x[kept], step * (pen.number - (pen.lines - 1) / 2))
            look["marker"] = "none"
        if not np.isnan(mark.low[kept]).all():
            bar = {"colors": look["color"], "linewidth": 0.7 * look["linewidth"], "zorder": 3}
            panel.axes.vlines(x, mark.low[kept], mark.high[kept], **bar)
        spots = [(self, *spot) for spot in zip(x, y, strict=True)] if self.nested else []
        depths = np.array([panel.spots[spot] for spot in spots] or np.zeros(len(x)))
        panel.spots.update(spots)
        for depth in np.unique(depths):
            size = look["markersize"] + 0.7 * depth * RC["lines.markersize"]
            behind = {"markersize": size, "zorder": look["zorder"] - depth / 100}
            panel.axes.plot(x[depths == depth], y[depths == depth], **look | behind)

    def look(self, pen: Pen) -> dict[str, Any]:
        marker = self.style.get("marker", pen.marker)
        return {"zorder": 3} | super().look(pen) | {"marker": marker, "linestyle": "none"}


class Crosses(Markers):
    """Markers for values with no height. Each line has its own row, at the top of the panel."""

    def paint(self, panel: Panel, mark: Mark, pen: Pen) -> None:
        x = panel.x_axis.positions(mark.x[panel.spaced(mark.x, mark.known)])
        heights = np.full(len(x), 1 - (pen.number + 0.8) * CROSS_HEIGHT)
        panel.axes.plot(x, heights, transform=panel.axes.get_xaxis_transform(), **self.look(pen))


class Painter:
    """Draws one view. It is given all the lines of the figure, so that its panels compare."""

    # Whether a few curves each get their own panel, and whether the view has a log axis, which
    # shows a curve's tail long after a linear one is flat.
    one_line_to_a_panel: ClassVar[bool] = False
    logarithmic: ClassVar[bool] = False

    def __init__(self, scenario: Scenario, lines: list[Line]) -> None:
        self.scenario, self.lines = scenario, lines

    @classmethod
    def kinds(cls, scenario: Scenario) -> list[Kind]:
        """Every kind of mark that it might draw, in the order of the legend."""
        raise NotImplementedError

    def marks(self, line: Line) -> Iterator[Mark]:
        raise NotImplementedError

    @cached_property
    def heights(self) -> Floats:
        """Those of all its marks."""
        marks = (mark for line in self.lines for mark in self.marks(line))
        values = np.concatenate([np.concatenate([m.y, m.low, m.high]) for m in marks])
        return np.extract(np.isfinite(values), values)

    @classmethod
    def sample_look(cls, scenario: Scenario, pen: Pen) -> dict[str, Any]:
        """The properties of the line that stands for a colour in the legend."""
        return {"color": pen.colour, "marker": "none"}

    def scale(self, axes: Axes, lines: list[Line], most_lines: int) -> None:
        """Set up the vertical axis of a panel that has `lines`, of at most `most_lines`."""

    def heading(self, lines: list[Line]) -> list[str]:
        """Any labels to put above such a panel."""
        return []
