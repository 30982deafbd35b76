"""A plain twin of the kernels: the same draws, relays that really recode, and ranks by galois."""

from functools import lru_cache, partial
from typing import NamedTuple

import galois
import numpy as np

from rlnc_multicast._model import CustomCode, Link, UniformCode, Users

from .draws import (
    Laws,
    Stream,
    block_losses,
    coefficient_bits,
    generator_of_trial,
    row_of_tile,
    tile_of_elements,
    word_of_losses,
)

CROWD = 10_000


class Trial(NamedTuple):
    """All that is left to chance. Packets are the last axis."""

    G: np.ndarray | None  # [k, packet]: the source's coefficients; an ideal code has none
    lost: np.ndarray  # [user, packet]
    relay_lost: np.ndarray  # [relay, packet]
    mixes: np.ndarray  # [relay, k, packet]: the weight of the k-th packet that a recoder kept


def _links(users):
    runs = users.runs if users.L <= CROWD else users.by_link.items()
    return [link for link, count in runs for _ in range(count)]


def _given(curve):
    """[packet, k]: the source's first rows, which are not random."""
    matrix = curve.code.matrix
    return matrix.rows if matrix else np.eye(curve.K * curve.systematic, curve.K)


def _uniform_and_direct(curve):
    return isinstance(curve.code, UniformCode) and not curve.relays


def _relays(curve):
    """As users, and how many of them recode."""
    if not curve.relays:
        return Users(()), 0
    return Users.alike(
        curve.relays.link, curve.relays.count
    ), curve.relays.count * curve.relays.recode


@lru_cache(maxsize=2)
def _by_block(curve, seed, block, N):
    """A trial for each place of a further, last axis."""
    code, (relays, recoders), K = Stream(curve, seed, block, 0), _relays(curve), curve.K
    G, mixes = np.zeros((K, N, 512), np.uint8), np.zeros((recoders, K, N, 512), np.uint8)
    into = [block_losses(code, Laws(relays, [link] * 8), N) for link in _links(relays)]
    relay_lost = np.zeros((relays.L, N, 512), bool)
    for packet in range(N):
        if packet >= len(_given(curve)):
            G[:, packet] = [coefficient_bits(code, curve.code.density) for _ in range(K)]
        for relay, losses in enumerate(into):
            relay_lost[relay, packet] = next(losses).ravel()
            if recoders:
                mixes[relay, :, packet] = [coefficient_bits(code, None) for _ in range(K)]
    lost = [
        list(block_losses(Stream(curve, seed, block, 1 + j), Laws(curve.users, [link] * 8), N))
        for j, link in enumerate(_links(curve.users))
    ]
    return Trial(G, np.reshape(lost, (curve.L, N, 512)), relay_lost, mixes)


