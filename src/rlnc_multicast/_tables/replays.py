"""Rows of results/replay.csv."""

from .._plans.replay import Replay
from .rows import Row

REPLAY_COLUMNS = ("scenario", "logs", "curve", "N", "windows", "delivered", "share", "residual")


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
