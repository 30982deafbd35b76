"""A user's own bounds: each is a function of one point, and becomes a row like a built-in bound."""

import inspect
import math
import re
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from .._bounds import BRACKET, Bound, Side
from .._errors import InputError, in_file, located, shown, wrong
from .._model import Curve, UserFunction
from . import values
from .columns import KEY_COLUMNS, MSE_COLUMNS, POINT_COLUMNS, key_columns

BOUND_KEYS = ("function", "label", "side")

_PARAMETERS = ("N", *KEY_COLUMNS)
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")
# A formula that is a probability may still round to just outside [0, 1].
_ROUNDING = 1e-9


def read_own_bounds(value: object) -> dict[str, Bound]:
    """From the key `bounds`. A function alone stands for `{function: …}`."""
    if not isinstance(value, Mapping):
        fix = 'Write entries such as `mine: {function: "my_bounds.py:union", side: lower}`'
        raise wrong("bounds", value, "holds no named bound", fix)
    bounds: dict[str, Bound] = {}
    for name, entry in value.items():
        with located(f"bound {shown(name)}"):
            _check_name(name, bounds)
            bounds[name] = _read_bound(name, entry)
    return bounds


def _check_name(name: object, others: Mapping[str, Bound]) -> None:
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        fix = "Use a letter, then up to 63 letters, digits and '_'. A `label` may be any text"
        raise wrong("the name", name, "cannot head a column", fix)
    for taken in (*POINT_COLUMNS, *MSE_COLUMNS, BRACKET, "simulation", *others):
        if values.folded(taken) == values.folded(name):
            what = "a part of every figure" if taken in (BRACKET, "simulation") else "a column"
            raise wrong("the name", name, f"is already {what}, {taken}", "Choose another")


def _read_bound(name: str, entry: object) -> Bound:
    written = entry if isinstance(entry, Mapping) else {"function": entry}
    given = values.known_keys("it", written, BOUND_KEYS)
    if "function" not in given:
        raise InputError('function is missing. Add one such as `function: "my_bounds.py:union"`.')
    label, side = given.get("label", name), given.get("side")
    if not isinstance(label, str) or not label.strip():
        raise wrong("label", label, "is not a text", "Give the bound's entry in a legend")
    side = None if values.is_none(side) else values.one_of("side", side, ("lower", "upper"))
    function = values.function("function", given["function"])
    _parameters(function)
    return Bound(name, function, label, cast(Side | None, side))


def _parameters(function: UserFunction) -> list[str]:
    """The columns that the function asks for. `**others` asks for all of them."""
    known = f"Its parameters are filled by name from: {', '.join(_PARAMETERS)}"
    try:
        signature = inspect.signature(function.callable)
    except ValueError:
        raise InputError(f"{function.name} does not name its parameters. {known}.") from None
    preset = getattr(function.callable, "keywords", {})  # by functools.partial
    names = []
    for name, parameter in signature.parameters.items():
        by_name = parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
        if parameter.kind is parameter.VAR_KEYWORD:
            return [name for name in _PARAMETERS if name not in preset]
        if name in preset:
            continue
        if name not in _PARAMETERS or not by_name:
            problem = "is not known" if by_name else "cannot be given by name"
            raise InputError(f"{function.name}'s parameter {shown(name)} {problem}. {known}.")
        names.append(name)
    return names


def own_bound_column(bound: Bound, curve: Curve, max_overhead: int) -> list[float | None]:
    """One call for each N from K to K + `max_overhead`, or to the curve's last N."""
    function = cast(UserFunction, bound.function)
    names, point = _parameters(function), key_columns(curve)
    if "epsilons" in names:
        point["epsilons"] = np.array(curve.users.epsilons)
        point["epsilons"].flags.writeable = False  # all the calls share it
    column = []
    for point["N"] in range(curve.K, min(curve.K + max_overhead, curve.last_N) + 1):
        arguments = {name: point[name] for name in names}
        column.append(_probability(function(**arguments), function, arguments))
    return column


def _probability(result: Any, function: UserFunction, arguments: dict[str, object]) -> float | None:
    if result is None:
        return None
    try:
        is_number = np.ndim(result) == 0 and not isinstance(result, str | bytes | bool | complex)
        value = float(result) if is_number else math.nan
    except (OverflowError, TypeError, ValueError):
        value = math.nan
    if -_ROUNDING <= value <= 1 + _ROUNDING:
        return value
    returned = shown(result if math.isnan(value) else value)
    with in_file(function.path or function.name):
        raise InputError(
            f"{function.call_text(arguments)} returned {returned}, which is not a probability. "
            "Return a number from 0 to 1, with max(0, …) or min(1, …) where a formula leaves that "
            "range, or None where the bound does not apply."
        )
