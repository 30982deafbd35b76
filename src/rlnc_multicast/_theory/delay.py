"""The mean number of transmissions until every user decodes: the sum over N of 1 − P(N)."""

import math

import numpy as np

from .._model import Curve
from .binomial import Floats, binomial_table
from .bracket import Bracket

_MOST_TAIL_STEPS = 5_000
_MOST_TAIL_LEVELS = 32


def mean_delay(curve: Curve, bracket: Bracket) -> tuple[float, float]:
    """Lower and upper bounds on the mean, with all the N beyond `bracket` included."""
    if curve.users.worst.epsilon == 1:
        return math.inf, math.inf
    least, most = _tail(curve, first_N=curve.K + len(bracket.log_lower))
    return (
        curve.K - float(np.expm1(bracket.log_upper).sum()) + least,
        curve.K - float(np.expm1(bracket.log_lower).sum()) + most,
    )


def _tail(curve: Curve, first_N: int) -> tuple[float, float]:
    """Bounds on Σ_{N ≥ first_N} (1 − P): the worst user alone, and the union of all users."""
    # Each run of users takes the PER of its first, the worst.
    starts = np.arange(0, len(curve.users.by_link), _run_length(curve))
    epsilon = np.array([link.epsilon for link in curve.users.by_link])[starts]
    users = np.add.reduceat(list(curve.users.by_link.values()), starts)

    # lacking[level, d − 1]: a user's rank is d short of K. A packet helps with chance `gain`.
    gain = (1 - epsilon[:, None]) * (1 - float(curve.field_size) ** -np.arange(1, curve.K + 1))
    if curve.systematic:
        lacking = np.array([binomial_table(curve.K, e, 1 - e)[curve.K, 1:] for e in epsilon])
    else:
        lacking = np.tile(np.eye(curve.K)[-1], (len(epsilon), 1))
    for _ in range(first_N - curve.K if curve.systematic else first_N):
        lacking = _send(lacking, gain)
    wait = np.cumsum(1 / gain, axis=1)
    least = float(lacking[0] @ wait[0])

    # While the union bound exceeds 1, a step costs at most 1.
    steps = 0
    while users @ lacking.sum(axis=1) > 1 and steps < _MOST_TAIL_STEPS:
        lacking, steps = _send(lacking, gain), steps + 1
    return least, steps + float(users @ (lacking * wait).sum(axis=1))


def _run_length(curve: Curve) -> int:
    return math.ceil(len(curve.users.by_link) / _MOST_TAIL_LEVELS)


def _send(lacking: Floats, gain: Floats) -> Floats:
    after = lacking * (1 - gain)
    after[:, :-1] += (lacking * gain)[:, 1:]
    return after
