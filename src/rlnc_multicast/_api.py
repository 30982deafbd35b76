"""The Python API."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from ._config.schema import DEFAULTS
from ._queries import bound_rows, make_plan, read_curve, simulation_rows
from ._tables.rows import BOUND_COLUMNS, Row
from ._theory.planner import Plan

if TYPE_CHECKING:
    import pandas as pd


def bound(
    *,
    K: int,
    epsilon: float | Iterable[float],
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str = DEFAULTS["code"],
    max_overhead: int | Literal["auto"] = DEFAULTS["max_overhead"],
) -> pd.DataFrame:
    """Bounds on the probability that all users decode, with a row for each N.

    Args:
        K: The number of source packets.
        epsilon: The packet erasure rate of every user, or one rate for each user.
        L: The number of users; may be left out when each has its own rate.
        q: The size of the field, a prime power.
        code: "non-systematic" or "systematic".
        max_overhead: N runs from K to K + max_overhead; "auto" goes on to near certainty.

    Raises:
        InputError: An argument is wrong or past a limit.

    >>> table = bound(K=5, L=6, epsilon=0.01).set_index("N")
    >>> round(float(table.common_packet_bound[7]), 6)
    0.694934
    """
    return _frame(bound_rows(read_curve(code, q, K, L, epsilon), max_overhead))


def simulate(
    *,
    K: int,
    epsilon: float | Iterable[float],
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str = DEFAULTS["code"],
    max_overhead: int | Literal["auto"] = DEFAULTS["max_overhead"],
    trials: int = DEFAULTS["trials"],
    seed: int = DEFAULTS["seed"],
    cores: int = 1,
) -> pd.DataFrame:
    """A Monte Carlo estimate with its 95% interval, with a row for each N.

    The curve's arguments are those of `bound`. The counts equal the workflow's for the same
    `seed` and `trials`, on any number of `cores`.

    >>> simulate(K=3, L=2, epsilon=0, code="systematic", trials=50).successes.tolist()[:2]
    [50, 50]
    """
    curve = read_curve(code, q, K, L, epsilon)
    return _frame(simulation_rows(curve, max_overhead, trials, seed, cores))


def plan(
    *,
    K: int,
    epsilon: float | Iterable[float],
    target: float,
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str = DEFAULTS["code"],
) -> Plan:
    """How many packets to send so that all users decode with probability `target`.

    The curve's arguments are those of `bound`.

    Raises:
        InputError: An argument is wrong, or no N within the limit guarantees the target.

    >>> answer = plan(K=5, L=10, epsilon=0.01, target=0.99)
    >>> answer.N, answer.N_product
    (13, 16)
    """
    return make_plan(read_curve(code, q, K, L, epsilon), target)


def _frame(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd  # the command line starts faster without it

    # Null becomes NaN, as when points.parquet is read.
    floats = [name for name in ("epsilon", *BOUND_COLUMNS) if name in rows[0]]
    return pd.DataFrame(rows).astype(dict.fromkeys(floats, float))
