"""Stack sections into a figure, each a titled grid of panels above its legends."""

import math
from collections.abc import Iterable, Sequence
from typing import Protocol

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from .layout import Layout

_LINE_INCHES = 0.155
_CHARACTERS_PER_INCH = 18


class Section(Protocol):
    """Panels that share a horizontal quantity."""

    layout: Layout
    x_label: str
    y_labels: list[str]  # one for each view
    kinds: list[Artist]  # the legend of what each kind of line and mark means

    def sample(self, colour: str, marker: str) -> Line2D:
        """Stands for a colour in a legend."""

    def draw(
        self, axes: Axes, view: int, members: list[tuple[int, int]], inches: float
    ) -> list[str]:
        """Fill a panel with (colour, item) pairs, and return any labels for its heading."""


def page(sections: Sequence[Section]) -> Figure:
    width = max(section.layout.width for section in sections)
    legends = [_legends(section) for section in sections]
    heights = []
    for section, strips in zip(sections, legends, strict=True):
        layout = section.layout
        heights += [
            layout.rows * (layout.views * layout.panel_height + 0.7 * layout.own_legends) + 0.25,
            *(_LINE_INCHES * _lines(entries, width) + 0.03 for entries in strips),
        ]
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    parts = iter(figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    said: list[str] = []
    for section, strips in zip(sections, legends, strict=True):
        top = next(parts)
        if title := _wrapped((label for label in section.layout.title if label not in said), width):
            top.suptitle(title[:1].upper() + title[1:])
        said += section.layout.title
        for entries in strips:
            count = _legend_columns(entries, width)
            next(parts).legend(
                handles=entries, loc="center", ncols=count, borderpad=0, borderaxespad=0
            )
        _fill(top, section, width / section.layout.columns)
    return figure


def _fill(top: SubFigure, section: Section, inches: float) -> None:
    layout = section.layout
    grid = top.subplots(layout.rows * layout.views, layout.columns, sharey="row", squeeze=False)
    for axes in grid.flat:
        axes.set_visible(False)
    for number, (labels, members) in enumerate(layout.facets.items()):
        row, column = divmod(number, layout.columns)
        panels = grid[row * layout.views :, column][: layout.views]
        for view, axes in enumerate(panels):
            axes.set_visible(True)
            heading = [() if view else labels, section.draw(axes, view, members, inches)]
            axes.set_title("\n".join(_wrapped(part, inches - 0.4) for part in heading if part))
            axes.set_ylabel("" if column else section.y_labels[view])
            axes.tick_params(labelleft=not column)
        if number + layout.columns >= len(layout.facets):
            panels[-1].set_xlabel(section.x_label)
        if layout.own_legends:
            own = _colour_entries(section, (colour for colour, _ in members))
            count = _legend_columns(own, inches - 0.4)
            panels[-1].legend(
                handles=own, ncols=count, loc="upper center", bbox_to_anchor=(0.5, -0.22)
            )


def _legends(section: Section) -> list[list[Artist]]:
    """They sit below the panels, and never over data."""
    shared = () if section.layout.own_legends else range(len(section.layout.colours))
    return [entries for entries in (_colour_entries(section, shared), section.kinds) if entries]


def _colour_entries(section: Section, colours: Iterable[int]) -> list[Artist]:
    entries: list[Artist] = []
    for colour in colours:
        entries.append(section.sample(*section.layout.mark(colour)))
        entries[-1].set_label(section.layout.colours[colour])
    return entries


def _lines(entries: list[Artist], inches: float) -> int:
    return math.ceil(len(entries) / _legend_columns(entries, inches))


def _legend_columns(entries: list[Artist], inches: float) -> int:
    """The most columns that fit, evened out over the lines that they take."""
    widths = sorted((_length(str(entry.get_label())) + 7 for entry in entries), reverse=True)
    fitting = sum(
        sum(widths[:n]) <= inches * _CHARACTERS_PER_INCH for n in range(1, len(widths) + 1)
    )
    return math.ceil(len(entries) / math.ceil(len(entries) / max(fitting, 1)))


def _wrapped(labels: Iterable[str], inches: float) -> str:
    lines: list[str] = []
    for label in labels:
        if lines and _length(lines[-1] + label) + 2 <= inches * _CHARACTERS_PER_INCH:
            lines[-1] += f", {label}"
        else:
            lines.append(label)
    return "\n".join(lines)


def _length(label: str) -> int:
    return len(label.replace("$", ""))
