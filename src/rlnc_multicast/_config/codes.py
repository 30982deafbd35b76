"""The codes of a grid: uniform, sparse or ideal ones, fixed matrices, and a user's functions."""

import inspect
import itertools
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._errors import InputError, located, printable, shown, wrong
from .._model import Code, CustomCode, FixedCode, UserFunction, named_code
from .._simulation.source import SUPPLIED, count_rows
from . import limits, values
from .keys import KEYS
from .matrix import matrix_from_array, read_matrix

_LARGEST_INTEGER = 2**63


def read_codes(given: Mapping[str, object]) -> list[Code]:
    """`none` among the matrices stands for the codes that `code` names."""
    kinds, fields, densities = (KEYS[name].read_all(given) for name in ("code", "q", "density"))
    sizes = [K for K in KEYS["K"].read_all(given) if K]
    matrices = _matrix_axis(given.get("matrix"))

    codes: list[Code] = []
    if any(map(_is_none, matrices)):
        _check_count(kinds, fields, _required(sizes), densities)
        codes += itertools.starmap(named_code, itertools.product(kinds, fields, sizes, densities))
    elif "code" in given:
        fix = "Leave code out; or in a scenario, add `none` to the list of matrices to have both"
        raise wrong("code", kinds[0], "cannot go with a matrix", fix)
    if any(densities) and not any(code.density for code in codes):
        fix = "Use code non-systematic or systematic, or leave density out"
        problem = "only a built-in random code has"
        raise wrong("density", max(filter(None, densities)), problem, fix)
    if any(code.density == 1 and code.q == 2 and code.K > 1 for code in codes):
        fix = "Use a lower one; 0.5 is the uniform binary code"
        raise wrong("density", 1, "makes all repair packets alike over GF(2)", fix)
    for matrix in itertools.filterfalse(_is_none, matrices):
        if callable(matrix) or isinstance(matrix, Mapping) or values.function_parts(matrix):
            codes += _custom_codes(matrix, fields, _required(sizes))
        else:
            codes += (_fixed_code(matrix, q, sizes) for q in fields)
    return list(dict.fromkeys(codes))


def _matrix_axis(value: object) -> list[object]:
    """In Python, an array or a list of rows is one matrix, and any other list is an axis."""
    items = value if isinstance(value, list | tuple) else [value]
    if not items:
        raise wrong("matrix", value, "is empty", "Give at least one value")
    first = items[0]
    if isinstance(first, list | tuple | np.ndarray) and len(first) and np.isscalar(first[0]):
        if isinstance(first[0], str):
            fix = "Save the rows in a file, such as code.csv, and give its path"
            raise wrong("matrix", value, "holds rows of text", fix)
        return [value]
    return list(items)


def _is_none(matrix: object) -> bool:
    return matrix is None or (isinstance(matrix, str | os.PathLike) and values.is_none(matrix))


def _required(sizes: list[int]) -> list[int]:
    if not sizes:
        raise InputError("K is missing. Give the number of source packets, such as 16.")
    return sizes


def _check_count(*axes: Sequence[object]) -> None:
    """Before the codes are made, which for a user's function means calling it."""
    if (count := math.prod(map(len, axes))) > limits.CURVES:
        raise InputError(
            f"the grid has {count:,} codes, past the limit of {limits.CURVES:,} curves. Use fewer "
            "values."
        )


def _fixed_code(given: object, q: int, sizes: list[int]) -> FixedCode:
    if isinstance(given, list | tuple) or hasattr(given, "__array__"):
        name, matrix = "the matrix", matrix_from_array(given, q)
    else:
        name = values.path("matrix", given, "code.csv, or my_codes.py:banded")
        if name.lower().endswith(".py"):
            raise wrong("matrix", name, "names no function", "Write FILE.py:NAME")
        matrix = read_matrix(name, q)
    if sizes and matrix.K not in sizes:
        problem = f"contradicts the {matrix.K} columns of {printable(name)}"
        raise wrong("K", sizes[0], problem, f"Set K to {matrix.K}, or leave it out")
    return FixedCode(q, matrix)


