"""Elimination over GF(2) with 64 packets to a word, in the view that `batch` describes."""

from typing import NamedTuple

import numpy as np

from ..batch import Batch, record
from ..simd.jit import inlined, kernel
from ..simd.lanes import Words, bit_length, count_set, load, lowest_set, signed, splat
from ..simd.sizes import LANES, NEVER
from ..simd.vectors import aligned_zeros, item, store, where_unequal
from .russians import Matrix, Tables, eliminate, empty_tables

_ONE = np.uint64(1)


class Scratch(NamedTuple):
    tables: Tables
    rows: Words  # one user's matrix
    usable: Words  # [word]: the packets that it received, but for the pivots
    windows: Words  # [pivot]: its row, in the 64 packets from the first that is no pivot
    stack: Words  # [lost pivot, user]: those rows, for eight users
    outcome: Words  # [2, user]: the pivots lost, and the packets that replace them


def empty_scratch(rows: Words) -> Scratch:
    _, tiles, K, _ = rows.shape
    shapes = (tiles, K, LANES), (tiles * LANES,), (tiles * LANES * 64,), (K, LANES), (2, LANES)
    return Scratch(empty_tables(K), *map(aligned_zeros, shapes))


@kernel
def reduce(batch: Batch, trials: int, rows: Words, tables: Tables) -> None:
    """Gauss–Jordan, on as many packets as it takes."""
    (_, tiles, K, _), words = rows.shape, batch.pivots.shape[1]
    for b in range(trials):
        matrix, rank, packet = Matrix(rows, b * tiles * K * LANES, K, tiles), 0, 0
        for word in range(words):
            pivots = np.uint64(0)
            for byte in range(8 if rank < K else 0):
                found = eliminate(matrix, tables, 8 * word + byte, 255, rank, 0)
                pivots |= np.uint64(found << 8 * byte)
                while found:
                    packet = 64 * word + 8 * byte + lowest_set(found)
                    store(batch.pivot_row, 64 * b * words + packet, rank)
                    rank, found = rank + 1, found & (found - 1)
            store(batch.pivots, b * words + word, pivots)
        store(batch.full_rank, b, packet + 1 if rank == K else NEVER)


@inlined
def _packets_to_recover(batch: Batch, b: int, user: int, rows: Words, scratch: Scratch) -> int:
    """For one user, however many pivots it lost."""
    (_, words, room), (_, tiles, K, _) = batch.lost.shape, rows.shape
    count, spare, first_word = 0, 0, words
    for word in range(words - 1, -1, -1):
        at = b * words + word
        lost, pivots = item(batch.lost, at * room + user), item(batch.pivots, at)
        store(scratch.usable, word, ~(lost | pivots))
        count, spare = count + count_set(lost & pivots), spare + count_set(~(lost | pivots))
        first_word = word if ~(lost | pivots) else first_word
    if count == 0 or spare < count:
        return NEVER if count else 0

    matrix, k = Matrix(scratch.rows, -(first_word >> 3) * count * LANES, count, tiles), 0
    for at in range(b * words, (b + 1) * words):
        bits = item(batch.lost, at * room + user) & item(batch.pivots, at)
        while bits:
            row = item(batch.pivot_row, 64 * at + lowest_set(bits))
            for tile in range(first_word >> 3, tiles):
                entries = load(rows, ((b * tiles + tile) * K + row) * LANES)
                store(scratch.rows, matrix.at + (tile * count + k) * LANES, entries)
            k, bits = k + 1, bits & (bits - _ONE)
    rank = 0
    for byte in range(8 * first_word, 8 * words):
        usable = signed(item(scratch.usable, byte >> 3) >> np.uint64(8 * (byte & 7))) & 255
        found = eliminate(matrix, scratch.tables, byte, usable, rank, rank)
        rank += count_set(found)
        if rank == count:
            return int(8 * byte + bit_length(found))
    return NEVER


@inlined
def _window(words: Words, low: int, high: int, start: int) -> np.uint64:
    """The 64 bits from bit `start` on, given where the two words that hold them are."""
    shift = np.uint64(start & 63)
    return item(words, low) >> shift | item(words, high) << _ONE << (np.uint64(63) - shift)  # type: ignore[no-any-return]


@inlined
def _cut_windows(batch: Batch, b: int, rows: Words, scratch: Scratch) -> int:
    """Fill `scratch.windows`, and return their first packet."""
    (_, tiles, K, _), words = rows.shape, batch.pivots.shape[1]
    word = 0
    while word < words - 1 and not ~item(batch.pivots, b * words + word):
        word += 1
    start = 64 * word + lowest_set(~item(batch.pivots, b * words + word) | _ONE << np.uint64(63))
    following = min(word + 1, words - 1)
    low = (b * tiles + (word >> 3)) * K * LANES + (word & 7)
    high = (b * tiles + (following >> 3)) * K * LANES + (following & 7)
    for packet in range(item(batch.full_rank, b)):
        row = min(item(batch.pivot_row, 64 * b * words + packet), K - 1) * LANES
        store(scratch.windows, packet, _window(rows, low + row, high + row, start))
    return int(start)


@inlined
def _try_windows(batch: Batch, b: int, group: int, start: int, scratch: Scratch) -> None:
    """Fill `scratch.outcome` for eight users at once. A row is one word, so a step is one XOR."""
    (_, words, room), stack, height = batch.lost.shape, scratch.stack, 0
    low = b * words + (start >> 6)
    high = min(low + 1, (b + 1) * words - 1)
    spare = ~_window(batch.pivots, low, high, start)
    for lane in range(LANES):
        user, count = group + lane, 0
        usable = spare & ~_window(batch.lost, low * room + user, high * room + user, start)
        for word in range(words):
            at = b * words + word
            bits = item(batch.lost, at * room + user) & item(batch.pivots, at)
            while bits:
                row = item(scratch.windows, 64 * word + lowest_set(bits))
                store(stack, count * LANES + lane, row & usable)
                count, bits = count + 1, bits & (bits - _ONE)
        store(scratch.outcome, lane, count)
        height = max(height, count)
    leading = splat(0)
    for k in range(height):
        row = load(stack, k * LANES)
        store(stack, k * LANES, splat(0))
        lowest = row & (splat(0) - row)
        leading = leading | lowest
        for j in range(k + 1, height):
            other = load(stack, j * LANES)
            store(stack, j * LANES, other ^ (where_unequal(other & lowest, 0) & row))
    store(scratch.outcome, LANES, leading)


@kernel
def recover(
    batch: Batch,
    trials: int,
    first_user: int,
    users: int,
    rows: Words,
    in_windows: bool,
    scratch: Scratch,
) -> None:
    """Record what each user of the crowd needs to recover the pivots that it lost.

    `in_windows` says that most users do so within 64 packets, which is then tried first.
    """
    for b in range(trials):
        if item(batch.full_rank, b) == NEVER:
            continue
        start = _cut_windows(batch, b, rows, scratch) if in_windows else 0
        for user in range(users):
            lane, needed = user & (LANES - 1), -1
            if in_windows:
                if lane == 0:
                    _try_windows(batch, b, user, start, scratch)
                leading = item(scratch.outcome, LANES + lane)
                if count_set(leading) == signed(item(scratch.outcome, lane)):
                    needed = start + bit_length(leading)
            if needed < 0:
                needed = _packets_to_recover(batch, b, user, rows, scratch)
            record(batch, b, first_user + user, needed)
