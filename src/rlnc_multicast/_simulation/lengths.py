"""Roughly how many packets a trial takes. Only speed and the size of jobs depend on it."""

import math
from functools import lru_cache
from statistics import NormalDist

from .._model import Curve, Link


def hopeless(curve: Curve) -> bool:
    """Whether more users receive nothing than may fail."""
    dead = sum(count for link, count in curve.users.by_link.items() if link.epsilon == 1)
    return dead > curve.may_fail


def loss_variance(link: Link) -> float:
    """Of the number of losses in a long run of packets, for each packet."""
    variance = link.epsilon * (1 - link.epsilon)
    if link.independent:
        return variance
    p, r, loss_bad, loss_good = link.chain
    contrast = (loss_bad - loss_good) ** 2 * (p / (p + r)) * (r / (p + r))
    return max(0.0, variance + 2 * contrast * (1 - p - r) / (p + r))


def packets_for(curve: Curve, link: Link, tail: float) -> float:
    """The packets that are too few for a user with this link with probability `tail`.

    Its overhead is taken for a gamma law, with the quantile by Cornish and Fisher.
    """
    if link.epsilon == 1:
        return curve.last_N
    received, z = 1 - link.epsilon, -NormalDist().inv_cdf(tail)
    mean = curve.K * link.epsilon / received
    variance = min(curve.K * loss_variance(link) / received**3, curve.last_N**2)
    if curve.q:  # packets that add nothing to the rank
        mean += (1.6 if curve.q == 2 else 1 / (curve.q - 1)) / received
        variance += (2.7 if curve.q == 2 else 1 / (curve.q - 1)) / received**2
    skew = max(z * z - 1, 0) / 3 * variance / mean if mean and z > 0 else 0
    return min(curve.last_N, curve.K + max(0, mean + z * math.sqrt(variance) + skew))


@lru_cache(maxsize=1024)
def packets_sent(curve: Curve, rarity: float = 2) -> float:
    """The packets that finish all but one trial in `rarity`."""
    too_many, users, most = curve.may_fail + 1, 0, float(curve.K)
    for link, count in curve.users.by_link.items():
        users += count
        if users >= too_many:
            tail = too_many / users / rarity ** (1 / math.sqrt(too_many))
            most = max(most, packets_for(curve, link, tail))
    return most


def first_width(curve: Curve) -> int:
    """How many packets a trial is given at first."""
    return math.ceil(min(packets_sent(curve, 20), 2 * packets_sent(curve) + 64))


def fits_windows(curve: Curve) -> bool:
    """Whether most users decode from an overhead of 64."""
    counts = curve.users.by_link.items()
    fitting = sum(n for link, n in counts if packets_for(curve, link, 0.3) < curve.K + 64)
    return 2 * fitting > curve.L
