"""The Python API. Its arguments are the keys of `_config/keys.py`, and a test holds them to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from ._config.keys import DEFAULTS, KEYS
from ._plans.plan import Plan
from ._plans.tolerance import Tolerance
from ._queries import bound_rows, make_plan, make_tolerance, read_curve, simulation_rows
from ._tables.rows import BOUND_COLUMNS, Row

if TYPE_CHECKING:
    import pandas as pd

    from ._pipeline.in_memory import ScenarioResults

T = TypeVar("T")

# As in a scenario: text such as "10%" is a number; a mapping is a spread, gemodel, file or logs.
Epsilon = float | str | Iterable[float | str] | Mapping[str, object]
# A file, "FILE.py:FUNCTION", an array, a function, or {"function": …, "params": {…}}.
GeneratorMatrix = PathLike[str] | ArrayLike | Callable[..., ArrayLike] | Mapping[str, object]
# A value, a list of values, or a range such as "1..32".
Axis: TypeAlias = T | str | Iterable[T | str | None] | None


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
    matrix: GeneratorMatrix | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
    max_overhead: int | Literal["auto"] = DEFAULTS["max_overhead"],
) -> pd.DataFrame:
    """Return bounds on the probability of delivery, with a row for each number of packets sent.

    A source sends N packets, coded from K source packets, over L packet erasure channels. Delivery
    means that all L users decode. `lower_bound` and `upper_bound` are proven to enclose its
    probability P. `product_bound` is (5) or (28) of the paper, P ≈ Π_j P_j over the users' own
    probabilities, and `common_packet_bound` is its Theorem III.1, (17).

    Args:
        K: The number of source packets.
        epsilon: The packet erasure rate of every user, or one rate for each user. Also
            `{"from": a, "to": b}`, `{"gemodel": ["1%", "10%"]}`, `{"file": "users.csv"}` or
            `{"logs": "ping.log"}`.
        L: The number of users. It may be left out when `epsilon` lists them.
        q: The size of the field, a prime power.
        code: "non-systematic" (the default), "systematic", or "mds" for an ideal code such as
            Reed–Solomon.
        burst: The mean length of a burst of losses, or None for independent losses.
        coverage: Delivery means that at least this share of the users decode.
        interleave: The interleaving depth: a generation's packets are sent this far apart.
        density: The probability that a random coefficient is not zero, or None for the uniform
            code.
        matrix: The generator matrix of a fixed code, as a file or an array with a row for each
            packet, in place of `code` and `K`. Or a function `(K, q, rng)` that draws one.
        relays: The number of relays in a line before the users' hop.
        relay_epsilon: The packet erasure rate of the link into each relay.
        relay_burst: The mean length of a burst of losses on that link.
        relaying: "forward" (the default) or "recode".
        max_overhead: N runs from K to K + max_overhead. "auto" goes on to near certainty.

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
    matrix: GeneratorMatrix | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
    max_overhead: int | Literal["auto"] = DEFAULTS["max_overhead"],
    trials: int = DEFAULTS["trials"],
    seed: int = DEFAULTS["seed"],
    cores: int = DEFAULTS["cores"],
) -> pd.DataFrame:
    """Return a Monte Carlo estimate of the probability of delivery, with a row for each N.

    A trial draws a generator matrix and every user's losses, and succeeds at N if the rows that
    each user received have rank K. The estimate is successes / trials, and `ci_low` and `ci_high`
    are its 95% Clopper–Pearson interval.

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
    matrix: GeneratorMatrix | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
    trials: int | None = None,
    seed: int = DEFAULTS["seed"],
    cores: int = DEFAULTS["cores"],
) -> Plan:
    """Return how many packets to send for delivery with probability `target`.

    `N_model` is the least N whose proven lower bound reaches the target, and `N_at_least` the least
    whose upper bound does. The plan has N − K repair packets, and the code rate K / N. Logs are
    replayed and add a margin, and a curve whose proof is loose or missing is simulated.

    The curve's arguments are those of `bound`. With `trials`, it simulates in any case, as
    `simulate` does, for `N_simulated`.

    Args:
        target: The probability of delivery to reach, such as 0.99 or "1-1e-9".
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
    matrix: GeneratorMatrix | None = None,
    relays: int | None = None,
    relay_epsilon: float | str | None = None,
    relay_burst: float | str | None = None,
    relaying: str | None = None,
) -> Tolerance:
    """Return the largest common packet erasure rate at which `N` packets reach `target`.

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


def scenario(
    *,
    K: Axis[int] = None,
    epsilon: Axis[float | Mapping[str, object]],
    L: Axis[int] = None,
    q: Axis[int] = DEFAULTS["q"],
    code: Axis[str] = None,
    burst: Axis[float] = None,
    coverage: Axis[float] = DEFAULTS["coverage"],
    interleave: Axis[int] = DEFAULTS["interleave"],
    density: Axis[float] = None,
    matrix: Axis[GeneratorMatrix] = None,
    relays: Axis[int] = None,
    relay_epsilon: Axis[float] = None,
    relay_burst: Axis[float] = None,
    relaying: Axis[str] = None,
    target: Axis[float] = None,
    residual: Axis[float] = None,
    message: Axis[int] = None,
    packet_bytes: Axis[int] = None,
    max_overhead: int | Literal["auto"] | None = None,
    simulate: bool = DEFAULTS["simulate"],
    plot: bool | str | Iterable[str] = DEFAULTS["plot"],
    show: str | Iterable[str] | None = None,
    x: str | None = None,
    N: Axis[int] = None,
    overhead: Axis[int] = None,
    figure: Mapping[str, object] | None = None,
    bounds: Mapping[str, Callable[..., float | None] | str | Mapping[str, object]] | None = None,
    trials: int = DEFAULTS["trials"],
    seed: int = DEFAULTS["seed"],
    cores: int = DEFAULTS["cores"],
) -> ScenarioResults:
    """Compute a grid of curves as the workflow does, but in memory and with no file written.

    The arguments are the keys of a scenario, with the same meaning. So a list or a range is an axis
    of the grid, for `epsilon` too. The counts are the workflow's.

    Args:
        bounds: Your own bounds by name: a function each, or a mapping with `function`, `label` and
            `side`. A function gets the columns of `points` that its parameters name. A bound that
            is contradicted gives a warning.
        show: The bounds to compute and draw. The default is the bracket and all your own.

    Returns:
        An object with the DataFrames `points`, `mse` and `plans`, and the method `plot(ax=None)`.

    Raises:
        InputError: An argument is wrong or past a limit, or a function of yours failed.

    >>> def no_loss(N, L, epsilon):
    ...     return (1 - epsilon) ** (N * L)
    >>> study = scenario(K=2, L=[1, 2], epsilon=0.1, bounds={"mine": no_loss}, simulate=False)
    >>> study.points.query("N == 2").mine.round(4).tolist()
    [0.81, 0.6561]
    """
    given = dict(locals())
    from ._pipeline.in_memory import compute_scenario  # pandas is slow to import

    return compute_scenario(given)


def _frame(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd  # the command line starts faster without it

    # Null becomes NaN, as when points.parquet is read.
    types = {name: key.type.dtype for name, key in KEYS.items() if key.column}
    types |= dict.fromkeys([*BOUND_COLUMNS, "residual"], "float64")
    for name in [name for name, dtype in types.items() if dtype == "Int64"]:
        types[name] = "float64" if rows[0][name] is None else "int64"
    return pd.DataFrame(rows).astype({name: types[name] for name in rows[0] if name in types})
