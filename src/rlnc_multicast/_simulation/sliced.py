"""Small generations over GF(2), bit-sliced: bit t of every 512-bit value is trial t of a block.

Each user and each recoding relay keeps an echelon form, whose upper triangle is `basis`, row by
row. `packets[packet · K + k]` is G, and `residue[k]` is room for what is left of one of its rows.
One stream serves the source, and then each relay in turn: first its losses, then its coefficients.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model import Curve, Link, Relays, Users
from .channel import Thresholds, lose_packet, thresholds
from .jit import few, inlined, kernel
from .sizes import BLOCK, LANES
from .source import given_rows, sent_uncoded
from .streams import Stream, digits_of, draw, draw_below, open_stream
from .vectors import Lanes, Words, aligned_zeros, any_set, count_set, item, load, splat, store

# [n, lane]: the first n bits of a block.
_FIRST_BITS = np.packbits(np.tri(BLOCK + 1, BLOCK, -1, bool), 1, "little").view("<u8")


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


class Senders(NamedTuple):
    given: NDArray[np.int8]  # [packet, k]: −1 for a coefficient of 1
    sparse: bool
    density: Words
    link: Thresholds  # into each relay
    bursty: bool
    recode: bool
    bad: Words  # [relay, lane]
    bases: Words  # [relay, entry, lane]: the echelon form of what it has received
    stairs: Words  # [relay, k, lane]: the trials in which its rank is above k


def senders_of(curve: Curve) -> Senders | None:
    """None for a uniform code without relays, and Numba then compiles none of the rest."""
    if curve.has_rank_formula:
        return None
    K, relays = curve.K, curve.relays or Relays(0, Link(0.0))
    shapes = (LANES,), (K * (K + 1) // 2, LANES), (K, LANES)
    return Senders(
        -given_rows(curve.code).astype(np.int8),
        curve.code.density is not None,
        digits_of(curve.code.density or 0.0),
        thresholds(Users.alike(relays.link, 1), 1),
        not relays.link.independent,
        relays.recode,
        *(aligned_zeros((relays.count, *shape)) for shape in shapes),
    )


@inlined
def _uniform(stream: Stream, packets: Words, packet: int, K: int) -> Stream:
    for k in range(K):
        stream, coefficients = draw(stream)
        store(packets, (packet * K + k) * LANES, coefficients)
    return stream


@inlined
def _from_source(stream: Stream, senders: Senders, packets: Words, packet: int, K: int) -> Stream:
    if packet < len(senders.given):
        for at in range(packet * K, (packet + 1) * K):
            store(packets, at * LANES, splat(np.int64(item(senders.given, at))))
    elif senders.sparse:
        for at in range(packet * K, (packet + 1) * K):
            stream, coefficients = draw_below(stream, senders.density, 0, splat(-1))
            store(packets, at * LANES, coefficients)
    else:
        stream = _uniform(stream, packets, packet, K)
    return stream


@inlined
def _take_in(
    basis: Words, stairs: Words, residue: Words, packets: Words, packet: int, received: Lanes
) -> None:
    """Eliminate at a relay, and add a step to its stairs where its rank has grown."""
    K = len(stairs)
    if packet == 0:
        basis[:], stairs[:] = 0, 0
    needed = received & ~load(stairs, (K - 1) * LANES)
    if not any_set(needed):
        return
    absorb(basis, residue, packets, packet, needed)
    grown = splat(0)
    for k in range(K):  # the rank grows by one at most, so its parity tells
        grown = grown ^ load(basis, (row_start(K, k) + k) * LANES) ^ load(stairs, k * LANES)
    for k in range(K):
        above = load(stairs, k * LANES)
        store(stairs, k * LANES, above | grown)
        grown = grown & above


@inlined
def send_packet(
    stream: Stream, senders: Senders | None, packets: Words, packet: int, residue: Words
) -> Stream:
    """Put in `packets` what the last hop carries next. A silent slot is a packet of zeros."""
    K = len(residue)
    if senders is None:
        return _uniform(stream, packets, packet, K)
    stream = _from_source(stream, senders, packets, packet, K)
    for relay in range(len(senders.bad)):
        if senders.bursty:
            stream, lost = lose_packet(stream, senders.link, senders.bad[relay], 0, packet)
        else:
            stream, lost = lose_packet(stream, senders.link, None, 0, packet)
        stairs = senders.stairs[relay]
        if senders.recode:
            _take_in(senders.bases[relay], stairs, residue, packets, packet, ~lost)
            stream = _uniform(stream, packets, packet, K)
        for k in range(K):
            at, kept = (
                (packet * K + k) * LANES,
                load(stairs, k * LANES) if senders.recode else ~lost,
            )
            store(packets, at, load(packets, at) & kept)
    return stream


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
