"""The committed record of the default run, and the comparison that `snakemake check` makes."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from .._sources import ROOT
from .frames import dtype, read_parquet
from .rows import BOUND_COLUMNS

RECORD = ROOT / "workflow/record.csv"
TOLERANCE = 1e-12

_POINT = ["curve", "N"]
_VALUES = [*BOUND_COLUMNS, "successes", "trials"]


def as_record(points: pd.DataFrame) -> str:
    # Python rounds the decimal value, where NumPy scales first and may differ in the last digit.
    rounded = {name: points[name].map(lambda value: round(value, 14)) for name in BOUND_COLUMNS}
    return points.assign(**rounded)[_POINT + _VALUES].to_csv(index=False, lineterminator="\n")


def compare(points: pd.DataFrame, record: Path) -> tuple[int, list[str]]:
    """How many points are recorded, and a line for each one that is missing or differs."""
    types = {name: dtype(name) for name in _POINT + _VALUES}
    recorded = pd.read_csv(record, dtype=types).set_index(_POINT)
    everything = points.set_index(_POINT)[recorded.columns]  # without a bound that came later
    computed = everything.reindex(recorded.index)
    missing = ~recorded.index.isin(everything.index)
    gaps = (computed - recorded).abs().astype(float)  # exact, for whole numbers
    agrees = (gaps <= TOLERANCE) | (computed.isna() & recorded.isna())

    problems = []
    for at in np.flatnonzero(missing | ~agrees.all(axis=1)).tolist():
        curve, N = recorded.index[at]
        faults = (
            f"{name} is {_shown(computed[name].iloc[at])}, "
            f"recorded {_shown(recorded[name].iloc[at])}"
            for name in recorded.columns
            if not agrees[name].iloc[at]
        )
        problems.append(f"{curve} N={N}: {'not computed' if missing[at] else '; '.join(faults)}")
    return len(recorded), problems


def _shown(value: float) -> str:
    return "null" if pd.isna(value) else str(value)


if __name__ == "__main__":
    RECORD.write_text(as_record(read_parquet(sys.argv[1])[0]), encoding="utf-8")
