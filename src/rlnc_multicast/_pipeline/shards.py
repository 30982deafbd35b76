"""Split a curve's trials into shards, find those that are stored, and forecast the rest.

same_counts.txt lists the fingerprints of the code that has given the recorded counts. Those
versions read each other's shards. Any other code, such as an edit of yours, reads only its own.
"""

import json
import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise, takewhile
from pathlib import Path

from .._model import Curve, CustomCode
from .._simulation.methods import duration, seconds_per_trial
from .paths import SHARD, SIMULATOR, under

SAME_COUNTS = Path(__file__).with_name("same_counts.txt")
# Version 1.0.0 stopped each trial at this overhead.
_FIRST_RELEASE, _FIRST_LIMIT = "974ac5358db2", 256

_USUAL_SECONDS, _MOST_SECONDS = 10, 30
_ROUND, _FIRST = 10**4, 10**5
_SECONDS_WORTH_A_FORECAST = 120


def _full_size(curve: Curve) -> int:
    """Return a power of ten, or for a slow curve a power of two, which splits no block."""
    seconds = seconds_per_trial(curve)
    if _ROUND * seconds <= _MOST_SECONDS:
        # A user's function takes an unknown time, and even one curve of it should fill the cores.
        if isinstance(curve.code, CustomCode):
            return _ROUND
        return max(int(10 ** math.floor(math.log10(_USUAL_SECONDS / seconds))), _ROUND)
    return max(int(2 ** math.floor(math.log2(_MOST_SECONDS / seconds))), 1)


def _boundaries(curve: Curve) -> Iterator[int]:
    full, at = _full_size(curve), 0
    while True:
        yield at
        at += min(full, 9 * at or _FIRST)


def shards(curve: Curve, trials: int) -> list[range]:
    """Split the trials at round numbers that depend on the curve alone.

    Raising `trials` therefore keeps every shard that had its full length.

    >>> from .._model import Link, UniformCode, Users
    >>> curve = Curve(UniformCode(20, 256, systematic=True), Users.alike(Link(0.1), 200))
    >>> [shard.stop for shard in shards(curve, 2_500_000)]
    [100000, 1000000, 2000000, 2500000]
    """
    starts = takewhile(lambda at: at < trials, _boundaries(curve))
    return [range(start, stop) for start, stop in pairwise([*starts, trials])]


def rough_shard_count(curve: Curve, trials: int) -> int:
    return math.ceil(trials / _full_size(curve))


def listed() -> list[str]:
    """Return the fingerprints in same_counts.txt, oldest first."""
    return re.findall(r"^\w+", SAME_COUNTS.read_text(encoding="utf-8"), re.MULTILINE)


def stored_shards(cache: str, curve: Curve, seed: int, trials: int) -> list[tuple[range, str]]:
    """Return each usable shard's trials and its path as a rule names it, oldest code first."""
    found, same = [], listed()
    for code in same if SIMULATOR in same else [SIMULATOR]:
        anywhere = SHARD.format(code=code, curve=curve.name, seed=seed, start="*", stop="*")
        pattern = Path(under(cache, anywhere))
        for file in sorted(pattern.parent.glob(pattern.name)):
            if not (ends := re.fullmatch(r"seed\d+_(\d+)-(\d+)", file.stem)):
                continue
            if int(ends[2]) <= trials and (code != _FIRST_RELEASE or _ran_to_the_end(file)):
                path = anywhere.removesuffix(pattern.name) + file.name
                found.append((range(int(ends[1]), int(ends[2])), path))
    return found


def _ran_to_the_end(shard: Path) -> bool:
    try:
        return len(json.loads(shard.read_bytes())["waiting"]) <= _FIRST_LIMIT
    except (LookupError, OSError, TypeError, ValueError):
        return False


def most_trials(candidates: list[range]) -> list[range]:
    """Choose ranges that do not overlap and cover the most trials (weighted interval scheduling).

    >>> most_trials([range(0, 2), range(0, 5), range(3, 9), range(5, 7)])
    [range(0, 2), range(3, 9)]
    """
    ordered = sorted(candidates, key=lambda trials: (trials.stop, trials.start))
    stops = [trials.stop for trials in ordered]
    best = [0]  # best[n] is what the first n can cover
    for trials in ordered:
        best.append(max(best[-1], best[bisect_right(stops, trials.start)] + len(trials)))
    chosen, n = [], len(ordered)
    while n:
        if best[n] == best[n - 1]:
            n -= 1
        else:
            chosen.append(ordered[n - 1])
            n = bisect_right(stops, ordered[n - 1].start)
    return chosen[::-1]


def remaining(curve: Curve, trials: int, done: list[range]) -> list[range]:
    """Return the curve's usual shards, less the ranges in `done`, which must be in order."""
    edges = [edge for part in done for edge in (part.start, part.stop)]
    cuts = sorted({*(shard.start for shard in shards(curve, trials)), *edges, trials})
    return [range(a, b) for a, b in pairwise(cuts) if bisect_right(edges, a) % 2 == 0]


def forecast(shard_seconds: Iterable[float], cores: int) -> str | None:
    """Say how long these shards will take, or return None if they are quick."""
    seconds = list(shard_seconds)
    total, used = sum(seconds), max(1, min(cores, len(seconds)))
    if total / used < _SECONDS_WORTH_A_FORECAST:
        return None
    shared = f", or {duration(total / used)} on {used}" if used > 1 else ""
    return (
        f"The {len(seconds):,} simulation jobs to do need {duration(total)} of one core{shared}. "
        "That is a rough estimate."
    )


if __name__ == "__main__" and SIMULATOR not in listed():  # the last step of `make same-counts`
    with SAME_COUNTS.open("a", encoding="utf-8", newline="\n") as lines:
        print(SIMULATOR, file=lines)
