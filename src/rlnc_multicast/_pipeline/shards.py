"""Split a curve's trials into jobs."""

import math
from collections.abc import Iterator
from itertools import pairwise, takewhile

from .._model import Curve
from .._simulation.cost.estimate import seconds_per_trial

_USUAL_SECONDS, _MOST_SECONDS = 10, 30
_ROUND, _FIRST = 10**4, 10**5


def _full_size(curve: Curve) -> int:
    """A power of ten, or for a heavy curve a power of two, which keeps blocks of trials whole."""
    seconds = seconds_per_trial(curve)
    if _ROUND * seconds <= _MOST_SECONDS:
        return max(int(10 ** math.floor(math.log10(_USUAL_SECONDS / seconds))), _ROUND)
    return max(int(2 ** math.floor(math.log2(_MOST_SECONDS / seconds))), 1)


def _boundaries(curve: Curve) -> Iterator[int]:
    full, at = _full_size(curve), 0
    while True:
        yield at
        at += min(full, 9 * at or _FIRST)


def shards(curve: Curve, trials: int) -> list[range]:
    """Boundaries fall on round numbers that depend on the curve alone, so that raising `trials`
    keeps every shard that had its full length.

    >>> from .._model import Link, UniformCode, Users
    >>> curve = Curve(UniformCode(20, 256, systematic=True), Users.alike(Link(0.1), 200))
    >>> [shard.stop for shard in shards(curve, 2_500_000)]
    [100000, 1000000, 2000000, 2500000]
    """
    starts = takewhile(lambda at: at < trials, _boundaries(curve))
    return [range(start, stop) for start, stop in pairwise([*starts, trials])]


def rough_shard_count(curve: Curve, trials: int) -> int:
    return math.ceil(trials / _full_size(curve))
