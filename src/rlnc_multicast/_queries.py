"""One curve's answers from unchecked values, shared by the Python API and the command line."""

from collections.abc import Iterable, Mapping

from ._config import values
from ._config.losses import check_simulated, make_curve, read_losses
from ._model import Curve
from ._tables.rows import Row, point_rows, simulation_columns
from ._theory.analysis import analyse
from ._theory.bounds import bounds
from ._theory.planner import Plan, plan_for

CORES = {"minimum": 1, "maximum": 1024}


def read_curve(code: object, q: object, K: object, L: object, epsilon: object) -> Curve:
    """Here, unlike in a scenario, several PERs are one for each user."""
    if isinstance(epsilon, Iterable) and not isinstance(epsilon, str | Mapping):
        epsilon = {"users": list(epsilon)}
    return make_curve(
        values.choice("code", code),
        values.field_size("q", q),
        values.whole_number("K", K),
        None if L is None else values.whole_number("L", L),
        read_losses("epsilon", epsilon),
    )


def bound_rows(curve: Curve, max_overhead: object) -> list[Row]:
    fixed, analysis = values.max_overhead("max_overhead", max_overhead), analyse(curve)
    overhead = analysis.auto_overhead if fixed is None else fixed
    return point_rows(curve, bounds(curve, overhead, analysis))


def simulation_rows(
    curve: Curve, max_overhead: object, trials: object, seed: object, cores: object
) -> list[Row]:
    check_simulated(curve.K, "Use a smaller K, or compute the bounds instead")
    run = (
        values.whole_number("seed", seed),
        values.whole_number("trials", trials),
        values.whole_number("cores", cores, CORES),
    )
    overhead = _overhead(curve, max_overhead)
    from ._simulation.parallel import run_in_threads  # Numba is slow to import

    return point_rows(curve, simulation_columns(run_in_threads(curve, *run), overhead))


def make_plan(curve: Curve, target: object) -> Plan:
    return plan_for(curve, values.target("target", target))


def _overhead(curve: Curve, value: object) -> int:
    fixed = values.max_overhead("max_overhead", value)
    return analyse(curve).auto_overhead if fixed is None else fixed
