"""Find the shards that other versions of the code left, and whose counts still hold.

They stay where they are. No rule makes them, so nothing in Snakemake can decide to redo them.
"""

import json
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from .._config.settings import Settings
from .._model import OVERHEAD_LIMIT, Curve
from .._simulation.cost.methods import kernel_name
from . import paths, released
from .shards import shards

Found = dict[range, str]  # trials, and the file of their counts under paths.CACHE
Check = tuple[str, dict[str, object]]  # a job that writes a verdict, and its other arguments
Recheck = Callable[[dict[Path, Check]], None]


@dataclass(frozen=True)
class _Hoard:
    """What one version left of one curve."""

    curve: Curve
    shards: Found
    verdict: Path
    check: Check


def earlier_shards(settings: Settings, cache: str, recheck: Recheck) -> dict[Curve, Found]:
    """`recheck` writes the verdicts not yet known. Those that it leaves count as favourable."""
    hoards = list(_hoards(settings, cache))
    if checks := {h.verdict: h.check for h in hoards if not h.verdict.exists()}:
        recheck(checks)
    found: dict[Curve, Found] = defaultdict(dict)
    for hoard in hoards:
        if not hoard.verdict.exists() or json.loads(hoard.verdict.read_bytes()):
            found[hoard.curve] |= hoard.shards
    return {
        curve: {trials: held[trials] for trials in most_trials(list(held))}
        for curve, held in found.items()
    }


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


def _hoards(settings: Settings, cache: str) -> Iterator[_Hoard]:
    ours, seed = Path(paths.under(cache, paths.SIMULATION)), settings.seed
    for folder in sorted(set(Path(cache).glob("simulation-*")) - {ours}):
        for curve, request in settings.requests.items():
            if not (files := _listed(folder / curve.name, seed, request.trials)):
                continue
            last = max(files, key=lambda trials: (trials.start, trials.stop))
            check: Check
            if folder.name == released.FOLDER:
                limit, kernel = released.OVERHEAD_LIMIT, kernel_name(curve)
                check = "recheck_released", {"kernel": kernel}
                verdict = ours / f"{kernel}_{folder.name}.holds"
            elif isinstance(witness := _read(files[last]).get("witness"), dict):
                limit = witness["overhead_limit"]
                replay = {"witness": witness, "curve": curve, "seed": seed, "start": last.start}
                check = "recheck", replay
                verdict = ours / curve.name / f"seed{seed}_{folder.name}.holds"
            else:
                continue
            whole = {
                trials: paths.CACHE + file.relative_to(cache).as_posix()
                for trials, file in files.items()
                if limit == OVERHEAD_LIMIT or _ran_to_the_end(file, min(limit, OVERHEAD_LIMIT))
            }
            if whole:
                yield _Hoard(curve, whole, verdict, check)


def _listed(folder: Path, seed: int, trials: int) -> dict[range, Path]:
    named = (re.fullmatch(rf"seed{seed}_(\d+)-(\d+)\.json", f.name) for f in folder.glob("*.json"))
    found = {range(int(name[1]), int(name[2])): folder / name[0] for name in named if name}
    return {part: file for part, file in found.items() if part.stop <= trials}


def _ran_to_the_end(shard: Path, overhead_limit: int) -> bool:
    """Under another limit, a trial that was cut off would have been counted otherwise."""
    waiting = _read(shard).get("waiting")
    return isinstance(waiting, list) and len(waiting) <= overhead_limit


def _read(shard: Path) -> dict[str, object]:
    try:
        return dict(json.loads(shard.read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}
