"""Goals as people give them, and the curves that they do not suit."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._errors import InputError, shown, wrong
from .._model import Goal, Message
from . import limits
from .grid import Cell
from .keys import keys_in


def read_goal(given: Mapping[str, object]) -> Goal:
    """From one value for each key. None means that it was not given."""
    axes = {
        k.name: (k.read(given[k.name]),) for k in keys_in("goal") if given.get(k.name) is not None
    }
    if not (goals := _goals(axes)):
        raise InputError("target is missing. Give one such as 0.99, or else a residual.")
    return goals[0]


def read_goals(given: Mapping[str, object]) -> tuple[Goal, ...]:
    """Each key has a value, a list or a range."""
    return _goals({key.name: key.read_all(given) for key in keys_in("goal") if key.name in given})


def _goals(axes: Mapping[str, tuple[Any, ...]]) -> tuple[Goal, ...]:
    if "residual" in axes and (clash := {"target", "message"} & axes.keys()):
        problem = f"cannot go with a {max(clash)}"
        raise wrong("residual", axes["residual"][0], problem, "Keep one of them")
    if not axes.keys() & {"target", "residual"}:
        if axes:
            raise InputError(f"{min(axes)} is given, but target is not. Give one such as 0.99.")
        return ()
    if (count := math.prod(map(len, axes.values()))) > limits.GOALS:
        raise InputError(
            f"there are {count:,} goals, past the limit of {limits.GOALS:,}. Use fewer."
        )
    goals = (Goal(**dict(zip(axes, row, strict=True))) for row in itertools.product(*axes.values()))
    return tuple(dict.fromkeys(map(_in_packets, goals)))


def _in_packets(goal: Goal) -> Goal:
    if not (goal.message and (size := goal.message.size)):
        return goal
    if goal.packet_bytes is None:
        raise InputError(
            f"message is {size:,} bytes, but packet_bytes is missing. Give the payload of a "
            "packet, such as 1200."
        )
    return replace(goal, message=Message(-(-size // goal.packet_bytes), size))


def check_combination(cell: Cell, goal: Goal) -> None:
    """Refuse the pairs that have no sound answer; docs/configuration.md lists them."""
    curve, generations = cell.curve, goal.generations(cell.curve.K)
    if generations > (most := limits.GENERATIONS):
        raise InputError(
            f"message makes {generations:,} generations of K = {curve.K}, past the limit of "
            f"{most:,}. Use a larger K or a shorter message."
        )
    other = "relays" if curve.relays else "a density" if curve.code.density else "a matrix"
    if logs := cell.logs:
        fix = "Plan from the table that `measure` prints"
        if not curve.has_rank_formula:
            raise InputError(f"logs {shown(logs.name)} cannot be replayed with {other}. {fix}.")
        if generations > 1 and curve.may_fail:
            raise InputError(
                f"logs {shown(logs.name)} cannot be replayed with both a message and a coverage, "
                f"as other users may fail in each generation. {fix}."
            )
