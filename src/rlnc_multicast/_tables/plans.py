"""Rows of results/plan.csv."""

from .._model import Curve
from .._simulation.counts import Counts
from .._theory.analysis import Analysis
from .._theory.planner import why_unreachable
from .evidence import Evidence, evidence
from .rows import FIRST_KEYS, LAST_KEYS, Row, key_columns

PLAN_COLUMNS = (
    "scenario",
    *FIRST_KEYS,
    *("target", "N", "N_at_least", "N_product", "overhead", "note"),
    *LAST_KEYS,
    "N_ideal",
    *Evidence._fields,
)


def plan_row(scenario: str, curve: Curve, analysis: Analysis, counts: Counts, target: float) -> Row:
    first = analysis.first_N(target)
    seen = evidence(curve, counts, target) if counts.trials else Evidence(None, None)
    return {
        "scenario": scenario,
        **key_columns(curve),
        "target": target,
        **first._asdict(),
        "overhead": None if first.N is None else first.N - curve.K,
        "note": why_unreachable(curve, analysis, target) if first.N is None else None,
        **seen._asdict(),
    }
