"""The Python API."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal

from ._config.schema import DEFAULTS
from ._plans.plan import Plan
from ._queries import (
    bound_rows,
    make_plan,
    make_tolerance,
    read_curve,
    read_epsilon,
    simulation_rows,
)
from ._tables.rows import BOUND_COLUMNS, Row
from ._theory.answers.tolerance import Tolerance

if TYPE_CHECKING:
    import pandas as pd

# As in a scenario: text such as "10%" is a number, and a mapping is a spread, gemodel or file.
Epsilon = float | str | Iterable[float | str] | Mapping[str, object]


def bound(
    *,
    K: int,
    epsilon: Epsilon,
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str = DEFAULTS["code"],
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
    max_overhead: int | Literal["auto"] = DEFAULTS["max_overhead"],
) -> pd.DataFrame:
    """Bounds on the probability of delivery, with a row for each N.

    Args:
        K: The number of source packets.
        epsilon: The packet erasure rate of every user, or one rate for each user. Also
            `{"from": a, "to": b}`, `{"gemodel": ["1%", "10%"]}` or `{"file": "users.csv"}`.
        L: The number of users; may be left out when `epsilon` lists them.
        q: The size of the field, a prime power.
        code: "non-systematic", "systematic", or "mds" for an ideal code such as Reed–Solomon.
        burst: The mean length of a run of losses; None for independent losses.
        coverage: Delivery means that at least this share of the users decode.
        max_overhead: N runs from K to K + max_overhead; "auto" goes on to near certainty.

    Raises:
        InputError: An argument is wrong or past a limit.

    >>> table = bound(K=5, L=6, epsilon=0.01).set_index("N")
    >>> round(float(table.common_packet_bound[7]), 6)
    0.694934
    """
    curve = read_curve(code, q, K, L, read_epsilon(epsilon), burst, coverage)
    return _frame(bound_rows(curve, max_overhead))


def simulate(
    *,
    K: int,
    epsilon: Epsilon,
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str = DEFAULTS["code"],
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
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
    curve = read_curve(code, q, K, L, read_epsilon(epsilon), burst, coverage)
    return _frame(simulation_rows(curve, max_overhead, trials, seed, cores))


def plan(
    *,
    K: int,
    epsilon: Epsilon,
    target: float | str,
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str = DEFAULTS["code"],
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
    trials: int | None = None,
    seed: int = DEFAULTS["seed"],
    cores: int = 1,
) -> Plan:
    """How many packets to send for delivery with probability `target`.

    The curve's arguments are those of `bound`. With `trials`, it also simulates as `simulate` does,
    for `N_simulated`.

    Raises:
        InputError: An argument is wrong, or no N within the limit guarantees the target.

    >>> answer = plan(K=5, L=10, epsilon=0.01, target=0.99)
    >>> answer.N, answer.N_product
    (13, 16)
    """
    curve = read_curve(code, q, K, L, read_epsilon(epsilon), burst, coverage)
    return make_plan(curve, target, trials, seed, cores)


def tolerance(
    *,
    K: int,
    N: int,
    L: int,
    target: float | str,
    q: int = DEFAULTS["q"],
    code: str = DEFAULTS["code"],
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
) -> Tolerance:
    """The largest common packet erasure rate at which `N` packets reach `target`.

    The curve's arguments are those of `bound`. The answer's `epsilon` is proven to reach the
    target, and any rate above its `epsilon_at_most` is proven to miss it.

    Raises:
        InputError: An argument is wrong, or even a lossless link misses the target.

    >>> tolerance(K=1, N=2, L=1, code="mds", target=0.98).epsilon  # 1 − ε² ≥ 0.98
    0.1414
    """
    return make_tolerance(read_curve(code, q, K, L, 0.0, burst, coverage), N, target)


def _frame(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd  # the command line starts faster without it

    # Null becomes NaN, as when points.parquet is read.
    floats = [name for name in ("epsilon", "burst", *BOUND_COLUMNS) if name in rows[0]]
    floats += ["q"] if rows[0]["q"] is None else []
    return pd.DataFrame(rows).astype(dict.fromkeys(floats, float))
