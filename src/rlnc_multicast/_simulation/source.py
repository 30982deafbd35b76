"""The rows of the generator matrix that the kernels do not draw: given ones, and a user's own.

This needs no Numba, so a config can be checked with it.
"""

import inspect
import sys
import threading
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, printable, shown
from .._model import OVERHEAD_LIMIT, Code, Curve, CustomCode

Rows = NDArray[Any]  # [packet, k]

# What a user's function is given, if it has parameters of these names.
SUPPLIED = ("K", "q", "rng")
# It may keep state or reuse its array, so threads take turns to call it.
_ONE_CALLER = threading.Lock()


def given_rows(code: Code) -> Rows:
    """All of a fixed code, or the source packets of a systematic one."""
    if code.matrix:
        return code.matrix.rows
    return np.eye(code.K * code.systematic, code.K, dtype=np.uint16)


def starts_uncoded(code: Code) -> bool:
    """Whether the first K rows are known to be the identity."""
    if not code.matrix:
        return code.systematic
    first = code.matrix.rows[: code.K]
    return bool(np.count_nonzero(first) == code.K and (first.diagonal() == 1).all())


def sent_uncoded(curve: Curve) -> int:
    """How many packets the last hop first carries uncoded: K or 0."""
    return 0 if curve.relays and curve.relays.recode else curve.K * starts_uncoded(curve.code)


class Drawn(NamedTuple):
    """What a user's function returned, kept so that a wider try needs no second call."""

    first_trial: int
    rows: NDArray[Any]  # [trial, packet, k]


def call_for_each(code: CustomCode, key: NDArray[np.uint64], trials: range) -> Drawn:
    rows = np.empty((len(trials), code.packets, code.K), np.min_scalar_type(code.q - 1))
    with _ONE_CALLER:
        for at, matrix in enumerate(_matrices(code, key, trials)):
            if len(matrix) != code.packets:
                raise _refusal(
                    code,
                    f"{code.packets:,} rows in one call and {len(matrix):,} in another, so N has "
                    "no last value. Return the same number every time; a row of zeros is a slot in "
                    "which nothing is sent",
                )
            rows[at] = matrix
    return Drawn(trials.start, rows)


def count_rows(code: CustomCode) -> int:
    """Call the function twice with the same random numbers, and return the length of its code."""
    with _ONE_CALLER:
        first, again = (next(_matrices(code, np.zeros(2), range(1))).copy() for _ in range(2))
    if not np.array_equal(first, again):
        raise _refusal(
            code,
            "two different matrices for the same random numbers, so no run could be repeated. Draw "
            "from its argument rng alone, and keep nothing from one call to the next",
        )
    return len(first)


def _arguments(code: CustomCode, rng: np.random.Generator) -> dict[str, object]:
    names = inspect.signature(code.function.callable).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in names.values())
    supplied = zip(SUPPLIED, (code.K, code.q, rng), strict=True)
    return {name: v for name, v in supplied if takes_any or name in names} | dict(code.params)


def _matrices(code: CustomCode, key: NDArray[Any], trials: range) -> Iterator[Rows]:
    """Trial t draws from Philox at the counter (0, 0, 0, t), whichever trials came before it."""
    bits = np.random.Philox(key=key[:2].astype(np.uint64))
    state, arguments = bits.state, _arguments(code, np.random.Generator(bits))
    for trial in trials:
        state["state"]["counter"][3] = trial
        bits.state = state  # far quicker than a new generator
        yield _checked(code, code.function(**arguments))


def _checked(code: CustomCode, returned: object) -> Rows:
    try:
        matrix = as_rows(returned, code.q)
        if matrix.shape[1] != code.K or not code.K <= len(matrix) <= code.K + OVERHEAD_LIMIT:
            transposed = ", which looks transposed" * (len(matrix) == code.K < matrix.shape[1])
            raise InputError(
                f"{len(matrix):,} rows of {matrix.shape[1]:,} coefficients{transposed}. Give K to "
                f"K + {OVERHEAD_LIMIT:,} rows, one for each packet sent, with K coefficients each"
            )
    except InputError as error:
        raise _refusal(code, str(error)) from None
    return matrix


def _refusal(code: CustomCode, returned: str) -> InputError:
    call = code.function.call_text(_arguments(code, np.random.default_rng(0)))
    place = f"{printable(code.function.path)}: " if code.function.path else ""
    return InputError(f"{place}{call} returned {returned}.")


def as_rows(given: Any, q: int) -> Rows:
    """Return an array or nested lists as a matrix over GF(q).

    An InputError says what it is instead, in words that can follow "returned" or "has".

    >>> as_rows([[1, 0], [0, 2]], q=2)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    rlnc_multicast._errors.InputError: 2 at [1, 1], which is outside GF(2). ...
    """
    if type(given) is not np.ndarray:
        kinds: set[Any] = set(map(type, given if isinstance(given, list | tuple) else [given]))
        for kind in kinds:
            _check_numbering(kind, q)
    try:
        matrix = np.asarray(given)
        if matrix.dtype.kind == "O" and matrix.ndim:
            matrix = np.array(matrix.tolist())
    except ValueError:
        raise InputError("rows of different lengths. Give every row K coefficients") from None
    if matrix.ndim != 2 or not matrix.size or matrix.dtype.kind not in "buif":
        what = f"an array of shape {matrix.shape}" if matrix.ndim else printable(shown(given))
        if matrix.ndim == 2 and matrix.size:
            what = f"coefficients of type {matrix.dtype.type.__name__.rstrip('_')}"
        raise InputError(
            f"{what}. Give a two-dimensional array or a list of lists, with a row of K whole "
            "numbers for each packet"
        )
    if matrix.dtype.kind == "f" and (fractions := matrix != np.floor(matrix)).any():
        problem = "is not a whole number"
        raise InputError(_element_refusal(matrix, fractions, problem, q))
    if matrix.min() < 0 or float(matrix.max()) >= q:
        outside = (matrix < 0) | (matrix.astype(float) >= q)
        raise InputError(_element_refusal(matrix, outside, f"is outside GF({q})", q))
    return matrix


def _element_refusal(matrix: Rows, wrong: NDArray[np.bool_], problem: str, q: int) -> str:
    row, column = np.argwhere(wrong)[0]
    return (
        f"{matrix[row, column]} at [{row}, {column}], which {problem}. Use the integers from 0 to "
        f"{q - 1}, or give the code's field as q"
    )


@cache
def _check_numbering(kind: Any, q: int) -> None:
    """The integers of another of galois's fields would stand for other elements here."""
    galois = sys.modules.get("galois")
    if galois is None or not issubclass(kind, galois.FieldArray):
        return
    if kind.degree == 1 and q % kind.order == 0:  # the prime subfield is numbered alike
        return
    if kind.order != q:
        raise InputError(f"elements of GF({kind.order}), but q is {q}. Give the code's field as q")
    if kind.irreducible_poly != galois.conway_poly(kind.characteristic, kind.degree):
        raise InputError(
            f"elements modulo {kind.irreducible_poly}, which is not the Conway polynomial. Use "
            f"galois.GF({q})"
        )
