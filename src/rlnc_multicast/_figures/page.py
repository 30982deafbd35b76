"""Stack sections into a figure, each a titled grid of panels above its legends."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Protocol

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from .layout import MARGIN_INCHES, Layout, text_inches

_LINE_INCHES = 0.155
_SAMPLE_INCHES = 0.385  # a legend entry's line and spacing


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
            axes.set_title(
                "\n".join(_wrapped(part, inches - MARGIN_INCHES) for part in heading if part)
            )
            axes.set_ylabel("" if column else section.y_labels[view])
            axes.tick_params(labelleft=not column)
        if number + layout.columns >= len(layout.facets):
            panels[-1].set_xlabel(section.x_label)
        if layout.own_legends:
            own = _colour_entries(section, (colour for colour, _ in members))
            count = _legend_columns(own, inches - MARGIN_INCHES)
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
    labels = (str(entry.get_label()) for entry in entries)
    widths = sorted((text_inches(label) + _SAMPLE_INCHES for label in labels), reverse=True)
    fitting = sum(total <= inches for total in accumulate(widths))
    return math.ceil(len(entries) / math.ceil(len(entries) / max(fitting, 1)))


def _wrapped(labels: Iterable[str], inches: float) -> str:
    lines: list[str] = []
    for label in labels:
        if lines and text_inches(f"{lines[-1]}, {label}") <= inches:
            lines[-1] += f", {label}"
        else:
            lines.append(label)
    return "\n".join(lines)
