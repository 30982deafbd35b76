"""GF(2), bit-sliced: bit t of every 512-bit value belongs to trial t of a block."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model import Curve
from .._sources import fingerprint
from .jit import inlined, kernel
from .lanes import BITS, LANES, Lanes, Words, aligned_zeros, any_set, count_set, load, splat, store
from .streams import binary_digits, draw, draw_losses, open_stream


class Workspace(NamedTuple):
    digits: Words  # [user, word, lane]: the user's ε, the same in every lane
    packets: Words  # [packet, k, lane]: the coding vectors, shared by all users
    basis: Words  # one user's echelon form, the upper triangle row by row
    residue: Words  # [k, lane]: what is left of the packet being absorbed
    waiting: Words  # [N, lane]: trials in which some user cannot decode from the first N packets
    counted: Words  # the trials of the block that were asked for


def workspace(curve: Curve, last_N: int) -> Workspace:
    K = curve.K
    digits = np.repeat(binary_digits(curve.users.epsilons)[:, :, None], LANES, axis=2)
    packets = aligned_zeros((last_N, K, LANES))
    if curve.systematic:
        packets[range(K), range(K)] = ~np.uint64(0)
    rows = (K * (K + 1) // 2, K, last_N + 1, 1)
    return Workspace(digits, packets, *(aligned_zeros((count, LANES)) for count in rows))


@inlined
def absorb(work: Workspace, packet: int, received: Lanes) -> Lanes:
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


@inlined
def run_block(work: Workspace, key: Words, block: int, source_packets: int) -> None:
    """Fill `work.waiting`. Packets are drawn only as far as some user needs them."""
    last_N, K = work.packets.shape[0], work.packets.shape[1]
    code, drawn = open_stream(key, block, 0), source_packets
    for N in range(last_N + 1):
        store(work.waiting, N * LANES, splat(0))
    for user in range(len(work.digits)):
        link = open_stream(key, block, 1 + user)
        for entry in range(len(work.basis)):
            store(work.basis, entry * LANES, splat(0))
        for packet in range(last_N):
            if packet == drawn:
                for k in range(K):
                    code, coefficients = draw(code)
                    store(work.packets, (packet * K + k) * LANES, coefficients)
                drawn += 1
            link, lost = draw_losses(link, work.digits, user)
            waiting = ~absorb(work, packet, ~lost)
            if not any_set(waiting):
                break
            at = (packet + 1) * LANES
            store(work.waiting, at, load(work.waiting, at) | waiting)
        if not any_set(~load(work.waiting, last_N * LANES)):
            break


@inlined
def _select(counted: Words, start: int, stop: int) -> Lanes:
    """Bits `start` to `stop` − 1 of a block."""
    if start <= 0 and stop >= BITS:
        return splat(-1)
    store(counted, 0, splat(0))
    for bit in range(max(start, 0), min(stop, BITS)):
        counted[0, bit // 64] |= np.uint64(1) << np.uint64(bit % 64)
    return load(counted, 0)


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
        for block in range(start // BITS, (stop + BITS - 1) // BITS):
            run_block(work, key, block, source_packets)
            counted = _select(work.counted, start - block * BITS, stop - block * BITS)
            for N in range(work.packets.shape[1], len(waiting)):
                unfinished = load(work.waiting, N * LANES) & counted
                if not any_set(unfinished):
                    break
                waiting[N] += count_set(unfinished)

    return count_waiting


count_waiting = _build(fingerprint("_simulation"))
