"""How far each bound is from the simulation, and where it is on the wrong side of the truth."""

from collections.abc import Iterable, Iterator
from statistics import fmean

import numpy as np
import pandas as pd
from scipy.special import betainc

from .._bounds import BOUNDS, Bound
from .._config.columns import KEY_COLUMNS, MSE_COLUMNS
from .._errors import shown
from .frames import typed

# A simulation contradicts a bound if counts as extreme have less than this probability under it.
CHANCE = 1e-6
# The rounding that a bound may have: this much, and that of a power with the exponent L.
_ROUNDING, _ROUNDING_PER_USER = 1e-12, 1e-15


def mse_table(points: pd.DataFrame, own_bounds: Iterable[Bound] = ()) -> pd.DataFrame:
    """A row for each simulated curve and each bound that it has. A user's bound with a side gets
    one without a simulation too, since the bracket can still contradict it."""
    built_in = [bound for bound in BOUNDS.values() if bound.name != "exact"]
    pairs = pd.concat(
        [_compared(points, bound) for bound in (*built_in, *own_bounds)], ignore_index=True
    )
    # `fmean` adds exactly, so no digit depends on the order of a sum.
    errors = pairs.groupby(["curve", "bound"], sort=False, as_index=False).agg(
        mse=("square", fmean),
        noise_floor=("noise", fmean),
        max_gap=("gap", "max"),
        widest=("gap_or_zero", "idxmax"),
        contradicted_at=("contradicted_at", "min"),
    )
    errors["max_gap_N"] = pd.Series(pairs.N.loc[errors.widest].array).where(errors.mse.notna())
    curves = points.drop_duplicates("curve")[list(KEY_COLUMNS)]
    return typed(curves.merge(errors, on="curve")[list(MSE_COLUMNS)])


def _compared(points: pd.DataFrame, bound: Bound) -> pd.DataFrame:
    """A row for each point that has the bound, and something to compare it with."""
    needs_simulation = bound.name in BOUNDS or bound.side is None
    at = points.dropna(subset=[bound.name, *["simulated"] * needs_simulation])
    gap = (at.simulated - at[bound.name]).abs()
    return at[["curve", "N"]].assign(
        bound=bound.name,
        gap=gap,
        gap_or_zero=gap.fillna(0),
        square=gap**2,
        noise=at.simulated * (1 - at.simulated) / at.trials.astype(float),
        contradicted_at=at.N.where(_outside_bracket(at, bound) | _against_trials(at, bound)),
    )


def _claim(points: pd.DataFrame, bound: Bound) -> pd.Series:
    """The bound, moved by its rounding to the side on which it is said to lie."""
    rounding = _ROUNDING + _ROUNDING_PER_USER * points.L.astype(float)
    return points[bound.name] + (rounding if bound.side == "upper" else -rounding)


def _outside_bracket(points: pd.DataFrame, bound: Bound) -> pd.Series:
    if bound.side == "upper":
        return _claim(points, bound) < points.lower_bound
    return (_claim(points, bound) > points.upper_bound) & (bound.side == "lower")


def _against_trials(points: pd.DataFrame, bound: Bound) -> pd.Series:
    """A one-sided binomial test. If P is at least a lower bound p, then k successes or fewer in n
    trials have a probability of at most I(1 − p; n − k, k + 1). An upper bound mirrors that."""
    trials, successes = (points[name].astype(float) for name in ("trials", "successes"))
    p = _claim(points, bound).clip(0, 1)
    surprising, x = (successes, p) if bound.side == "upper" else (trials - successes, 1 - p)
    tail: pd.Series = betainc(np.maximum(surprising, 1), trials - surprising + 1, x)
    return (surprising > 0) & (tail < CHANCE) & (bound.side is not None)


def contradictions(
    points: pd.DataFrame, errors: pd.DataFrame, own_bounds: Iterable[Bound]
) -> Iterator[str]:
    """A warning for each bound that is contradicted, with its first case."""
    bounds = BOUNDS | {bound.name: bound for bound in own_bounds}
    for name, rows in errors.dropna(subset="contradicted_at").groupby("bound", sort=False):
        bound, first = bounds[str(name)], rows.iloc[0]
        at = points[(points.curve == first.curve) & (first.contradicted_at == points.N)]
        point, lower = at.iloc[0], bound.side == "lower"
        if _outside_bracket(at, bound).item():
            proven = point.upper_bound if lower else point.lower_bound
            truth = f"P is proven to be at {'most' if lower else 'least'} {{}}"
        else:
            proven = point.simulated
            truth = f"{point.trials:,} trials give {{}}"
        value, other = _told_apart(point[bound.name], proven)
        yield (
            f"bound {shown(bound.name)} is no {bound.side} bound: it is contradicted on "
            f"{len(rows):,} of its {(errors.bound == name).sum():,} curves. At N = {point.N} of "
            f"{point.curve} it is {value}, but {truth.format(other)}."
        )


def _told_apart(a: float, b: float) -> tuple[str, str]:
    """
    >>> _told_apart(0.25, 0.3), _told_apart(0.9999991, 0.9999993)
    (('0.25', '0.3'), ('0.9999991', '0.9999993'))
    """
    digits = next((n for n in range(4, 17) if f"{a:.{n}g}" != f"{b:.{n}g}"), 17)
    return f"{a:.{digits}g}", f"{b:.{digits}g}"
