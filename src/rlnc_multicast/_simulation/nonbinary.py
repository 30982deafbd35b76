"""Trials over GF(q), q > 2, one at a time, each drawn from its own streams."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model import Curve
from .._sources import fingerprint
from .elimination import (
    EVERY_ELEMENT,
    NEVER,
    TILE,
    Matrix,
    empty_matrix,
    packets_to_recover,
    reduce,
)
from .field import Field
from .jit import inlined, kernel
from .lanes import LANES, Words, aligned_zeros, store
from .streams import DIGIT_WORDS, Stream, binary_digits, draw, draw_losses, open_stream


class Workspace(NamedTuple):
    field: Field
    matrix: Matrix
    first_width: int  # how many packets a trial tries before it draws more
    element_mask: np.uint64  # the bits that an element can have
    digits: Words  # [group, word, lane]: the ε of user 8 · group + lane
    lost: Words  # [word, user]: a bit for each packet
    affected: NDArray[np.uint32]  # room for every user's number
    candidates: NDArray[np.uint16]  # random elements, some of them past q


def workspace(curve: Curve, last_N: int, field: Field) -> Workspace:
    padded = curve.users.epsilons + (0.0,) * (-curve.L % LANES)
    digits = binary_digits(padded).reshape(-1, LANES, DIGIT_WORDS).transpose(0, 2, 1).copy()
    matrix = empty_matrix(field, curve.K, last_N)
    # Only speed depends on this guess.
    width = int(min(last_N, (curve.K + 5) / (1 - curve.users.worst.epsilon)))
    if curve.field_size % 2 == 0:
        width = min(last_N, -(-width // TILE) * TILE)
    mask = EVERY_ELEMENT * np.uint64(2 ** (curve.field_size - 1).bit_length() - 1)
    lost = aligned_zeros((-(-last_N // 64), len(padded)))
    affected = np.zeros(curve.L, np.uint32)
    candidates = aligned_zeros((TILE,), np.uint16)
    return Workspace(field, matrix, width, mask, digits, lost, affected, candidates)


@inlined
def _draw_tile(work: Workspace, stream: Stream, tile: int, source_packets: int) -> Stream:
    """The coding vectors of 32 packets; exactly uniform, by rejection."""
    entries, q = work.matrix.entries, len(work.field.log)
    K = entries.shape[1]
    for k in range(K):
        filled = 0
        if q % 2 == 0:
            stream, bits = draw(stream)
            store(entries, (tile * K + k) * TILE, bits & work.element_mask)
            filled = TILE
        while filled < TILE:
            stream, bits = draw(stream)
            store(work.candidates, 0, bits & work.element_mask)
            for place in range(TILE):
                if filled < TILE:
                    entries[tile, k, filled] = work.candidates[place]
                    filled += work.candidates[place] < q
        for place in range(min(TILE, source_packets - tile * TILE)):
            entries[tile, k, place] = tile * TILE + place == k
    return stream


@inlined
def run_trial(work: Workspace, key: Words, trial: int, source_packets: int, width: int) -> int:
    """How many packets it takes until every user decodes; NEVER if `width` are not enough.

    Each 64 packets have a stream of their own, so a wider try repeats a narrower one's draws.
    """
    groups = len(work.digits)
    for word in range((width + 63) // 64):
        stream = open_stream(key, trial, word)
        for group in range(groups):
            stream, lost = draw_losses(stream, work.digits, group)
            store(work.lost, (word * groups + group) * LANES, lost)
        for tile in range(2 * word, min(2 * word + 2, (width + TILE - 1) // TILE)):
            stream = _draw_tile(work, stream, tile, source_packets)

    needed = reduce(work.matrix, work.field, width)
    # Listing the users who lost a pivot first spares an unpredictable branch for each.
    listed = 0
    for user in range(len(work.affected)):
        lost_pivots = np.uint64(0)
        for word in range((width + 63) // 64):
            lost_pivots |= work.lost[word, user] & work.matrix.pivots[word]
        work.affected[listed] = user
        listed += lost_pivots != 0
    for user in work.affected[:listed]:
        if needed == NEVER:
            break
        needed = max(needed, packets_to_recover(work.matrix, work.field, work.lost, user, width))
    return needed


def _build(source: str) -> Callable[..., Any]:
    # A closure, so that the fingerprint keys Numba's cache; see `kernel`.
    @kernel
    def count_waiting(
        work: Workspace,
        key: Words,
        source_packets: int,
        start: int,
        stop: int,
        waiting: NDArray[np.int64],
    ) -> None:
        """Count in `waiting[N]` the trials `start` … `stop` − 1 that N packets do not finish."""
        _ = source
        last_N = len(waiting) - 1
        for trial in range(start, stop):
            width = work.first_width
            while True:
                needed = run_trial(work, key, trial, source_packets, width)
                if needed != NEVER or width == last_N:
                    break
                width = min(last_N, width + max(TILE, width // 2))
            waiting[min(needed - 1, last_N)] += 1
        for N in range(last_N, 0, -1):
            waiting[N - 1] += waiting[N]

    return count_waiting


count_waiting = _build(fingerprint("_simulation"))
