"""Nanoseconds for a trial by each method: its steps, counted and priced by `benchmarks.costs`."""

import math
from typing import NamedTuple

from ..._model import Curve, Link
from ..simd.sizes import BLOCK, BLOCK_BYTES, CROWD, LANES, TILE, pieces
from .packets import loss_variance, out_of_reach, packets_for, packets_sent, widths

# For each kind of field: to draw a tile, and to add a multiple of one to another.
_TILE_PRICES = {"bytes": (2, 0.7), "shorts": (2, 8), "residues": (45, 2.7), "logarithms": (45, 75)}


class _Load(NamedTuple):
    """What one user has to solve."""

    lost: float  # pivots
    pairs: float  # of those, as far as its other packets go
    span: float  # the packets past K that a step of its elimination covers


def _load(curve: Curve, link: Link, width: int) -> _Load:
    K, received = curve.K, 1 - link.epsilon
    lost, spare = K * link.epsilon, (width - K) * received
    variance = min(K * loss_variance(link), lost * (K - lost))
    steps = min(lost, spare)
    pairs = max(0, (lost * lost + variance - lost) / 2 - (lost - steps) ** 2 / 2)
    return _Load(lost, pairs, width - K - (steps / received / 3 if received else 0))


def _losses(curve: Curve) -> float:
    """For 512 of them."""
    if curve.users.independent:
        return 20
    return 55 if any(link.gemodel for link in curve.users.by_link) else 30


def _drawn_by_trial(curve: Curve, width: int) -> float:
    return 25 + pieces(width, 64) * (25 + pieces(curve.L, LANES) * _losses(curve))


def _slowdown(size: float) -> float:
    """For so many bytes, which may not fit the processor's caches."""
    return min(2.5, 1 + size / 2**24)


def _ideal(curve: Curve, width: int) -> float:
    counting = pieces(curve.L, LANES) * (25 + width / 20)
    return (_drawn_by_trial(curve, width) + counting) * _slowdown(min(curve.L, CROWD) * width / 8)


def _sliced(curve: Curve) -> float:
    per_packet = _losses(curve) * 1.3 + 10 + curve.K**2 * (0.28 if curve.K <= 36 else 0.4)
    users = curve.users.by_link
    if len(users) == 1 and out_of_reach(curve):  # a block ends with the first user
        users = {curve.users.worst: 1}
    skipped = 0.7 * curve.K * curve.systematic
    packets = sum(n * (packets_for(curve, link, 1 / 700) - skipped) for link, n in users.items())
    return packets * per_packet / BLOCK


def _in_bits(curve: Curve, width: int, by_block: bool) -> float:
    K, words, tiles = curve.K, pieces(width, 64), pieces(width, BLOCK)
    total = 0 if curve.systematic else K / 8 * (150 + (K + 32) * 1.3 * (1 + tiles - K / 1024))
    if by_block:
        draws = 64 * words * (curve.L * (_losses(curve) + 5) + 6 * K)
        # Long bursts make the block draw again, and wider, for a few of its trials.
        draws *= 1 + math.log2(max(1, (packets_sent(curve, BLOCK) - K) / max(1, width - K))) * 3
        total += draws / min(BLOCK, BLOCK_BYTES // (64 * tiles * K + 1800 * words)) + 10 * K
    else:
        total += _drawn_by_trial(curve, width) + 2 * tiles * K
    for link, count in curve.users.by_link.items():
        lost, pairs, span = _load(curve, link, width)
        in_window = 8 + 4 * words + 1.5 * lost + 0.1 * pairs
        steps = min(lost, min(width - K, lost / max(1 - link.epsilon, 1e-9)) / 8)
        alone = 5 * lost + steps * (200 + (lost / 2 + 32) * (2 + span / 400))
        most, all_but_few = (packets_for(curve, link, tail) < K + 64 for tail in (0.3, 0.01))
        total += count * (in_window + 0.3 * alone * (not all_but_few) if most else alone)
    return total


def _in_tiles(curve: Curve, width: int, kind: str) -> float:
    K, (drawing, adding) = curve.K, _TILE_PRICES[kind]
    # Only logarithms pay for part of a tile.
    least, covered = (0, width) if kind == "logarithms" else (0.5, TILE * pieces(width, TILE))
    drawn = pieces(width, TILE) - K * curve.systematic // 64 * 2
    total = _drawn_by_trial(curve, width) + drawn * K * drawing
    if not curve.systematic:
        total += K * (4 + (K + 1) * adding * max(2 * least, (covered - K / 2) / TILE))
    for link, count in curve.users.by_link.items():
        lost, pairs, span = _load(curve, link, covered)
        tiles = span / TILE + least
        solving = (pairs + lost) * tiles * adding * _slowdown(lost * span)
        total += count * (3 + width / 32 + lost * (6 + tiles) + solving)
    return total


def nanoseconds(name: str, curve: Curve) -> float:
    if name == "sliced":
        return _sliced(curve)
    width = next(widths(name, curve, curve.last_N))
    if name == "ideal" or (out_of_reach(curve) and name != "transposed"):
        return _ideal(curve, width)
    if name in ("packed", "transposed"):
        return _in_bits(curve, width, name == "transposed")
    return _in_tiles(curve, width, name)
