"""All of a curve's trials in one process, on several cores, with progress on a terminal."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from tqdm import tqdm

from .._model import Curve
from .cost import seconds_per_trial
from .counts import Counts
from .field import field_tables
from .methods import needs_field
from .sizes import BLOCK
from .trials import run_trials

_SECONDS_PER_PIECE = 0.1
_PIECES_IN_FLIGHT = 256


def run_in_threads(curve: Curve, seed: int, trials: int, cores: int) -> Counts:
    unit = BLOCK if curve.q == 2 else 1
    size = unit * max(1, round(_SECONDS_PER_PIECE / seconds_per_trial(curve) / unit))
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