def _custom_codes(given: object, fields: Sequence[int], sizes: list[int]) -> Iterator[CustomCode]:
    if max(sizes) > limits.SIMULATED_K:
        problem = f"is past the limit of {limits.SIMULATED_K:,} for a code of your own"
        raise wrong("K", max(sizes), problem, "Use a smaller K")
    entries = given if isinstance(given, Mapping) else {"function": given}
    with located("matrix"):
        entries = values.known_keys("matrix", entries, ("function", "params"))
        if "function" not in entries:
            raise InputError("function is missing. Add it, such as `function: my_codes.py:banded`.")
    function = values.function("matrix", entries["function"])
    axes = _read_params(function, entries.get("params", {}))
    _check_count(fields, sizes, *axes.values())
    for q, K, chosen in itertools.product(fields, sizes, itertools.product(*axes.values())):
        code = CustomCode(K, q, function, tuple(zip(axes, chosen, strict=True)), packets=0)
        yield replace(code, packets=count_rows(code))


def _read_params(function: UserFunction, given: object) -> dict[str, list[object]]:
    """Return the values of each parameter, in the order of the function's signature."""
    if not isinstance(given, Mapping):
        raise wrong("params", given, "is not a set of keys and values", "Write {width: [4, 8]}")
    name, supplied = printable(function.name), ", ".join(SUPPLIED)
    try:
        declared = list(inspect.signature(function.callable).parameters.values())
    except ValueError:
        fix = f"Wrap it in a function of {supplied}"
        raise wrong("matrix", name, "does not say what parameters it has", fix) from None
    named = {p.name: p for p in declared if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    own = {key: parameter for key, parameter in named.items() if key not in SUPPLIED}
    for key in given:
        if key in SUPPLIED:
            raise InputError(f"params has {key}, but the scenario supplies {supplied}. Remove it.")
        if key not in own and all(p.kind is not p.VAR_KEYWORD for p in declared):
            fix = f"Use one of: {', '.join(own)}" if own else "Leave params out"
            raise InputError(f"params has {shown(key)}, which {name} does not take. {fix}.")
    for key, parameter in own.items():
        if key not in given and parameter.default is parameter.empty:
            known = printable(", ".join(map(str, [*SUPPLIED, *given])))
            raise InputError(
                f"{name} needs {key}, but is given only {known}. Rename {key}, give it a default, "
                "or set it in a scenario with `matrix: {function: ..., params: {...}}`."
            )
    order = [key for key in own if key in given] + sorted(given.keys() - own, key=str)
    return {key: _param_axis(f"params: {key}", given[key], _type_of(own.get(key))) for key in order}


def _type_of(parameter: inspect.Parameter | None) -> type | None:
    """The type that a parameter is annotated with, or else that of its default."""
    if parameter is None:
        return None
    for kind in (str, bool, float, int):
        if parameter.annotation in (kind, kind.__name__):
            return kind
    return type(parameter.default)


def _param_axis(key: str, value: object, kind: type | None) -> list[object]:
    if kind is not str:
        value = values.expand_ranges(key, value, needs_step=kind is float)
    return list(values.one_or_more(key, value, lambda key, item: _param(key, item, kind)))


def _param(key: str, value: object, kind: type | None) -> object:
    """A config holds only text, so the parameter's type, or else the text, says what is meant.

    >>> [_param("p", text, None) for text in ("4", "1e3", "4.0", "25%", "true", "none", "wide")]
    [4, 1000, 4.0, 0.25, True, None, 'wide']
    >>> _param("p", "4", float), _param("p", "4", str), _param("p", "no", bool)
    (4.0, '4', False)
    """
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(_param(key, item, None) for item in value)
    if not isinstance(value, str | int | float | None):
        fix = "Use numbers, true or false, text, or lists of those"
        raise wrong(key, value, "cannot be a parameter", fix)
    if not isinstance(value, str) or kind is str:
        return float(value) if kind is float and type(value) is int else value
    text = value.strip()
    if values.is_none(text):
        return None
    if kind is bool or text.lower() in ("true", "false"):
        return values.boolean(key, text)
    as_text = "annotate the parameter with `str` to have the text"
    if values.truth(text) is not None:
        raise wrong(key, value, "could be text or a boolean", f"Write true or false, or {as_text}")
    if re.match(r"[+-]?0\d", text):
        raise wrong(key, value, "could be text or a number", f"Drop the leading zero, or {as_text}")
    if kind not in (int, float) and not re.match(r"[+-]?(\.?\d|\.?(inf|nan)$)", text, re.I):
        return value
    number = values.number(key, text, f"4, 0.5 or 25%, or {as_text}")
    is_whole = number == number.to_integral_value() and abs(number) < _LARGEST_INTEGER
    looks_whole = kind is int or (kind is not float and not re.search("[.%]", text))
    return int(number) if is_whole and looks_whole else float(number)
