"""The users' links as the kernels read them: probabilities, written out in binary."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model import Link, Users
from ..simd.sizes import CROWD, LANES

# A float has at most 1,074 binary places.
DIGIT_WORDS = 17
_CERTAIN = 1 << 64 * DIGIT_WORDS

# A chain's rows: it starts bad; is bad after good, and after bad; loses when good, and when bad.
START, MOVE, LOSE = 0, 1, 3


class Thresholds(NamedTuple):
    """A group is what one vector serves: eight users, or one user in every lane."""

    digits: NDArray[np.uint64]  # [row, word, lane], most significant first; the last word repeats
    first_row: NDArray[np.int32]  # [group]
    noisy: bool  # whether some chain's state leaves a packet's fate open


def _scaled(probability: float) -> int:
    numerator, denominator = probability.as_integer_ratio()
    return numerator * _CERTAIN // denominator


def _rows(link: Link, as_chain: bool) -> list[int]:
    if link.independent:
        epsilon = _scaled(link.epsilon)
        return [epsilon, epsilon, epsilon, 0, _CERTAIN] if as_chain else [epsilon]
    p, r, loss_bad, loss_good = map(_scaled, link.chain)
    return [_scaled(link.chain.starts_bad), p, _CERTAIN - r, loss_good, loss_bad]


def _binary_digits(scaled: Sequence[int]) -> NDArray[np.uint64]:
    """[probability, word], without the words that repeat to the end. 1 is written 0.111…"""
    written = (min(number, _CERTAIN - 1).to_bytes(8 * DIGIT_WORDS, "big") for number in scaled)
    digits = np.frombuffer(b"".join(written), ">u8").astype(np.uint64).reshape(-1, DIGIT_WORDS)
    changing = np.flatnonzero((digits != digits[:, -1:]).any(axis=0))
    return digits[:, : max(changing, default=-1) + 2]


def digits_of(probability: float) -> NDArray[np.uint64]:
    """As `Thresholds.digits`, with one row that serves every lane."""
    return np.repeat(_binary_digits([_scaled(probability)])[:, :, None], LANES, axis=2)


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
    noisy = any(row[LOSE:] not in ([], [0, _CERTAIN]) for row in rows)
    kept = len(rows[0]) if noisy else min(len(rows[0]), LOSE)
    digits = _binary_digits([number for row in rows for number in row[:kept]])
    lanes = np.broadcast_to(groups[is_new], (is_new.sum(), LANES))
    laid_out = digits.reshape(len(rows), kept, -1)[lanes].transpose(0, 2, 3, 1)
    return Thresholds(
        laid_out.reshape(-1, digits.shape[1], LANES).copy(),
        ((np.cumsum(is_new) - 1) * kept).astype(np.int32),
        noisy,
    )
