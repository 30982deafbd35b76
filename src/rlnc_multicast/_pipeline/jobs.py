"""The jobs that fill the cache. What one returns is shown to the user.

Numba is slow to import, so only the jobs that use it do.
"""

from pathlib import Path

import numpy as np

from .._model import NON_SYSTEMATIC, OVERHEAD_LIMIT, Curve, Link, Users
from .._simulation.field import Field, field_tables
from .._theory.analysis import NEAR_CERTAIN, analyse
from .._theory.bounds import bounds
from . import store


def stamp(path: str) -> None:
    # Old stamps go, so that returning to earlier settings counts as a change too.
    for old in Path(path).parent.glob("*.stamp"):
        old.unlink()
    store.write(path, Path(path).stem)


def compute_bounds(path: str, curve: Curve, at_least: int, auto: bool) -> str | None:
    analysis = analyse(curve)
    max_overhead = max(at_least, analysis.auto_overhead if auto else 0)
    store.write_json(
        path, store.Theory(max_overhead, bounds(curve, max_overhead, analysis), analysis)
    )
    if auto and analysis.first_N(NEAR_CERTAIN).N is None:
        return f"{curve.name}: auto stops at overhead {OVERHEAD_LIMIT}, short of {NEAR_CERTAIN}."
    return None


def compile_kernel(path: str, kernel: str) -> None:
    from .._simulation.trials import run_trials

    # No trial is run: only the types of the arguments matter.
    table = np.zeros(3, np.int32)
    curve = Curve(
        NON_SYSTEMATIC, q=2 if kernel == "binary" else 3, K=1, users=Users.alike(Link(0.0), 1)
    )
    run_trials(curve, seed=0, trials=range(0), field=Field(table, table, table, 0))
    store.write(path, "")


def tabulate_field(path: str, q: int) -> None:
    store.write_field(path, field_tables(q))


def simulate(path: str, curve: Curve, seed: int, trials: range, field: str | None) -> None:
    from .._simulation.trials import run_trials

    tables = store.read_field(field) if field else None
    store.write_json(path, run_trials(curve, seed, trials, tables))
