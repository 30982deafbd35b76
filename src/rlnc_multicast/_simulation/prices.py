"""Roughly how many packets a trial takes, and how many nanoseconds by each method.

Only speed and the size of jobs depend on this. `benchmarks.costs` measures the prices.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._model import OVERHEAD_LIMIT, Code, Curve, CustomCode, Link
from .sizes import BLOCK, BLOCK_BYTES, CROWD, LANES, TILE, pieces
from .source import sent_uncoded, starts_uncoded

# For each kind of field: to draw a tile, and to add a multiple of one to another.
_TILE_PRICES = {"bytes": (2, 0.7), "shorts": (2, 8), "residues": (45, 2.7), "logarithms": (45, 75)}


def hopeless(curve: Curve) -> bool:
    """Whether no trial can end: too many users receive nothing, or all packets are the same."""
    all_ones = curve.q == 2 and curve.code.density == 1 and not curve.systematic and curve.K > 1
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
    if not curve.code.matrix:
        density = (
            curve.code.density or 1
        )  # in GF(2), nearly all ones are as bad as nearly all zeros
        return curve.K * curve.systematic, min(density, 1 - density) if curve.q == 2 else density
    uncoded = curve.K * starts_uncoded(curve.code)
    coded = curve.code.matrix.rows[uncoded:]
    return uncoded, max(1, int(np.count_nonzero(coded))) / max(1, coded.size)


def packets_for(curve: Curve, link: Link, tail: float) -> float:
    """The packets that are too few for a user with this link with probability `tail`."""
    packets = _dense_packets(curve, link, tail)
    if (
        curve.code.density or curve.code.matrix
    ):  # some packet must hold each source packet that is missing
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


class _Load(NamedTuple):
    """What one user has to solve."""

    lost: float  # pivots
    pairs: float  # of those, as far as its other packets go
    span: float  # the packets past K that a step of its elimination covers


def _load(curve: Curve, link: Link, width: int) -> _Load:
    K, (received, variance) = curve.K, path_to(curve, link)
    lost, spare = K * (1 - received), (width - K) * received
    variance = min(K * variance, lost * (K - lost))
    steps = min(lost, spare)
    pairs = max(0, (lost * lost + variance - lost) / 2 - (lost - steps) ** 2 / 2)
    return _Load(
        lost, pairs, width - first_spare(curve) - (steps / received / 3 if received else 0)
    )


def _losses(curve: Curve) -> float:
    """For 512 of them."""
    if curve.users.independent:
        return 20
    return 55 if any(link.gemodel for link in curve.users.by_link) else 30


def _drawn_by_trial(curve: Curve, width: int) -> float:
    relays = 60 + 8 * curve.relays.count if curve.relays else 0
    return 25 + pieces(width, 64) * (25 + relays + pieces(curve.L, LANES) * _losses(curve))


def _recoders(curve: Curve) -> int:
    return curve.relays.count if curve.relays and curve.relays.recode else 0


def _coding(curve: Curve, drawing: float, sparsely: float, reducing: float) -> float:
    """For G, given the prices to draw the source's code, to make that sparse, and to reduce."""
    source = 0 if curve.code.matrix else drawing + sparsely * bool(curve.code.density)
    if _recoders(curve):
        return source + reducing + _recoders(curve) * (2 * drawing + reducing)
    return source + (0 if curve.systematic or curve.code.matrix else reducing)


def _slowdown(size: float) -> float:
    """For this many bytes, which may not fit the processor's caches."""
    return min(2.5, 1 + size / 2**24)


def _ideal(curve: Curve, width: int) -> float:
    counting = pieces(curve.L, LANES) * (25 + width / 20)
    if _recoders(curve):
        counting += (curve.L + _recoders(curve)) * width / 2
    return (_drawn_by_trial(curve, width) + counting) * _slowdown(min(curve.L, CROWD) * width / 8)


