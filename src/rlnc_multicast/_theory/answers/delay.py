"""The mean number of transmissions until delivery: K plus the sum over N ≥ K of 1 − P(N)."""

import math
from dataclasses import replace

import numpy as np

from ..._model import Curve, Link, Users
from ..binomial import Floats, binomial
from ..links.chernoff import failure_bound, settled_from, user_counts, without_worst
from ..messages.repeats import longest_memory
from ..paper.one_user import marginals
from .certainty import cut_off

_NEGLIGIBLE_TAIL = 1e-12
_MOST_TAIL_LEVELS = 32


def mean_delay(curve: Curve, log_lower: Floats, log_upper: Floats) -> tuple[float, float]:
    """Lower and upper bounds on the mean, with all the N beyond the bracket included."""
    if cut_off(curve):
        return math.inf, math.inf
    last_N, failure = curve.K + len(log_lower) - 1, -math.expm1(log_lower[-1])
    least, most = 0.0, (_chernoff_tail if curve.classic else _restart_tail)(curve, last_N, failure)
    if most > _NEGLIGIBLE_TAIL and curve.classic and curve.users.independent and not curve.may_fail:
        least, union = _tail_from_means(curve, last_N)
        most = max(least, min(most, union))
    return (
        curve.K - float(np.expm1(log_upper).sum()) + least,
        curve.K - float(np.expm1(log_lower).sum()) + most,
    )


def _chernoff_tail(curve: Curve, last_N: int, failure: float) -> float:
    """Σ_{n≥1} min(`failure`, c ρ^n), where c ρ^n bounds the chance that one of the best users who
    must decode has not done so n packets after `last_N`."""
    if failure == 0:
        return 0.0
    users = without_worst(user_counts(curve), settled_from(curve, _NEGLIGIBLE_TAIL), curve.may_fail)
    bound, kept = failure_bound(curve), users > 0
    at_last = np.log(users[kept, None]) + (bound.offset + bound.slope * last_N)[kept]
    log_c, log_rho = np.logaddexp.reduce(at_last), bound.slope[kept].max(axis=0)
    log_c, log_rho = log_c[log_rho < 0], log_rho[log_rho < 0]
    steps = (log_c - math.log(failure)).clip(0) / -log_rho - 1 / np.expm1(log_rho)
    return float((np.exp(log_c.clip(max=math.log(failure))) * steps).min(initial=math.inf))


def _restart_tail(curve: Curve, last_N: int, failure: float) -> float:
    """Any block of `last_N` packets may deliver on its own. The first t blocks all fail with
    probability at most min(`failure`, ρ^t), where ρ = Λ + (1 − Λ) `failure`."""
    if failure == 0:
        return 0.0
    fading = (1 - longest_memory(curve)) * (1 - failure)
    if fading <= 0:  # as for every curve that has no lower bound
        return math.inf
    return last_N * failure * (1 - math.log(failure)) / fading


def _tail_from_means(curve: Curve, last_N: int) -> tuple[float, float]:
    """The worst user's own tail, and the sum over all users. One user's is its mean, less the
    terms up to `last_N`."""
    # Each run of users takes the PER of its first, the worst.
    epsilon = np.array([link.epsilon for link in curve.users.by_link])
    starts = np.arange(0, len(epsilon), math.ceil(len(epsilon) / _MOST_TAIL_LEVELS))
    epsilon, users = epsilon[starts, None], np.add.reduceat(user_counts(curve), starts)

    # A packet that arrives helps a user who lacks d with probability 1 − q^−d.
    lacking = np.arange(1, curve.K + 1)
    helps = np.ones(curve.K) if curve.ideal else 1 - float(curve.field_size) ** -lacking
    wait = np.cumsum(1 / helps) / (1 - epsilon)
    overhead = wait[:, -1] - curve.K
    if curve.systematic:
        overhead = (binomial(lacking, curve.K, epsilon, 1 - epsilon) * wait).sum(axis=1)

    rates, level = np.unique(-epsilon[:, 0], return_inverse=True)
    levels = replace(curve, users=Users.each(Link(float(-rate)) for rate in rates))
    failures = -np.expm1(marginals(levels, range(curve.K, last_N + 1)).log_decodes)
    tails, rounding = (overhead - failures.sum(axis=1)[level]).clip(0), 1e-11 * wait[:, -1]
    return float(max(tails[0] - rounding[0], 0)), float(users @ (tails + rounding))
