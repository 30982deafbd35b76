"""Trials over GF(q), q > 2, one at a time, each from its own streams."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._curve import Curve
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
from .streams import DIGIT_WORDS, binary_digits, draw, draw_losses, open_stream


class Workspace(NamedTuple):
    field: Field
    matrix: Matrix
    L: int
    first_width: int  # how many packets a trial tries before it draws more
    digits: Words  # [group, word, lane]: the ε of user 8 · group + lane
    lost: Words  # [word, lane]: a bit for each packet, for a group of users
    candidates: NDArray[np.uint16]  # random elements, some of them past q


def workspace(curve: Curve, last_N: int, field: Field) -> Workspace:
    padded = curve.epsilons + (0.0,) * (-curve.L % LANES)
    digits = binary_digits(padded).reshape(-1, LANES, DIGIT_WORDS).transpose(0, 2, 1).copy()
    matrix = empty_matrix(field, curve.K, last_N)
    # Only speed depends on this guess.
    width = int(min(last_N, (curve.K + 5) / (1 - max(curve.users_by_epsilon))))
    if curve.q % 2 == 0:
        width = min(last_N, -(-width // TILE) * TILE)
    lost, candidates = aligned_zeros((len(matrix.pivots), LANES)), aligned_zeros((TILE,), np.uint16)
    return Workspace(field, matrix, curve.L, width, digits, lost, candidates)


@inlined
def draw_matrix(work: Workspace, key: Words, trial: int, source_packets: int, width: int) -> None:
    """Uniform entries, by rejection, in an order that does not depend on `width`."""
    entries, q = work.matrix.entries, len(work.field.log)
    K, span = entries.shape[1], 4
    while span < q:
        span *= 2
    mask = EVERY_ELEMENT * np.uint64(span - 1)
    code = open_stream(key, trial, 0)
    for tile in range((width + TILE - 1) // TILE):
        for k in range(K):
            filled = 0
            if span == q:
                code, bits = draw(code)
                store(entries, (tile * K + k) * TILE, bits & mask)
                filled = TILE
            while filled < TILE:
                code, bits = draw(code)
                store(work.candidates, 0, bits & mask)
                for place in range(TILE):
                    if filled < TILE:
                        entries[tile, k, filled] = work.candidates[place]
                        filled += work.candidates[place] < q
            for place in range(min(TILE, source_packets - tile * TILE)):
                entries[tile, k, place] = tile * TILE + place == k


@inlined
def run_trial(work: Workspace, key: Words, trial: int, source_packets: int, width: int) -> int:
    """How many packets it takes until every user decodes; NEVER if `width` are not enough."""
    draw_matrix(work, key, trial, source_packets, width)
    needed = reduce(work.matrix, work.field, width)
    for group in range(len(work.digits)):
        links = open_stream(key, trial, 1 + group)
        for word in range((width + 63) // 64):
            links, lost = draw_losses(links, work.digits, group)
            store(work.lost, word * LANES, lost)
        for lane in range(min(LANES, work.L - group * LANES)):
            if needed == NEVER:
                return NEVER
            needed = max(
                needed, packets_to_recover(work.matrix, work.field, work.lost, lane, width)
            )
    return needed


def _build(source: str) -> Callable[..., Any]:
    @kernel
    def count_waiting(
        work: Workspace,
        key: Words,
        source_packets: int,
        start: int,
        stop: int,
        waiting: NDArray[np.int64],
    ) -> None:
        """Add to `waiting[N]` the trials in `start` … `stop` − 1 that N packets do not finish."""
        _ = source
        K, last_N = work.matrix.entries.shape[1], len(waiting) - 1
        for trial in range(start, stop):
            width = work.first_width
            while True:
                needed = run_trial(work, key, trial, source_packets, width)
                if needed != NEVER or width == last_N:
                    break
                width = min(last_N, width + max(TILE, width // 2))
            for N in range(K, min(needed, last_N + 1)):
                waiting[N] += 1

    return count_waiting


count_waiting = _build(fingerprint("_simulation"))
