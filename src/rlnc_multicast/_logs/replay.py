"""A plan tried on the logs themselves, with no model of the losses."""

from typing import NamedTuple

import numpy as np

from .._errors import wrong
from .reception import Numbers, Reception


class Replay(NamedTuple):
    windows: int  # of N consecutive packets
    delivered: int  # those in which enough users got K


def count_windows(reception: Reception, K: int, N: int, users_needed: int) -> Replay:
    sent = reception.receivers[0].sent
    if (windows := sent - N + 1) < 1:
        problem = f"is more than the {sent:,} packets in the logs"
        raise wrong("N", N, problem, "Use a smaller N, or longer logs")
    served = [
        _served(r.packets, K, N, windows) for r in reception.receivers if r.packets is not None
    ]
    starts, stops = (np.concatenate(ends) for ends in zip(*served, strict=True))
    # The number of users served changes only where a stretch starts or stops.
    changes = np.concatenate([starts, stops])
    order = np.argsort(changes, kind="stable")
    users = np.cumsum(np.where(order < len(starts), 1, -1))
    return Replay(windows, int(np.diff(changes[order])[users[:-1] >= users_needed].sum()))


def _served(packets: Numbers, K: int, N: int, windows: int) -> tuple[Numbers, Numbers]:
    """The windows that hold K of these packets, as disjoint stretches [start, stop) of offsets."""
    last = packets[K - 1 :]
    first = packets[: len(last)]
    starts, stops = np.maximum(last - N + 1, 0), np.minimum(first + 1, windows)
    starts, stops = starts[starts < stops], stops[starts < stops]
    apart = starts[1:] > stops[:-1]
    return np.append(starts[:1], starts[1:][apart]), np.append(stops[:-1][apart], stops[-1:])
