"""Choose colours and panels from the axes of a grid that vary."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .labels import Labels
from .style import colour_and_marker

MOST_COLOURS = 6
MARGIN_INCHES = 0.4  # of a column, beside its panel
_COLOUR_PREFERENCE: tuple[str, ...] = (
    "L",
    "K",
    "epsilon",
    "burst",
    "coverage",
    "q",
    "code",
    "target",
)
_COLOUR_PREFERENCE += (
    "interleave",
    "density",
    "relaying",
    "relays",
    "relay_epsilon",
    "relay_burst",
)
_COLOUR_PREFERENCE += ("message", "packet_bytes")
_COLUMN_INCHES, _PAGE_INCHES = 3.5, 7.16  # IEEE's one and two columns


@dataclass(frozen=True)
class Layout:
    """A facet is a set of items drawn together; it gets a panel for each view."""

    title: list[str]  # what all items share
    facets: dict[tuple[str, ...], list[tuple[int, int]]]  # labels → (colour, item)
    colours: list[str]  # the legend's labels; empty when each facet has one item
    colours_per_facet: int
    views: int
    columns: int
    width: float
    panel_height: float

    @property
    def rows(self) -> int:
        """Of facets."""
        return math.ceil(len(self.facets) / self.columns)

    @property
    def own_legends(self) -> bool:
        """With more values than colours, each facet names its own."""
        return len(self.colours) > MOST_COLOURS

    def mark(self, colour: int) -> tuple[str, str]:
        return colour_and_marker(colour, self.colours_per_facet)


def lay_out(labels: Labels, views: int, go_together: Callable[[list[int]], bool]) -> Layout:
    """The colours go to the axis with the most values whose items can share their panels."""
    distinct = {axis: list(dict.fromkeys(column)) for axis, column in labels.items()}
    varying = {axis: labels[axis] for axis in labels if len(distinct[axis]) > 1}
    candidates = [axis for axis in _COLOUR_PREFERENCE if axis in varying]
    count = len(labels["code"])
    for by_colour in [*sorted(candidates, key=lambda axis: -len(distinct[axis])), ""]:
        colours = distinct.get(by_colour, [])
        per_facet = math.ceil(len(colours) / (math.ceil(len(colours) / MOST_COLOURS) or 1)) or 1
        facets: dict[tuple[str, ...], list[tuple[int, int]]] = {}
        for item in range(count):
            facet = tuple(column[item] for axis, column in varying.items() if axis != by_colour)
            colour = colours.index(labels[by_colour][item]) if by_colour else 0
            if len(colours) > per_facet:
                part = colours[colour - colour % per_facet :][:per_facet]
                facet += (" … ".join(dict.fromkeys([part[0], part[-1]])),)
            facets.setdefault(facet, []).append((colour, item))
        if all(go_together([item for _, item in members]) for members in facets.values()):
            break
    title = [values[0] for axis, values in distinct.items() if axis not in varying and values[0]]
    heading = max((text_inches(label) for facet in facets for label in facet), default=0)
    arrangement = _arrange(len(facets), views, heading + MARGIN_INCHES)
    return Layout(title, facets, colours, per_facet, views, *arrangement)


def text_inches(label: str) -> float:
    """An estimate of its width."""
    return len(label.replace("$", "")) / 18


def _arrange(facets: int, views: int, narrowest: float) -> tuple[int, float, float]:
    """Columns, figure width and panel height. A column is at least `narrowest` inches wide."""
    if facets * views == 1:
        return 1, _COLUMN_INCHES, 2.4
    if facets == 1 or (facets == 2 and views == 1):
        return 1, _COLUMN_INCHES, 1.9
    if facets == 2 and 2 * narrowest <= _COLUMN_INCHES:
        return 2, _COLUMN_INCHES, 1.8
    columns = 2 if facets in (2, 4) else 4 if facets % 4 == 0 else 3
    return min(columns, int(_PAGE_INCHES / narrowest) or 1), _PAGE_INCHES, 1.95
