"""The law of X, the number of independent users who fail: a sum of binomials, one for each link."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..binomial import Floats, Integers, log_probability
from ..precision import NEGLIGIBLE

_FEW_ROWS = 32
# Under the finest resolution.
_UNSEEN = 1e-30


class Law(NamedTuple):
    least: int
    mass: Floats  # of X = least, least + 1, …

    def split(self, may_fail: int) -> tuple[Floats, Floats]:
        """The masses up to `may_fail`, and those beyond it."""
        first_beyond = max(may_fail + 1 - self.least, 0)
        return self.mass[:first_beyond], self.mass[first_beyond:]


def failure_counts(users: Integers, log_success: Floats, may_fail: int) -> list[Law]:
    """The law of X at each N, where `users[link]` users each succeed with the probability
    exp(`log_success[link, N]`). Far from `may_fail`, it is a single value that errs towards it."""
    return [_at_one_N(users, column, may_fail) for column in log_success.T]


def log_at_most(laws: list[Law], may_fail: int) -> Floats:
    """The logarithm of Pr[X ≤ `may_fail`] under each law."""
    sides = [[part.sum() for part in law.split(may_fail)] for law in laws]
    return log_probability(*np.array(sides).T)


def _at_one_N(users: Integers, log_success: Floats, may_fail: int) -> Law:
    fails, succeeds = -np.expm1(log_success), np.exp(log_success)
    mean, variance = users @ fails, users @ (fails * succeeds)
    reach = _reach(variance, NEGLIGIBLE)
    if mean - reach > may_fail:
        return Law(may_fail + 1, np.ones(1))
    if mean + reach < may_fail / 2:
        return Law(math.floor(mean + _reach(variance, _UNSEEN)), np.ones(1))

    certain, uncertain = (
        users[succeeds < NEGLIGIBLE].sum(),
        np.minimum(fails, succeeds) >= NEGLIGIBLE,
    )
    # Groups of like size are padded to one width.
    size = np.log2(users).astype(int) // 2
    law = Law(int(certain), np.ones(1))
    for chosen in (uncertain & (size == width) for width in np.unique(size[uncertain])):
        part = _sum_of_rows(*_binomials(users[chosen], fails[chosen], succeeds[chosen]))
        law = Law(law.least + part.least, np.convolve(law.mass, part.mass))
    return law


def _reach(variance: Floats, chance: float) -> Floats:
    """By Bernstein's inequality, a larger distance from the mean has less than that `chance`."""
    c = -math.log(chance)
    return np.asarray(c / 3 + np.sqrt(c * c / 9 + 2 * c * variance))


def _binomials(n: Integers, hit: Floats, miss: Floats) -> tuple[Integers, Floats]:
    """Each row's least count and its masses, from the ratios of neighbours."""
    reach = _reach(n * hit * miss, NEGLIGIBLE)
    least = np.floor(n * hit - reach).clip(0).astype(np.int64)
    k = least[:, None] + np.arange(int((np.minimum(n, n * hit + reach) - least).max()))
    with np.errstate(divide="ignore"):
        steps = np.log((n[:, None] - k).clip(0) / (k + 1) * (hit / miss)[:, None])
    logarithm = np.hstack([np.zeros((len(n), 1)), steps.cumsum(axis=1)])
    mass = np.exp(logarithm - logarithm.max(axis=1, keepdims=True))
    return least, mass / mass.sum(axis=1, keepdims=True)


def _sum_of_rows(least: Integers, mass: Floats) -> Law:
    """Convolve the rows in pairs until one is left."""
    total = int(least.sum())
    while len(mass) > 1:
        # Move each row left to its first entry that matters.
        matters = mass > NEGLIGIBLE
        first = matters.argmax(axis=1)
        width = int((mass.shape[1] - matters[:, ::-1].argmax(axis=1) - first).max())
        padded = np.hstack([mass * matters, np.zeros((len(mass), width))])
        mass = np.take_along_axis(padded, first[:, None] + np.arange(width), axis=1)
        total += int(first.sum())
        if len(mass) % 2:
            mass = np.vstack([mass, np.eye(1, width)])
        if len(mass) <= _FEW_ROWS:
            mass = np.array(list(map(np.convolve, mass[::2], mass[1::2])))
        else:
            margins = np.pad(mass[::2], ((0, 0), (width - 1, width - 1)))
            windows = sliding_window_view(margins, width, axis=1)
            mass = np.einsum("rxk,rk->rx", windows, mass[1::2, ::-1].copy())
    first, last = np.flatnonzero(mass[0] > NEGLIGIBLE)[[0, -1]]
    return Law(total + int(first), mass[0, first : last + 1])
