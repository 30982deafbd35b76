"""Put sections on a page, each a titled grid of panels above its legends; or one in given axes."""

import math
import warnings
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from .._config.drawing import Appearance
from .._errors import wrong
from .captions import as_typed, renamed
from .marks import Panel, Pen
from .section import MOST_COLOURS, Facet, Section, marks
from .style import RC, StyledFigure, font_inches, ink, text_inches, typeset, words_of

Size = tuple[float, float]

_COLUMN_INCHES, _PAGE_INCHES = 3.5, 7.16  # IEEE's one and two columns
_MARGIN_INCHES = 0.4  # of a column, beside its panel
_LEAST_PANEL_INCHES = 0.35


class _Grid(NamedTuple):
    columns: int
    width: float
    panel_height: float  # with its labels


def page(sections: Sequence[Section], size: Size | None) -> Figure:
    """The figure, laid out. Without a size, it is as wide as a journal's column or its page."""
    grids = [_grid(section, size) for section in sections]
    width = size[0] if size else max(grid.width for grid in grids)
    titles = _titles(sections, width)
    legends = [_legends(section) for section in sections]
    strips = [[_legend_inches(entries, width) for entries in own] for own in legends]
    tops = [
        _rows(section, grid.columns)
        * (len(section.views) * grid.panel_height + 0.7 * _has_own_legends(section))
        + (0.25 if title else 0.05)
        for section, grid, title in zip(sections, grids, titles, strict=True)
    ]
    reserved = sum(map(sum, strips))
    height = size[1] if size else sum(tops) + reserved
    share = max(height - reserved, 0.01) / sum(tops)
    ratios = [part for top, own in zip(tops, strips, strict=True) for part in (share * top, *own)]

    figure = StyledFigure(figsize=(width, height), layout="constrained")
    parts = iter(figure.subfigures(len(ratios), height_ratios=ratios, squeeze=False)[:, 0])
    for section, grid, title, own in zip(sections, grids, titles, legends, strict=True):
        top = next(parts)
        if title:
            top.suptitle(title)
        for entries in own:
            next(parts).legend(
                handles=entries,
                loc="center",
                ncols=_legend_columns(entries, width),
                borderpad=_legend_padding(),
                borderaxespad=0,
            )
        _fill(top, section, _Grid(grid.columns, width, share * grid.panel_height))
    _lay_out(figure, size)
    return figure


def single_panel(axes: Axes, section: Section) -> None:
    """All the lines of a section that has one view, with the legend inside."""
    facet, inches = section.in_one_facet(), axes.bbox.width / axes.figure.dpi
    heading = _paint(axes, section, 0, facet, inches + _MARGIN_INCHES)
    (title,) = _titles([section], inches, "axes.titlesize")
    axes.set_title("\n".join(filter(None, [title, _wrapped(heading, inches)])))
    axes.set_xlabel(_x_label(section))
    axes.set_ylabel(_y_label(section, 0))
    # The entries join the axes, so that the user's own call of `legend` finds them too.
    theirs = axes.get_legend_handles_labels()[0]
    names = dict(zip(facet.names, facet.pens, strict=False))
    entries = _colour_entries(section, names) + _kind_entries(section, coloured=bool(names))
    for entry in entries:
        axes.add_artist(entry).set_in_layout(False)
    if theirs + entries:
        axes.legend(handles=theirs + entries)


def _grid(section: Section, size: Size | None) -> _Grid:
    facets, views = len(section.facets), len(section.views)
    if size:

        def room(columns: int) -> float:
            return min(size[0] / columns, 1.2 * size[1] / (_rows(section, columns) * views))

        return _Grid(max(range(1, facets + 1), key=room), size[0], 1.9)
    labels = (label for facet in section.facets for label in _shown(section, facet.labels))
    narrowest = _MARGIN_INCHES + max(map(_title_inches, labels), default=0)
    if facets * views == 1:
        return _Grid(1, _COLUMN_INCHES, 2.4)
    if facets == 1 or (facets == 2 and views == 1):
        return _Grid(1, _COLUMN_INCHES, 1.9)
    if facets == 2 and 2 * narrowest <= _COLUMN_INCHES:
        return _Grid(2, _COLUMN_INCHES, 1.8)
    columns = 2 if facets in (2, 4) else 4 if facets % 4 == 0 else 3
    return _Grid(min(columns, int(_PAGE_INCHES / narrowest) or 1), _PAGE_INCHES, 1.95)


