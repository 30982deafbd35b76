"""Inequalities that several bounds use; see docs/proofs/inequalities.md."""

import numpy as np

from ..binomial import Floats
from ..precision import ROUNDING


def cantelli(excess: Floats, variance: Floats) -> Floats:
    """At least the chance of passing the mean by more than `excess`."""
    spread = variance + excess.clip(0) ** 2
    return np.asarray(np.divide(variance, spread, np.ones_like(spread), where=spread > 0))


def at_least_one(mean: Floats, ordered_pairs: Floats) -> Floats:
    """Pr[Z > 0] ≥ 2 E[Z] / (k + 1) − E[Z (Z − 1)] / (k (k + 1)), at the best whole k."""
    k = np.floor(ordered_pairs / mean.clip(1e-200)) + 1
    return np.asarray((2 * mean - ordered_pairs / k) / (k + 1) * (1 - ROUNDING))
