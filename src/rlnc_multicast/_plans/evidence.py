"""What trials say about a plan. This is evidence, never proof."""

import math
from typing import NamedTuple

from .._model import OVERHEAD_LIMIT, Curve
from .._simulation.counts import Counts
from .._tables.rows import clopper_pearson


class Evidence(NamedTuple):
    N_simulated: int | None  # the smallest N whose 95% interval lies above the target
    trials_needed: int | None  # set when the trials are too few for any N to show that


def evidence(curve: Curve, counts: Counts, target: float) -> Evidence:
    # With no failure in n trials, the interval starts at 0.025^(1/n).
    fewest = math.floor(math.log(0.025) / math.log(target)) + 1
    if counts.trials < fewest:
        return Evidence(None, fewest)
    successes = counts.successes(min(len(counts.waiting), OVERHEAD_LIMIT))
    lows = (clopper_pearson(count, counts.trials)[0] for count in successes)
    return Evidence(next((N for N, low in enumerate(lows, curve.K) if low > target), None), None)