def _rows(section: Section, columns: int) -> int:
    """Of facets."""
    return math.ceil(len(section.facets) / columns)


def _fill(top: SubFigure, section: Section, grid: _Grid) -> None:
    views, columns, inches = len(section.views), grid.columns, grid.width / grid.columns
    slots = top.subplots(_rows(section, columns) * views, columns, sharey="row", squeeze=False)
    for axes in slots[-views:, len(section.facets) % columns or columns :].flat:
        axes.remove()
    for number, facet in enumerate(section.facets):
        row, column = divmod(number, columns)
        panels = slots[row * views :, column][:views]
        for view, axes in enumerate(panels):
            heading = _paint(axes, section, view, facet, inches)
            parts = [] if view else _shown(section, facet.labels), heading
            axes.set_title("\n".join(_wrapped(p, inches - _MARGIN_INCHES) for p in parts if p))
            if not column:
                words = words_of(_y_label(section, view))
                axes.set_ylabel(_wrapped(words, 0.9 * grid.panel_height, " ", "axes.labelsize"))
            axes.tick_params(labelleft=not column)
        if number + columns >= len(section.facets):
            words = words_of(_x_label(section))
            panels[-1].set_xlabel(_wrapped(words, inches - 0.2, " ", "axes.labelsize"))
        if _has_own_legends(section):
            own = _colour_entries(section, dict(zip(facet.names, facet.pens, strict=True)))
            count = _legend_columns(own, inches - _MARGIN_INCHES)
            # It hangs below the label of the horizontal axis, whatever the height of the panel.
            drop = font_inches("xtick.labelsize") + font_inches("axes.labelsize") + 0.1
            below = offset_copy(panels[-1].transAxes, top.figure, y=-drop)
            panels[-1].legend(
                handles=own,
                ncols=count,
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                bbox_transform=below,
            )


def _paint(axes: Axes, section: Section, view: int, facet: Facet, inches: float) -> list[str]:
    """Draw one panel, and return any labels for its heading."""
    painter = section.painters[view]
    section.x_axis.apply(axes, facet.lines, inches)
    most_lines = max(len(other.lines) for other in (facet, *section.facets))
    painter.scale(axes, facet.lines, most_lines)
    panel = Panel(axes, section.x_axis, inches)
    for line, pen in zip(facet.lines, facet.pens, strict=True):
        for mark in marks(painter, line):
            mark.kind.paint(panel, mark, pen)
    return painter.heading(facet.lines)


