"""All of a curve's trials in one process, on several cores, with progress on a terminal."""

import os
import sys
import threading
import time
from queue import SimpleQueue

from tqdm import tqdm

from .._model import Curve
from .counts import Counts
from .finite_field import field_tables
from .methods import duration, needs_field, seconds_per_trial, trials_at_once
from .sizes import pieces
from .trials import run_trials

_SECONDS_PER_PIECE = 0.25
_MOST_SECONDS_PER_PIECE = 5  # or one trial; an interruption waits no longer than this
_SECONDS_WORTH_SAYING = 120


def run_in_threads(curve: Curve, seed: int, trials: int, cores: int) -> Counts:
    size = _piece_size(curve)
    count = pieces(trials, size)
    _forecast(curve, trials, max(1, min(cores, os.cpu_count() or 1, count)))
    field = field_tables(curve.field_size) if needs_field(curve) else None
    starts, lock, stopped = iter(range(0, trials, size)), threading.Lock(), threading.Event()
    results: SimpleQueue[Counts | Exception] = SimpleQueue()

    def work() -> None:
        while not stopped.is_set():
            with lock:
                start = next(starts, None)
            if start is None:
                return
            try:
                results.put(run_trials(curve, seed, range(start, min(start + size, trials)), field))
            except Exception as error:
                results.put(error)
                return

    # Not a pool's threads, which Python waits for as it exits: one trial can take hours.
    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(cores, count))]
    bar = tqdm(total=trials, unit=" trials", unit_scale=True, delay=1, leave=False, disable=None)
    total = Counts()
    for thread in threads:
        thread.start()
    try:
        while total.trials < trials:
            if isinstance(counts := results.get(), Exception):
                raise counts
            total += counts
            bar.update(counts.trials)
    finally:
        stopped.set()
        bar.close()
        deadline = time.monotonic() + _MOST_SECONDS_PER_PIECE
        for thread in threads:
            thread.join(deadline - time.monotonic())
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
