"""The rank of one given matrix. This needs no Numba, so a config can be checked with it."""

import numpy as np
from numpy.typing import NDArray

from .tables import Field, Table, field_tables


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
