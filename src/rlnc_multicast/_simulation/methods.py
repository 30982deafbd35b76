"""Which kernel runs a curve, and roughly how long a trial takes.

This needs no Numba, so the workflow can ask while it plans.
"""

import math
from functools import lru_cache

from .._model import Curve, CustomCode
from .prices import call_nanoseconds, hopeless, nanoseconds
from .sizes import BLOCK, CROWD

BURSTY, GENERAL = "_bursty", "_general"
# Only `sliced` draws other codes and relays by block, so they stop where it is no longer quick.
_MOST_K_BY_BLOCK, _MOST_K_GENERAL_BY_BLOCK = 256, 40
# A sliced block keeps all its packets, and cannot be split between jobs.
_MOST_K_SLICED, _MOST_NANOSECONDS_SLICED = 64, 20e9
_BUSY = 1.25  # jobs seldom have a processor and its caches to themselves


def drawn_by_block(curve: Curve) -> bool:
    """Otherwise it is drawn by trial. Unlike the choice of a method, this decides the counts."""
    if isinstance(curve.code, CustomCode):
        return False
    most_K = _MOST_K_BY_BLOCK if curve.has_rank_formula else _MOST_K_GENERAL_BY_BLOCK
    return curve.q == 2 and most_K >= curve.K and curve.L <= CROWD and not curve.may_fail


def needs_field(curve: Curve) -> bool:
    return curve.q not in (None, 2)


@lru_cache(maxsize=1024)
def sliced_is_faster(curve: Curve) -> bool:
    if curve.K > _MOST_K_SLICED:
        return False
    limit = min(nanoseconds("transposed", curve), _MOST_NANOSECONDS_SLICED / BLOCK)
    return nanoseconds("sliced", curve) < limit


def method(curve: Curve) -> str:
    if curve.q is None:
        return "ideal"
    if drawn_by_block(curve):
        return "sliced" if not curve.has_rank_formula or sliced_is_faster(curve) else "transposed"
    if curve.q == 2:
        return "packed"
    if curve.q % 2 == 0:
        return "bytes" if curve.q <= 256 else "shorts"
    is_prime = all(curve.q % n for n in range(3, math.isqrt(curve.q) + 1))
    return "residues" if is_prime else "logarithms"


def kernel_name(curve: Curve) -> str:
    """Curves with the same name run the same compiled code."""
    return (
        method(curve)
        + BURSTY * (not curve.users.independent)
        + GENERAL * (not curve.has_rank_formula)
    )


@lru_cache(maxsize=1024)
def seconds_per_trial(curve: Curve) -> float:
    """Of one core with AVX-512. An older one can take several times as long."""
    if hopeless(curve):
        return 1e-9
    return 1e-9 * _BUSY * (nanoseconds(method(curve), curve) + call_nanoseconds(curve.code))


def trials_at_once(curve: Curve) -> int:
    """This many trials share their draws, and fewer can cost nearly as much."""
    return BLOCK if drawn_by_block(curve) else 1


def duration(seconds: float) -> str:
    """
    >>> duration(400), duration(10_000)
    ('about 7 minutes', 'about 3 hours')
    """
    units = [("years", 365 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60)]
    unit, length = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"about {round(float(f'{seconds / length:.2g}')):,} {unit}"
