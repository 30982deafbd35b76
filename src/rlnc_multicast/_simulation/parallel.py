"""All of a curve's trials in one process, on several cores, with progress on a terminal."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from tqdm import tqdm

from .._model import Curve
from .cost import duration, seconds_per_trial, trials_at_once
from .counts import Counts
from .field import field_tables
from .methods import needs_field
from .sizes import pieces
from .trials import run_trials

_SECONDS_PER_PIECE = 0.25
_MOST_SECONDS_PER_PIECE = 5  # Ctrl-C waits for the pieces under way
_PIECES_IN_FLIGHT = 1024
_SECONDS_WORTH_SAYING = 120


def run_in_threads(curve: Curve, seed: int, trials: int, cores: int) -> Counts:
    size = _piece_size(curve)
    _forecast(curve, trials, max(1, min(cores, os.cpu_count() or 1, pieces(trials, size))))
    field = field_tables(curve.field_size) if needs_field(curve) else None
    run = partial(run_trials, curve, seed, field=field)
    starts, total = range(0, trials, size), Counts()
    bar = tqdm(total=trials, unit=" trials", unit_scale=True, delay=1, leave=False, disable=None)
    pool = ThreadPoolExecutor(cores)
    try:
        for at in range(0, len(starts), _PIECES_IN_FLIGHT):
            batch = starts[at : at + _PIECES_IN_FLIGHT]
            for counts in pool.map(run, (range(s, min(s + size, trials)) for s in batch)):
                total += counts
                bar.update(counts.trials)
    finally:
        pool.shutdown(cancel_futures=True)
        bar.close()
    return total


def _piece_size(curve: Curve) -> int:
    seconds, unit = seconds_per_trial(curve), trials_at_once(curve)
    while unit > 1 and unit * seconds > _MOST_SECONDS_PER_PIECE:
        unit //= 2
    return unit * max(1, round(_SECONDS_PER_PIECE / seconds / unit))


def _forecast(curve: Curve, trials: int, cores: int) -> None:
    seconds = trials * seconds_per_trial(curve) / cores
    if seconds >= _SECONDS_WORTH_SAYING:
        on = "one core" if cores == 1 else f"{cores} cores"
        work = "1 trial" if trials == 1 else f"{trials:,} trials"
        print(
            f"{work} will take {duration(seconds)} on {on}, as a rough estimate.", file=sys.stderr
        )
