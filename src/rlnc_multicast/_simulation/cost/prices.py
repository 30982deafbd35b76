"""Nanoseconds for a trial by each method: its steps, counted and priced by `benchmarks.costs`."""

import math
from typing import NamedTuple

from ..._model import Curve, Link
from ..coding.source import sent_uncoded
from ..simd.sizes import BLOCK, BLOCK_BYTES, CROWD, LANES, TILE, pieces
from .packets import first_spare, out_of_reach, packets_for, packets_sent, path_to, widths

# For each kind of field: to draw a tile, and to add a multiple of one to another.
_TILE_PRICES = {"bytes": (2, 0.7), "shorts": (2, 8), "residues": (45, 2.7), "logarithms": (45, 75)}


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
    source = 0 if curve.matrix else drawing + sparsely * bool(curve.density)
    if _recoders(curve):
        return source + reducing + _recoders(curve) * (2 * drawing + reducing)
    return source + (0 if curve.systematic or curve.matrix else reducing)


def _slowdown(size: float) -> float:
    """For so many bytes, which may not fit the processor's caches."""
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
    sending = 20 * K * bool(curve.density) + relays + _recoders(curve) * (3 * K + absorbing)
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
    if not curve.classic:
        drawing = 20 if curve.field_size % 2 else 4
    reducing = K * (4 + (K + 1) * adding * max(2 * least, (covered - K / 2) / TILE))
    total = _drawn_by_trial(curve, width) + _coding(curve, rows * drawing, rows * 4, reducing)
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
