"""Elimination over GF(q), q > 2, in the view that `batch` describes.

A matrix is laid out [tile, row, packet within the tile], from the flat index `at` of `entries`.
Each kind of field has a class. Its `cancel` subtracts multiples of row `source` from the other
rows, from `first` on, until they are zero in column `packet`. It skips the tiles before that one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .batch import Batch, record
from .finite_field import Field, Table
from .jit import few, inline_method, inlined, kernel
from .sizes import NEVER, TILE
from .vectors import (
    Tile,
    Words,
    aligned_zeros,
    as_lanes,
    as_tile,
    bit_length,
    count_set,
    item,
    load_tile,
    lowest_set,
    multiply,
    nonzero,
    signed,
    store,
    where_below,
)

_EVERY_SHORT = np.uint64(0x0001_0001_0001_0001)
_ONE = np.uint64(1)
_QUEUES = 8
# A step waits for the one before it, so the steps of several small matrices take turns.
_INTERLEAVED_BYTES = 2**13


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


class Scratch(NamedTuple):
    entries: NDArray[Any]  # one user's matrix
    usable: Words  # [word]: the other packets that it received
    queues: NDArray[np.int32]  # [lost pivots, place]: trial · 2¹⁴ + user
    ends: NDArray[np.int64]  # [lost pivots]: a flat index


def empty_scratch(batch: Batch, entries: NDArray[Any]) -> Scratch:
    trials, words, room = batch.lost.shape
    return Scratch(
        aligned_zeros(entries.shape[1:], entries.dtype.type),
        np.zeros(words, np.uint64),
        np.zeros((_QUEUES, trials * room), np.int32),
        np.zeros(_QUEUES, np.int64),
    )


@inlined
def _leading(matrix: Matrix, k: int, usable: Words | None, first_tile: int) -> int:
    """The first usable packet in which row k is not zero."""
    entries, at, count, width = matrix
    for tile in range(first_tile, (width + TILE - 1) >> 5):
        places = nonzero(load_tile(entries, at + (tile * count + k) * TILE))
        if usable is not None:
            places &= item(usable, tile >> 1) >> np.uint64(TILE * (tile & 1))
        if places:
            return int(tile * TILE + lowest_set(places))
    return NEVER


@inlined
def _reduce(
    batch: Batch, trials: int, entries: NDArray[Any], field: Arithmetic, width: int
) -> None:
    K, words = entries.shape[2], (width + 63) >> 6
    size, stop = ((width + 31) >> 5) * K * TILE, 0
    while stop < trials:
        start, stop = stop, min(stop + 1 + _INTERLEAVED_BYTES // size, trials)
        for k in range(K):
            for b in range(start, stop):
                matrix = Matrix(entries, b * size, K, width)
                packet = _leading(matrix, k, None, 0)
                if packet < width:
                    at, bit = b * words + (packet >> 6), _ONE << np.uint64(packet & 63)
                    store(batch.pivots, at, item(batch.pivots, at) | bit)
                    store(batch.pivot_row, b * words * 64 + packet, k)
                    field.cancel(matrix, k, packet, 0)
    for b in range(trials):
        rank = last = 0
        for word in range(words):
            few()
            pivots = item(batch.pivots, b * words + word)
            rank, last = (
                rank + count_set(pivots),
                64 * word + bit_length(pivots) if pivots else last,
            )
        store(batch.full_rank, b, last if rank == K else NEVER)


@kernel
def reduce(batch: Batch, trials: int, entries: NDArray[Any], field: Arithmetic) -> None:
    """Gauss–Jordan, row by row. The rows' leading packets are the first independent ones."""
    for at in range(batch.pivots.size):
        store(batch.pivots, at, 0)
    if batch.width == TILE:  # the compiler makes a copy for one tile, without the loops over them
        _reduce(batch, trials, entries, field, signed(TILE))
    else:
        _reduce(batch, trials, entries, field, batch.width)


@inlined
def _queue_users(batch: Batch, trials: int, users: int, scratch: Scratch, words: int) -> None:
    """Sort users by the pivots that they lost, so that the processor can foresee every loop."""
    room, capacity = batch.lost.shape[2], scratch.queues.shape[1]
    for queue in range(_QUEUES):
        store(scratch.ends, queue, queue * capacity)
    for b in range(trials):
        for user in range(users):
            count = 0
            for at in range(b * words, (b + 1) * words):
                few()
                count += count_set(item(batch.lost, at * room + user) & item(batch.pivots, at))
            queue = min(count, _QUEUES - 1)
            end = item(scratch.ends, queue)
            store(scratch.queues, end, b << 14 | user)
            store(scratch.ends, queue, end + 1)


@inlined
def _gather(
    batch: Batch, b: int, user: int, entries: NDArray[Any], scratch: Scratch, width: int
) -> tuple[Matrix, int]:
    """The rows of the pivots that a user lost, and the first tile that can replace any."""
    room, K = batch.lost.shape[2], entries.shape[2]
    words, tiles, count, first_tile = (width + 63) >> 6, (width + 31) >> 5, 0, (width - 1) >> 5
    for word in range(words):
        few()
        at = b * words + word
        lost, pivots = item(batch.lost, at * room + user), item(batch.pivots, at)
        store(scratch.usable, word, ~(lost | pivots))
        count += count_set(lost & pivots)
        if ~(lost | pivots):
            first_tile = min(first_tile, 2 * word + (lowest_set(~(lost | pivots)) >> 5))
    matrix, k = Matrix(scratch.entries, -first_tile * count * TILE, count, width), 0
    for word in range(words):
        at = b * words + word
        bits = item(batch.lost, at * room + user) & item(batch.pivots, at)
        while bits:
            row = item(batch.pivot_row, 64 * at + lowest_set(bits))
            for tile in range(first_tile, tiles):
                few()
                elements = load_tile(entries, ((b * tiles + tile) * K + row) * TILE)
                store(scratch.entries, matrix.at + (tile * count + k) * TILE, elements)
            k, bits = k + 1, bits & (bits - _ONE)
    return matrix, first_tile


@inlined
def _recover(
    batch: Batch,
    crowd: tuple[int, int, int],
    entries: NDArray[Any],
    field: Arithmetic,
    scratch: Scratch,
    width: int,
) -> None:
    trials, first_user, users = crowd
    _queue_users(batch, trials, users, scratch, (width + 63) >> 6)
    for queue in range(1, _QUEUES):
        for place in range(queue * scratch.queues.shape[1], item(scratch.ends, queue)):
            b, user = item(scratch.queues, place) >> 14, item(scratch.queues, place) & (2**14 - 1)
            (matrix, first_tile), last = _gather(batch, b, user, entries, scratch, width), 0
            for k in range(matrix.height):
                packet = _leading(matrix, k, scratch.usable, first_tile)
                last = max(last, packet)
                if packet >= width or k + 1 == matrix.height:
                    break
                field.cancel(matrix, k, packet, k + 1)
            record(batch, b, first_user + user, min(last + 1, NEVER))


@kernel
def recover(
    batch: Batch,
    crowd: tuple[int, int, int],
    entries: NDArray[Any],
    field: Arithmetic,
    scratch: Scratch,
) -> None:
    """Record what each user needs. `crowd` is the trials, the first user and the users."""
    if batch.width == TILE:
        _recover(batch, crowd, entries, field, scratch, signed(TILE))
    else:
        _recover(batch, crowd, entries, field, scratch, batch.width)
