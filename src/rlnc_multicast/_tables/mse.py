"""How far each bound is from the simulation."""

from statistics import fmean

import pandas as pd

from .frames import typed
from .rows import BOUND_COLUMNS, FIRST_KEYS, KEY_COLUMNS, LAST_KEYS, LATER_KEYS

_ERRORS = ("bound", "mse", "noise_floor", "max_gap", "max_gap_N")
MSE_COLUMNS = (*FIRST_KEYS, *_ERRORS, *LATER_KEYS, *LAST_KEYS)

_BOUNDS = [name for name in BOUND_COLUMNS if name != "exact"]


def mse_table(points: pd.DataFrame) -> pd.DataFrame:
    """A row for each simulated curve and each bound that it has."""
    pairs = points.melt(["curve", "N", "simulated", "trials"], _BOUNDS, "bound").dropna()
    gap = (pairs.simulated - pairs.value).abs()
    noise = pairs.simulated * (1 - pairs.simulated) / pairs.trials.astype(float)
    # `fmean` adds exactly, so no digit depends on the order of a sum.
    errors = (
        pairs.assign(gap=gap, square=gap**2, noise=noise)
        .groupby(["curve", "bound"], sort=False, as_index=False)
        .agg(
            mse=("square", fmean),
            noise_floor=("noise", fmean),
            max_gap=("gap", "max"),
            widest=("gap", "idxmax"),
        )
    )
    errors["max_gap_N"] = pairs.N.loc[errors.widest].array
    curves = points.drop_duplicates("curve")[list(KEY_COLUMNS)]
    return typed(curves.merge(errors, on="curve")[list(MSE_COLUMNS)])
