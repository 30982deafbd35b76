"""How a scenario's figure is to be drawn."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

from .._bounds import BOUNDS, BRACKET, Bound
from .._errors import wrong
from .._model import Curve, Goal
from .._theory.answers.residual import has_residual
from . import values
from .grid import Cell
from .schema import DEFAULTS

# The views that are drawn against a swept axis, and the axes that can be swept.
PLAN_VIEWS = ("plan", "efficiency")
_NUMERIC_AXES = ["epsilon", "L", "K", "burst", "coverage", "interleave", "density", "relays"]
_NUMERIC_AXES += ["relay_epsilon", "relay_burst", "message", "packet_bytes"]


@dataclass(frozen=True)
class Drawing:
    plot: tuple[str, ...]  # empty for no figure
    show: tuple[str, ...]
    bounds: tuple[Bound, ...]  # the rows that `show` names, which is all of it but the bracket
    swept: str | None  # the numeric axis with the most values, if any varies

    def least_overhead(self, curve: Curve) -> int:
        """The points must reach this far, whatever `max_overhead` is."""
        return 0


def is_plotted(entries: Mapping[str, object]) -> bool:
    return values.truth(entries.get("plot", True)) is not False


def read_drawing(
    entries: Mapping[str, object],
    cells: tuple[Cell, ...],
    goals: tuple[Goal, ...],
    simulate: bool,
    own_bounds: Mapping[str, Bound],
) -> Drawing:
    """`entries` are the scenario's keys as written, and `own_bounds` are the user's."""
    given, bounds = DEFAULTS | dict(entries), BOUNDS | dict(own_bounds)
    names = [*(name for name, bound in bounds.items() if not bound.in_bracket), BRACKET]
    show = values.one_or_more("show", given["show"], lambda k, v: values.one_of(k, v, names))
    drawing = Drawing(
        _read_plot(given["plot"], simulate),
        show,
        tuple(bounds[name] for name in show if name != BRACKET),
        _swept(cells, goals),
    )
    curves = [cell.curve for cell in cells]
    _check_show(drawing, curves, given["show"])
    _check_views(drawing, curves, goals, given["plot"])
    return drawing


def _swept(cells: tuple[Cell, ...], goals: tuple[Goal, ...]) -> str | None:
    sizes = {}
    for axis in _NUMERIC_AXES:
        found = {value_on(axis, *plan) for plan in itertools.product(cells, goals)}
        if len(found) > 1 and all(isinstance(value, int | float | None) for value in found):
            sizes[axis] = len(found)
    return max(sizes, key=sizes.__getitem__, default=None)


def value_on(axis: str, cell: Cell, goal: Goal) -> object:
    """Where a plan lies on an axis of the grid or of the goals. A message counts in bytes, if the
    size of a packet is known."""
    if axis == "message":
        return goal.message and (goal.message_bytes(cell.curve.K) or goal.message.packets)
    return goal.packet_bytes if axis == "packet_bytes" else getattr(cell.place, axis)


def _read_plot(value: object, simulate: bool) -> tuple[str, ...]:
    if (wanted := values.truth(value)) is not None:
        return (DEFAULTS["plot"],) if wanted else ()
    views = values.one_or_more("plot", value, values.choice)
    if "error" in views and not simulate:
        raise wrong("plot", value, "needs a simulation", "Remove 'error' or `simulate: false`")
    return views


def _check_show(drawing: Drawing, curves: list[Curve], written: object) -> None:
    """Every curve needs something to draw."""
    for curve in () if BRACKET in drawing.show else curves:
        lacks = [bound.why_not(curve) for bound in drawing.bounds]
        if all(lacks):
            raise wrong("show", written, f"does not exist {lacks[0]}", "Add bracket")


def _check_views(
    drawing: Drawing, curves: list[Curve], goals: tuple[Goal, ...], written: object
) -> None:
    if "residual" in drawing.plot and not all(map(has_residual, curves)):
        problem = "is not known with a density, a matrix or relays"
        raise wrong("plot", written, problem, "Use 'failure'")
    if not set(PLAN_VIEWS) & set(drawing.plot):
        return
    if not goals:
        raise wrong("plot", written, "needs a target", "Add one, for example `target: 0.999`")
    if "efficiency" in drawing.plot and not goals[0].packet_bytes:
        fix = "Add it, for example `packet_bytes: 1200`"
        raise wrong("plot", written, "needs the payload of a packet", fix)
    if drawing.swept is None:
        fix = f"Give a list of numbers for one of {', '.join(_NUMERIC_AXES)}"
        raise wrong("plot", written, "has no axis to draw the plans against", fix)
