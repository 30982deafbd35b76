"""X, the number of users who are short of K packets: a sum of binomials, one for each link."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..binomial import Floats, Integers
from ..precision import NEGLIGIBLE

_FEW_ROWS = 32
# Under the finest resolution.
_UNSEEN = 1e-30


class Law(NamedTuple):
    least: int
    mass: Floats  # of X = least, least + 1, …


def short_users(users: Integers, log_enough: Floats, may_fail: int) -> list[Law]:
    """The law of X at each N. Far from `may_fail`, it is a single value that errs towards it."""
    return [_at_one_N(users, column, may_fail) for column in log_enough.T]


def _at_one_N(users: Integers, log_enough: Floats, may_fail: int) -> Law:
    short, enough = -np.expm1(log_enough), np.exp(log_enough)
    mean, variance = users @ short, users @ (short * enough)
    reach = _reach(variance, NEGLIGIBLE)
    if mean - reach > may_fail:
        return Law(may_fail + 1, np.ones(1))
    if mean + reach < may_fail / 2:
        return Law(math.floor(mean + _reach(variance, _UNSEEN)), np.ones(1))

    certain, uncertain = users[enough < NEGLIGIBLE].sum(), np.minimum(short, enough) >= NEGLIGIBLE
    # Groups of like size are padded to one width.
    size = np.log2(users).astype(int) // 2
    law = Law(int(certain), np.ones(1))
    for chosen in (uncertain & (size == each) for each in np.unique(size[uncertain])):
        part = _sum_of_rows(*_binomials(users[chosen], short[chosen], enough[chosen]))
        law = Law(law.least + part.least, np.convolve(law.mass, part.mass))
    return law


def _reach(variance: Floats, chance: float) -> Floats:
    """By Bernstein's inequality, straying further from the mean has less than that `chance`."""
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
    while True:
        # Move each row left to its first entry that matters.
        matters = mass > NEGLIGIBLE
        first = matters.argmax(axis=1)
        width = int((mass.shape[1] - matters[:, ::-1].argmax(axis=1) - first).max())
        padded = np.hstack([mass * matters, np.zeros((len(mass), width))])
        mass = np.take_along_axis(padded, first[:, None] + np.arange(width), axis=1)
        total += int(first.sum())
        if len(mass) == 1:
            return Law(total, mass[0])
        if len(mass) % 2:
            mass = np.vstack([mass, np.eye(1, width)])
        if len(mass) <= _FEW_ROWS:
            mass = np.array(list(map(np.convolve, mass[::2], mass[1::2])))
        else:
            margins = np.pad(mass[::2], ((0, 0), (width - 1, width - 1)))
            windows = sliding_window_view(margins, width, axis=1)
            mass = np.einsum("rxk,rk->rx", windows, mass[1::2, ::-1].copy())
