"""The packet erasure channels: which packets each user and each relay loses.

Losses are drawn 512 at a time: one packet in a block of trials, or 64 packets for eight users.
`bad` holds the states of the Gilbert–Elliott chains. It is None where all losses are independent,
and Numba then compiles no code for chains.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model import Link, Relays, Users
from .batch import Batch, Trials
from .jit import inlined, kernel
from .sizes import CROWD, LANES, TILE, pieces
from .streams import (
    CERTAIN,
    Stream,
    binary_digits,
    draw,
    draw_below,
    draw_below_two,
    fixed_point,
    open_two,
    part_key,
)
from .vectors import Lanes, Words, aligned_zeros, as_tile, bit_length, item, load, splat, store

# A chain's rows: it starts bad; is bad after good, and after bad; loses when good, and when bad.
START, MOVE, LOSE = 0, 1, 3
_STREAMS_PER_CROWD = 2**16
_ZERO = np.uint64(0)


class Thresholds(NamedTuple):
    """A group is what one vector serves: eight users, or one user in every lane."""

    digits: NDArray[np.uint64]  # [row, word, lane], most significant first; the last word repeats
    first_row: NDArray[np.int32]  # [group]
    noisy: bool  # whether some chain's state leaves a packet's fate open


def _rows(link: Link, as_chain: bool) -> list[int]:
    if link.independent:
        epsilon = fixed_point(link.epsilon)
        return [epsilon, epsilon, epsilon, 0, CERTAIN] if as_chain else [epsilon]
    p, r, loss_bad, loss_good = map(fixed_point, link.chain)
    return [fixed_point(link.chain.starts_bad), p, CERTAIN - r, loss_good, loss_bad]


@lru_cache(maxsize=4)
def thresholds(users: Users, users_per_group: int) -> Thresholds:
    """More users than a crowd are taken link by link, which keeps the distinct groups few."""
    runs = users.runs if users.L <= CROWD else tuple(users.by_link.items())
    numbers = {link: number for number, link in enumerate([*users.by_link, None])}
    link_of = np.repeat([numbers[link] for link, _ in runs], [count for _, count in runs])
    link_of = np.pad(link_of, (0, -users.L % users_per_group), constant_values=numbers[None])
    groups = link_of.reshape(-1, users_per_group)
    is_new = np.concatenate([[True], (groups[1:] != groups[:-1]).any(axis=1)])

    rows = [_rows(link or Link(0.0), not users.independent) for link in numbers]
    noisy = any(row[LOSE:] not in ([], [0, CERTAIN]) for row in rows)
    kept = len(rows[0]) if noisy else min(len(rows[0]), LOSE)
    digits = binary_digits([number for row in rows for number in row[:kept]])
    lanes = np.broadcast_to(groups[is_new], (is_new.sum(), LANES))
    laid_out = digits.reshape(len(rows), kept, -1)[lanes].transpose(0, 2, 3, 1)
    return Thresholds(
        laid_out.reshape(-1, digits.shape[1], LANES).copy(),
        ((np.cumsum(is_new) - 1) * kept).astype(np.int32),
        noisy,
    )


@inlined
def _by_state(bad: Lanes, if_good: Lanes, if_bad: Lanes) -> Lanes:
    return if_good ^ (bad & (if_good ^ if_bad))


@inlined
def _lost_in(stream: Stream, links: Thresholds, row: int, states: Lanes) -> tuple[Stream, Lanes]:
    if not links.noisy:
        return stream, states
    stream, if_good, if_bad = draw_below_two(stream, links.digits, row + LOSE)
    return stream, _by_state(states, if_good, if_bad)


@inlined
def lose_packet(
    stream: Stream, links: Thresholds, bad: Words | None, user: int, packet: int
) -> tuple[Stream, Lanes]:
    """The trials of a block in which a user loses its next packet."""
    row = item(links.first_row, user)
    if bad is None:
        return draw_below(stream, links.digits, row, splat(-1))
    if packet == 0:
        stream, states = draw_below(stream, links.digits, row + START, splat(-1))
    else:
        stream, after_good, after_bad = draw_below_two(stream, links.digits, row + MOVE)
        states = _by_state(load(bad, 0), after_good, after_bad)
    store(bad, 0, states)
    return _lost_in(stream, links, row, states)


@inlined
def lose_word(
    stream: Stream, links: Thresholds, bad: Words | None, group: int, word: int
) -> tuple[Stream, Lanes]:
    """Which of their next 64 packets a group's eight users lose."""
    row = item(links.first_row, group)
    if bad is None:
        return draw_below(stream, links.digits, row, splat(-1))
    before = load(bad, group * LANES)
    if word == 0:  # the state before a stationary one is stationary too
        stream, before = draw_below(stream, links.digits, row + START, splat(1))
    stream, after_good, after_bad = draw_below_two(stream, links.digits, row + MOVE)
    # Each step maps a state s to after_good ^ (s & differs). Composing the maps of 2, 4, … 64
    # steps walks the whole word in six rounds.
    differs = after_good ^ after_bad
    states = after_good ^ (before & differs)
    for doubling in range(6):
        states = states ^ (differs & (states << (1 << doubling)))
        differs = differs & (differs << (1 << doubling))
    store(bad, group * LANES, states >> 63)
    return _lost_in(stream, links, row, states)


