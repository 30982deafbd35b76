"""How a sequence number behaves: mostly it rises, and by 1 more often than by any other step."""

from typing import NamedTuple

import numpy as np

from ..reception import Numbers, distinct

NEAR = 16  # packets; steps beyond this are jumps
FEW = 5  # steps, which show little
SHORT_STEP = 10
_EPOCH = 1.2e9, 2.2e9  # in seconds, the years 2008 to 2039


class Behaviour(NamedTuple):
    """Of one field, over the samples of all users."""

    lines: int
    moves: Numbers  # the steps that are not 0, each user's in the direction that most take
    gaps: Numbers  # the steps between each user's distinct numbers, once sorted
    repeats: int  # steps of 0
    lowest: int
    highest: int
    on_the_clock: bool  # the last two digits never pass 59, as in 120059

    @classmethod
    def of(cls, samples: list[Numbers]) -> "Behaviour":
        samples = [each for each in samples if len(each)] or [np.zeros(1, np.int64)]
        steps = np.concatenate([np.diff(each[::-1] if falls(each) else each) for each in samples])
        gaps = np.concatenate([np.diff(distinct(each)) for each in samples])
        numbers = np.concatenate(samples)
        repeats, ends = int((steps == 0).sum()), (int(numbers.min()), int(numbers.max()))
        clock = (steps == 41).sum() > 1 and (numbers % 100 < 60).all() and np.ptp(numbers) > 100
        return cls(len(numbers), steps[steps != 0], gaps, repeats, *ends, bool(clock))

    @property
    def few(self) -> bool:
        return len(self.moves) + self.repeats < FEW

    @property
    def counts(self) -> bool:
        """Plainly, line after line."""
        return self._rises and 3 * self.repeats <= len(self.moves) and not self.fault

    @property
    def may_count(self) -> bool:
        """Allowing for repeats, and for logs too short to tell."""
        if self.few:
            return not len(self.gaps) or abs(self.gaps.astype(np.int16)).min() <= 100  # may wrap
        return self._rises and self.repeats <= 4 * len(self.moves)

    @property
    def ordered(self) -> bool:
        return bool((self.moves > 0).sum() >= 0.8 * len(self.moves))

    @property
    def _rises(self) -> bool:
        return _by_ones(self.moves) and self.ordered and self.highest > 1

    @property
    def has_short_steps(self) -> bool:
        return self.ordered and bool(len(self.gaps) and np.median(self.gaps) <= SHORT_STEP)

    @property
    def steps_by_one(self) -> bool:
        return self.few or 1 in self.gaps

    @property
    def is_a_date(self) -> bool:
        """On a clock, or in seconds, milliseconds or microseconds since 1970."""
        first, last = _EPOCH
        return self.on_the_clock or any(first < self.lowest / unit < last for unit in (1, 1e3, 1e6))

    @property
    def fault(self) -> str | None:
        """Why this is no sequence number, whatever its name or the user may say."""
        if self.repeats > 1 and not len(self.moves):
            same = self.lowest == self.highest
            return f"is {self.lowest} on all {self.lines:,} lines" if same else "never changes"
        if self.highest <= 1 and self.lines > 2 and self.repeats + (self.moves < 0).sum() > 1:
            return "is only ever 0 or 1"
        narrow = self.highest - self.lowest < NEAR
        if narrow and (self.moves < 0).sum() > 3 and len(self.moves) > 2 * (len(self.gaps) + 1):
            return f"only goes round from {self.lowest} to {self.highest}"
        # Losses leave some short steps among the long ones. A clock or a byte count does not.
        steps = self.moves[self.moves > 0] if self.ordered else self.gaps
        usual = np.median(steps) if len(steps) >= 2 * FEW else 0
        if usual > SHORT_STEP and np.quantile(steps, 0.1) > usual / 2:
            return f"goes in steps of about {usual:,.0f}, and not of 1"
        return None


def _by_ones(steps: Numbers) -> bool:
    """Whether no other step is more common, beyond chance."""
    if (ones := int((steps == 1).sum())) < max(1, len(steps) / 50):
        return False
    most = int(np.unique_counts(steps).counts.max())
    return bool(most - ones < 2.5 * np.sqrt(most + ones))


def repeats_by_chance(numbers: Numbers) -> tuple[int, float]:
    """How many are repeats, and how many would be if each were drawn from their range.

    In whatever order, a counter has far fewer, and a sensor's readings have no fewer.
    """
    values = distinct(numbers)
    gaps = np.sort(np.diff(values))[:-1]  # the widest may be an outage, or the rest of a lap
    lines, span = len(numbers), int(gaps.sum()) + 2
    return lines - len(values), float(lines + span * np.expm1(lines * np.log1p(-1 / span)))


def falls(numbers: Numbers) -> bool:
    """Whether the newest line comes first."""
    down, up = (numbers[1:] < numbers[:-1]).sum(), (numbers[1:] > numbers[:-1]).sum()
    return bool(down > 4 * up)


def skips(numbers: Numbers) -> bool:
    rising = numbers[::-1] if falls(numbers) else numbers
    return bool((np.diff(rising) > 1).any())
