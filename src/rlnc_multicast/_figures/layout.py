"""Choose colours and panels from the axes of a grid that vary."""

import math
from dataclasses import dataclass

from .._config.scenario import Scenario
from .._model import Curve
from .labels import axis_values

MOST_COLOURS = 6
_COLOUR_PREFERENCE = ("L", "K", "epsilon", "q", "code")
_COLUMN_INCHES, _PAGE_INCHES = 3.5, 7.16  # IEEE's one and two columns


@dataclass(frozen=True)
class Layout:
    """A facet is a set of curves drawn together; it gets a panel for each view."""

    title: list[str]  # what all curves share
    facets: dict[tuple[str, ...], list[tuple[int, Curve]]]  # labels → (colour, curve)
    colours: list[str]  # the legend's labels; empty when each facet has one curve
    colours_per_facet: int
    columns: int
    rows: int  # of facets
    width: float
    panel_height: float


def lay_out(scenario: Scenario) -> Layout:
    labels = axis_values(scenario)
    distinct = {axis: list(dict.fromkeys(column)) for axis, column in labels.items()}
    varying = [axis for axis in labels if len(distinct[axis]) > 1]
    # Errors are read bound against bound, so a few curves each get their own panel.
    apart = "error" in scenario.plot and len(scenario.cells) <= 4
    by_colour = None
    if varying and not apart:
        by_colour = max(_COLOUR_PREFERENCE, key=lambda axis: len(distinct[axis]))
    colours = distinct[by_colour] if by_colour else []
    parts = math.ceil(len(colours) / MOST_COLOURS) or 1
    per_part = math.ceil(len(colours) / parts) or 1

    facets: dict[tuple[str, ...], list[tuple[int, Curve]]] = {}
    for index, cell in enumerate(scenario.cells):
        facet = tuple(labels[axis][index] for axis in varying if axis != by_colour)
        colour = colours.index(labels[by_colour][index]) if by_colour else 0
        if parts > 1:
            part = colours[colour - colour % per_part :][:per_part]
            facet += (" … ".join(dict.fromkeys([part[0], part[-1]])),)
        facets.setdefault(facet, []).append((colour, cell.curve))

    columns, width, height = _arrange(len(facets), views=len(scenario.plot))
    title = [values[0] for axis, values in distinct.items() if axis not in varying and values[0]]
    rows = math.ceil(len(facets) / columns)
    return Layout(title, facets, colours, per_part, columns, rows, width, height)


def _arrange(facets: int, views: int) -> tuple[int, float, float]:
    """Columns, figure width and panel height."""
    if facets * views == 1:
        return 1, _COLUMN_INCHES, 2.4
    if facets == 1 or (facets == 2 and views == 1):
        return 1, _COLUMN_INCHES, 1.9
    if facets == 2:
        return 2, _COLUMN_INCHES, 1.8
    return 2 if facets == 4 else 4 if facets % 4 == 0 else 3, _PAGE_INCHES, 1.95
