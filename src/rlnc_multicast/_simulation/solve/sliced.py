"""Short messages over GF(2), bit-sliced: bit t of every 512-bit value is trial t of a block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model import Curve
from ..draw.losses import lose_packet
from ..draw.streams import draw, open_stream
from ..draw.thresholds import Thresholds, thresholds
from ..simd.jit import few, inlined, kernel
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
    if curve.systematic:
        packets[K - 1, K - 1] = ~np.uint64(0)
    rows = (K * (K + 1) // 2, K, last_N + 1)
    work = Workspace(packets.reshape(-1, LANES), *(aligned_zeros((count, LANES)) for count in rows))
    bad = None if curve.users.independent else aligned_zeros((LANES,))
    links = thresholds(curve.users, 1)
    _count(work, links, bad, key, K * curve.systematic, trials.start, trials.stop, waiting)
    return waiting


@inlined
def _row(K: int, k: int) -> int:
    """Entry j of row k is `basis[_row(K, k) + j]`."""
    return k * (2 * K - k - 1) >> 1


@inlined
def _lead(basis: Words, diagonal: int, leads: Lanes) -> tuple[Lanes, Lanes]:
    """The trials in which the packet fills a row, and those in which the row is now taken."""
    taken = load(basis, diagonal * LANES)
    store(basis, diagonal * LANES, taken | leads)
    return leads & ~taken, taken | leads


@inlined
def _cancel(basis: Words, at: int, entry: Lanes, leads: Lanes, fills: Lanes) -> Lanes:
    """A free row is zero; once the packet fills it, the XOR clears the packet."""
    pivot_entry = load(basis, at * LANES) | (fills & entry)
    store(basis, at * LANES, pivot_entry)
    return entry ^ (leads & pivot_entry)


@inlined
def _absorb(work: Workspace, packet: int, received: Lanes) -> Lanes:
    """One step of Gaussian elimination in 512 trials. Returns those whose rank is now K."""
    K, basis, full_rank = len(work.residue), work.basis, splat(-1)
    left, at = work.packets, packet * K  # what is left of the packet
    for k in range(0, K - 1, 2):  # two rows at a time spare loads and stores
        upper, lower = _row(K, k), _row(K, k + 1)
        leads = load(left, (at + k) * LANES) & received
        fills, taken = _lead(basis, upper + k, leads)
        entry = load(left, (at + k + 1) * LANES) & received
        lower_leads = _cancel(basis, upper + k + 1, entry, leads, fills)
        lower_fills, lower_taken = _lead(basis, lower + k + 1, lower_leads)
        full_rank = full_rank & taken & lower_taken
        if any_set(fills | lower_fills):
            for j in range(k + 2, K):
                few()
                entry = _cancel(basis, upper + j, load(left, (at + j) * LANES), leads, fills)
                entry = _cancel(basis, lower + j, entry, lower_leads, lower_fills)
                store(work.residue, j * LANES, entry)
            left, at = work.residue, 0
        elif any_set(leads | lower_leads):  # the rows stay as they are, which is half the work
            for j in range(k + 2, K):
                few()
                entry = load(left, (at + j) * LANES) ^ (leads & load(basis, (upper + j) * LANES))
                entry = entry ^ (lower_leads & load(basis, (lower + j) * LANES))
                store(work.residue, j * LANES, entry)
            left, at = work.residue, 0
    if K & 1:
        leads = load(left, (at + K - 1) * LANES) & received
        full_rank = full_rank & _lead(basis, len(basis) - 1, leads)[1]
    return full_rank


@inlined
def _bits_below(position: int) -> Lanes:
    return load(_FIRST_BITS, min(max(position, 0), BLOCK) * LANES)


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
    last_N, K = len(waiting) - 1, len(work.residue)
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
                if packet < source_packets - 1:  # it is a row as it stands
                    store(work.basis, (_row(K, packet) + packet) * LANES, ~lost)
                    continue
                unfinished = ~_absorb(work, packet, ~lost)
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
