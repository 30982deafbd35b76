"""All of a curve's trials in one process, on several cores, with progress on a terminal."""

import os
import sys
import threading
import time
from queue import SimpleQueue

from tqdm import tqdm

from .._model import Curve, CustomCode
from .counts import Counts
from .finite_field import field_tables
from .methods import duration, needs_field, seconds_per_trial, trials_at_once
from .sizes import pieces
from .trials import run_trials

_SECONDS_PER_PIECE = 0.25
_MOST_SECONDS_PER_PIECE = 5  # or one trial; an interruption waits no longer than this
_SECONDS_WORTH_SAYING = 120


def run_in_threads(curve: Curve, seed: int, trials: int, cores: int) -> Counts:
    largest, is_custom = _piece_size(curve), isinstance(curve.code, CustomCode)
    cores = max(1, min(cores, trials if is_custom else pieces(trials, largest)))
    _forecast(curve, trials, 1 if is_custom else min(cores, os.cpu_count() or 1))
    field = field_tables(curve.field_size) if needs_field(curve) else None
    unclaimed, lock, stopped = range(trials), threading.Lock(), threading.Event()
    results: SimpleQueue[Counts | Exception] = SimpleQueue()

    def work() -> None:
        nonlocal unclaimed
        # A user's function can be far slower than its estimate, so its pieces grow while quick.
        size = 1 if is_custom else largest
        while not stopped.is_set():
            with lock:
                piece, unclaimed = unclaimed[:size], unclaimed[size:]
            if not piece:
                return
            start = time.monotonic()
            try:
                results.put(run_trials(curve, seed, piece, field))
            except Exception as error:
                results.put(error)
                return
            if time.monotonic() - start < _SECONDS_PER_PIECE:
                size = min(4 * size, largest)

    # Not a pool's threads, which Python waits for as it exits: one trial can take hours.
    threads = [threading.Thread(target=work, daemon=True) for _ in range(cores)]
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
