"""A scenario: a named grid of curves, its goals, and how to draw it."""

import itertools
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from .._errors import wrong
from .._model import Curve, Goal
from .._theory.answers.residual import has_residual
from . import values
from .goals import check_goal, read_goals
from .grid import Cell, read_grid
from .losses import check_simulated
from .schema import DEFAULTS, LIMITS

# The views that are drawn against a swept axis, and the axes that can be swept.
PLAN_VIEWS = ("plan", "efficiency")
_NUMERIC_AXES = ["epsilon", "L", "K", "burst", "coverage", "interleave", "density", "relays"]
_NUMERIC_AXES += ["relay_epsilon", "relay_burst", "message", "packet_bytes"]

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
    plot: tuple[str, ...]  # empty for no figure
    show: tuple[str, ...]

    @property
    def curves(self) -> list[Curve]:
        return list(dict.fromkeys(cell.curve for cell in self.cells))

    @property
    def distinct_cells(self) -> list[Cell]:
        """The first of those with each subject."""
        first: dict[Hashable, Cell] = {}
        for cell in self.cells:
            first.setdefault(cell.subject, cell)
        return list(first.values())

    @property
    def swept(self) -> str | None:
        """The numeric axis with the most values, if any varies: a plan is drawn against it."""
        sizes = {}
        for axis in _NUMERIC_AXES:
            found = {value_on(axis, *plan) for plan in itertools.product(self.cells, self.goals)}
            if len(found) > 1 and all(isinstance(value, int | float | None) for value in found):
                sizes[axis] = len(found)
        return max(sizes, key=sizes.__getitem__, default=None)


def value_on(axis: str, cell: Cell, goal: Goal) -> object:
    """Where a plan lies on an axis of the grid or of the goals. A message counts in bytes, if the
    size of a packet is known."""
    if axis == "message":
        return goal.message and (goal.message_bytes(cell.curve.K) or goal.message.packets)
    return goal.packet_bytes if axis == "packet_bytes" else getattr(cell.place, axis)


def read_scenario(name: str, entries: Mapping[str, object], trials: int) -> Scenario:
    _check_name(name)
    given = DEFAULTS | {"trials": trials} | dict(entries)
    trials = values.whole_number("trials", given["trials"])
    simulate = values.boolean("simulate", given["simulate"])
    plot = _read_plot(given["plot"], simulate)
    cells = read_grid(entries, plotted=bool(plot))
    if "max_overhead" not in entries and any(cell.logs for cell in cells):
        given["max_overhead"] = "auto"  # the logs' curve and the model's part in their tails
    scenario = Scenario(
        name,
        cells,
        values.max_overhead("max_overhead", given["max_overhead"]),
        trials if simulate else 0,
        read_goals(entries),
        plot,
        values.one_or_more("show", given["show"], values.choice),
    )
    if simulate:
        fix = "Add `simulate: false` to compute the bounds alone"
        check_simulated(max(curve.K for curve in scenario.curves), fix)
    for cell, goal in itertools.product(scenario.cells, scenario.goals):
        check_goal(cell, goal)
    _check_show(scenario, given["show"])
    _check_views(scenario, given["plot"])
    return scenario


def _check_name(name: str) -> None:
    too_long = len(name.encode(errors="replace")) > _MOST_NAME_BYTES
    if too_long or not _SAFE_NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
        fix = (
            f"Use up to {_MOST_NAME_BYTES} letters, digits, '_', '-' and '.', start with a letter "
            "or digit, and avoid Windows' device names"
        )
        raise wrong("the name", name, "is not a safe file name", fix)


def _read_plot(value: object, simulate: bool) -> tuple[str, ...]:
    if (wanted := values.truth(value)) is not None:
        return (DEFAULTS["plot"],) if wanted else ()
    views = values.one_or_more("plot", value, values.choice)
    if "error" in views and not simulate:
        raise wrong("plot", value, "needs a simulation", "Remove 'error' or `simulate: false`")
    return views


def _check_show(scenario: Scenario, written: object) -> None:
    """Every curve needs something to draw."""
    for curve in scenario.curves:
        lacks = [_why_no(bound, curve) for bound in scenario.show]
        if all(lacks):
            raise wrong("show", written, f"does not exist {lacks[0]}", "Add bracket")


def _why_no(bound: str, curve: Curve) -> str | None:
    if bound != "bracket" and curve.coverage < 1:
        return "for a coverage below 1"
    if bound != "bracket" and not curve.classic:
        return "for a density, a matrix or relays"
    if bound != "common_packet_bound":
        return None
    if curve.systematic or curve.ideal:
        return f"for {'an ideal' if curve.ideal else 'a systematic'} code"
    if (most := LIMITS["common_packet_bound"]) < curve.K:
        return f"for a K above {most}"
    return None if curve.in_papers_model else "for bursty losses"


def _check_views(scenario: Scenario, written: object) -> None:
    if "residual" in scenario.plot and not all(map(has_residual, scenario.curves)):
        problem = "is not known with a density, a matrix or relays"
        raise wrong("plot", written, problem, "Use 'failure'")
    if not set(PLAN_VIEWS) & set(scenario.plot):
        return
    if not scenario.goals:
        raise wrong("plot", written, "needs a target", "Add one, for example `target: 0.999`")
    if "efficiency" in scenario.plot and not scenario.goals[0].packet_bytes:
        fix = "Add it, for example `packet_bytes: 1200`"
        raise wrong("plot", written, "needs the payload of a packet", fix)
    if scenario.swept is None:
        fix = f"Give a list of numbers for one of {', '.join(_NUMERIC_AXES)}"
        raise wrong("plot", written, "has no axis to draw the plans against", fix)
