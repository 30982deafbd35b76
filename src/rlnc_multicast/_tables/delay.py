"""The mean number of transmissions until delivery, from theory and from simulation."""

import math

from .._config.columns import NEWER_KEYS, key_columns, keys_added_in
from .._model import Curve
from .._simulation.counts import Counts
from .._theory.answers.analysis import Analysis
from .rows import Row

_ESTIMATE_COLUMNS = ("trials", "simulated", "ci_low", "ci_high", "unfinished")
_DELAYS = ("delay_lower", "delay_upper", *_ESTIMATE_COLUMNS, "note")
DELAY_COLUMNS = (*keys_added_in(1), *_DELAYS, *keys_added_in(2), *keys_added_in(3), *NEWER_KEYS)

_Z_95 = 1.959963984540054


def delay_row(curve: Curve, analysis: Analysis, counts: Counts) -> Row:
    return (
        dict.fromkeys(DELAY_COLUMNS)
        | key_columns(curve)
        | {"delay_lower": analysis.delay_lower, "delay_upper": analysis.delay_upper}
        | (_estimate(curve, counts) if counts.trials else {})
    )


def _estimate(curve: Curve, counts: Counts) -> Row:
    """A trial's overhead X has E[X] = Σ P(X > i) and E[X²] = Σ (2i + 1) P(X > i)."""
    n, waiting = counts.trials, counts.waiting
    total, squares = sum(waiting), sum((2 * i + 1) * count for i, count in enumerate(waiting))
    variance = (n * squares - total**2) / (n * max(n - 1, 1))
    # Even when all trials agree, a share of 3.7 / n may differ unseen.
    mean, margin = curve.K + total / n, max(_Z_95 * math.sqrt(variance / n), 3.7 / n)
    unfinished = n - counts.successes(curve.last_N - curve.K)[-1]
    row: Row = {"trials": n, "unfinished": unfinished, "ci_low": max(curve.K, mean - margin)}
    if unfinished:
        note = (
            f"trials still unfinished at N = {curve.last_N}, so simulation gives a lower limit only"
        )
        return row | {"ci_high": math.inf, "note": note}
    return row | {"simulated": mean, "ci_high": mean + margin}
