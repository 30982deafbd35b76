"""Assemble a scenario's panels into a figure, and encode it."""

import io
import math
from collections.abc import Iterable, Mapping

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._config.scenario import Scenario
from .._model import Curve
from .._tables.mse import mse_table
from .layout import MOST_COLOURS, Layout, lay_out
from .legend import bound_names, colour_entries, kind_entries
from .panel import Series, draw_panel, scale_view
from .style import METADATA, colour_and_marker, journal_style

# A curve's points, and its planned N for each target.
Results = Mapping[Curve, tuple[pd.DataFrame, dict[float, int | None]]]

_Y_LABELS = {
    "delivery": "Delivery probability $P$",
    "failure": "Failure probability $1 - P$",
    "error": "Bound − simulation",
}
_LINE_INCHES = 0.155
_CHARACTERS_PER_INCH = 18


def render(scenario: Scenario, results: Results, formats: Iterable[str]) -> dict[str, bytes]:
    with journal_style():
        figure = compose(scenario, results)
        # Lay out once, so that no format depends on which others were saved before it.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        encoded = {}
        for extension in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=extension, metadata=METADATA[extension])
            encoded[extension] = buffer.getvalue()
    return encoded


def compose(scenario: Scenario, results: Results) -> Figure:
    layout, views = lay_out(scenario), scenario.plot
    facets = {
        labels: [_series(layout, index, *results[curve]) for index, curve in members]
        for labels, members in layout.facets.items()
    }
    everything = [series for curves in facets.values() for series in curves]
    # With more values than colours, each panel names its own.
    shared_colours = list(range(len(layout.colours))) if len(layout.colours) <= MOST_COLOURS else []
    simulated = bool(scenario.trials)
    legends = [
        colour_entries(layout, simulated, shared_colours),
        kind_entries(scenario, everything),
    ]
    figure, grid = _frame(layout, len(views), [entries for entries in legends if entries])

    inches = layout.width / layout.columns
    for number, (labels, curves) in enumerate(facets.items()):
        row, column = divmod(number, layout.columns)
        panels = [grid[row * len(views) + offset][column] for offset in range(len(views))]
        for axes, view in zip(panels, views, strict=True):
            axes.set_visible(True)
            draw_panel(axes, view, curves, scenario.show, inches)
            scale_view(axes, view, everything)
            axes.set_ylabel("" if column else _Y_LABELS[view])
            axes.tick_params(labelleft=not column)
            heading = [_wrapped(labels, inches - 0.4)] if axes is panels[0] and labels else []
            if view == "error" and len(curves) == 1:
                heading.append(_wrapped(_mse_labels(scenario, curves[0]), inches - 0.4))
            axes.set_title("\n".join(heading))
        if number + layout.columns >= len(facets):
            panels[-1].set_xlabel("Packets sent, $N$")
        if layout.colours and not shared_colours:
            own = colour_entries(layout, simulated, [i for i, _ in layout.facets[labels]])
            count = _legend_columns(own, inches - 0.4)
            panels[-1].legend(
                handles=own, ncols=count, loc="upper center", bbox_to_anchor=(0.5, -0.22)
            )
    return figure


def _series(
    layout: Layout, index: int, points: pd.DataFrame, plans: dict[float, int | None]
) -> Series:
    colour, marker = colour_and_marker(index, layout.colours_per_facet)
    return Series(points, plans, colour if layout.colours else None, marker)


def _frame(
    layout: Layout, views: int, legends: list[list[Artist]]
) -> tuple[Figure, list[list[Axes]]]:
    """A titled figure with hidden panels above strips that hold the legends."""
    columns = [_legend_columns(entries, layout.width) for entries in legends]
    lines = [math.ceil(len(entries) / n) for entries, n in zip(legends, columns, strict=True)]
    own_legends = 0.7 * (len(layout.colours) > MOST_COLOURS)
    body = layout.rows * (views * layout.panel_height + own_legends) + 0.25
    heights = [body, *(_LINE_INCHES * count + 0.03 for count in lines)]
    figure = Figure(figsize=(layout.width, sum(heights)), layout="constrained")
    top, *strips = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    if title := _wrapped(layout.title, layout.width):
        top.suptitle(title[:1].upper() + title[1:])
    for strip, entries, count in zip(strips, legends, columns, strict=True):
        strip.legend(handles=entries, loc="center", ncols=count, borderpad=0, borderaxespad=0)
    grid = top.subplots(layout.rows * views, layout.columns, sharey="row", squeeze=False)
    for axes in grid.flat:
        axes.set_visible(False)
    return figure, grid.tolist()


def _legend_columns(entries: list[Artist], inches: float) -> int:
    """The most columns that fit, evened out over the lines that they take."""
    widths = sorted((_length(str(entry.get_label())) + 7 for entry in entries), reverse=True)
    fitting = sum(
        sum(widths[:n]) <= inches * _CHARACTERS_PER_INCH for n in range(1, len(widths) + 1)
    )
    return math.ceil(len(entries) / math.ceil(len(entries) / max(fitting, 1)))


def _mse_labels(scenario: Scenario, series: Series) -> list[str]:
    names = {b: name.removeprefix("bound ") for b, name in bound_names(scenario).items()}
    if "bracket" in names:
        names |= {"lower_bound": "lower", "upper_bound": "upper"}
    errors = mse_table(series.points).set_index("bound").mse
    labels = [
        f"{names[b]} {errors[b]:.1e}".replace("e-0", "e-") for b in errors.index if b in names
    ]
    return [f"MSE: {label}" for label in labels[:1]] + labels[1:]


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
