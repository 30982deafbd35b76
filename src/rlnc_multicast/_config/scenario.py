"""A scenario: a named grid of curves, its goals, and how to draw it."""

import itertools
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from .._bounds import BOUNDS, Bound
from .._errors import wrong
from .._model import Curve, Goal
from . import limits
from .drawing import Drawing, is_plotted, read_drawing
from .goals import check_combination, read_goals
from .grid import Cell, read_grid
from .keys import DEFAULTS, KEYS
from .losses import check_simulated

_SAFE_NAME = re.compile(r"[^\W_]([\w.-]*[\w-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)
_MOST_NAME_BYTES = 100


@dataclass(frozen=True)
class Scenario:
    name: str
    cells: tuple[Cell, ...]
    max_overhead: int | None  # None is `auto`
    trials: int  # 0 when simulation is off
    goals: tuple[Goal, ...]
    drawing: Drawing

    @property
    def curves(self) -> list[Curve]:
        return list(dict.fromkeys(cell.curve for cell in self.cells))

    @property
    def own_bounds(self) -> list[Bound]:
        """The user's bounds that `show` names."""
        return [bound for bound in self.drawing.bounds if bound.name not in BOUNDS]

    def message_lengths(self, curve: Curve) -> list[int]:
        """The numbers of generations, above one, that the goals' messages make."""
        return sorted({goal.generations(curve.K) for goal in self.goals} - {1})

    @property
    def distinct_cells(self) -> list[Cell]:
        """The first of those with each subject."""
        first: dict[Hashable, Cell] = {}
        for cell in self.cells:
            first.setdefault(cell.subject, cell)
        return list(first.values())


def read_scenario(
    name: str, entries: Mapping[str, object], trials: int, own_bounds: Mapping[str, Bound]
) -> Scenario:
    _check_name(name)
    given = DEFAULTS | {"trials": trials} | dict(entries)
    trials = KEYS["trials"].read(given["trials"])
    simulate = KEYS["simulate"].read(given["simulate"])
    most_drawn = limits.CURVES_PER_FIGURE_WITH_X if "x" in entries else limits.CURVES_PER_FIGURE
    cells = read_grid(entries, most_drawn if is_plotted(entries) else None)
    goals = read_goals(entries)
    if "max_overhead" not in entries and any(cell.logs for cell in cells):
        given["max_overhead"] = "auto"  # the logs' curve and the model's part in their tails
    scenario = Scenario(
        name,
        cells,
        KEYS["max_overhead"].read(given["max_overhead"]),
        trials if simulate else 0,
        goals,
        read_drawing(entries, cells, goals, simulate, own_bounds),
    )
    if simulate:
        fix = "Add `simulate: false` to compute the bounds alone"
        check_simulated(max(curve.K for curve in scenario.curves), fix)
    for cell, goal in itertools.product(scenario.cells, scenario.goals):
        check_combination(cell, goal)
    return scenario


def _check_name(name: str) -> None:
    too_long = len(name.encode(errors="replace")) > _MOST_NAME_BYTES
    if too_long or not _SAFE_NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
        fix = (
            f"Use up to {_MOST_NAME_BYTES} letters, digits, '_', '-' and '.', start with a letter "
            "or digit, and avoid Windows' device names"
        )
        raise wrong("the name", name, "is not a safe file name", fix)
