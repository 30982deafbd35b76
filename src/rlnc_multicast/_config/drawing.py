"""How a scenario's figure is to be drawn: the keys plot, show, x, N, overhead and figure.

What only Matplotlib can judge, such as a formula, is left to `_figures/validation.py`.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .._bounds import BOUNDS, BRACKET, Bound
from .._errors import InputError, in_file, wrong
from .._model import Curve, CustomCode, Goal, SparseCode, UniformCode
from .._text.encoding import decode
from .._views import VIEWS, Subject
from . import limits, values
from .files import read_bytes
from .grid import Cell
from .keys import DEFAULTS, KEYS

FIGURE_KEYS = ("title", "xlabel", "ylabel", "size", "labels", "style")
# Goes before the name of a parameter of a user's code, which may be that of a key as well.
PARAMETER = "params."

# Without `x`, plans are drawn against the axis with the most values. These win a tie.
_SWEPT_FIRST = ("epsilon", "L", "K")
# These usually name the lines, so they are swept only if nothing else varies.
_SWEPT_LAST = ("q", "target", "residual", PARAMETER)
_LEAST_INCHES, _MOST_INCHES = 1, 30


class Sent(NamedTuple):
    """A fixed number of packets, at which curves are drawn against another axis."""

    key: str  # N or overhead
    value: int

    def N(self, K: int) -> int:
        return self.value + (K if self.key == "overhead" else 0)


class Style(NamedTuple):
    """A Matplotlib style. It keeps a file's text, so that an edit redraws the figure."""

    name: str  # of a built-in style, or the path of a file
    text: str | None = None


@dataclass(frozen=True)
class Appearance:
    """The key `figure`. None leaves the choice to the figure."""

    title: str | None = None
    xlabel: str | None = None
    ylabel: tuple[str, ...] | None = None  # one for each view
    size: tuple[float, float] | None = None
    labels: tuple[tuple[str, str], ...] = ()
    style: Style | None = None


@dataclass(frozen=True)
class Drawing:
    plot: tuple[str, ...]  # empty for no figure
    show: tuple[str, ...]
    bounds: tuple[Bound, ...]  # the rows that `show` names, which is all of it but the bracket
    swept: str | None  # the horizontal axis of plans, and with `sent` that of curves too
    sent: tuple[Sent, ...]
    figure: Appearance

    @property
    def runs_against_N(self) -> bool:
        return not self.sent and any(not VIEWS[name].of_plans for name in self.plot)

    def least_overhead(self, curve: Curve) -> int:
        """The points must reach this far, whatever `max_overhead` is."""
        return max((sent.N(curve.K) - curve.K for sent in self.sent), default=0)


def coordinates(cell: Cell, goal: Goal | None = None) -> dict[str, Any]:
    """The value on each axis, without the axes that the cell's code does not have."""
    code, found = cell.curve.code, dict(cell.axes)
    if code.q is None:
        del found["q"]
    if not isinstance(code, UniformCode | SparseCode):
        del found["density"]
    if isinstance(code, CustomCode):
        found["code"] = code.function
        found |= {PARAMETER + name: value for name, value in code.params}
    if goal:
        # A message counts in bytes, if the size of a packet is known.
        message = goal.message and (goal.message_bytes(code.K) or goal.message.packets)
        found |= vars(goal) | {"message": message}
    return found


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
    given, curves = DEFAULTS | dict(entries), [cell.curve for cell in cells]
    plot = _read_plot(given["plot"], Subject(curves, goals, simulate))
    bounds = BOUNDS | dict(own_bounds)
    show = _read_show(given["show"], bounds, curves)
    sent = _read_sent(entries, curves)
    return Drawing(
        plot,
        show,
        tuple(bounds[name] for name in show if name != BRACKET),
        _read_swept(entries, plot, sent, cells, goals),
        sent,
        _read_figure(entries.get("figure", {}), plot),
    )


def _read_plot(value: object, subject: Subject) -> tuple[str, ...]:
    if (wanted := values.truth(value)) is not None:
        return (DEFAULTS["plot"],) if wanted else ()
    names = values.one_or_more("plot", value, lambda key, item: values.one_of(key, item, VIEWS))
    for name in names:
        if refusal := VIEWS[name].why_not(subject):
            raise wrong("plot", value, *refusal)
    return names


