"""Say how long a long run will take, before it starts."""

from collections.abc import Iterable

from .._simulation.cost.estimate import duration

_WORTH_SAYING = 120  # seconds


def forecast(shard_seconds: Iterable[float], cores: int) -> str | None:
    seconds = list(shard_seconds)
    total, used = sum(seconds), max(1, min(cores, len(seconds)))
    if total / used < _WORTH_SAYING:
        return None
    shared = f", or {duration(total / used)} on {used}" if used > 1 else ""
    return (
        f"The {len(seconds):,} simulation jobs to do need {duration(total)} of one core{shared}. "
        "That is a rough estimate."
    )
