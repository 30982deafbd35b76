"""What the stages of a batch of trials hand to each other.

Each trial's generator matrix G is kept transposed, with a row for each source packet. It is reduced
once, which writes every packet in terms of the first K independent ones, the pivots. A user then
only has to recover the pivots that it lost: it decodes once their rows, cut to the other packets
that it received, are independent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inlined, kernel
from .sizes import LANES, pieces
from .vectors import Words, aligned_zeros, item, store

Packets = NDArray[np.int16]
Trials = NDArray[np.int64]  # their numbers


class Batch(NamedTuple):
    width: int  # the packets drawn; any number of packets above it stands for "more"
    lost: Words  # [trial, word, user of the crowd at hand]: a bit for each packet
    pivots: Words  # [trial, word]
    pivot_row: Packets  # [trial, packet]
    full_rank: Packets  # [trial]: the packets that it takes for the matrix to have rank K
    needs: Packets  # [trial, user], or [trial, 1] where only the slowest user matters


def empty_batch(trials: int, K: int, width: int, crowd: int, users_kept: int) -> Batch:
    """As for a systematic code, whose pivots are its source packets."""
    words = pieces(width, 64)
    source = np.packbits(np.arange(64 * words) < K, bitorder="little").view("<u8")
    return Batch(
        width,
        aligned_zeros((trials, words, LANES * pieces(crowd, LANES))),
        np.tile(source, (trials, 1)),
        np.tile(np.arange(64 * words, dtype=np.int16), (trials, 1)),
        np.full(trials, K, np.int16),
        np.zeros((trials, users_kept), np.int16),
    )


@inlined
def record(batch: Batch, b: int, user: int, packets: int) -> None:
    """Note that a user of trial `b` needs this many packets."""
    kept = batch.needs.shape[1]
    at = b * kept + min(user, kept - 1)
    store(batch.needs, at, max(item(batch.needs, at), packets))


@kernel
def tally(
    batch: Batch, trials: Trials, place: int, finished: NDArray[np.int64], unfinished: Trials
) -> int:
    """Count in `finished[N]` the trials that need N packets, by their user at `place` in `needs`.

    Those that need more than the width are listed in `unfinished`. Returns how many they are.
    """
    kept, listed = batch.needs.shape[1], 0
    for b in range(len(trials)):
        needed = max(item(batch.needs, b * kept + place), item(batch.full_rank, b))
        if needed <= batch.width:
            store(finished, needed, item(finished, needed) + 1)
        else:
            store(unfinished, listed, item(trials, b))
            listed += 1
    return listed
