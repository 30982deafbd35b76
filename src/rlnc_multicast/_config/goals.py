"""Goals as people give them, and the curves that they do not suit."""

import itertools
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from .._errors import InputError, shown, wrong
from .._model import Goal, Message
from .._theory.answers.residual import has_residual
from .._theory.answers.resolved import check_resolved
from . import values
from .grid import Cell
from .schema import LIMITS, VALUES

BYTE_UNITS = {
    "B": 1,
    "kB": 10**3,
    "MB": 10**6,
    "GB": 10**9,
    "KiB": 2**10,
    "MiB": 2**20,
    "GiB": 2**30,
}
_WITH_UNIT = re.compile(r"(.*?[\d.])\s*([a-z]+)", re.I)


def read_goal(given: Mapping[str, object]) -> Goal:
    """From one value for each key. None means that it was not given."""
    if not (goals := read_goals({k: [given[k]] for k in _READERS if given.get(k) is not None})):
        raise InputError("target is missing. Give one such as 0.99, or else a residual.")
    return goals[0]


def read_goals(given: Mapping[str, object]) -> tuple[Goal, ...]:
    """Each key has a value or a list."""
    axes = {
        key: values.one_or_more(key, given[key], read) if key in given else (None,)
        for key, read in _READERS.items()
    }
    if "residual" in given and (clash := {"target", "message"} & given.keys()):
        problem = f"cannot go with a {max(clash)}"
        raise wrong("residual", axes["residual"][0], problem, "Keep one of them")
    if not given.keys() & {"target", "residual"}:
        if idle := given.keys() & _READERS.keys():
            raise InputError(f"{min(idle)} is given, but target is not. Give one such as 0.99.")
        return ()
    if (count := math.prod(map(len, axes.values()))) > (most := LIMITS["goals"]):
        raise InputError(f"there are {count:,} goals, past the limit of {most:,}. Use fewer.")
    goals = (
        Goal(target, residual, message and _in_packets(message, packet_bytes), packet_bytes)
        for target, residual, message, packet_bytes in itertools.product(*axes.values())
    )
    return tuple(dict.fromkeys(goals))


def _residual(key: str, value: object) -> float:
    if (share := values.probability(key, value)) in (0, 1):
        problem = "needs no packets" if share else "no number of packets can guarantee"
        raise wrong(key, value, problem, "Use a share between 0 and 1, such as 1e-6")
    return share


def _message(key: str, value: object) -> Message:
    """One in bytes has no packets yet.

    >>> _message("message", "6400"), _message("message", "1.5 KiB")
    (Message(packets=6400, size=None), Message(packets=0, size=1536))
    """
    if not (parts := _WITH_UNIT.fullmatch(str(value).strip())):
        return Message(values.whole_number(key, value))
    amount, unit = parts[1], "B" if parts[2].lower() in ("byte", "bytes") else parts[2]
    if unit not in BYTE_UNITS:
        raise wrong(key, value, *_about_unit(amount, unit))
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", amount):
        fix = f"Write {amount.replace('.', '')} if the point marks thousands, or else {amount}0"
        raise wrong(key, value, "is ambiguous", fix)
    size = math.ceil(values.number(key, amount, "10 MB") * BYTE_UNITS[unit])
    if not 1 <= size <= (most := VALUES[key]["maximum"]):
        raise wrong(key, value, "is outside the limits", f"Use 1 to {most:,} bytes")
    return Message(0, size)


def _about_unit(amount: str, unit: str) -> tuple[str, str]:
    """The problem and the fix."""
    like = [known for known in BYTE_UNITS if known[0].lower() == unit[0].lower()]
    if unit.endswith("b") and like:
        return "could mean bits or bytes", f"Write {amount} {like[0]} for bytes, or divide by 8"
    if like[1:] and unit.upper() in (like[0].upper(), like[0][0].upper()):
        powers = (f"{amount} {known} for units of {BYTE_UNITS[known]:,} bytes" for known in like)
        return "is ambiguous", f"Write {', or '.join(powers)}"
    return "has an unknown unit", f"Give a number of packets, or use one of {', '.join(BYTE_UNITS)}"


def _in_packets(message: Message, packet_bytes: int | None) -> Message:
    if message.size is None:
        return message
    if packet_bytes is None:
        raise InputError(
            f"message is {message.size:,} bytes, but packet_bytes is missing. Give the payload of "
            "a packet, such as 1200."
        )
    return Message(-(-message.size // packet_bytes), message.size)


_READERS: dict[str, Callable[[str, object], Any]] = {
    "target": values.target,
    "residual": _residual,
    "message": _message,
    "packet_bytes": values.whole_number,
}


def check_goal(cell: Cell, goal: Goal) -> None:
    """Refuse the pairs that have no sound answer; docs/configuration.md lists them."""
    curve, generations = cell.curve, goal.generations(cell.curve.K)
    if generations > (most := LIMITS["generations"]):
        raise InputError(
            f"message makes {generations:,} generations of K = {curve.K}, past the limit of "
            f"{most:,}. Use a larger K or a shorter message."
        )
    check_resolved(curve, goal)
    other = "relays" if curve.relays else "a matrix" if curve.matrix else "a density"
    if goal.residual and not has_residual(curve):
        raise wrong("residual", goal.residual, f"is not known with {other}", "Give a target")
    if logs := cell.logs:
        fix = "Plan from the table that `measure` prints"
        if not curve.classic:
            raise InputError(f"logs {shown(logs.name)} cannot be replayed with {other}. {fix}.")
        if generations > 1 and curve.may_fail:
            raise InputError(
                f"logs {shown(logs.name)} cannot be replayed with both a message and a coverage, "
                f"as other users may fail in each generation. {fix}."
            )
