"""Elimination over GF(2) with 64 packets to a word, in the view that `batch` describes.

It clears eight packets at a time, by the method of the Four Russians. A matrix is laid out
[tile, row, word], with 512 packets to a tile, from the flat index `at` of `rows`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .batch import Batch, Trials, record
from .channel import Thresholds, lose_packet
from .jit import inlined, kernel
from .sizes import BLOCK, LANES, NEVER
from .streams import draw, open_stream
from .vectors import (
    Words,
    aligned_zeros,
    bit_length,
    count_set,
    item,
    load,
    lowest_set,
    signed,
    splat,
    store,
    where_unequal,
)

_ONE = np.uint64(1)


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


# Drawing a block just as `sliced` does, and transposing it into single trials. The trials asked for
# must all lie in one block.


_LOW_HALVES = np.array([(2**64 - 1) // (2 ** (1 << level) + 1) for level in range(6)], np.uint64)


@inlined
def _hand_out(squares: Words, square: int, trials: Trials, to: Words, at: int) -> None:
    """Turn 64 packets of a block into a word for each trial, at flat index `at` of `to[trial]`."""
    start = square * BLOCK
    for level in range(6):  # each lane holds a 64 × 64 matrix of bits
        step = 1 << level
        for pair in range(32):
            upper = start + (2 * pair - (pair & (step - 1))) * LANES
            lower = upper + step * LANES
            a, b = load(squares, upper), load(squares, lower)
            swapped = ((a >> step) ^ b) & item(_LOW_HALVES, level)
            store(squares, upper, a ^ (swapped << step))
            store(squares, lower, b ^ swapped)
    stride = to.size // len(to)
    for b in range(len(trials)):
        lane, bit = (item(trials, b) >> 6) & (LANES - 1), item(trials, b) & 63
        store(to, b * stride + at, item(squares, start + bit * LANES + lane))


@kernel
def draw_block_code(
    key: Words, trials: Trials, rows: Words, source_packets: int, words: int, squares: Words
) -> None:
    """Fill the first `words` words of the generator matrices, `rows[trial, tile, k, word]`."""
    K, stream = rows.shape[2], open_stream(key, trials[0] // BLOCK, 0)
    for word in range(source_packets // 64, words):
        for packet in range(max(source_packets - 64 * word, 0), 64):
            for k in range(K):
                stream, bits = draw(stream)
                store(squares, k * BLOCK + packet * LANES, bits)
        for k in range(K):
            _hand_out(squares, k, trials, rows, (word // LANES * K + k) * LANES + word % LANES)


@kernel
def draw_block_losses(
    key: Words,
    trials: Trials,
    links: Thresholds,
    bad: Words | None,
    first_user: int,
    lost: Words,
    squares: Words,
) -> None:
    """Fill `lost[trial, word, user]`, with as many users as there is room for."""
    _, words, room = lost.shape
    for user in range(first_user, min(first_user + room, len(links.first_row))):
        stream = open_stream(key, trials[0] // BLOCK, 1 + user)
        for word in range(words):
            for packet in range(64):
                stream, losses = lose_packet(stream, links, bad, user, 64 * word + packet)
                store(squares, packet * LANES, losses)
            _hand_out(squares, 0, trials, lost, word * room + user - first_user)
