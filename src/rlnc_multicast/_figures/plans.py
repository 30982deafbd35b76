"""The section of a figure that draws plans against the swept axis."""

from typing import cast

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._config.drawing import PLAN_VIEWS, value_on
from .._config.scenario import Scenario
from . import efficiency, overhead
from .labels import axis_labels, goal_labels
from .layout import lay_out
from .series import Series
from .steps import DASHES, Step, as_steps, step_of
from .style import BLUE, GREY, MATHTEXT
from .sweep import Sweep

_Y_LABELS = {"plan": "Overhead needed, $N - K$", "efficiency": "Efficiency"}


class PlanSection:
    def __init__(self, scenario: Scenario, series: list[Series]) -> None:
        """`series` has an item for each of the scenario's cells."""
        swept, cells = cast(str, scenario.drawing.swept), scenario.cells
        values = {
            (at, goal): cast(float | None, value_on(swept, cell, goal))
            for at, cell in enumerate(cells)
            for goal in scenario.goals
        }
        self.sweep = Sweep(swept, set(values.values()))
        self.views = [view for view in scenario.drawing.plot if view in PLAN_VIEWS]
        self.x_label, self.y_labels = self.sweep.name, [_Y_LABELS[view] for view in self.views]
        if swept == "message" and scenario.goals[0].packet_bytes:
            self.x_label = "Message, in bytes"

        labels = axis_labels(scenario, MATHTEXT)
        lines: dict[tuple[str, ...], list[Step]] = {}
        for (at, goal), value in values.items():
            line = {axis: column[at] for axis, column in labels.items()} | goal_labels(goal)
            del line[swept]
            place = self.sweep.position(value), value in self.sweep.apart
            step = step_of(*place, cells[at].curve, series[at].planned[goal])
            lines.setdefault(tuple(line.values()), []).append(step)
        self.lines = [as_steps(sorted(steps)) for steps in lines.values()]
        by_axis = dict(zip(line, map(list, zip(*lines, strict=True)), strict=True))
        self.layout = lay_out(by_axis, len(self.views), go_together=lambda items: True)
        self._steps = as_steps([step for steps in lines.values() for step in steps])
        ink = GREY if self.layout.colours else BLUE
        self.kinds: list[Artist] = overhead.kinds(self._steps, ink, "plan" in self.views)
        self.kinds += efficiency.kinds(self._steps, ink) if "efficiency" in self.views else []

    def sample(self, colour: str, marker: str) -> Line2D:
        return Line2D([], [], color=colour, marker=marker, linestyle=DASHES[marker])

    def draw(
        self, axes: Axes, view: int, members: list[tuple[int, int]], inches: float
    ) -> list[str]:
        self.sweep.apply(axes, inches)
        lines = [(self.lines[item], *self.layout.mark(index)) for index, item in members]
        if self.views[view] == "efficiency":
            efficiency.draw(axes, self._steps, lines)
        else:
            overhead.draw(axes, self._steps, lines, self.layout.colours_per_facet)
        return []
