"""Sort a scenario's lines into colours and panels, from the axes of its grid that vary."""

import math
import pkgutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._config.scenario import Scenario
from .._views import VIEWS, View
from .captions import axis_title
from .marks import Kind, Mark, Painter, Pen
from .series import Line, Results, lines_against_N, swept_lines
from .style import MARKERS, colour_of
from .x_axis import PacketAxis, SweptAxis, XAxis

MOST_COLOURS = 6
# The colours go to the axis with the most values. These win a tie.
_COLOURED_FIRST = ("L", "K", "epsilon", "burst", "coverage", "q", "code", "target")


@dataclass(frozen=True)
class Facet:
    """Lines that are drawn together. They get a panel for each view."""

    labels: tuple[str, ...]  # what they share, and the other facets do not
    lines: list[Line]
    names: list[str]  # of each line in the legend; empty for a facet's only line
    pens: list[Pen]


def painter_of(view: View) -> type[Painter]:
    painter: type[Painter] = pkgutil.resolve_name(f"{__package__}.{view.painter}")
    return painter


def sections(scenario: Scenario, results: Results, steady: bool = True) -> list["Section"]:
    """Plans may have a horizontal axis of their own, so they go above or below the other views."""
    views, found = [VIEWS[name] for name in scenario.drawing.plot], []
    for of_plans in dict.fromkeys(view.of_plans for view in views):
        if of_plans or scenario.drawing.sent:
            lines = swept_lines(scenario, results, of_plans)
        else:
            lines = lines_against_N(scenario, results)
        lines = [line.steadied() for line in lines] if steady and not of_plans else lines
        found.append(Section(scenario, [v for v in views if v.of_plans == of_plans], lines))
    return found


class Section:
    """The panels that share a horizontal quantity."""

    def __init__(self, scenario: Scenario, views: Sequence[View], lines: list[Line]) -> None:
        self.scenario, self.views, self.lines = scenario, views, lines
        self.painters = [painter_of(view)(scenario, lines) for view in views]
        values = {
            axis: list(dict.fromkeys(line.labels[axis] for line in lines))
            for axis in lines[0].labels
        }
        self._varying = {axis: labels for axis, labels in values.items() if len(labels) > 1}
        self.title = [labels[0] for labels in values.values() if len(labels) == 1 and labels[0]]

    @cached_property
    def x_axis(self) -> XAxis:
        swept = self.scenario.drawing.swept
        if swept and (self.views[0].of_plans or self.scenario.drawing.sent):
            values = np.concatenate([line.x for line in self.lines])
            return SweptAxis(axis_title(self.scenario, swept), values, swept == "coverage")
        return PacketAxis(follows_tails=any(painter.logarithmic for painter in self.painters))

    @cached_property
    def facets(self) -> list[Facet]:
        """The colours go to the first axis whose lines can share their panels."""

        def preference(axis: str) -> tuple[int, int]:
            return -len(self._varying[axis]), (*_COLOURED_FIRST, axis).index(axis)

        apart = len(self.lines) <= 4 and any(p.one_line_to_a_panel for p in self.painters)
        for axis in () if apart else sorted(self._varying, key=preference):
            facets = self._coloured_by(axis)
            if all(self.x_axis.suits(facet.lines) for facet in facets):
                return facets
        return [Facet(self._labels(line), [line], [], [Pen(None)]) for line in self.lines]

    def in_one_facet(self) -> Facet:
        if len(self.lines) == 1:
            return self.facets[0]
        names = [", ".join(filter(None, self._labels(line))) for line in self.lines]
        return Facet((), self.lines, names, _pens(range(len(names)), len(names)))

    @property
    def names(self) -> dict[str, Pen]:
        """The legend of the colours."""
        pens = {name: pen for f in self.facets for name, pen in zip(f.names, f.pens, strict=False)}
        order = next((labels for labels in self._varying.values() if set(labels) == set(pens)), ())
        return {name: pens[name] for name in order}

    @cached_property
    def kinds(self) -> list[Kind]:
        """The legend of the marks, which has only those that are drawn."""
        drawn = {
            mark.kind.label: mark.kind
            for painter in reversed(self.painters)
            for line in self.lines
            for mark in marks(painter, line)
            if mark.kind.listed
        }
        order = (kind.label for painter in self.painters for kind in painter.kinds(self.scenario))
        return [drawn[label] for label in dict.fromkeys(order) if label in drawn]

    def _labels(self, line: Line, without: str = "") -> tuple[str, ...]:
        return tuple(line.labels[axis] for axis in self._varying if axis != without)

    def _coloured_by(self, axis: str) -> list[Facet]:
        """With more values than colours, each facet takes a part of them."""
        names = self._varying[axis]
        colours = math.ceil(len(names) / math.ceil(len(names) / MOST_COLOURS))
        members: dict[tuple[str, ...], list[Line]] = {}
        for line in self.lines:
            labels, index = self._labels(line, without=axis), names.index(line.labels[axis])
            if len(names) > colours:
                part = names[index - index % colours :][:colours]
                labels += (" … ".join(dict.fromkeys([part[0], part[-1]])),)
            members.setdefault(labels, []).append(line)
        facets = []
        for labels, lines in members.items():
            own = [line.labels[axis] for line in lines]
            pens = _pens([names.index(name) % colours for name in own], colours)
            facets.append(Facet(labels, lines, own, pens))
        return facets


def _pens(indices: Sequence[int], colours: int) -> list[Pen]:
    return [
        Pen(colour_of(index, colours), MARKERS[index], number, len(indices))
        for number, index in enumerate(indices)
    ]


def marks(painter: Painter, line: Line) -> Iterator[Mark]:
    """Those that have any point."""
    return (mark for mark in painter.marks(line) if mark.known.any())
