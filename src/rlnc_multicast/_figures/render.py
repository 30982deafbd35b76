"""A scenario's figure: as a Matplotlib figure, as files, and as the numbers behind its marks."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._config.drawing import Appearance
from .._config.scenario import Scenario
from .._errors import InputError, located, shown, wrong
from .._tables.rows import Row, as_csv
from .captions import plain, renamed
from .page import page, single_panel
from .section import marks, sections
from .series import Results
from .style import MARKERS, OUR_COLOURS, figure_settings, style_settings

CSV_COLUMNS = ("view", "panel", "series", "x", "y", "y_low", "y_high")

# No dates or version numbers, so that the bytes repeat.
_METADATA: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
}


def plot(scenario: Scenario, results: Results, ax: Axes | None = None) -> Figure:
    """The whole figure; or with `ax`, the figure of those axes, in which one panel is drawn."""
    views, style = scenario.drawing.plot, scenario.drawing.figure.style
    if not views:
        raise wrong("plot", "false", "asks for no figure", "Name a view, such as delivery")
    if ax is None:
        with mpl.rc_context(figure_settings(style)):
            size = scenario.drawing.figure.size or style_settings(style).get("figure.figsize")
            return page(sections(scenario, results), size and (size[0], size[1]))
    if not isinstance(ax, Axes):
        raise wrong("ax", type(ax).__name__, "is not one Matplotlib Axes", "Pass one, as axs[0]")
    if len(views) > 1:
        raise wrong("plot", list(views), "needs a panel for each view", "With ax, name only one")
    # The figure is the user's, so their own fonts and line widths hold.
    with mpl.rc_context(OUR_COLOURS | style_settings(style)):
        (section,) = sections(scenario, results)
        if len(section.lines) > len(MARKERS):
            raise InputError(
                f"the scenario has {len(section.lines):,} lines, but one panel holds "
                f"{len(MARKERS)}. Leave out ax, use fewer values, or draw against one axis with x."
            )
        single_panel(ax, section)
    return cast(Figure, ax.get_figure(root=True))


def render(scenario: Scenario, results: Results, formats: Iterable[str]) -> dict[str, bytes]:
    with located(f"scenario {shown(scenario.name)}"):
        figure = plot(scenario, results)
    # It stays as laid out, so that no format depends on which others were saved before it.
    figure.set_layout_engine("none")
    encoded = {}
    for extension in formats:
        if extension == "csv":
            encoded[extension] = as_csv(_rows(scenario, results), CSV_COLUMNS).encode()
        else:
            figure.savefig(file := io.BytesIO(), format=extension, metadata=_METADATA[extension])
            encoded[extension] = file.getvalue()
    return encoded


def _rows(scenario: Scenario, results: Results) -> Iterator[Row]:
    """Every point of every mark, with the values of the tables, which are not rounded."""
    figure = scenario.drawing.figure
    for section in sections(scenario, results, steady=False):
        for view, painter in zip(section.views, section.painters, strict=True):
            for facet in section.facets:
                panel = "; ".join(_cell(figure, label) for label in facet.labels if label)
                for line, name in zip(facet.lines, facet.names or [""], strict=True):
                    for mark in (mark for mark in marks(painter, line) if mark.kind.label):
                        parts = _cell(figure, name), _cell(figure, mark.kind.label, mark.kind.name)
                        texts = view.name, panel, "; ".join(filter(None, parts))
                        for point in np.column_stack(mark[1:])[mark.known].tolist():
                            row = *texts, *map(_number, point)
                            yield dict(zip(CSV_COLUMNS, row, strict=True))


def _cell(figure: Appearance, label: str, name: str = "") -> str:
    """Our own labels lose their commas, since pgfplots does not read quoted fields."""
    text = re.sub(r"(?<=\d),(?=\d{3})", "", plain(label)).replace(",", ";")
    return renamed(figure, label, name) or text


def _number(value: float) -> float | None:
    if not np.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
