"""G over GF(2), a packet at a time for a block of trials, as `sliced` asks for it.

One stream serves the source, and then each relay in turn: first its losses, then its coefficients.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model import Curve, Link, Relays, Users
from ..draw.losses import lose_packet
from ..draw.streams import Stream, draw, draw_below
from ..draw.thresholds import Thresholds, digits_of, thresholds
from ..field.echelon import absorb, row_start
from ..simd.jit import inlined
from ..simd.lanes import Lanes, Words, any_set, load, splat
from ..simd.sizes import LANES
from ..simd.vectors import aligned_zeros, item, store
from .source import given_rows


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
    if curve.classic:
        return None
    K, relays = curve.K, curve.relays or Relays(0, Link(0.0))
    shapes = (LANES,), (K * (K + 1) // 2, LANES), (K, LANES)
    return Senders(
        -given_rows(curve).astype(np.int8),
        curve.density is not None,
        digits_of(curve.density or 0.0),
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
