"""One curve's answers from unchecked values, shared by the Python API and the command line.

`given` has the arguments by name. One that is None was not given.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from ._config import values
from ._config.goals import check_combination, read_goal
from ._config.grid import Cell, read_cell
from ._config.keys import KEYS
from ._config.logs import Logs
from ._config.losses import check_simulated
from ._errors import wrong
from ._model import Curve, Goal
from ._plans.planner import Findings, Run, plan_for
from ._plans.refusals import check_goal
from ._plans.tolerance import Tolerance, tolerance_for
from ._tables.rows import Row, auto_overhead, point_rows, simulation_columns
from ._theory.answers.analysis import analyse
from ._theory.answers.points import bounds
from ._theory.paths.generation import has_proof

Given = Mapping[str, object]


def read_curve(given: Given) -> Cell:
    """Here, unlike in a scenario, a list or a range of erasure rates gives one to each user."""
    epsilon = given["epsilon"]
    is_list = isinstance(epsilon, Iterable) and not isinstance(epsilon, str | Mapping)
    if is_list or values.is_range(epsilon):
        epsilon = {"users": epsilon}
    return read_cell({**given, "epsilon": epsilon})


def read_N(value: object, curve: Curve) -> int:
    N, K = values.whole_number("N", value, 1, curve.last_N), curve.K
    if N < K:
        raise wrong("N", value, f"is under K = {K}", "Give all the packets sent, not the overhead")
    return N


def bound_rows(curve: Curve, given: Given) -> list[Row]:
    fixed, analysis = _read("max_overhead", given), analyse(curve)
    overhead = analysis.auto_overhead if fixed is None else fixed
    return point_rows(curve, bounds(curve, overhead, analysis))


def simulation_rows(curve: Curve, given: Given) -> list[Row]:
    check_simulated(curve.K, "Use a smaller K, or compute the bounds instead")
    run = _read_run(given, _read("trials", given))
    fixed = _read("max_overhead", given)
    counts, most = run.counts(curve), curve.last_N - curve.K
    overhead = auto_overhead(analyse(curve), counts) if fixed is None else min(fixed, most)
    return point_rows(curve, simulation_columns(counts, overhead))


def make_plan(cell: Cell, given: Given, quiet: bool = False) -> Findings:
    trials = None if given["trials"] is None else _read("trials", given)
    if not has_proof(cell.curve):
        check_simulated(cell.curve.K, "This curve has no proof, so use a smaller K")
    elif trials:
        check_simulated(cell.curve.K, "Use a smaller K, or plan without trials")
    logs = cell.losses.reception if isinstance(cell.losses, Logs) else None
    return plan_for(
        cell.curve, _read_goal(cell, given), logs, _read_run(given, trials)._replace(quiet=quiet)
    )


def make_tolerance(cell: Cell, given: Given) -> tuple[Goal, Tolerance]:
    N, goal = read_N(given["N"], cell.curve), _read_goal(cell, given)
    return goal, tolerance_for(cell.curve, N, goal)


def _read_goal(cell: Cell, given: Given) -> Goal:
    goal = read_goal(given)
    check_combination(cell, goal)
    check_goal(cell.curve, goal)
    return goal


def _read_run(given: Given, trials: int | None) -> Run:
    return Run(trials, _read("seed", given), _read("cores", given))


def _read(name: str, given: Given) -> Any:
    return KEYS[name].read(KEYS[name].default if given[name] is None else given[name])
