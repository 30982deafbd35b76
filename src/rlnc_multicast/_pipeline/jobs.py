"""The jobs that fill the cache with bounds. What one returns is shown to the user."""

import json
from dataclasses import asdict
from pathlib import Path

from .._bounds import Bound
from .._config.own_bounds import own_bound_column
from .._config.settings import Request
from .._model import Curve
from .._plans.search import first_N
from .._tables.rows import auto_overhead
from .._theory.answers.analysis import NEAR_CERTAIN, analyse
from .._theory.answers.points import bounds
from . import store
from .study import CurveFiles


def stamp(path: str) -> None:
    # Old stamps go, so that returning to earlier settings counts as a change too.
    for old in Path(path).parent.glob("*.stamp"):
        old.unlink()
    store.write(path, Path(path).stem)


def theory_of(curve: Curve, at_least: int, auto: bool) -> store.Theory:
    analysis = analyse(curve)
    max_overhead = min(max(at_least, analysis.auto_overhead if auto else 0), curve.last_N - curve.K)
    return store.Theory(max_overhead, bounds(curve, max_overhead, analysis), analysis, auto)


def compute_bounds(path: str, curve: Curve, at_least: int, auto: bool) -> str | None:
    theory = theory_of(curve, at_least, auto)
    store.write(path, json.dumps(asdict(theory)))
    analysis = theory.analysis
    if auto and analysis.proven and first_N(analysis, NEAR_CERTAIN).N is None:
        stop = analysis.auto_overhead
        return f"{curve.name}: auto stops at overhead {stop:,}, short of {NEAR_CERTAIN}."
    return None


def analyse_message(path: str, curve: Curve, generations: int) -> None:
    store.write(path, json.dumps(asdict(analyse(curve, generations))))


def own_bound(path: str, bound: Bound, request: Request, files: CurveFiles) -> None:
    last = request.max_overhead
    if request.auto:
        last = max(last, auto_overhead(store.read_theory(files).analysis, store.read_counts(files)))
    store.write(path, json.dumps(own_bound_column(bound, files.curve, last)))