def _read_show(value: object, bounds: Mapping[str, Bound], curves: list[Curve]) -> tuple[str, ...]:
    """Every curve needs something to draw."""
    names = [*(name for name, bound in bounds.items() if not bound.in_bracket), BRACKET]
    show = values.one_or_more("show", value, lambda key, item: values.one_of(key, item, names))
    for curve in () if BRACKET in show else curves:
        reasons = [bounds[name].why_not(curve) for name in show]
        if all(reasons):
            raise wrong("show", value, f"does not exist {reasons[0]}", "Add bracket")
    return show


def _read_sent(entries: Mapping[str, object], curves: list[Curve]) -> tuple[Sent, ...]:
    if "N" in entries and "overhead" in entries:
        raise InputError("N and overhead are both given. Keep one of them: N is K + overhead.")
    key = "N" if "N" in entries else "overhead"
    if key not in entries:
        return ()
    sent = tuple(Sent(key, number) for number in KEYS[key].read_all(entries))
    for fixed, curve in itertools.product(sent, curves):
        if fixed.N(curve.K) < curve.K:
            fix = f"Use at least {curve.K:,}, or give overhead, which is N − K"
            raise wrong(key, fixed.value, f"is below K = {curve.K:,}", fix)
        if (excess := fixed.N(curve.K) - curve.last_N) > 0:
            end = "the last row of the matrix" if curve.code.length else "the limit"
            problem = f"goes past {end}, N = {curve.last_N:,}"
            raise wrong(key, fixed.value, problem, f"Use at most {fixed.value - excess:,}")
    return sent


def _read_swept(
    entries: Mapping[str, object],
    plot: Sequence[str],
    sent: Sequence[Sent],
    cells: Sequence[Cell],
    goals: Sequence[Goal],
) -> str | None:
    of_plans = [name for name in plot if VIEWS[name].of_plans]
    of_curves = [name for name in plot if name not in of_plans]
    x = entries.get("x", "N")
    against_N = values.folded(x) == "n"
    if sent and plot and not of_curves:
        problem = "a plan has no use for, since it finds its own N"
        raise wrong(*sent[0], problem, "Leave it out, or add delivery or failure to plot")
    if sent and plot and against_N:
        fix = f"Add an axis to draw against at this {sent[0].key}, such as `x: L`; or to say where "
        raise wrong(*sent[0], "needs another x than N", f"{fix}the curves end, use max_overhead")
    if not plot or (against_N and not of_plans):
        return None
    axes = _axes(cells, goals)
    if against_N:
        if not of_curves and "x" in entries:
            raise wrong("x", x, "a plan finds for itself", "Name an axis of the grid, such as L")
        if not (sizes := {axis: len(found) for axis, found in axes.items() if _can_sweep(found)}):
            fix = f"Give a list of numbers for a key such as {', '.join(_SWEPT_FIRST)}"
            raise wrong("plot", entries["plot"], "has no axis to draw the plans against", fix)
        return min(sizes, key=lambda axis: _preference(axis, sizes[axis]))
    axis = _read_x(x, axes)
    if of_curves and not any(axis in coordinates(cell) for cell in cells):
        problem = f"belongs to the goal, so the view {of_curves[0]} does not depend on it"
        raise wrong("x", x, problem, "Use `plot: plan`")
    if of_curves and not sent:
        problem = f"leaves the view {of_curves[0]} without a number of packets"
        raise wrong("x", x, problem, f"Add `N: {cells[-1].curve.K + 4}` or `overhead: 4`")
    return axis


def _axes(cells: Sequence[Cell], goals: Sequence[Goal]) -> dict[str, set[object]]:
    """The values of each axis."""
    # The grid and the goals vary apart, so a row and a column of their product hold every value.
    places = [coordinates(cell, goals[0] if goals else None) for cell in cells]
    places += [coordinates(cells[0], goal) for goal in goals]
    axes: dict[str, set[object]] = {}
    for place in places:
        for axis, value in place.items():
            axes.setdefault(axis, set()).add(value)
    return axes


def _can_sweep(found: set[object]) -> bool:
    return len(found) > 1 and all(type(value) in (int, float, type(None)) for value in found)


