"""Run any range of a curve's trials."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._model import (
    RECODE,
    Curve,
    CustomCode,
    IdealCode,
    Link,
    Relays,
    SparseCode,
    UniformCode,
    Users,
)
from . import sliced
from .batch import Trials
from .counts import Counts
from .finite_field import Field, field_tables
from .methods import BURSTY, GENERAL, method, needs_field
from .prices import fits_windows, hopeless, widths
from .solvers import Ideal, Packed, Solver, Tiled, Transposed
from .source import Drawn, call_for_each
from .streams import part_key, stream_key
from .tiled import arithmetic
from .vectors import Words

_TRIALS_AT_ONCE, _COEFFICIENTS_AT_ONCE = 2**18, 2**21
# Past this overhead, a trial gets a matrix only if enough users have K packets.
_LONG_OVERHEAD = 256


def run_trials(
    curve: Curve, seed: int, trials: range, field: Field | None = None, last_N: int | None = None
) -> Counts:
    """Send packets until enough users decode, or until `last_N`, at most the curve's own.

    The outcome of trial t depends on the seed, the curve and t, and on nothing else.
    """
    last_N, key = min(last_N or curve.last_N, curve.last_N), stream_key(curve, seed)
    if hopeless(curve):
        waiting = np.full(last_N + 1, len(trials))
    else:
        if needs_field(curve):
            field = field or field_tables(curve.field_size)
        waiting = _count_waiting(method(curve), curve, key, trials, field, last_N)
    waiting = waiting[curve.K :]
    return Counts(len(trials), tuple(waiting[: np.count_nonzero(waiting)].tolist()))


def compile_kernel(name: str) -> None:
    """Put a `methods.kernel_name` in Numba's cache. Only the types of the arguments matter."""
    links, general = (Link(0.5), Link(0.5, burst=4.0)), GENERAL in name
    users = Users.alike(links[BURSTY in name], 1)
    name = name.removesuffix(GENERAL).removesuffix(BURSTY)
    q = {"bytes": 4, "shorts": 4, "residues": 3, "logarithms": 3}.get(name, 2)
    curve = Curve(IdealCode(1) if name == "ideal" else UniformCode(1, q), users)
    sparse = curve.code if curve.ideal else SparseCode(1, q)
    relayed = [replace(curve, code=sparse, relays=Relays(1, link, RECODE)) for link in links]
    zeros, key = np.zeros(q, np.int32), stream_key(curve, 0)
    for example in relayed if general else [curve]:
        _count_waiting(name, example, key, range(1), Field(zeros, zeros, zeros, 0), 1)


def _count_waiting(
    name: str, curve: Curve, key: Words, trials: range, field: Field | None, last_N: int
) -> NDArray[np.int64]:
    """For each N from K to `last_N`, the trials that N packets do not finish."""
    if name == "sliced":
        return sliced.count_waiting(curve, key, trials, last_N)
    solver = _solver(name, curve, key, field)
    finished = np.zeros(last_N + 64, np.int64)  # a width is rounded up
    for pending, drawn in _parts(curve, key, trials):
        for width in widths(name, curve, last_N):
            too_few = pending[:0]
            if width > curve.K + _LONG_OVERHEAD and name not in ("ideal", "transposed"):
                too_few = Ideal(curve, key, width, len(pending)).run(pending, finished.copy())
                pending = np.setdiff1d(pending, too_few, assume_unique=True)
            if len(pending):
                pending = solver(width, len(pending)).run(pending, finished, drawn)
            if not len(pending := np.concatenate([too_few, pending])):
                break
    return len(trials) - np.cumsum(finished[: last_N + 1])


def _parts(curve: Curve, key: Words, trials: range) -> Iterator[tuple[Trials, Drawn | None]]:
    """The trials, a bounded number at a time, and their matrices if a user's function has them."""
    code, size, drawn = curve.code, _TRIALS_AT_ONCE, None
    if isinstance(code, CustomCode):
        size = max(1, _COEFFICIENTS_AT_ONCE // max(code.packets * code.K, 2**9))
    for start in range(0, len(trials), size):
        part = trials[start : start + size]
        if isinstance(code, CustomCode):
            drawn = call_for_each(code, part_key(key, "function"), part)
        yield np.arange(part.start, part.stop), drawn


def _solver(
    name: str, curve: Curve, key: Words, field: Field | None
) -> Callable[[int, int], Solver]:
    if name == "ideal":
        return partial(Ideal, curve, key)
    if name in ("packed", "transposed"):
        kind = Packed if name == "packed" else Transposed
        return partial(kind, curve, key, in_windows=fits_windows(curve))
    assert field
    return partial(Tiled, curve, key, field=arithmetic(name, field))
