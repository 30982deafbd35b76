"""Rows of results/plan.csv."""

from .._model import Curve
from .._plans.evidence import Evidence, evidence
from .._plans.plan import reed_solomon_note, why_unreachable
from .._simulation.counts import Counts
from .._theory.answers.analysis import Analysis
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
    if first.N is None:
        note: str | None = why_unreachable(curve, analysis, target)
    else:
        # For a random code, programs may take a note to mean that there is no N.
        note = reed_solomon_note(first.N) if curve.ideal else None
    return {
        "scenario": scenario,
        **key_columns(curve),
        "target": target,
        **first._asdict(),
        "overhead": None if first.N is None else first.N - curve.K,
        "note": note,
        **seen._asdict(),
    }
