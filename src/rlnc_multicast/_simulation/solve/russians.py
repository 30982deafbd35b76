"""Elimination over GF(2), eight columns at a time, by the method of the Four Russians.

A matrix is laid out [tile, row, word], 512 packets to a tile, from the flat index `at` of `rows`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..simd.jit import inlined
from ..simd.lanes import Words, load, lowest_set, signed, splat
from ..simd.sizes import LANES
from ..simd.vectors import aligned_zeros, item, store


class Matrix(NamedTuple):
    rows: Words
    at: int
    height: int  # rows
    tiles: int


class Tables(NamedTuple):
    """A combination names some of the step's chosen rows, a bit for each."""

    basis: NDArray[np.int64]  # [column]: the eight bits of its reduced row, then its combination
    cancelling: NDArray[np.int64]  # [half, nibble]: the combination that clears those pivots
    combinations: NDArray[np.uint8]  # [row]: what the step adds to it
    sums: Words  # [half, nibble of a combination, word]


def empty_tables(K: int) -> Tables:
    basis, cancelling = np.zeros(8, np.int64), np.zeros(32, np.int64)
    return Tables(basis, cancelling, np.zeros(K, np.uint8), aligned_zeros((32, LANES)))


@inlined
def _byte_of(matrix: Matrix, k: int, byte: int) -> int:
    at = matrix.at + ((byte >> 6) * matrix.height + k) * LANES + (byte >> 3 & 7)
    return signed(item(matrix.rows, at) >> np.uint64(8 * (byte & 7))) & 255


@inlined
def _choose(matrix: Matrix, tables: Tables, byte: int, usable: int, rank: int) -> int:
    """Find the pivots among eight columns, and move their rows up to `rank`. Returns a mask."""
    basis, pivots, chosen = tables.basis, 0, 0
    store(basis, 0, splat(0))
    for k in range(rank, matrix.height):
        if pivots == usable:
            break
        bits = _byte_of(matrix, k, byte) & usable
        reduced = bits | 256 << chosen
        for column in range(8):
            reduced ^= item(basis, column) & -(bits >> column & 1)
        if reduced & 255:
            pivot = lowest_set(reduced)
            for column in range(8):
                store(
                    basis,
                    column,
                    item(basis, column) ^ reduced & -(item(basis, column) >> pivot & 1),
                )
            store(basis, pivot, reduced)
            for tile in range(byte >> 6, matrix.tiles):
                start = matrix.at + tile * matrix.height * LANES
                here, there = start + k * LANES, start + (rank + chosen) * LANES
                row = load(matrix.rows, here)
                store(matrix.rows, here, load(matrix.rows, there))
                store(matrix.rows, there, row)
            pivots, chosen = pivots | 1 << pivot, chosen + 1
    return pivots


@inlined
def eliminate(matrix: Matrix, tables: Tables, byte: int, usable: int, rank: int, first: int) -> int:
    """Clear the pivots of eight columns from the rows `first` and on, using those from `rank` on.

    Returns the pivots as a mask. Their rows follow each other from `rank`, in the same order.
    """
    pivots = _choose(matrix, tables, byte, usable, rank)
    if pivots == 0:
        return 0
    (rows, at, count, tiles), (basis, cancelling, combinations, sums) = matrix, tables
    for half in range(2):
        for nibble in range(1, 16):
            rest = item(cancelling, 16 * half + (nibble & (nibble - 1)))
            store(
                cancelling,
                16 * half + nibble,
                rest ^ item(basis, 4 * half + lowest_set(nibble)) >> 8,
            )
    for k in range(first, count):
        bits = _byte_of(matrix, k, byte)
        store(combinations, k, item(cancelling, bits & 15) ^ item(cancelling, 16 + (bits >> 4)))
    chosen = 0
    for column in range(8):
        if pivots >> column & 1:
            store(combinations, rank + chosen, item(basis, column) >> 8 ^ 1 << chosen)
            chosen += 1

    for tile in range(byte >> 6, tiles):
        start = at + tile * count * LANES
        for half in range(2):
            for nibble in range(1, 16):
                k = rank + min(4 * half + lowest_set(nibble), chosen - 1)
                rest = load(sums, (16 * half + (nibble & (nibble - 1))) * LANES)
                store(sums, (16 * half + nibble) * LANES, rest ^ load(rows, start + k * LANES))
        for k in range(first, count):
            combination = signed(item(combinations, k))
            total = load(sums, (combination & 15) * LANES) ^ load(
                sums, (16 + (combination >> 4)) * LANES
            )
            store(rows, start + k * LANES, load(rows, start + k * LANES) ^ total)
    return pivots
