"""The Python API."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Literal

from ._config.keys import DEFAULTS
from ._plans.plan import Plan
from ._queries import (
    bound_rows,
    make_plan,
    make_tolerance,
    read_curve,
    simulation_rows,
)
from ._tables.rows import BOUND_COLUMNS, Row
from ._theory.answers.tolerance import Tolerance

if TYPE_CHECKING:
    import pandas as pd

# As in a scenario: text such as "10%" is a number; a mapping is a spread, gemodel, file or logs.
Epsilon = float | str | Iterable[float | str] | Mapping[str, object]


def bound(
    *,
    K: int | None = None,
    epsilon: Epsilon,
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str | None = None,
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
    interleave: int = DEFAULTS["interleave"],
    density: float | str | None = None,
    matrix: str | PathLike[str] | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
    max_overhead: int | Literal["auto"] = DEFAULTS["max_overhead"],
) -> pd.DataFrame:
    """Bounds on the probability of delivery, with a row for each N.

    Args:
        K: The number of source packets.
        epsilon: The packet erasure rate of every user, or one rate for each user. Also
            `{"from": a, "to": b}`, `{"gemodel": ["1%", "10%"]}`, `{"file": "users.csv"}` or
            `{"logs": "ping.log"}`.
        L: The number of users; may be left out when `epsilon` lists them.
        q: The size of the field, a prime power.
        code: "non-systematic" (the default), "systematic", or "mds" for an ideal code such as
            Reed–Solomon.
        burst: The mean length of a run of losses; None for independent losses.
        coverage: Delivery means that at least this share of the users decode.
        interleave: So many generations take turns.
        density: The chance that a random coefficient is not zero; None for the uniform code.
        matrix: A file with a fixed code, in place of `code` and `K`.
        relays: How many relays stand in a line before the users' hop.
        relay_epsilon: The packet erasure rate of the link into each relay.
        relay_burst: The mean length of a run of losses on that link.
        relaying: "forward" (the default) or "recode".
        max_overhead: N runs from K to K + max_overhead; "auto" goes on to near certainty.

    Raises:
        InputError: An argument is wrong or past a limit.

    >>> table = bound(K=5, L=6, epsilon=0.01).set_index("N")
    >>> round(float(table.common_packet_bound[7]), 6)
    0.694934
    """
    given = locals()
    return _frame(bound_rows(read_curve(given).curve, given))


def simulate(
    *,
    K: int | None = None,
    epsilon: Epsilon,
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str | None = None,
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
    interleave: int = DEFAULTS["interleave"],
    density: float | str | None = None,
    matrix: str | PathLike[str] | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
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
    given = locals()
    return _frame(simulation_rows(read_curve(given).curve, given))


def plan(
    *,
    K: int | None = None,
    epsilon: Epsilon,
    target: float | str | None = None,
    residual: float | str | None = None,
    message: int | str | None = None,
    packet_bytes: int | None = None,
    L: int | None = None,
    q: int = DEFAULTS["q"],
    code: str | None = None,
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
    interleave: int = DEFAULTS["interleave"],
    density: float | str | None = None,
    matrix: str | PathLike[str] | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
    trials: int | None = None,
    seed: int = DEFAULTS["seed"],
    cores: int = 1,
) -> Plan:
    """How many packets to send for delivery with probability `target`.

    The curve's arguments are those of `bound`. With `trials`, it also simulates as `simulate` does,
    for `N_simulated`. A curve that has no proof is simulated in any case, and logs are replayed.

    Args:
        target: The probability of delivery to reach.
        residual: In place of `target`, the mean share of source packets that a user may still lack.
        message: The whole message, in source packets or as text such as "10 MB". `target` is then
            the probability that enough users get all of it.
        packet_bytes: The payload of a packet.

    Raises:
        InputError: An argument is wrong, or no N within the limit reaches the goal.

    >>> answer = plan(K=5, L=10, epsilon=0.01, target=0.99)
    >>> answer.N, answer.N_product
    (13, 16)
    """
    given = locals()
    return Plan(**make_plan(read_curve(given), given).fields())


def tolerance(
    *,
    K: int | None = None,
    N: int,
    L: int,
    target: float | str | None = None,
    residual: float | str | None = None,
    message: int | str | None = None,
    packet_bytes: int | None = None,
    q: int = DEFAULTS["q"],
    code: str | None = None,
    burst: float | str | None = None,
    coverage: float | str = DEFAULTS["coverage"],
    interleave: int = DEFAULTS["interleave"],
    density: float | str | None = None,
    matrix: str | PathLike[str] | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
) -> Tolerance:
    """The largest common packet erasure rate at which `N` packets reach `target`.

    The curve's arguments are those of `bound`, and the goal's those of `plan`. The answer's
    `epsilon` is proven to reach the goal, and its `epsilon_at_most` to miss it. Lower rates reach
    it too, and higher ones miss it, except above 1 − 1/`burst`: there losses are more evenly spaced
    than independent ones, and a higher rate can do better.

    Raises:
        InputError: An argument is wrong, or even a lossless link misses the target.

    >>> tolerance(K=1, N=2, L=1, code="mds", target=0.98).epsilon  # 1 − ε² ≥ 0.98
    0.1414
    """
    given = locals() | {"epsilon": 0.0}
    return make_tolerance(read_curve(given), given)[1]


def _frame(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd  # the command line starts faster without it

    # Null becomes NaN, as when points.parquet is read.
    floats = ["epsilon", "burst", "density", "relay_epsilon", "relay_burst", "residual"]
    floats += [*BOUND_COLUMNS, *(["q"] if rows[0]["q"] is None else [])]
    types = {name: "float" for name in floats if name in rows[0]}
    return pd.DataFrame(rows).astype(types | dict.fromkeys(["matrix", "relaying"], "str"))
