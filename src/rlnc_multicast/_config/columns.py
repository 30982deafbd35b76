"""The columns of the Parquet files, which follow from the tables of keys and of bounds.

Programs may read a CSV file by position, so a column never moves. The columns stand in the order of
the format versions that added them, and those of users' own bounds come last.
"""

from typing import Any

from .._bounds import BOUNDS
from .._model import Curve
from .._model.users import MOST_LISTED
from .keys import KEYS

# A new key or bound has a higher `since`, which then is the version.
_LAST_WRITTEN_OUT = 4
_SINCE = {name: key.since for name, key in KEYS.items() if key.column}
_SINCE |= {name: bound.since for name, bound in BOUNDS.items()}
FORMAT_VERSION = max(_LAST_WRITTEN_OUT, *_SINCE.values())


def keys_added_in(version: int) -> tuple[str, ...]:
    """The columns that describe a curve, of those that one format version added."""
    names = tuple(name for name, key in KEYS.items() if key.column and key.since == version)
    return ("curve", *names, "epsilons") if version == 1 else names


_NEWER = sorted(
    (name for name in _SINCE if _SINCE[name] > _LAST_WRITTEN_OUT), key=_SINCE.__getitem__
)
# Every table of curves ends with these.
NEWER_KEYS = tuple(name for name in _NEWER if name in KEYS)
KEY_COLUMNS = (*keys_added_in(1), *keys_added_in(2), *keys_added_in(3), *NEWER_KEYS)
SIMULATION_COLUMNS = ("successes", "trials", "simulated", "ci_low", "ci_high")
POINT_COLUMNS = (
    *keys_added_in(1)[:5],
    "N",
    *keys_added_in(1)[5:],
    *(name for name, bound in BOUNDS.items() if bound.since == 1),
    *SIMULATION_COLUMNS,
    *keys_added_in(2),
    *keys_added_in(3),
    "residual",
    *_NEWER,
)
MSE_COLUMNS = (
    *keys_added_in(1),
    *("bound", "mse", "noise_floor", "max_gap", "max_gap_N"),
    *keys_added_in(2),
    *keys_added_in(3),
    "contradicted_at",
    *NEWER_KEYS,
)


def key_columns(curve: Curve) -> dict[str, Any]:
    """The columns that describe a curve, wherever it appears."""
    listed = curve.users.epsilon is None and curve.L <= MOST_LISTED
    found = {name: key.column(curve) for name, key in KEYS.items() if key.column}
    found |= {"curve": curve.name, "epsilons": list(curve.users.epsilons) if listed else None}
    return {name: found[name] for name in KEY_COLUMNS}
