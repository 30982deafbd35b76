"""A link's next losses, 512 at a time: one packet in 512 trials, or 64 packets for eight users.

`bad` holds the states of chains. It is None where all losses are independent, and Numba then
compiles no code for chains.
"""

from ..simd.jit import inlined
from ..simd.lanes import Lanes, Words, load, splat
from ..simd.sizes import LANES
from ..simd.vectors import item, store
from .streams import Stream, draw_below, draw_below_two
from .thresholds import LOSE, MOVE, START, Thresholds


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
