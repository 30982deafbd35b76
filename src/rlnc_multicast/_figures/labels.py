"""Words for a scenario's values. Captions need them, so this imports no Matplotlib."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._config.goals import BYTE_UNITS
from .._config.grid import Place
from .._config.logs import Logs
from .._config.losses import Losses, Spread
from .._config.scenario import Scenario
from .._config.table import UsersTable
from .._model import FORWARD, MDS, Curve, Goal, Link, Matrix

# For each axis of the grid, the label of every cell.
Labels = dict[str, list[str]]

_MOST_LISTED = 3
_LONGEST_NAME = 24
# An axis that has this one value goes without saying.
_USUAL = {"burst": None, "coverage": 1, "interleave": 1, "density": None, "relays": 0}
_USUAL |= {"relay_epsilon": None, "relay_burst": None}
# For the usual value, and for any other.
_PHRASES = {
    "burst": ("independent losses", "bursts of {:.10g}"),
    "interleave": ("no interleaving", "interleave {:,}"),
    "density": ("uniform", "density {:.10g}"),
    "relay_epsilon": ("", "relay {ε} = {:.10g}"),
    "relay_burst": ("independent relay losses", "relay bursts of {:.10g}"),
}
_LACKS: dict[str, Callable[[Curve], bool]] = {
    "q": lambda curve: curve.ideal,
    "density": lambda curve: curve.ideal or bool(curve.matrix),
}


class Markup(NamedTuple):
    """How to write a symbol, and a user's own text."""

    symbol: Callable[[str], str] = str
    text: Callable[[str], str] = str


def axis_labels(scenario: Scenario, markup: Markup) -> Labels:
    """Distinct for distinct values, and empty where there is nothing to say."""
    places = zip(*(cell.place for cell in scenario.cells), strict=True)
    labels = {}
    for axis, column in zip(Place._fields, places, strict=True):
        names = {value: _label(axis, value, markup) for value in dict.fromkeys(column)}
        if len(set(names.values())) < len(names):
            names = {value: f"{name} (#{n})" for n, (value, name) in enumerate(names.items(), 1)}
        usual = axis in _USUAL and list(names) == [_USUAL[axis]]
        labels[axis] = ["" if usual else names[value] for value in column]
    if not any(curve.relays for curve in scenario.curves):
        del labels["relaying"]
    # A code with no place on one of these axes makes each code and value one value.
    for axis, lacks in _LACKS.items():
        if any(map(lacks, scenario.curves)) and axis != scenario.drawing.swept:
            cells = zip(labels["code"], labels.pop(axis), scenario.cells, strict=True)
            labels["code"] = [
                f"{code}, {label}" if label and not lacks(cell.curve) else code
                for code, label, cell in cells
            ]
    return labels


def goal_labels(goal: Goal) -> dict[str, str]:
    """By the axis that each belongs to."""
    message, size = goal.message, goal.message and goal.message.size
    length = _in_bytes(size) if size else message and f"{message.packets:,}-packet"
    return {
        "target": goal.label,
        "message": f"{length} message" if length else "",
        "packet_bytes": f"{goal.packet_bytes:,}-byte packets" if goal.packet_bytes else "",
    }


def _in_bytes(size: int) -> str:
    """
    >>> _in_bytes(10**8), _in_bytes(2**20), _in_bytes(1234)
    ('100 MB', '1 MiB', '1,234 B')
    """
    unit = max(
        (unit for unit in BYTE_UNITS if size % BYTE_UNITS[unit] == 0), key=BYTE_UNITS.__getitem__
    )
    return f"{size // BYTE_UNITS[unit]:,} {unit}"


def percent(share: float) -> str:
    """
    >>> percent(0.07), percent(0.999999)
    ('7%', '99.9999%')
    """
    return f"{100 * share:.10g}%"


def _label(axis: str, value: Any, markup: Markup) -> str:
    if isinstance(value, Matrix):
        return markup.text(_shortened(value.name))
    if axis == "code":
        return "ideal (MDS)" if value == MDS else str(value)
    if axis == "epsilon":
        return _losses(value, markup)
    if axis == "coverage":
        return f"coverage {percent(value)}"
    if axis == "relaying":
        return "forwarding" if value == FORWARD else "recoding"
    if axis == "relays":
        return f"{value or 'no'} relay{'s' * (value != 1)}"
    if axis in _PHRASES:
        without, phrase = _PHRASES[axis]
        return without if value == _USUAL[axis] else phrase.format(value, ε=markup.symbol("ε"))
    if value is None:
        return ""
    return f"{markup.symbol(axis)} = {value:{'' if axis == 'q' else ','}}"


def _losses(losses: Losses, markup: Markup) -> str:
    epsilon = markup.symbol("ε")
    if isinstance(losses, UsersTable | Logs):
        users = f"{losses.L:,} user{'s' * (losses.L > 1)}"
        return f"{users} of {markup.text(_shortened(losses.name))}"
    if isinstance(losses, Link):
        return losses.label
    if isinstance(losses, Spread):
        return f"{epsilon} from {losses.first:.10g} to {losses.last:.10g}"
    if not isinstance(losses, tuple):
        return f"{epsilon} = {losses:.10g}"
    if len(losses) <= _MOST_LISTED:
        return f"{epsilon} = ({', '.join(f'{rate:.10g}' for rate in losses)})"
    return f"{len(losses):,} users, {epsilon} in [{min(losses):.10g}, {max(losses):.10g}]"


def _shortened(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"
