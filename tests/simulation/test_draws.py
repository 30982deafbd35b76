"""Probabilities are drawn exactly."""

from fractions import Fraction

import numba
import numpy as np
import pytest

from rlnc_multicast._model import Chain, Link, Users
from rlnc_multicast._simulation.channel import MOVE, thresholds
from rlnc_multicast._simulation.streams import DIGIT_WORDS, draw_below, draw_below_two
from rlnc_multicast._simulation.vectors import splat, store


def value_of(digits):
    """Of words whose last, all zeros or all ones, repeats for ever."""
    *first, last = map(int, digits)
    assert last in (0, 2**64 - 1)
    number = sum(word << 64 * place for place, word in enumerate(reversed(first)))
    return Fraction(number + bool(last), 2 ** (64 * len(first)))


@pytest.mark.parametrize("epsilon", [0.0, 0.1, 1e-4, 1 - 2**-53, 1e-200, 1.0])
def test_every_binary_digit_of_epsilon_is_kept(epsilon):
    digits = thresholds(Users.alike(Link(epsilon), 1), 1).digits
    assert value_of(digits[0, :, 0]) == Fraction(epsilon)


def test_the_smallest_epsilon_is_kept():
    digits = thresholds(Users.alike(Link(5e-324), 1), 1).digits[0, :, 0]
    assert digits.tolist() == [0] * (DIGIT_WORDS - 1) + [2 ** (64 * DIGIT_WORDS - 1074)]


def test_a_chain_leaves_its_bad_state_with_exactly_r():
    link = Link.from_gemodel(Chain(1e-30, 1e-25, 1.0, 0.0))  # 1 − r is 1 as a float
    digits = thresholds(Users.alike(link, 1), 1).digits
    assert 1 - value_of(digits[MOVE + 1, :, 0]) == Fraction(1e-25)


@pytest.mark.slow
def test_an_event_is_settled_by_digits_past_the_first_word():
    @numba.njit
    def events(state, digits, drawn):
        stream = splat(state[0]), splat(state[1]), splat(state[2]), splat(state[3])
        store(drawn, 0, draw_below(stream, digits, 0, splat(-1))[1])
        store(drawn, 8, draw_below_two(stream, digits, 0)[1])
        store(drawn, 16, draw_below_two(stream, digits, 0)[2])

    generator = np.random.SFC64(1)
    state = generator.state["state"]["state"]
    first_position = int("".join(str(word & 1) for word in generator.random_raw(128)), 2)
    for above, expected in ((1, [1, 1, 0]), (-1, [0, 0, 1])):
        digits, drawn = np.zeros((2, 3, 8), np.uint64), np.zeros((3, 8), np.uint64)
        digits[0, 0], digits[0, 1] = divmod(first_position + above, 2**64)
        digits[1, 0], digits[1, 1] = divmod(first_position - above, 2**64)
        events(state, digits, drawn)
        assert (drawn[:, 0] & 1).tolist() == expected