def _losses(users, open_stream, N):
    """[user, packet], and the first crowd's stream for each 64 packets, to go on with."""
    links = _links(users) + [Link(0.0)] * (-users.L % 8)
    groups = {first: Laws(users, links[first : first + 8]) for first in range(0, users.L, 8)}
    lost, states, left = np.zeros((len(links), -(-N // 64) * 64), bool), {}, []
    for word in range(-(-N // 64)):
        streams = [open_stream(2**16 * n + word) for n in range(-(-users.L // CROWD))]
        for first, laws in groups.items():
            drawn = word_of_losses(streams[first // CROWD], laws, states.get(first))
            lost[first : first + 8, 64 * word : 64 * word + 64], states[first] = drawn
        left += streams[:1]
    return lost[: users.L, :N], left


def _by_trial(curve, seed, trial, N):
    K, q, (relays, recoders) = curve.K, curve.q, _relays(curve)

    streams = partial(Stream, curve, seed, trial)

    def matrix(part, density):
        by_tile = [streams(2**15 + tile, part) for tile in range(-(-N // (512 if q == 2 else 32)))]
        if q == 2:
            tiles = [[coefficient_bits(stream, density) for _ in range(K)] for stream in by_tile]
        else:
            tiles = [tile_of_elements(stream, q, K, density) for stream in by_tile]
        return np.hstack(tiles)[:, :N]

    lost, left = _losses(curve.users, streams, N)
    relay_lost, _ = _losses(relays, partial(streams, part="links"), N)
    if curve.ideal:
        return Trial(None, lost, relay_lost, None)
    if isinstance(code := curve.code, CustomCode):
        rng = generator_of_trial(curve, seed, trial)
        rows = np.array(code.function.callable(K=K, q=q, rng=rng, **dict(code.params)), int)
        G = np.vstack([rows, np.zeros((N, K), int)])[:N].T
    elif _uniform_and_direct(curve) and q > 2:
        tiles = [[row_of_tile(stream, q) for _ in range(K)] for stream in left for _ in range(2)]
        G = np.hstack(tiles)[:, :N]
    else:
        G = matrix(None, curve.code.density)
    return Trial(G, lost, relay_lost, [matrix(f"relay {n}", None) for n in range(recoders)])


def _chance(curve, seed, trial, N):
    most_K = 256 if _uniform_and_direct(curve) else 0 if isinstance(curve.code, CustomCode) else 40
    if curve.q == 2 and most_K >= curve.K and curve.L <= CROWD and not curve.may_fail:
        block = _by_block(curve, seed, trial // 512, N)
        return Trial(*(drawn[..., trial % 512].copy() for drawn in block))
    return _by_trial(curve, seed, trial, N)


def first_user_receives(curve, seed, trial, N):
    """As `transmit` has it for a curve without relays, in far less time."""
    return ~_losses(curve.users, partial(Stream, curve, seed, trial), N)[0][0]


def field(q):
    mode = "auto" if q in (2, 256) else "python-calculate"  # compiling takes seconds a field
    return galois.GF(q, compile=mode)


def _combine(packets, weights):
    return np.add.reduce(packets[:, :, None] * weights, axis=1)


def _recode(packets, K, lost, mix):
    """A relay keeps each innovative packet, and mixes those that it has so far."""
    heard = np.flatnonzero(~lost)
    reduced = packets[:K, heard].row_reduce() if len(heard) else []
    kept = [heard[np.flatnonzero(row)[0]] for row in reduced if row.any()]
    if not kept:
        return packets * 0
    has_come = np.array(kept)[:, None] <= np.arange(len(lost))
    return _combine(packets[:, kept], type(packets)(mix[: len(kept)] * has_come))


def _helping(K, relay_lost, lost):
    """In the limit of a large field, a packet raises any rank that is below its sender's."""
    relays, users, helps = np.zeros(len(relay_lost), int), np.zeros(len(lost), int), ~lost
    for packet in range(lost.shape[1]):
        rank = K
        for relay, missed in enumerate(relay_lost[:, packet]):
            rank = relays[relay] = min(rank, relays[relay] + (not missed))
        helps[:, packet] &= users < rank
        users += helps[:, packet]
    return helps


def transmit(curve, seed, trial, N, payload=None):
    """The packets of the last hop as columns, and [user, packet] true where one is received.

    A packet is K coefficients, and then its share of `payload[symbol, k]`. An ideal code has no
    packets to show, and those that cannot help count as lost.
    """
    G, lost, relay_lost, mixes = _chance(curve, seed, trial, N)
    recode = curve.relays and curve.relays.recode
    received = ~lost if recode else ~lost & ~relay_lost.any(axis=0)
    if curve.ideal:
        return None, _helping(curve.K, relay_lost, lost) if recode else received
    given = _given(curve)[:N]
    G[:, : len(given)] = given.T
    packets = field(curve.q)(G)
    if payload is not None:
        packets = np.vstack([packets, _combine(payload, packets)])
    for losses, mix in zip(relay_lost, mixes, strict=True) if recode else []:
        packets = _recode(packets, curve.K, losses, mix)
    return packets, received


def _user_needs(K, G, received):
    held = np.flatnonzero(received)
    if len(held) < K:
        return np.inf
    if G is None:
        return held[K - 1] + 1
    last_row = np.flatnonzero(G[:, held].row_reduce()[-1])
    return held[last_row[0]] + 1 if len(last_row) else np.inf


def packets_needed(curve, seed, trial, N):
    """Until enough users have rank K; None if N packets are not enough."""
    G, received = transmit(curve, seed, trial, N)
    patterns, pattern_of = np.unique(received, axis=0, return_inverse=True)
    needs = np.array([_user_needs(curve.K, G, pattern) for pattern in patterns])[pattern_of]
    needed = np.sort(needs)[-1 - curve.may_fail]
    return None if needed == np.inf else int(needed)
