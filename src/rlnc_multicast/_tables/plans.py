"""Rows of results/plan.csv."""

from .._model import Curve
from .._theory.analysis import Analysis
from .._theory.planner import why_unreachable
from .rows import KEY_COLUMNS, Row, key_columns

PLAN_COLUMNS = (
    "scenario",
    *KEY_COLUMNS,
    "target",
    "N",
    "N_at_least",
    "N_product",
    "overhead",
    "note",
)


def plan_row(scenario: str, curve: Curve, analysis: Analysis, target: float) -> Row:
    N, N_at_least, N_product, _ = analysis.first_N(target)
    return key_columns(curve) | {
        "scenario": scenario,
        "target": target,
        "N": N,
        "N_at_least": N_at_least,
        "N_product": N_product,
        "overhead": None if N is None else N - curve.K,
        "note": why_unreachable(curve, analysis, target) if N is None else None,
    }