def _preference(axis: str, size: int) -> tuple[bool, int, int]:
    rank = _SWEPT_FIRST.index(axis) if axis in _SWEPT_FIRST else len(_SWEPT_FIRST)
    return axis in _SWEPT_LAST or axis.startswith(PARAMETER), -size, rank


def _read_x(value: object, axes: Mapping[str, set[object]]) -> str:
    def is_named(axis: str) -> bool:
        return values.folded(value) in map(values.folded, (axis, axis.removeprefix(PARAMETER)))

    usable = [axis for axis, found in axes.items() if _can_sweep(found)]
    named = list(filter(is_named, axes))
    if len(chosen := list(filter(is_named, usable))) == 1:
        return chosen[0]
    if chosen:
        fix = f"Write {chosen[-1]} for your function's parameter, or rename that"
        raise wrong("x", value, f"could mean {' or '.join(chosen)}", fix)
    others = ", ".join(axis.removeprefix(PARAMETER) for axis in usable)
    if not named:
        fix = f"Use one of: N, {others}" if others else "Name a key that has a list of numbers"
        raise wrong("x", value, "is not an axis of this scenario", fix)
    problem = "has only one value" if len(axes[named[-1]]) == 1 else "is not a list of numbers"
    fix = "Give it a list of plain numbers" + (f", or use one of: {others}" if others else "")
    raise wrong("x", value, problem, fix)


def _read_figure(value: object, plot: Sequence[str]) -> Appearance:
    entries = values.known_keys("figure", value, FIGURE_KEYS)
    title, xlabel = (
        _heading(key, entries[key]) if key in entries else None for key in ("title", "xlabel")
    )
    return Appearance(
        title,
        xlabel,
        _y_labels(entries["ylabel"], plot) if "ylabel" in entries else None,
        _size(entries.get("size")),
        _labels(entries.get("labels", {})),
        _style(entries.get("style")),
    )


def _text(key: str, value: object) -> str:
    if not isinstance(value, str | int | float):
        raise wrong(key, value, "is not text", "Put it in single quotes")
    if any(letter < " " and letter != "\n" for letter in str(value)):
        fix = "In double quotes a backslash starts an escape, so put a formula in single quotes"
        raise wrong(key, value, "has a control character", fix)
    return str(value)


def _heading(key: str, value: object) -> str:
    if values.is_none(value) or values.folded(value) == "false":
        problem = "could mean no text or that very word"
        raise wrong(f"figure {key}", value, problem, f'Write `{key}: ""` to remove it')
    return _text(f"figure {key}", value)


def _y_labels(value: object, plot: Sequence[str]) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        return (_heading("ylabel", value),) * len(plot)
    if plot and len(value) != len(plot):
        problem = f"does not have one text for each view of plot ({', '.join(plot)})"
        raise wrong("figure ylabel", value, problem, f"Give {len(plot)}, or one text in quotes")
    return tuple(_heading("ylabel", text) for text in value)


def _size(value: object) -> tuple[float, float] | None:
    if values.is_none(value):
        return None
    key, fix = "figure size", "Give the width and the height in inches, such as [3.5, 2.4]"
    try:
        width, height = (float(str(side)) for side in values.as_list(value))
    except ValueError:
        raise wrong(key, value, "is not two numbers", fix) from None
    if not all(_LEAST_INCHES <= side <= _MOST_INCHES for side in (width, height)):
        raise wrong(key, value, f"is outside {_LEAST_INCHES} to {_MOST_INCHES} inches", fix)
    return width, height


def _labels(value: object) -> tuple[tuple[str, str], ...]:
    if not isinstance(value, Mapping):
        fix = "Write it like {product_bound: Naive}"
        raise wrong("figure labels", value, "is not a set of keys and values", fix)
    return tuple((str(key), _text(f"the label of {key!r}", text)) for key, text in value.items())


def _style(value: object) -> Style | None:
    if values.is_none(value):
        return None
    name = values.path("figure style", value, "journal.mplstyle")
    if Path(name).name == name and not name.endswith(".mplstyle"):
        return Style(name)
    with in_file(name):
        return Style(name, decode(read_bytes(name, limits.CONFIG_BYTES, "Name a style file")))
