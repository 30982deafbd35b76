"""Draw a block of trials over GF(2) just as `sliced` does, and transpose it into single trials.

The trials asked for must all lie in one block.
"""

import numpy as np

from ..batch import Trials
from ..simd.jit import inlined, kernel
from ..simd.lanes import Words, load
from ..simd.sizes import BLOCK, LANES
from ..simd.vectors import item, store
from .losses import lose_packet
from .streams import draw, open_stream
from .thresholds import Thresholds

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
def draw_bits(
    key: Words, trials: Trials, rows: Words, source_packets: int, words: int, squares: Words
) -> None:
    """Fill the first `words` words of the coding matrices, `rows[trial, tile, k, word]`."""
    K, stream = rows.shape[2], open_stream(key, trials[0] // BLOCK, 0)
    for word in range(source_packets // 64, words):
        for packet in range(max(source_packets - 64 * word, 0), 64):
            for k in range(K):
                stream, bits = draw(stream)
                store(squares, k * BLOCK + packet * LANES, bits)
        for k in range(K):
            _hand_out(squares, k, trials, rows, (word // LANES * K + k) * LANES + word % LANES)


@kernel
def draw_users(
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
