"""The jobs that fill the cache. What one returns is shown to the user.

Numba is slow to import, so only the jobs that use it do.
"""

import json
from dataclasses import asdict
from pathlib import Path

from .._model import Curve
from .._simulation.field.tables import field_tables
from .._theory.answers.analysis import NEAR_CERTAIN, analyse
from .._theory.answers.points import bounds
from . import store


def stamp(path: str) -> None:
    # Old stamps go, so that returning to earlier settings counts as a change too.
    for old in Path(path).parent.glob("*.stamp"):
        old.unlink()
    store.write(path, Path(path).stem)


def compute_bounds(path: str, curve: Curve, at_least: int, auto: bool) -> str | None:
    analysis = analyse(curve)
    max_overhead = min(max(at_least, analysis.auto_overhead if auto else 0), curve.last_N - curve.K)
    theory = store.Theory(max_overhead, bounds(curve, max_overhead, analysis), analysis, auto)
    store.write(path, json.dumps(asdict(theory)))
    if auto and analysis.proven and analysis.first_N(NEAR_CERTAIN).N is None:
        stop = analysis.auto_overhead
        return f"{curve.name}: auto stops at overhead {stop:,}, short of {NEAR_CERTAIN}."
    return None


def analyse_message(path: str, curve: Curve, generations: int) -> None:
    store.write(path, json.dumps(asdict(analyse(curve, generations))))


def compile_kernel(path: str, kernel: str) -> None:
    from .._simulation import trials

    trials.compile_kernel(kernel)
    store.write(path, "")


def tabulate_field(path: str, q: int) -> None:
    store.write_field(path, field_tables(q))


def simulate(path: str, curve: Curve, seed: int, trials: range, field: str | None) -> None:
    from .._simulation.trials import run_trials

    counts = run_trials(curve, seed, trials, store.read_field(field) if field else None)
    store.write(path, json.dumps(asdict(counts)))
