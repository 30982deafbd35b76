"""From bounds on each user alone to bounds on delivery; see docs/proofs/relays.md."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._model import Curve, Users
from ..binomial import Floats, log_complement
from ..bracket.failure_counts import failure_counts, log_at_most
from ..links.chernoff import user_counts, without_worst
from ..precision import ROUNDING


class UserBounds(NamedTuple):
    """Logarithms for N = K, K + 1, …, of the probability that one user decodes, or else of one
    minus its residual loss. Several links have a row each."""

    lower: Floats
    upper: Floats
    # The probability of an event that no user can decode without, known exactly.
    shared: Floats = np.zeros(1)


def pad_lower_bound(lower: Floats, length: int) -> Floats:
    """Extend a lower bound with its last value, which the caller must know to hold for every later
    N. That is so for one generation, but not for a message."""
    return lower[..., np.arange(length).clip(max=lower.shape[-1] - 1)]


def pad_upper_bound(upper: Floats, length: int) -> Floats:
    """Extend the logarithms of an upper bound with log 1, which claims nothing."""
    return np.pad(upper, (0, length))[:length]


def each_alone(curve: Curve) -> list[Curve]:
    """For each distinct link, the curve with one user on it."""
    return [
        replace(curve, users=Users.alike(link, 1), coverage=1.0) for link in curve.users.by_link
    ]


def independent_users(curve: Curve, log_decodes: Floats) -> Floats:
    """log P, if the users of each link decode independently with the probabilities in its row."""
    users = user_counts(curve)
    if not curve.may_fail:
        return np.asarray((users[:, None] * log_decodes).sum(axis=0))
    return log_at_most(failure_counts(users, log_decodes, curve.may_fail), curve.may_fail)


def markov_weights(curve: Curve) -> Floats:
    """`[choice, link]`: 1 − P is at most the sum of the links' failure probabilities with these
    weights. Each choice gives up the k worst users, and applies Markov's inequality to the rest."""
    users, a = user_counts(curve), curve.may_fail
    epsilon = np.array([link.epsilon for link in curve.users.by_link])
    given_up = sorted({0, min(curve.users.deaf, a), a // 2, a})
    return np.array([without_worst(users, epsilon, k) / (a - k + 1) for k in given_up])


def delivery_at_least(curve: Curve, one_user: UserBounds) -> Floats:
    """A lower bound on log P for users who share a random matrix or relays."""
    if curve.L == 1:
        return np.asarray(one_user.lower[0])
    given_shared = (one_user.lower - one_user.shared.clip(-1e300)).clip(max=0)
    weights = markov_weights(curve)
    # Where P is tiny, the subtraction from 1 would magnify the rounding of the sum.
    lower = log_complement((weights @ -np.expm1(given_shared)).min(axis=0) * (1 + ROUNDING))
    if len(best := np.flatnonzero(weights[-1])) == 1:  # Jensen's inequality, for like users
        lower = np.maximum(lower, weights[-1, best[0]] * given_shared[best[0]])
    return one_user.shared + lower


def delivery_at_most(curve: Curve, one_user: UserBounds) -> Floats:
    """An upper bound on log P for the same users."""
    if not curve.may_fail:
        return np.asarray(one_user.upper.min(axis=0))
    # Markov's inequality, for the number of users who decode.
    decoding = np.logaddexp.reduce(np.log(user_counts(curve))[:, None] + one_user.upper)
    return np.asarray(
        np.minimum(one_user.shared, decoding - np.log(curve.L - curve.may_fail) + 1e-12)
    )
