"""Windows that slide along logs. One pass finds what each start needs, which serves every N.

A window holds N packets that are `interleave` apart, and lies inside the logs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._logs.reception import Numbers

Floats = NDArray[np.float64]

_ENTRIES_PER_BATCH = 50_000  # stays in the processor's cache


class Starts(NamedTuple):
    """A batch of the places at which windows start."""

    arrivals: Numbers  # of all users, one after the other
    places: Numbers  # [user, start]
    first: Numbers  # [user, start]: the index of the next arrival
    beyond: Numbers  # [start]: the shortest window that does not fit, or is of no interest

    def needs(self, packets: int) -> Numbers:
        """`[user, start]`: the shortest window in which so many packets arrive."""
        later = self.arrivals[min(packets, len(self.arrivals)) - 1 :]
        return later.take(self.first, mode="clip") - self.places + 1

    def lost_of_first(self, packets: int) -> Numbers:
        """`[user, start]`"""
        return packets - (np.searchsorted(self.arrivals, self.places + packets) - self.first)

    def tally(self, total: Floats, needs: Numbers, weight: Floats | None = None) -> None:
        """Add each start's weight, or 1, to `total[N]` for every N that meets its need and fits."""
        size = len(total)
        weights = None if weight is None else weight.ravel()
        steps = np.bincount(np.minimum(needs, self.beyond).ravel(), weights, size + 1)
        if self.beyond.min() < size:  # near the end of the logs
            ends = np.broadcast_to(self.beyond, needs.shape)
            steps -= np.bincount(ends.ravel(), weights, size + 1)
        total += steps[:-1].cumsum()


@dataclass(frozen=True)
class Windows:
    sent: int
    interleave: int
    last_N: int  # of interest

    @property
    def longest(self) -> int:
        return min(self.last_N, self._per_turn)

    def count(self) -> Numbers:
        """`[N]`, for N up to the longest."""
        return self.sent - (np.arange(self.longest + 1) - 1) * self.interleave

    def starts(self, users: Sequence[Numbers]) -> Iterator[Starts]:
        """Each user's packets are laid out turn by turn, so that a window's are neighbours."""
        depth, per_turn = self.interleave, self._per_turn
        offsets = depth * per_turn * np.arange(len(users) + 1)
        laid_out = [self._by_turn(got) + at for got, at in zip(users, offsets, strict=False)]
        arrivals = np.concatenate([*laid_out, offsets[-1:]])
        del laid_out
        size = max(_ENTRIES_PER_BATCH // len(users), 64)
        for at in range(0, depth * per_turn, size):
            start = np.arange(at, min(at + size, depth * per_turn))
            turn, step = np.divmod(start, per_turn)
            room = ((self.sent - turn + depth - 1) // depth - step).clip(0, self.longest)
            places = offsets[:-1, None] + start
            yield Starts(arrivals, places, np.searchsorted(arrivals, places), room + 1)

    @property
    def _per_turn(self) -> int:
        return -(-self.sent // self.interleave)

    def _by_turn(self, packets: Numbers) -> Numbers:
        packets = packets[: np.searchsorted(packets, self.sent)]
        if self.interleave == 1:
            return packets
        step, turn = np.divmod(packets, self.interleave)
        return np.sort(turn * self._per_turn + step)
