"""One curve's answers from unchecked values, shared by the Python API and the command line."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from ._config import values
from ._config.links import read_burst
from ._config.losses import Losses, check_simulated, make_users, read_losses
from ._errors import wrong
from ._model import OVERHEAD_LIMIT, Curve, Goal
from ._plans.evidence import evidence
from ._plans.plan import Plan, plan_for
from ._simulation.counts import Counts
from ._tables.rows import Row, point_rows, simulation_columns
from ._theory.answers.analysis import analyse
from ._theory.answers.points import bounds
from ._theory.answers.tolerance import Tolerance, tolerance_for

CORES = {"minimum": 1, "maximum": 1024}


def read_epsilon(epsilon: object) -> Losses:
    """Here, unlike in a scenario, several PERs are one for each user."""
    if isinstance(epsilon, Iterable) and not isinstance(epsilon, str | Mapping):
        epsilon = {"users": list(epsilon)}
    return read_losses("epsilon", epsilon)


def read_curve(
    code: object, q: object, K: object, L: object, losses: Losses, burst: object, coverage: object
) -> Curve:
    count = None if L is None else values.whole_number("L", L)
    return Curve(
        values.choice("code", code),
        values.field_size("q", q),
        values.whole_number("K", K),
        make_users(count, losses, read_burst("burst", burst)),
        values.coverage("coverage", coverage),
    )


def read_N(value: object, K: int) -> int:
    N = values.whole_number("N", value, {"minimum": 1, "maximum": K + OVERHEAD_LIMIT})
    if N < K:
        raise wrong("N", value, f"is under K = {K}", "Give all the packets sent, not the overhead")
    return N


def bound_rows(curve: Curve, max_overhead: object) -> list[Row]:
    fixed, analysis = values.max_overhead("max_overhead", max_overhead), analyse(curve)
    overhead = analysis.auto_overhead if fixed is None else fixed
    return point_rows(curve, bounds(curve, overhead, analysis))


def simulation_rows(
    curve: Curve, max_overhead: object, trials: object, seed: object, cores: object
) -> list[Row]:
    check_simulated(curve.K, "Use a smaller K, or compute the bounds instead")
    simulate = _simulation(curve, trials, seed, cores)
    fixed = values.max_overhead("max_overhead", max_overhead)
    overhead = analyse(curve).auto_overhead if fixed is None else fixed
    return point_rows(curve, simulation_columns(simulate(), overhead))


def make_plan(curve: Curve, target: object, trials: object, seed: object, cores: object) -> Plan:
    """With no trials if `trials` is None."""
    goal = values.target("target", target)
    if trials is None:
        return plan_for(curve, goal)
    check_simulated(curve.K, "Use a smaller K, or plan without trials")
    simulate = _simulation(curve, trials, seed, cores)
    plan = plan_for(curve, goal)  # first, so that an unreachable target costs no trials
    return replace(plan, **evidence(curve, simulate(), goal)._asdict())


def make_tolerance(curve: Curve, N: object, target: object) -> Tolerance:
    return tolerance_for(curve, read_N(N, curve.K), Goal(values.target("target", target)))


def _simulation(curve: Curve, trials: object, seed: object, cores: object) -> Callable[[], Counts]:
    """Checked now and run later."""
    run = (
        values.whole_number("seed", seed),
        values.whole_number("trials", trials),
        values.whole_number("cores", cores, CORES),
    )
    from ._simulation.parallel import run_in_threads  # Numba is slow to import

    return partial(run_in_threads, curve, *run)
