"""How a sequence number behaves: mostly it rises, and by 1 more often than by any other step."""

import numpy as np

from .reception import Numbers, distinct

NEAR = 16  # packets; steps beyond this are jumps
FEW = 5  # steps, which show little
SHORT_STEP = 10
_EPOCH = 1.2e9, 2.2e9  # in seconds, the years 2008 to 2039


class Behaviour:
    """The steps of one field, over the samples of all users."""

    def __init__(self, samples: list[Numbers]) -> None:
        samples = [part for part in samples if len(part)] or [np.zeros(1, np.int64)]
        numbers = np.concatenate(samples)
        steps = np.concatenate([np.diff(part[::-1] if falls(part) else part) for part in samples])
        self.lines, self.lowest, self.highest = len(numbers), int(numbers.min()), int(numbers.max())
        self.moves = moves = steps[steps != 0]
        self.repeats = len(steps) - len(moves)
        self.gaps = gaps = np.concatenate([np.diff(distinct(part)) for part in samples])
        self.few = len(steps) < FEW
        self.ordered = bool((moves > 0).sum() >= 0.8 * len(moves))
        self.steps_by_one = self.few or 1 in gaps
        self.has_short_steps = self.ordered and bool(len(gaps) and np.median(gaps) <= SHORT_STEP)
        self.fault = self._fault()
        rises = _by_ones(moves) and self.ordered and self.highest > 1
        self.counts = rises and 3 * self.repeats <= len(moves) and not self.fault
        # This allows for more repeats, and for logs too short to tell, which may wrap at 16 bits.
        near = not len(gaps) or abs(gaps.astype(np.int16)).min() <= 100
        self.may_count = near if self.few else rises and self.repeats <= 4 * len(moves)
        # A time of day such as 120059, or seconds, milliseconds or microseconds since 1970.
        clock = (steps == 41).sum() > 1 and (numbers % 100 < 60).all() and np.ptp(numbers) > 100
        dates = (_EPOCH[0] < self.lowest / unit < _EPOCH[1] for unit in (1, 1e3, 1e6))
        self.is_a_date = bool(clock) or any(dates)

    def _fault(self) -> str | None:
        """Tell why this is no sequence number, whatever its name or the user may say."""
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
    """Tell whether no other step is more common, beyond chance."""
    if (ones := int((steps == 1).sum())) < max(1, len(steps) / 50):
        return False
    most = int(np.unique_counts(steps).counts.max())
    return bool(most - ones < 2.5 * np.sqrt(most + ones))


def repeats_by_chance(numbers: Numbers) -> tuple[int, float]:
    """Count the repeats, and those to expect if each number were drawn from their range.

    In whatever order, a counter has far fewer, and a sensor's readings have no fewer.
    """
    values = distinct(numbers)
    gaps = np.sort(np.diff(values))[:-1]  # the widest may be an outage, or end at a wraparound
    lines, span = len(numbers), int(gaps.sum()) + 2
    return lines - len(values), float(lines + span * np.expm1(lines * np.log1p(-1 / span)))


def falls(numbers: Numbers) -> bool:
    """Tell whether the newest line comes first."""
    down, up = (numbers[1:] < numbers[:-1]).sum(), (numbers[1:] > numbers[:-1]).sum()
    return bool(down > 4 * up)


def skips(numbers: Numbers) -> bool:
    rising = numbers[::-1] if falls(numbers) else numbers
    return bool((np.diff(rising) > 1).any())
