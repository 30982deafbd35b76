"""Roughly how many packets a trial takes. Only speed and the size of jobs depend on it."""

import math
from collections.abc import Iterator
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..._model import OVERHEAD_LIMIT, Curve, Link
from ..coding.source import starts_uncoded
from ..simd.sizes import BLOCK, TILE, pieces


def hopeless(curve: Curve) -> bool:
    """Whether no trial can end: too many users receive nothing, or all packets are the same."""
    all_ones = curve.q == 2 and curve.density == 1 and not curve.systematic and curve.K > 1
    cut_off = curve.relays is not None and curve.relays.link.epsilon == 1
    return all_ones or cut_off or curve.users.deaf > curve.may_fail


def loss_variance(link: Link) -> float:
    """Of the number of losses in a long run of packets, for each packet."""
    variance = link.epsilon * (1 - link.epsilon)
    if link.independent:
        return variance
    p, r, loss_bad, loss_good = link.chain
    contrast = (loss_bad - loss_good) ** 2 * (p / (p + r)) * (r / (p + r))
    return max(0.0, variance + 2 * contrast * (1 - p - r) / (p + r))


class Path(NamedTuple):
    """Losses on the way from the source, or from a relay that recodes."""

    received: float
    variance: float  # as for `loss_variance`


def path_to(curve: Curve, link: Link) -> Path:
    """To a user with this link."""
    hops = [(link, 1)]
    if curve.relays and not curve.relays.recode:
        hops.append((curve.relays.link, curve.relays.count))
    received = math.prod((1 - hop.epsilon) ** count for hop, count in hops)
    if len(hops) == 1 or not received:
        return Path(received, loss_variance(link))
    from_bursts = sum(
        count * (loss_variance(hop) / (1 - hop.epsilon) - hop.epsilon) / (1 - hop.epsilon)
        for hop, count in hops
    )
    return Path(received, max(0, received * (1 - received + received * from_bursts)))


def _overhead(curve: Curve, path: Path, K: int) -> tuple[float, float]:
    """Its mean and variance, for a dense code."""
    received = max(path.received, 1e-30)
    mean = K * (1 - received) / received
    variance = min(K * path.variance / received**3, OVERHEAD_LIMIT**2)
    if curve.q:  # packets that add nothing to the rank
        mean += (1.6 if curve.q == 2 else 1 / (curve.q - 1)) / received
        variance += (2.7 if curve.q == 2 else 1 / (curve.q - 1)) / received**2
    return mean, variance


def _quantile(mean: float, variance: float, tail: float) -> float:
    """Of a gamma law, by Cornish and Fisher."""
    z = -NormalDist().inv_cdf(tail)
    skew = max(z * z - 1, 0) / 3 * variance / mean if mean and z > 0 else 0
    return max(0, mean + z * math.sqrt(variance) + skew)


def _dense_packets(curve: Curve, link: Link, tail: float) -> float:
    mean, variance = _overhead(curve, path_to(curve, link), curve.K)
    overhead = _quantile(mean, variance, tail)
    if curve.relays and curve.relays.recode:
        # Queues in tandem: the slowest hop sets the pace, and each one adds a wait.
        count, hop = curve.relays.count, path_to(curve, curve.relays.link)
        hop_mean, hop_variance = _overhead(curve, hop, curve.K)
        overhead = max(overhead, _quantile(hop_mean, hop_variance, tail))
        overhead += math.sqrt(min(variance, hop_variance) / 2)
        jitter = hop.variance + 0.35 / (curve.q or math.inf)
        overhead += 1.6 * (math.sqrt(count) - 1) * math.sqrt(curve.K * jitter)
        overhead += (count - 0.5) * _overhead(curve, hop, 1)[0]
    return curve.K + overhead


@lru_cache(maxsize=1024)
def _sparsity(curve: Curve) -> tuple[int, float]:
    """How many packets come first uncoded, and the density of the others."""
    if not curve.matrix:
        density = curve.density or 1  # in GF(2), nearly all ones are as bad as nearly all zeros
        return curve.K * curve.systematic, min(density, 1 - density) if curve.q == 2 else density
    uncoded = curve.K * starts_uncoded(curve)
    coded = curve.matrix.rows[uncoded:]
    return uncoded, max(1, int(np.count_nonzero(coded))) / max(1, coded.size)


def packets_for(curve: Curve, link: Link, tail: float) -> float:
    """The packets that are too few for a user with this link with probability `tail`."""
    packets = _dense_packets(curve, link, tail)
    if curve.density or curve.matrix:  # some packet must hold each source packet that is missing
        relays, (uncoded, density) = curve.relays, _sparsity(curve)
        received = path_to(curve, relays.link if relays and relays.recode else link).received
        missing = curve.K * (1 - received if uncoded else 1)
        rounds = math.log(max(1, missing / -math.log1p(-tail)))
        packets = max(packets, uncoded + rounds / max(density * received, 1e-30))
    return min(curve.last_N, packets)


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
    """Whether the losses let hardly a trial end within the limit on the overhead."""
    counts, limit = curve.users.by_link.items(), curve.K + OVERHEAD_LIMIT
    late = sum(n for link, n in counts if _dense_packets(curve, link, 0.999) >= limit)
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
    """Whether most users decode within 64 packets of the first that is no pivot."""
    counts, end = curve.users.by_link.items(), first_spare(curve) + 64
    return 2 * sum(n for link, n in counts if packets_for(curve, link, 0.3) < end) > curve.L


def first_spare(curve: Curve) -> int:
    """About where the first packet lies that is no pivot."""
    return 0 if curve.relays and curve.relays.recode else curve.K