def _lay_out(figure: Figure, size: Size | None) -> None:
    """Refuse a size that leaves the panels no room, or cuts off any text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "constrained_layout not applied")
        figure.draw_without_rendering()
    if not size:
        return
    least = min(min(axes.bbox.size) for axes in figure.axes) / figure.dpi
    used, whole = figure.get_tightbbox(), figure.bbox_inches.padded(0.02)
    fits = whole.contains(*used.min) and whole.contains(*used.max)
    if (
        any("constrained" in str(w.message) for w in caught)
        or least < _LEAST_PANEL_INCHES
        or not fits
    ):
        panels = f"{len(figure.axes)} panel{'s' * (len(figure.axes) > 1)}"
        fix = "Use a larger size, or fewer panels or shorter labels"
        raise wrong("figure size", list(size), f"is too small for {panels} and their text", fix)


def _appearance(section: Section) -> Appearance:
    return section.scenario.drawing.figure


def _text(section: Section, label: str, name: str = "") -> str:
    text = renamed(_appearance(section), label, name)
    return typeset(label if text is None else text)


def _shown(section: Section, labels: Iterable[str]) -> list[str]:
    return [text for label in labels if (text := _text(section, label))]


def _x_label(section: Section) -> str:
    given = _appearance(section).xlabel
    return typeset(section.x_axis.title) if given is None else as_typed(given)


def _y_label(section: Section, index: int) -> str:
    given, view = _appearance(section).ylabel, section.views[index]
    if given is None:
        return view.y_label
    return as_typed(given[section.scenario.drawing.plot.index(view.name)])


def _titles(
    sections: Sequence[Section], inches: float, font: str = "figure.titlesize"
) -> list[str]:
    """Each says what all the lines of its section share, unless an earlier one has said it."""
    if (given := _appearance(sections[0]).title) is not None:
        title = _wrapped(words_of(as_typed(given)), inches - 0.1, " ", font)
        return [title] + [""] * (len(sections) - 1)
    titles, said = [], set[str]()
    for section in sections:
        labels = _shown(section, (label for label in section.title if label not in said))
        # The name of a user's file or function keeps its letter case.
        named = section.scenario.curves[0].code.matrix_name and labels[:1] == section.title[:1]
        title = _wrapped(labels, inches - 0.1, ", ", font)
        titles.append(title if named else title[:1].upper() + title[1:])
        said |= set(section.title)
    return titles


def _title_inches(label: str) -> float:
    return text_inches(label, "axes.titlesize")


def _wrapped(
    parts: Iterable[str], inches: float, separator: str = ", ", font: str = "axes.titlesize"
) -> str:
    lines: list[str] = []
    for part in parts:
        if lines and text_inches(joined := lines[-1] + separator + part, font) <= inches:
            lines[-1] = joined
        else:
            lines.append(part)
    return "\n".join(lines)


def _has_own_legends(section: Section) -> bool:
    """With more values than colours, each facet names its own."""
    return len(section.names) > MOST_COLOURS


def _legends(section: Section) -> list[list[Artist]]:
    """They sit below the panels, and never over data."""
    colours = [] if _has_own_legends(section) else _colour_entries(section, section.names)
    kinds = _kind_entries(section, coloured=bool(section.names))
    return [entries for entries in (colours, kinds) if entries]


def _colour_entries(section: Section, pens: dict[str, Pen]) -> list[Artist]:
    return [
        Line2D([], [], label=text, **section.painters[0].sample_look(section.scenario, pen))
        for name, pen in pens.items()
        if (text := _text(section, name))
    ]


def _kind_entries(section: Section, coloured: bool) -> list[Artist]:
    entries = []
    for kind in section.kinds:
        if text := _text(section, kind.label, kind.name):
            entries.append(kind.sample(Pen(ink(0.67) if coloured else None)))
            entries[-1].set_label(text)
    return entries


def _legend_padding() -> float:
    return float(RC["legend.borderpad"] * RC["legend.frameon"])


def _legend_inches(entries: list[Artist], inches: float) -> float:
    """Its height."""
    rows = math.ceil(len(entries) / _legend_columns(entries, inches))
    rows += sum(str(entry.get_label()).count("\n") for entry in entries)
    lines = rows * (1.15 + RC["legend.labelspacing"]) + 2 * _legend_padding()
    return float(lines * font_inches("legend.fontsize") + 0.03)


def _legend_columns(entries: list[Artist], inches: float) -> int:
    """The most columns that fit, evened out over the rows that they take."""
    handle, gap, spacing = (
        RC[f"legend.{part}"] * font_inches("legend.fontsize")
        for part in ("handlelength", "handletextpad", "columnspacing")
    )
    texts = (text_inches(str(entry.get_label()), "legend.fontsize") for entry in entries)
    widths = sorted((text + handle + gap + spacing for text in texts), reverse=True)
    fitting = sum(total <= inches + spacing - 0.1 for total in accumulate(widths))
    return math.ceil(len(entries) / math.ceil(len(entries) / max(fitting, 1))) if entries else 1
