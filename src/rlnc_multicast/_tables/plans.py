"""The rows of results/plan.csv and results/replay.csv, and the row that `plan` prints."""

from .._config.columns import NEWER_KEYS, key_columns, keys_added_in
from .._plans.plan import reed_solomon_note
from .._plans.planner import Findings
from .._plans.replay import Replay
from .rows import Row

_FIRST = (*keys_added_in(1), "target", "N", "N_at_least", "N_product", "overhead")
_SECOND = ("N_ideal", "N_simulated", "trials_needed")
_GOAL = ("residual", "message", "packet_bytes", "generations", "total", "efficiency")
_THIRD = (*keys_added_in(3), "basis", "N_model", "N_replayed", "trials", *_GOAL)
_LAST = ("margin", *NEWER_KEYS)

# Programs may read these by position, so each format version has added its columns at the end.
PLAN_COLUMNS = ("scenario", *_FIRST, "note", *keys_added_in(2), *_SECOND, *_THIRD, "logs", *_LAST)
_DELAY = ("delay_lower", "delay_upper")
PRINTED_COLUMNS = (*_FIRST, *_DELAY, *_SECOND, *keys_added_in(2), *_THIRD, *_LAST)
REPLAY_COLUMNS = ("scenario", "logs", "curve", "N", "windows", "delivered", "share", "residual")


def plan_row(found: Findings) -> Row:
    """With all the columns that the findings alone decide."""
    curve, goal = found.curve, found.goal
    if found.N is None:
        note: str | None = found.why_no_N()
    else:
        # For a random code, programs may take a note to mean that there is no N.
        notes = (found.rounding_note(), reed_solomon_note(found.N)) if curve.ideal else ()
        note = " ".join(filter(None, notes)) or None
    asked = {"message": goal.message and goal.message.packets, "packet_bytes": goal.packet_bytes}
    return key_columns(curve) | found.fields() | asked | {"note": note}


def replay_rows(replay: Replay, last_N: int) -> list[Row]:
    """A row for each N that fits in the logs."""
    return [
        {
            "curve": replay.curve.name,
            "N": N,
            "windows": int(replay.windows[N]),
            "delivered": int(replay.delivered[N]),
            "share": replay.share(N),
            "residual": float(replay.residual[N]),
        }
        for N in range(replay.curve.K, min(last_N, replay.longest) + 1)
    ]
