"""Roughly how many packets a trial takes. Only speed and the size of jobs depend on it."""

import math
from collections.abc import Iterator
from functools import lru_cache
from statistics import NormalDist

from ..._model import Curve, Link
from ..simd.sizes import BLOCK, TILE, pieces


def hopeless(curve: Curve) -> bool:
    """Whether more users receive nothing than may fail."""
    dead = curve.users.deaf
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


def out_of_reach(curve: Curve) -> bool:
    """Whether hardly a trial ends within the limit on the overhead."""
    counts = curve.users.by_link.items()
    late = sum(n for link, n in counts if packets_for(curve, link, 0.999) >= curve.last_N)
    return late > curve.may_fail


def widths(method: str, curve: Curve, last_N: int) -> Iterator[int]:
    """How many packets to try: first for all trials, then for those that fewer did not finish."""
    unit = {"logarithms": 1, "ideal": 64, "packed": 64, "transposed": 64}.get(method, TILE)
    # One unfinished trial makes its whole block draw again.
    rarity = 2 * BLOCK if method == "transposed" else 20
    width = math.ceil(min(packets_sent(curve, rarity), 2 * packets_sent(curve) + 64))
    if unit == TILE:  # with few tiles, a second try is cheaper than another tile for all
        enough = (n * TILE for n in (1, 2) if packets_sent(curve, 2 * n) <= n * TILE)
        width = min(width, next(enough, width))
    while True:
        width = unit * pieces(min(width, last_N), unit)
        yield width
        if width >= last_N:
            return
        width += max(8, width - curve.K)


def fits_windows(curve: Curve) -> bool:
    """Whether most users decode from an overhead of 64."""
    counts = curve.users.by_link.items()
    fitting = sum(n for link, n in counts if packets_for(curve, link, 0.3) < curve.K + 64)
    return 2 * fitting > curve.L
