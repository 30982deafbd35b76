"""Random bits, and events with exactly the probability asked for.

A stream is eight SFC64 generators side by side, seeded by its key and its place alone. Any trial
can therefore be drawn without drawing the ones before it.
"""

import hashlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._model import Curve
from .jit import inlined
from .sizes import LANES
from .vectors import Lanes, Words, any_set, load, shift_signed, splat

Stream = tuple[Lanes, Lanes, Lanes, Lanes]

_LANE_NUMBERS = np.arange(LANES, dtype=np.uint64)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)

# A float has at most 1,074 binary places.
DIGIT_WORDS = 17
CERTAIN = 1 << 64 * DIGIT_WORDS


def stream_key(curve: Curve, seed: int) -> Words:
    return _key_from(f"{seed} {curve.stream_name}".encode())


def part_key(key: Words, part: str) -> Words:
    """For streams that are independent of those of `key`."""
    return _key_from(key.astype("<u8").tobytes() + part.encode())


def _key_from(text: bytes) -> Words:
    return np.frombuffer(hashlib.sha256(text).digest()[:24], "<u8").astype(np.uint64)


def fixed_point(probability: float) -> int:
    numerator, denominator = probability.as_integer_ratio()
    return numerator * CERTAIN // denominator


def binary_digits(scaled: Sequence[int]) -> NDArray[np.uint64]:
    """[probability, word], without the words that repeat to the end. 1 is written 0.111…"""
    written = (min(number, CERTAIN - 1).to_bytes(8 * DIGIT_WORDS, "big") for number in scaled)
    digits = np.frombuffer(b"".join(written), ">u8").astype(np.uint64).reshape(-1, DIGIT_WORDS)
    changing = np.flatnonzero((digits != digits[:, -1:]).any(axis=0))
    return digits[:, : max(changing, default=-1) + 2]


def digits_of(probability: float) -> NDArray[np.uint64]:
    """As `Thresholds.digits`, with one row that serves every lane."""
    return np.repeat(binary_digits([fixed_point(probability)])[:, :, None], LANES, axis=2)


@inlined
def _mix(x: Lanes) -> Lanes:
    """The SplitMix64 finaliser, a bijection."""
    x = (x ^ (x >> 30)) * _MIX_1
    x = (x ^ (x >> 27)) * _MIX_2
    return x ^ (x >> 31)


@inlined
def draw(stream: Stream) -> tuple[Stream, Lanes]:
    """One step of SFC64."""
    a, b, c, counter = stream
    bits = a + b + counter
    return (b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + bits, counter + 1), bits


@inlined
def _seed(key: Words, place: int, number: int) -> Stream:
    a = _mix(splat(key[0]) + place)
    b = _mix(a + key[1] + (load(_LANE_NUMBERS, 0) + LANES * number))
    return a, b, _mix(b + key[2]), splat(1)


@inlined
def open_two(key: Words, first: tuple[int, int], second: tuple[int, int]) -> tuple[Stream, Stream]:
    """Two streams, in little more time than one, since each step waits for the one before it."""
    one, other = _seed(key, *first), _seed(key, *second)
    for _ in range(12):  # discarded, as in NumPy's SFC64
        one, other = draw(one)[0], draw(other)[0]
    return one, other


@inlined
def open_stream(key: Words, place: int, number: int) -> Stream:
    """Stream `number` of a block or a trial."""
    return open_two(key, (place, number), (place, number))[0]


@inlined
def _digits(digits: Words, row: int, word: int) -> Lanes:
    words = digits.shape[1]
    return load(digits, (row * words + min(word, words - 1)) * LANES)


@inlined
def _compare(bits: Lanes, below: Lanes, undecided: Lanes, ahead: Lanes) -> tuple[Lanes, ...]:
    """Set the next digits of uniform numbers against the first of the digits ahead."""
    digit = shift_signed(ahead, 63)
    settled = undecided & (digit ^ bits)
    return below ^ (settled & digit), undecided ^ settled, ahead << 1


@inlined
def draw_below(stream: Stream, digits: Words, row: int, wanted: Lanes) -> tuple[Stream, Lanes]:
    """An independent event at each wanted position, with its lane's probability in `digits[row]`.

    Each position reads a uniform number digit by digit, and is 1 if that number is the smaller.
    The first digit that differs settles it, so about twelve draws settle all 512.
    """
    below, undecided = splat(0), wanted
    for word in range(DIGIT_WORDS):
        ahead = _digits(digits, row, word)
        for _ in range(16):
            # Testing after every draw would cost more in mispredicted branches than it saves.
            for _step in range(4):
                stream, bits = draw(stream)
                below, undecided, ahead = _compare(bits, below, undecided, ahead)
            if not any_set(undecided):
                return stream, below
    return stream, below


@inlined
def draw_below_two(stream: Stream, digits: Words, row: int) -> tuple[Stream, Lanes, Lanes]:
    """Likewise, comparing one uniform number with both `digits[row]` and `digits[row + 1]`."""
    first = second = splat(0)
    first_open = second_open = splat(-1)
    for word in range(DIGIT_WORDS):
        first_ahead, second_ahead = _digits(digits, row, word), _digits(digits, row + 1, word)
        for _ in range(16):
            for _step in range(4):
                stream, bits = draw(stream)
                first, first_open, first_ahead = _compare(bits, first, first_open, first_ahead)
                second, second_open, second_ahead = _compare(
                    bits, second, second_open, second_ahead
                )
            if not any_set(first_open | second_open):
                return stream, first, second
    return stream, first, second
