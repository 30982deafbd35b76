"""Random bits, and erasures with exactly the probability asked for.

A stream is eight SFC64 generators side by side, seeded by its key and its place alone. Any trial
can therefore be drawn without drawing the ones before it.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from .._model import Curve
from .jit import inlined
from .lanes import LANES, Lanes, Words, any_set, load, shift_signed, splat

Stream = tuple[Lanes, Lanes, Lanes, Lanes]

# A float has at most 1,074 binary places.
DIGIT_WORDS = 17

_LANE_NUMBERS = np.arange(LANES, dtype=np.uint64)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def stream_key(curve: Curve, seed: int) -> Words:
    digest = hashlib.sha256(f"{seed} {curve.name}".encode()).digest()
    return np.frombuffer(digest[:24], "<u8").astype(np.uint64)


def binary_digits(epsilons: Sequence[float]) -> Words:
    """`[user, word]`: the whole binary expansion of each ε < 1, most significant word first."""
    places = 64 * DIGIT_WORDS
    expansions = {}
    for epsilon in set(epsilons):
        numerator, denominator = epsilon.as_integer_ratio()
        expansions[epsilon] = ((numerator << places) // denominator).to_bytes(places // 8, "big")
    joined = b"".join(expansions[epsilon] for epsilon in epsilons)
    return np.frombuffer(joined, ">u8").astype(np.uint64).reshape(-1, DIGIT_WORDS)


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
def open_stream(key: Words, block: int, number: int) -> Stream:
    """Stream `number` of a block, after twelve discarded steps, as in NumPy's SFC64."""
    a = _mix(splat(key[0]) + block)
    b = _mix(a + key[1] + (load(_LANE_NUMBERS, 0) + LANES * number))
    stream = (a, b, _mix(b + key[2]), splat(1))
    for _ in range(12):
        stream, _bits = draw(stream)
    return stream


@inlined
def draw_losses(stream: Stream, digits: Words, group: int) -> tuple[Stream, Lanes]:
    """512 independent erasures; each lane takes its ε from `digits[group, :, lane]`.

    Each position reads a uniform number digit by digit and is lost if that number is below ε.
    The first digit that differs from ε's settles it, so about twelve draws settle all 512.
    """
    lost, undecided = splat(0), splat(-1)
    for word in range(DIGIT_WORDS):
        ahead = load(digits, (group * DIGIT_WORDS + word) * LANES)
        for _ in range(16):
            # Testing after every draw would cost more in mispredicted branches than it saves.
            for _step in range(4):
                stream, bits = draw(stream)
                digit = shift_signed(ahead, 63)
                ahead = ahead << 1
                lost = lost | (undecided & digit & ~bits)
                undecided = undecided & ~(digit ^ bits)
            if not any_set(undecided):
                return stream, lost
    return stream, lost