@inlined
def _draw_row(
    stream: Stream, entries: NDArray[Any], at: int, q: int, candidates: NDArray[np.uint16] | None
) -> Stream:
    """A tile of uniform elements: by masking if q is a power of two, otherwise by rejection."""
    if candidates is None:
        stream, bits = draw(stream)
        store(entries, at, as_tile(bits, entries) & (q - 1))
        return stream
    mask, filled = (1 << bit_length(q - 1)) - 1, 0
    while filled < TILE:
        stream, bits = draw(stream)
        store(candidates, 0, as_tile(bits, candidates) & mask)
        for place in range(TILE):
            if filled < TILE:
                store(entries, at + filled, item(candidates, place))
                filled += item(candidates, place) < q
    return stream


@kernel
def draw_crowd(
    key: Words,
    trials: Trials,
    links: Thresholds,
    bad: Words | None,
    crowd: int,
    lost: Words,
    entries: NDArray[Any] | None,
    q: int,
    candidates: NDArray[np.uint16] | None,
    first_tile: int,
) -> None:
    """Fill `lost[trial, word, user]`, and after the first crowd's losses, a uniform code's G.

    That is `entries[trial, tile, k, packet]`. The tiles before `first_tile` are not needed.
    """
    _, words, room = lost.shape
    first_group = crowd * (CROWD // LANES)
    groups = min(room // LANES, len(links.first_row) - first_group)
    first_stream, following = crowd * _STREAMS_PER_CROWD, (splat(0), splat(0), splat(0), splat(0))
    for b in range(len(trials)):
        for word in range(words):
            stream = following
            if (b * words + word) & 1 == 0:
                this = item(trials, b), first_stream + word
                next_trial = item(trials, min(b + 1, len(trials) - 1)), first_stream
                then = (this[0], this[1] + 1) if word + 1 < words else next_trial
                stream, following = open_two(key, this, then)
            for group in range(groups):
                stream, losses = lose_word(stream, links, bad, first_group + group, word)
                store(lost, (b * words + word) * room + group * LANES, losses)
            if entries is not None and crowd == 0 and 2 * word + 1 >= first_tile:
                tiles, K = entries.shape[1], entries.shape[2]
                for row in range(2 * word * K, min(2 * word + 2, tiles) * K):
                    stream = _draw_row(stream, entries, (b * tiles * K + row) * TILE, q, candidates)


class RelayLosses:
    """`lost[trial, word, relay]`, drawn as for a crowd of users."""

    def __init__(self, relays: Relays, key: Words, batch: Batch):
        self.count, self.recode, self.key = relays.count, relays.recode, part_key(key, "links")
        self.links = thresholds(Users.alike(relays.link, relays.count), LANES)
        room = LANES * pieces(relays.count, LANES)
        self.bad = None if relays.link.independent else aligned_zeros((room,))
        self.lost = aligned_zeros((*batch.pivots.shape, room))

    def draw(self, trials: Trials) -> None:
        draw_crowd(self.key, trials, self.links, self.bad, 0, self.lost, None, 0, None, 0)

    def forward(self, trials: int, users_lost: Words) -> None:
        """What a forwarding relay loses, every user loses."""
        if not self.recode:
            lost = self.lost[:trials, :, : self.count]
            users_lost[:trials] |= np.bitwise_or.reduce(lost, axis=2, keepdims=True)

    def recode_ideally(self, trials: int, users: int, users_lost: Words) -> None:
        """In the limit of a large field, a packet helps just when its sender has the higher rank.

        Those that do not help count as lost.
        """
        if self.recode:
            _drop_useless(trials, self.lost, self.count, users_lost, users)


@inlined
def _follow(sender: Words, sender_at: int, lost: Words, at: int) -> None:
    """Given the packets that added nothing for the sender, mark those that add nothing here."""
    behind = 0  # in rank
    for word in range(lost.shape[1]):
        idle = item(sender, sender_at + word * sender.shape[2])
        missed = item(lost, at + word * lost.shape[2])
        differing = idle ^ missed
        while differing:
            packet = differing & (_ZERO - differing)
            behind += 1 if missed & packet else -1
            missed |= packet if behind < 0 else _ZERO
            behind, differing = max(behind, 0), differing ^ packet
        store(lost, at + word * lost.shape[2], missed)


@kernel
def _drop_useless(trials: int, lost: Words, relays: int, users_lost: Words, users: int) -> None:
    _, words, room = lost.shape
    for b in range(trials):
        first = b * words * room
        for relay in range(first + 1, first + relays):
            _follow(lost, relay - 1, lost, relay)
        for user in range(users):
            _follow(lost, first + relays - 1, users_lost, b * words * users_lost.shape[2] + user)
