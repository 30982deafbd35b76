"""Chernoff's bound on each link, which cheaply finds the range of N where P rises from 0 to 1."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._model import Curve, Users
from ..binomial import Floats, Integers
from ..precision import LAST_DIGITS
from .transfer import Transfer

_LEAST_THETA, _MOST_THETA, _THETAS = 1e-7, 45.0, 64


@dataclass(frozen=True)
class Exponential:
    """`[link, θ]`: E[exp(θ (K − received))] ≤ exp(offset + slope · N)."""

    offset: Floats
    slope: Floats


@lru_cache(maxsize=4)
def _exponential(users: Users, K: int, sign: int, most: float) -> Exponential:
    """If M v ≤ ρ v for a positive v, then M^N 1 ≤ ρ^N v / min(v). Perron's vector is the best v."""
    links = Transfer.of(users.by_link)
    theta = sign * np.geomspace(_LEAST_THETA, most, _THETAS)
    M = links.lost[..., None] + links.arrives[..., None] * np.exp(-theta)
    (a, b), (c, d) = np.moveaxis(M, 0, 2)
    root = np.sqrt(((a - d) / 2) ** 2 + b * c)
    v = np.array([b + root + (a - d) / 2, c + root - (a - d) / 2]).clip(1e-200)
    rho = np.maximum(a + b * v[1] / v[0], d + c * v[0] / v[1])
    first = (links.start.T[:, :, None] * v).sum(axis=0) / v.min(axis=0)
    # The nudge covers the rounding of ρ, which the power N magnifies.
    return Exponential(theta * K + np.log(first), np.log(rho) + LAST_DIGITS)


def failure_bound(curve: Curve) -> Exponential:
    """A user with s packets beyond K fails with probability at most q^−s, so θ may reach ln q."""
    most = _MOST_THETA if curve.ideal else math.log(curve.field_size)
    return _exponential(curve.users, curve.K, 1, most)


def settled_from(curve: Curve, failure: float) -> Floats:
    """Return, for each link, an N from which its user's failure probability is under `failure`."""
    bound = failure_bound(curve)
    N = (bound.offset - math.log(failure)) / (-bound.slope).clip(1e-200)
    return np.asarray(np.ceil(N.min(axis=1)).clip(curve.K))


def possible_from(curve: Curve, chance: float) -> Floats:
    """Return, for each link, an N before which K packets arrive with less than that `chance`."""
    bound = _exponential(curve.users, curve.K, -1, _MOST_THETA)
    N = (math.log(chance) - bound.offset) / bound.slope.clip(1e-200)
    deaf = np.array([link.epsilon == 1 for link in curve.users.by_link])
    return np.where(deaf, np.inf, np.floor(N.max(axis=1)).clip(curve.K))


def without_worst(users: Integers, badness: Floats, leave_out: int) -> Integers:
    """Return how many users of each link remain without the `leave_out` worst.

    >>> without_worst(np.array([5, 2, 4]), np.array([0.2, 0.9, 0.1]), leave_out=3).tolist()
    [4, 0, 4]
    """
    worst_first = np.argsort(-badness, kind="stable")
    kept = np.empty_like(users)
    kept[worst_first] = (users[worst_first].cumsum() - leave_out).clip(0, users[worst_first])
    return kept


def user_counts(curve: Curve) -> Integers:
    return np.array(list(curve.users.by_link.values()))


def decisive(curve: Curve, N: Floats) -> float:
    """Return the largest of the links' N, once the users who may fail are left out."""
    return float(N[without_worst(user_counts(curve), N, curve.may_fail) > 0].max())
