"""Short messages over GF(2), bit-sliced: bit t of every 512-bit value is trial t of a block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model import Curve
from .jit import inlined, kernel
from .lanes import Lanes, Words, any_set, count_set, load, splat
from .losses import lose_packet
from .sizes import BLOCK, LANES
from .streams import draw, open_stream
from .thresholds import Thresholds, thresholds
from .vectors import aligned_zeros, store


class Workspace(NamedTuple):
    """Room for the longest trial. The system supplies only the pages that trials reach."""

    packets: Words  # [packet, k, lane]: the coding vectors, shared by all users
    basis: Words  # one user's echelon form, the upper triangle row by row
    residue: Words  # [k, lane]: what is left of the packet being absorbed
    waiting: Words  # [N, lane]: trials in which some user cannot decode from the first N packets


def count_waiting(curve: Curve, key: Words, trials: range, last_N: int) -> NDArray[np.int64]:
    """For each N up to `last_N`, the trials that N packets do not finish."""
    K, waiting = curve.K, np.zeros(last_N + 1, np.int64)
    packets = aligned_zeros((last_N, K, LANES))
    if curve.systematic:
        packets[range(K), range(K)] = ~np.uint64(0)
    rows = (K * (K + 1) // 2, K, last_N + 2)
    work = Workspace(packets, *(aligned_zeros((count, LANES)) for count in rows))
    bad = None if curve.users.independent else aligned_zeros((LANES,))
    links = thresholds(curve.users, 1)
    _count(work, links, bad, key, K * curve.systematic, trials.start, trials.stop, waiting)
    return waiting


@inlined
def _absorb(work: Workspace, packet: int, received: Lanes) -> Lanes:
    """One step of Gaussian elimination in 512 trials. Returns those whose rank is now K."""
    K, basis, residue = work.packets.shape[1], work.basis, work.residue
    for k in range(K):
        store(residue, k * LANES, load(work.packets, (packet * K + k) * LANES) & received)
    full_rank, row = splat(-1), 0
    for k in range(K):
        leads, taken = load(residue, k * LANES), load(basis, row)
        store(basis, row, taken | leads)
        full_rank = full_rank & (taken | leads)
        if any_set(leads):
            # A free row is zero; once the packet fills it, the XOR clears the packet.
            fills = leads & ~taken
            for j in range(k + 1, K):
                at = row + (j - k) * LANES
                entry = load(residue, j * LANES)
                pivot_entry = load(basis, at) | (fills & entry)
                store(basis, at, pivot_entry)
                store(residue, j * LANES, entry ^ (leads & pivot_entry))
        row += (K - k) * LANES
    return full_rank


@kernel
def _count(
    work: Workspace,
    links: Thresholds,
    bad: Words | None,
    key: Words,
    source_packets: int,
    start: int,
    stop: int,
    waiting: NDArray[np.int64],
) -> None:
    last_N, K = work.packets.shape[0], work.packets.shape[1]
    for block in range(start // BLOCK, (stop + BLOCK - 1) // BLOCK):
        # Packets are drawn only as far as some user needs them.
        code, drawn = open_stream(key, block, 0), source_packets
        for user in range(len(links.first_row)):
            link = open_stream(key, block, 1 + user)
            for entry in range(len(work.basis)):
                store(work.basis, entry * LANES, splat(0))
            for packet in range(last_N):
                if packet == drawn:
                    for k in range(K):
                        code, coefficients = draw(code)
                        store(work.packets, (packet * K + k) * LANES, coefficients)
                    drawn += 1
                link, lost = lose_packet(link, links, bad, user, packet)
                unfinished = ~_absorb(work, packet, ~lost)
                if not any_set(unfinished):
                    break
                at = (packet + 1) * LANES
                store(work.waiting, at, load(work.waiting, at) | unfinished)
            if not any_set(~load(work.waiting, last_N * LANES)):
                break

        counted = _bits_below(stop - block * BLOCK) & ~_bits_below(start - block * BLOCK)
        for N in range(1, last_N + 1):
            unfinished = load(work.waiting, N * LANES)
            if not any_set(unfinished):
                break
            waiting[N] += count_set(unfinished & counted)
            store(work.waiting, N * LANES, splat(0))


# [n, lane]: the first n bits of a block.
_FIRST_BITS = np.packbits(np.tri(BLOCK + 1, BLOCK, -1, bool), 1, "little").view("<u8")


@inlined
def _bits_below(position: int) -> Lanes:
    return load(_FIRST_BITS, min(max(position, 0), BLOCK) * LANES)
