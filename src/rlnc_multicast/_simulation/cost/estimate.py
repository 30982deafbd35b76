"""Roughly how long a trial takes. This sizes pieces of work, and never affects a count."""

from functools import lru_cache

from ..._model import Curve
from ..simd.sizes import BLOCK
from .methods import drawn_by_block, method
from .packets import hopeless
from .prices import nanoseconds

_BUSY = 1.25  # jobs seldom have a processor and its caches to themselves


@lru_cache(maxsize=1024)
def seconds_per_trial(curve: Curve) -> float:
    """Of one core with AVX-512. An older one can take several times as long."""
    return 1e-9 * (1 if hopeless(curve) else _BUSY * nanoseconds(method(curve), curve))


def trials_at_once(curve: Curve) -> int:
    """So many trials share their draws, and fewer can cost nearly as much."""
    return BLOCK if drawn_by_block(curve) else 1


def duration(seconds: float) -> str:
    """
    >>> duration(400), duration(10_000)
    ('about 7 minutes', 'about 3 hours')
    """
    units = [("years", 365 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60)]
    unit, length = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"about {round(float(f'{seconds / length:.2g}')):,} {unit}"
