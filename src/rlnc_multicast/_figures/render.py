"""Assemble a scenario's panels into a figure, and encode it."""

import io
from collections.abc import Hashable, Iterable, Mapping

from matplotlib.figure import Figure

from .._config.drawing import PLAN_VIEWS
from .._config.scenario import Scenario
from .curves import CurveSection
from .page import Section, page
from .plans import PlanSection
from .series import Series
from .style import METADATA, journal_style

Results = Mapping[Hashable, Series]  # by each cell's subject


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
    series = [results[cell.subject] for cell in scenario.cells]
    # Plans have a horizontal axis of their own, so they go above or below all the other views.
    kinds = dict.fromkeys(
        PlanSection if view in PLAN_VIEWS else CurveSection for view in scenario.drawing.plot
    )
    sections: list[Section] = [kind(scenario, series) for kind in kinds]
    return page(sections)
