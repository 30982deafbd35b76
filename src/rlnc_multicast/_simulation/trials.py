"""Run any range of a curve's trials."""

import numpy as np

from .._model import Curve
from . import binary, nonbinary
from .counts import Counts
from .field import Field, field_tables
from .streams import stream_key


def run_trials(
    curve: Curve, seed: int, trials: range, field: Field | None = None, last_N: int | None = None
) -> Counts:
    """Send packets until every user decodes, or until `last_N`, by default the limit.

    The outcome of trial t depends on the seed, the curve and t, and on nothing else.
    """
    last_N = last_N or curve.K + 256
    waiting = np.zeros(last_N + 1, np.int64)
    job = (stream_key(curve, seed), curve.K * curve.systematic, trials.start, trials.stop, waiting)
    if curve.users.worst.epsilon == 1:
        # That user receives nothing, and 1 has no binary expansion to draw erasures against.
        waiting[:] = len(trials)
    elif curve.q == 2:
        binary.count_waiting(binary.workspace(curve, last_N), *job)
    else:
        work = nonbinary.workspace(curve, last_N, field or field_tables(curve.field_size))
        nonbinary.count_waiting(work, *job)
    return Counts(len(trials), tuple(np.trim_zeros(waiting[curve.K :], "b").tolist()))
