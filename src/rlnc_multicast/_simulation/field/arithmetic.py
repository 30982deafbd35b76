"""A step of elimination in each kind of field.

A matrix is laid out [tile, row, packet within the tile], from the flat index `at` of `entries`.
`cancel` subtracts multiples of row `source` from the other rows, `first` to `count` − 1, until
they are zero in column `packet`. It leaves alone the tiles before that column's.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..simd.jit import inline_method, inlined
from ..simd.sizes import TILE
from ..simd.tiles import Tile, as_lanes, as_tile, load_tile, multiply
from ..simd.vectors import aligned_zeros, item, store, where_below
from .tables import Field, Table

_EVERY_SHORT = np.uint64(0x0001_0001_0001_0001)


class Matrix(NamedTuple):
    entries: NDArray[Any]
    at: int
    height: int  # rows
    width: int  # packets


@inlined
def _add(field: Any, entries: NDArray[Any], at: int, factor_at: int, tile: Tile) -> None:
    store(entries, at, field.add_multiple(load_tile(entries, at), item(entries, factor_at), tile))


@inlined
def _cancel_in_tiles(
    field: Any, matrix: Matrix, source: int, packet: int, first: int, unroll: bool
) -> None:
    """`unroll` pays where a product costs little more than a round of the loop."""
    entries, at, count, width = matrix
    own_tile = min(packet, width - 1) >> 5  # shows the compiler when there is one tile
    column = at + own_tile * count * TILE + (packet & 31)
    scale = item(field.cancelling, item(entries, column + source * TILE))
    # The column holds the factors, so its own tile comes last.
    for tile in range((width - 1) >> 5, own_tile - 1, -1):
        start = at + tile * count * TILE
        original = load_tile(entries, start + source * TILE)
        scaled = field.add_multiple(original & 0, scale, original)
        row, end = first * TILE, count * TILE
        while unroll and row + 3 * TILE < end:
            for k in range(4):
                _add(field, entries, start + row + k * TILE, column + row + k * TILE, scaled)
            row += 4 * TILE
        while row < end:
            _add(field, entries, start + row, column + row, scaled)
            row += TILE
        store(entries, start + source * TILE, original)


class Bytes(NamedTuple):
    """Characteristic 2, up to GF(256). Multiplying by c is a linear map of a byte's bits."""

    cancelling: Table  # −1 / c
    products: NDArray[np.uint8]  # [c, half, nibble]: c times a byte with only that half set
    matrices: NDArray[np.uint64]  # [c]: the map, with a byte for each row, the last row first

    def add_multiple(self, row: Tile, c: int, tile: Tile) -> Tile:
        return row ^ multiply(self.products, self.matrices, c, tile)

    def cancel(self, matrix: Matrix, source: int, packet: int, first: int) -> None:
        _cancel_in_tiles(self, matrix, source, packet, first, True)


class Shorts(NamedTuple):
    """Characteristic 2, past GF(256): c · v is the sum of c · x^bit over the bits of v."""

    cancelling: Table
    products: NDArray[np.uint16]  # [c, bit]

    def add_multiple(self, row: Tile, c: int, tile: Tile) -> Tile:
        for bit in range(16):
            # Made on 64-bit lanes, these masks stay in registers from one row to the next.
            flags = (as_lanes(tile) >> bit) & _EVERY_SHORT
            has_bit = as_tile((flags << 16) - flags, self.products)
            row = row ^ (has_bit & item(self.products, 16 * c + bit))
        return row

    def cancel(self, matrix: Matrix, source: int, packet: int, first: int) -> None:
        _cancel_in_tiles(self, matrix, source, packet, first, False)


class Residues(NamedTuple):
    """An odd prime q: integers modulo q, with Shoup's multiplication in place of a division."""

    cancelling: Table
    quotients: Table  # ⌊2¹⁶ c / q⌋
    elements: NDArray[np.uint16]  # empty; for its type

    def add_multiple(self, row: Tile, c: int, tile: Tile) -> Tile:
        q, wide = len(self.quotients), as_tile(tile, self.quotients)
        total = as_tile(row, self.quotients) + wide * c
        total = total - ((wide * item(self.quotients, c)) >> 16) * q
        for _ in range(2):  # it is below 3q
            total = total - (~where_below(total, q) & q)
        return as_tile(total, self.elements)

    def cancel(self, matrix: Matrix, source: int, packet: int, first: int) -> None:
        _cancel_in_tiles(self, matrix, source, packet, first, False)


class Logarithms(NamedTuple):
    """A higher power of an odd prime, one entry at a time: a + b is a · (1 + b / a)."""

    cancelling: Table
    exp: Table
    log: Table
    log_plus_one: Table  # log(α^i + 1)

    def cancel(self, matrix: Matrix, source: int, packet: int, first: int) -> None:
        (entries, at, count, width), exp, log = matrix, self.exp, self.log
        column = at + (packet >> 5) * count * TILE + (packet & 31)
        log_scale = item(log, item(self.cancelling, item(entries, column + source * TILE)))
        for place in range(width - 1, packet - 1, -1):
            start = at + (place >> 5) * count * TILE + (place & 31)
            original = item(entries, start + source * TILE)
            log_scaled = item(log, item(exp, item(log, original) + log_scale))
            for k in range(first, count if original else 0):
                term = item(exp, log_scaled + item(log, item(entries, column + k * TILE)))
                entry = item(entries, start + k * TILE)
                total = entry + term
                if entry and term:
                    quotient = item(log, term) + len(log) - 1 - item(log, entry)
                    total = item(exp, item(log, entry) + item(self.log_plus_one, quotient))
                store(entries, start + k * TILE, total)
            store(entries, start + source * TILE, original)


Arithmetic = Bytes | Shorts | Residues | Logarithms
inline_method("add_multiple")
inline_method("cancel")


def arithmetic(kind: str, field: Field) -> Arithmetic:
    """The tables that a kind of field, as named in `methods`, works from."""
    exp, log, q = field.exp, field.log, len(field.log)
    cancelling = exp[(field.log_minus_one - log) % (q - 1)]

    def multiples(of: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
        products = aligned_zeros((q, len(of)), dtype)
        for column, element in enumerate(of % q):
            products[:, column] = exp[log[element] :].take(log)
        return products

    if kind == "bytes":
        bits = np.unpackbits(multiples(1 << np.arange(8), np.uint8)[:, None, :], axis=1)
        matrices = np.packbits(bits, axis=2, bitorder="little").ravel().view("<u8")
        return Bytes(cancelling, multiples(np.r_[0:16, 0:256:16], np.uint8), matrices)
    if kind == "shorts":
        return Shorts(cancelling, multiples(1 << np.arange(16), np.uint16))
    if kind == "residues":
        quotients = ((np.arange(q) << 16) // q).astype(np.int32)
        return Residues(cancelling, quotients, np.zeros(0, np.uint16))
    return Logarithms(cancelling, exp, log, log[field.plus_one])
