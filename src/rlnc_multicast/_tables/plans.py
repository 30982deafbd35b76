"""Plans as rows: those of results/plan.csv, and the one that the command prints."""

from .._plans.findings import Findings, reed_solomon_note
from .rows import FIRST_KEYS, LAST_KEYS, LATER_KEYS, Row, key_columns

_FIRST = ("target", "N", "N_at_least", "N_product", "overhead")
_DELAY = ("delay_lower", "delay_upper")
_LATER = ("N_ideal", "N_simulated", "trials_needed")
_GOAL = ("residual", "message", "packet_bytes", "generations", "total", "efficiency")
_LAST = (*LAST_KEYS, "basis", "N_model", "N_replayed", "trials", *_GOAL)

PLAN_COLUMNS = ("scenario", *FIRST_KEYS, *_FIRST, "note", *LATER_KEYS, *_LATER, *_LAST, "logs")
PRINTED_COLUMNS = (*FIRST_KEYS, *_FIRST, *_DELAY, *_LATER, *LATER_KEYS, *_LAST)


def plan_row(found: Findings) -> Row:
    """With all the columns that the findings alone decide."""
    curve, goal = found.curve, found.goal
    if found.N is None:
        note: str | None = found.why_no_N()
    else:
        # For a random code, programs may take a note to mean that there is no N.
        note = reed_solomon_note(found.N) if curve.ideal else None
    asked = {"message": goal.message and goal.message.packets, "packet_bytes": goal.packet_bytes}
    return key_columns(curve) | found.fields() | asked | {"note": note}
