"""Elimination over GF(q), q > 2, in the view that `batch` describes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..batch import Batch, record
from ..field.arithmetic import Arithmetic, Matrix
from ..simd.jit import few, inlined, kernel
from ..simd.lanes import Words, bit_length, count_set, lowest_set, signed
from ..simd.sizes import NEVER, TILE
from ..simd.tiles import load_tile, nonzero
from ..simd.vectors import aligned_zeros, item, store

_ONE = np.uint64(1)
_QUEUES = 8
# A step waits for the one before it, so the steps of several small matrices take turns.
_INTERLEAVED_BYTES = 2**13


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
