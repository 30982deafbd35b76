"""Find the shards that are already there, from this code or from code that counts the same.

same_counts.txt lists the fingerprints of the code that has given the recorded counts. Those
versions read each other's shards. Any other code, such as an edit of yours, reads only its own.
"""

import json
import re
from bisect import bisect_right
from itertools import pairwise
from pathlib import Path

from .._model import Curve
from .paths import SHARD, SIMULATOR, under
from .shards import shards

SAME_COUNTS = Path(__file__).with_name("same_counts.txt")
# Version 1.0.0 stopped each trial at this overhead.
_FIRST_RELEASE, _FIRST_LIMIT = "974ac5358db2", 256


def listed() -> list[str]:
    """Oldest first."""
    return re.findall(r"^\w+", SAME_COUNTS.read_text(encoding="utf-8"), re.MULTILINE)


def stored_shards(cache: str, curve: Curve, seed: int, trials: int) -> list[tuple[range, str]]:
    """Each one's trials and its path as a rule names it, from the oldest code to the newest."""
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
    """The choice without overlap that covers the most, in order.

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
    """The curve's usual shards, less the trials that are done. Those are in order."""
    edges = [edge for part in done for edge in (part.start, part.stop)]
    cuts = sorted({*(shard.start for shard in shards(curve, trials)), *edges, trials})
    return [range(a, b) for a, b in pairwise(cuts) if bisect_right(edges, a) % 2 == 0]


if __name__ == "__main__" and SIMULATOR not in listed():  # the last step of `make same-counts`
    with SAME_COUNTS.open("a", encoding="utf-8", newline="\n") as lines:
        print(SIMULATOR, file=lines)
