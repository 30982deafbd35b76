"""The outcome of a set of trials. Counts add, so a run can be split or extended."""

from dataclasses import dataclass
from itertools import zip_longest


@dataclass(frozen=True)
class Counts:
    """`waiting[i]` trials still had a user without the message after K + i packets.

    Trailing zeros are left out.

    >>> (Counts(10, (4, 1)) + Counts(5, (2,))).successes(max_overhead=2)
    [9, 14, 15]
    """

    trials: int = 0
    waiting: tuple[int, ...] = ()

    def __add__(self, other: "Counts") -> "Counts":
        waiting = (a + b for a, b in zip_longest(self.waiting, other.waiting, fillvalue=0))
        return Counts(self.trials + other.trials, tuple(waiting))

    def successes(self, max_overhead: int) -> list[int]:
        padded = self.waiting + (0,) * (max_overhead + 1)
        return [self.trials - waiting for waiting in padded[: max_overhead + 1]]
