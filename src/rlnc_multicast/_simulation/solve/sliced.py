"""Short messages over GF(2), bit-sliced: bit t of every 512-bit value is trial t of a block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model import Curve
from ..coding.by_block import Senders, send_packet, senders_of
from ..coding.source import sent_uncoded
from ..draw.losses import lose_packet
from ..draw.streams import open_stream
from ..draw.thresholds import Thresholds, thresholds
from ..field.echelon import absorb, row_start
from ..simd.jit import inlined, kernel
from ..simd.lanes import Lanes, Words, any_set, count_set, load, splat
from ..simd.sizes import BLOCK, LANES
from ..simd.vectors import aligned_zeros, store

# [n, lane]: the first n bits of a block.
_FIRST_BITS = np.packbits(np.tri(BLOCK + 1, BLOCK, -1, bool), 1, "little").view("<u8")


class Workspace(NamedTuple):
    """Room for the longest trial. The system supplies only the pages that trials reach."""

    packets: Words  # [packet · K + k, lane]: the coding vectors, shared by all users
    basis: Words  # one user's echelon form, the upper triangle row by row
    residue: Words  # [k, lane]: what is left of the packet being absorbed
    waiting: Words  # [N, lane]: trials in which some user cannot decode from the first N packets


def count_waiting(curve: Curve, key: Words, trials: range, last_N: int) -> NDArray[np.int64]:
    """For each N from K to `last_N`, the trials that N packets do not finish."""
    K, waiting = curve.K, np.zeros(last_N + 1, np.int64)
    packets = aligned_zeros((last_N, K, LANES))
    uncoded = sent_uncoded(curve)
    packets[range(uncoded), range(uncoded)] = ~np.uint64(0)
    rows = (K * (K + 1) // 2, K, last_N + 1)
    work = Workspace(packets.reshape(-1, LANES), *(aligned_zeros((count, LANES)) for count in rows))
    bad = None if curve.users.independent else aligned_zeros((LANES,))
    links, senders = thresholds(curve.users, 1), senders_of(curve)
    _count(work, links, bad, senders, key, uncoded, trials.start, trials.stop, waiting)
    return waiting


@inlined
def _bits_below(position: int) -> Lanes:
    return load(_FIRST_BITS, min(max(position, 0), BLOCK) * LANES)


@kernel
def _count(
    work: Workspace,
    links: Thresholds,
    bad: Words | None,
    senders: Senders | None,
    key: Words,
    uncoded: int,
    start: int,
    stop: int,
    waiting: NDArray[np.int64],
) -> None:
    last_N, K = len(waiting) - 1, len(work.residue)
    for block in range(start // BLOCK, (stop + BLOCK - 1) // BLOCK):
        # Packets are drawn only as far as some user needs them.
        code, drawn = open_stream(key, block, 0), uncoded if senders is None else 0
        for user in range(len(links.first_row)):
            link, unfinished = open_stream(key, block, 1 + user), splat(-1)
            for entry in range(len(work.basis)):
                store(work.basis, entry * LANES, splat(0))
            for packet in range(last_N):
                if packet == drawn:
                    code = send_packet(code, senders, work.packets, packet, work.residue)
                    drawn += 1
                link, lost = lose_packet(link, links, bad, user, packet)
                if packet < uncoded - 1:  # it is a row as it stands
                    sent = load(work.packets, (packet * K + packet) * LANES)
                    store(work.basis, (row_start(K, packet) + packet) * LANES, sent & ~lost)
                    continue
                needed = unfinished & ~lost  # the fewer trials, the more rows are skipped
                unfinished = ~absorb(work.basis, work.residue, work.packets, packet, needed)
                if not any_set(unfinished):
                    break
                at = (packet + 1) * LANES
                store(work.waiting, at, load(work.waiting, at) | unfinished)
            if not any_set(~load(work.waiting, last_N * LANES)):
                break

        counted = _bits_below(stop - block * BLOCK) & ~_bits_below(start - block * BLOCK)
        for N in range(K, last_N + 1):
            unfinished = load(work.waiting, N * LANES)
            if not any_set(unfinished):
                break
            waiting[N] += count_set(unfinished & counted)
            store(work.waiting, N * LANES, splat(0))
