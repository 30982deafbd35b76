"""One user, equations (2) and (4), and the product bounds (5) and (28) built from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._model import Curve
from .binomial import Floats, Integers, choose, log_probability, ratio
from .rank import rank_deficient


@dataclass(frozen=True)
class Links:
    """Each distinct PER of a curve on its own: a row for each PER, worst first, and a column an N.

    A user decodes when it gets K packets and they are not singular. The two are kept apart
    because users share only the second risk.
    """

    users: Integers  # how many users have each PER
    log_enough: Floats  # log T: the user receives at least K packets
    hopeless: Floats  # one row: all N packets together have rank below K
    unlucky: Floats  # given T: all N have rank K, but those received do not

    @cached_property
    def singular(self) -> Floats:
        """Given that the user receives at least K packets, they have rank below K."""
        return self.hopeless + self.unlucky

    @property
    def log_decodes(self) -> Floats:
        """The logarithm of equation (2), or of (4) for a systematic code."""
        return self.log_enough + np.log1p(-self.singular)

    @property
    def log_all_have_enough(self) -> Floats:
        return np.asarray((self.users[:, None] * self.log_enough).sum(axis=0))

    @property
    def log_product_bound(self) -> Floats:
        """The logarithm of equation (5), or of (28) for a systematic code."""
        return np.asarray((self.users[:, None] * self.log_decodes).sum(axis=0))


def singular_given_count(curve: Curve, N: int) -> Floats:
    """For m = K … N, the probability that m of the N packets, picked at random, have rank below K.

    This is one minus the last factor of (2), or of the inner sum of (4), over the h source packets.
    """
    K, m = curve.K, np.arange(curve.K, N + 1)
    if not curve.systematic:
        return rank_deficient(m, K, curve.field_size)
    h = np.arange(K + 1)[:, None]
    share = choose()[K, h] * choose()[N - K, m - h] / choose()[N, m]
    return np.asarray((share * rank_deficient(m - h, K - h, curve.field_size)).sum(axis=0))


def links(curve: Curve, last_N: int) -> Links:
    """Equations (2) and (4) for N = K … `last_N`: average over the number of packets received."""
    K, epsilon = curve.K, np.array([link.epsilon for link in curve.users.by_link])[:, None]
    received, lost = (1 - epsilon) ** np.arange(last_N + 1), epsilon ** np.arange(last_N + 1)
    too_few, enough, unlucky = np.empty((3, len(epsilon), last_N + 1 - K))
    hopeless = np.empty(last_N + 1 - K)
    for column, N in enumerate(range(K, last_N + 1)):
        count = choose()[N, : N + 1] * received[:, : N + 1] * lost[:, N::-1]
        too_few[:, column] = count[:, :K].sum(axis=1)
        enough[:, column] = count[:, K:].sum(axis=1)
        singular = singular_given_count(curve, N)
        hopeless[column] = singular[-1]
        unlucky[:, column] = (count[:, K:] * (singular - singular[-1])).sum(axis=1)
    users = np.array(list(curve.users.by_link.values()))
    return Links(users, log_probability(enough, too_few), hopeless, ratio(unlucky, enough))
