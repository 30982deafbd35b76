"""The arithmetic of GF(q) as look-up tables from galois, and the rank of one given matrix.

This needs no Numba, so a config can be checked with it. `python finite_field.py Q` prints every
power of α in GF(Q), and then each of them plus one.
"""

import os
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.int32]


class Field(NamedTuple):
    """Elements are galois's integers, and α is its primitive element."""

    exp: Table  # α^i for i < 2(q − 1), then zeros
    log: Table  # log[0] is 2(q − 1), so a product with zero lands among those zeros
    plus_one: Table  # α^i + 1 for i < 2(q − 1)
    log_minus_one: int


@lru_cache(maxsize=16)
def field_tables(q: int) -> Field:
    powers, plus_one = _ask_galois(q)
    exp = np.zeros(4 * q, np.int32)
    exp[: 2 * (q - 1)] = np.tile(powers, 2)
    log = np.full(q, 2 * (q - 1), np.int32)
    log[powers] = np.arange(q - 1)
    return Field(exp, log, np.tile(plus_one, 2), int(np.flatnonzero(plus_one == 0)[0]))


def _ask_galois(q: int) -> Table:
    """In a process of its own: galois shares a field's settings with all the code in a process."""
    command = [sys.executable, "-P", __file__, str(q)]
    settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "NUMBA_DISABLE_JIT": "0"}
    done = subprocess.run(command, capture_output=True, env=os.environ | settings, text=True)
    if done.returncode:
        raise RuntimeError(f"galois could not tabulate GF({q}):\n{done.stderr}")
    return np.array(done.stdout.split()[-2 * (q - 1) :], np.int32).reshape(2, q - 1)


def rank(rows: NDArray[np.uint16], q: int) -> int:
    """
    >>> rank(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]), q=2)
    2
    """
    # An uncoded packet settles its column, so a systematic code needs no arithmetic.
    uncoded = rows[np.count_nonzero(rows, axis=1) == 1].any(axis=0)
    if uncoded.all():
        return len(uncoded)
    rest = rows[:, ~uncoded]
    return int(uncoded.sum()) + (_binary_rank(rest) if q == 2 else _rank(rest.astype(np.int32), q))


def _binary_rank(rows: NDArray[np.uint16]) -> int:
    basis: dict[int, int] = {}  # by the place of the leading bit
    for packed in np.packbits(rows, axis=1):
        row = int.from_bytes(packed.tobytes())
        while row.bit_length() in basis:
            row ^= basis[row.bit_length()]
        if row:
            basis[row.bit_length()] = row
    return len(basis)


def _rank(rows: Table, q: int) -> int:
    field, found = field_tables(q), 0
    exp, log = field.exp, field.log
    while rows.size:
        holding = np.flatnonzero(rows[:, 0])
        if len(holding):
            pivot = log[rows[holding[0]]]
            factors = (log[rows[holding, :1]] - pivot[0] + field.log_minus_one) % (q - 1)
            rows[holding] = _add(rows[holding], exp[factors + pivot], field, q)
            found += 1
        rows = rows[:, 1:]
    return found


def _add(a: Table, b: Table, field: Field, q: int) -> Table:
    if q % 2 == 0:
        return a ^ b
    one_plus_ratio = field.plus_one[(field.log[b] - field.log[a]) % (q - 1)]
    return np.where((a == 0) | (b == 0), a + b, field.exp[field.log[a] + field.log[one_plus_ratio]])


def _print_powers(q: int) -> None:
    from numba.core.dispatcher import Dispatcher

    enable_caching = Dispatcher.enable_caching

    def cache_if_possible(function: Dispatcher) -> None:
        with suppress(RuntimeError):
            enable_caching(function)

    # galois asks for a disk cache as it loads, which Numba refuses if no folder can be written.
    Dispatcher.enable_caching = cache_if_possible  # type: ignore[assignment, method-assign]
    import galois

    (prime,), _ = galois.factors(q)
    galois.GF(prime, compile="python-calculate")  # compiling would take longer than it saves
    GF = galois.GF(q, compile="python-calculate")
    powers = GF([1])
    while len(powers) < q - 1:
        powers = GF(np.concatenate([powers, powers * (powers[-1] * GF.primitive_element)]))
    powers = powers[: q - 1]
    print(*powers.tolist(), *(powers + GF(1)).tolist())


if __name__ == "__main__":
    _print_powers(int(sys.argv[1]))