def _sliced(curve: Curve) -> float:
    K, absorbing = curve.K, curve.K**2 * (0.28 if curve.K <= 36 else 0.4)
    per_packet = _losses(curve) * 1.3 + 10 + absorbing
    users = curve.users.by_link
    if len(users) == 1 and out_of_reach(curve):  # a block ends with the first user
        users = {curve.users.worst: 1}
    skipped = 0.7 * sent_uncoded(curve)
    packets = sum(n * (packets_for(curve, link, 1 / 700) - skipped) for link, n in users.items())
    relays = curve.relays.count * (30 + K) if curve.relays else 0
    sending = 20 * K * bool(curve.code.density) + relays + _recoders(curve) * (3 * K + absorbing)
    return (packets * per_packet + packets_sent(curve, BLOCK) * sending) / BLOCK


def _in_bits(curve: Curve, width: int, by_block: bool) -> float:
    K, words, tiles = curve.K, pieces(width, 64), pieces(width, BLOCK)
    reducing = K / 8 * (150 + (K + 32) * 1.3 * (1 + tiles - K / 1024))
    total = _coding(curve, 0 if by_block else 2 * tiles * K, 20 * tiles * K, reducing)
    if by_block:
        draws = 64 * words * (curve.L * (_losses(curve) + 5) + 6 * K)
        # Long bursts make the block draw again, and wider, for a few of its trials.
        draws *= 1 + math.log2(max(1, (packets_sent(curve, BLOCK) - K) / max(1, width - K))) * 3
        total += draws / min(BLOCK, BLOCK_BYTES // (64 * tiles * K + 1800 * words)) + 10 * K
    else:
        total += _drawn_by_trial(curve, width)
    for link, count in curve.users.by_link.items():
        lost, pairs, span = _load(curve, link, width)
        in_window = 8 + 4 * words + 1.5 * lost + 0.1 * pairs
        steps = min(lost, min(width - K, lost / max(1 - lost / K, 1e-9)) / 8)
        steps += (K - first_spare(curve)) / 8
        alone = 5 * lost + steps * (200 + (lost / 2 + 32) * (2 + span / 400))
        end = first_spare(curve) + 64
        most, all_but_few = (packets_for(curve, link, tail) < end for tail in (0.3, 0.01))
        total += count * (in_window + 0.3 * alone * (not all_but_few) if most else alone)
    return total


def _in_tiles(curve: Curve, width: int, kind: str) -> float:
    K, (drawing, adding) = curve.K, _TILE_PRICES[kind]
    # Only logarithms pay for part of a tile.
    least, covered = (0, width) if kind == "logarithms" else (0.5, TILE * pieces(width, TILE))
    rows = K * (pieces(width, TILE) - sent_uncoded(curve) * curve.systematic // 64 * 2)
    if not curve.has_rank_formula:
        drawing = 20 if curve.field_size % 2 else 4
    reducing = K * (4 + (K + 1) * adding * max(2 * least, (covered - K / 2) / TILE))
    total = _drawn_by_trial(curve, width) + _coding(curve, rows * drawing, rows * 4, reducing)
    for link, count in curve.users.by_link.items():
        lost, pairs, span = _load(curve, link, covered)
        tiles = span / TILE + least
        solving = (pairs + lost) * tiles * adding * _slowdown(lost * span)
        total += count * (3 + width / 32 + lost * (6 + tiles) + solving)
    return total


def call_nanoseconds(code: Code) -> float:
    """A guess for a user's function. Timing it would make the shards differ from run to run."""
    return 40_000 + 10 * code.packets * code.K if isinstance(code, CustomCode) else 0


def nanoseconds(name: str, curve: Curve) -> float:
    if name == "sliced":
        return _sliced(curve)
    width = next(widths(name, curve, curve.last_N))
    if name == "ideal" or (out_of_reach(curve) and name != "transposed"):
        return _ideal(curve, width)
    if name in ("packed", "transposed"):
        return _in_bits(curve, width, name == "transposed")
    return _in_tiles(curve, width, name)
