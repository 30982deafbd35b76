"""Elimination over GF(q), q > 2, in the view that `batch` describes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arithmetic import Arithmetic, Matrix
from .batch import Batch, Packets, record
from .jit import inlined, kernel
from .lanes import Words, count_set, lowest_set
from .sizes import NEVER, TILE
from .tiles import load_tile, nonzero
from .vectors import aligned_zeros, item, store

_ONE = np.uint64(1)
_QUEUES = 8
# A step waits for the one before it, so the steps of several small matrices take turns.
_INTERLEAVED_BYTES = 2**13


class Scratch(NamedTuple):
    entries: NDArray[Any]  # one user's matrix
    rows: Packets  # the rows of the pivots that it lost
    usable: Words  # [word]: the other packets that it received
    queues: NDArray[np.int32]  # [lost pivots, place]: trial · 2¹⁴ + user
    lengths: NDArray[np.int64]  # [lost pivots]


def empty_scratch(batch: Batch, entries: NDArray[Any]) -> Scratch:
    trials, words, room = batch.lost.shape
    return Scratch(
        aligned_zeros(entries.shape[1:], entries.dtype.type),
        np.zeros(entries.shape[2], np.int16),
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


@kernel
def reduce(batch: Batch, trials: int, entries: NDArray[Any], field: Arithmetic) -> None:
    """Gauss–Jordan, row by row. The rows' leading packets are the first independent ones."""
    _, tiles, K, _ = entries.shape
    words, size = batch.pivots.shape[1], tiles * K * TILE
    for at in range(trials * words):
        store(batch.pivots, at, 0)
    together = 1 + _INTERLEAVED_BYTES // size
    for start in range(0, trials, together):
        for k in range(K):
            for b in range(start, min(start + together, trials)):
                matrix = Matrix(entries, b * size, K, batch.width)
                packet = _leading(matrix, k, None, 0)
                if packet >= batch.width:
                    store(batch.full_rank, b, NEVER)
                    continue
                field.cancel(matrix, k, packet, 0)
                at = b * words + (packet >> 6)
                store(batch.pivots, at, item(batch.pivots, at) | _ONE << np.uint64(packet & 63))
                store(batch.pivot_row, b * words * 64 + packet, k)
                store(batch.full_rank, b, max(item(batch.full_rank, b) * (k > 0), packet + 1))


@inlined
def _queue_users(batch: Batch, trials: int, users: int, scratch: Scratch) -> None:
    """Sort users by the pivots that they lost, so that the processor can foresee every loop."""
    (_, words, room), capacity = batch.lost.shape, scratch.queues.shape[1]
    for queue in range(_QUEUES):
        store(scratch.lengths, queue, 0)
    for b in range(trials):
        for user in range(users):
            count = 0
            for at in range(b * words, (b + 1) * words):
                count += count_set(item(batch.lost, at * room + user) & item(batch.pivots, at))
            queue = min(count, _QUEUES - 1)
            length = item(scratch.lengths, queue)
            store(scratch.queues, queue * capacity + length, b << 14 | user)
            store(scratch.lengths, queue, length + 1)


@inlined
def _packets_to_recover(
    batch: Batch, b: int, user: int, entries: NDArray[Any], field: Arithmetic, scratch: Scratch
) -> int:
    (_, words, room), (_, tiles, K, _) = batch.lost.shape, entries.shape
    count, spare, first_tile = 0, 0, NEVER
    for word in range(words):
        at = b * words + word
        lost, pivots = item(batch.lost, at * room + user), item(batch.pivots, at)
        usable, bits = ~(lost | pivots), lost & pivots
        store(scratch.usable, word, usable)
        spare += count_set(usable)
        if usable:
            first_tile = min(first_tile, 2 * word + (lowest_set(usable) >> 5))
        while bits:
            store(scratch.rows, count, item(batch.pivot_row, 64 * at + lowest_set(bits)))
            count, bits = count + 1, bits & (bits - _ONE)
    if spare < count:
        return NEVER

    for tile in range(first_tile, tiles):
        for k in range(count):
            row = load_tile(entries, ((b * tiles + tile) * K + item(scratch.rows, k)) * TILE)
            store(scratch.entries, ((tile - first_tile) * count + k) * TILE, row)
    matrix, needed = Matrix(scratch.entries, -first_tile * count * TILE, count, batch.width), 0
    for k in range(count):
        packet = _leading(matrix, k, scratch.usable, first_tile)
        if packet >= batch.width:
            return NEVER
        needed = max(needed, packet + 1)
        if k + 1 < count:
            field.cancel(matrix, k, packet, k + 1)
    return needed


@kernel
def recover(
    batch: Batch,
    trials: int,
    first_user: int,
    users: int,
    entries: NDArray[Any],
    field: Arithmetic,
    scratch: Scratch,
) -> None:
    """Record what each user of the crowd needs to recover the pivots that it lost."""
    _queue_users(batch, trials, users, scratch)
    for queue in range(1, _QUEUES):
        for place in range(item(scratch.lengths, queue)):
            queued = item(scratch.queues, queue * scratch.queues.shape[1] + place)
            b, user = queued >> 14, queued & (2**14 - 1)
            needed = _packets_to_recover(batch, b, user, entries, field, scratch)
            record(batch, b, first_user + user, needed)
