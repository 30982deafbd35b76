"""An echelon form over GF(2), bit-sliced: bit t of every 512-bit value is trial t of a block.

`basis` is its upper triangle, row by row. `packets[packet · K + k]` are the coding vectors, and
`residue[k]` is room for what is left of one.
"""

from ..simd.jit import few, inlined
from ..simd.lanes import Lanes, Words, any_set, load, splat
from ..simd.sizes import LANES
from ..simd.vectors import store


@inlined
def row_start(K: int, k: int) -> int:
    """Entry j of row k is `basis[row_start(K, k) + j]`."""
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
def absorb(basis: Words, residue: Words, packets: Words, packet: int, received: Lanes) -> Lanes:
    """One step of Gaussian elimination in 512 trials. Returns those whose rank is now K."""
    K, full_rank = len(residue), splat(-1)
    left, at = packets, packet * K  # what is left of the packet
    for k in range(0, K - 1, 2):  # two rows at a time spare loads and stores
        upper, lower = row_start(K, k), row_start(K, k + 1)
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
                store(residue, j * LANES, entry)
            left, at = residue, 0
        elif any_set(leads | lower_leads):  # the rows stay as they are, which is half the work
            for j in range(k + 2, K):
                few()
                entry = load(left, (at + j) * LANES) ^ (leads & load(basis, (upper + j) * LANES))
                entry = entry ^ (lower_leads & load(basis, (lower + j) * LANES))
                store(residue, j * LANES, entry)
            left, at = residue, 0
    if K & 1:
        leads = load(left, (at + K - 1) * LANES) & received
        full_rank = full_rank & _lead(basis, len(basis) - 1, leads)[1]
    return full_rank
