"""Undo the wrapping of a 16-bit counter, without relying on the order of lines where possible."""

import numpy as np

from .._errors import InputError, in_file
from .numbers import Log, Numbers

LAP = 1 << 16
_SHORT_STEP = LAP // 8  # between neighbouring lines of a log that is in order of arrival


def unwrapped(logs: list[Log]) -> list[Numbers]:
    """Each log's numbers on one counter that never wraps. No log is empty."""
    raw = [log.numbers for log in logs]
    if max(numbers.max() for numbers in raw) >= LAP:
        return raw
    shuffled = [log for log in logs if _is_shuffled(log.numbers)]
    if (first := _first_of_one_lap(raw, bool(shuffled))) is not None:
        return [np.where(numbers < first, numbers + LAP, numbers) for numbers in raw]
    if not any(_is_seen_to_wrap(numbers) for numbers in raw):
        return raw
    if shuffled:
        with in_file(shuffled[0].path):
            raise InputError(
                "is out of order, and the 16-bit counter goes all the way round, so its laps "
                "cannot be told apart. Give the lines in the order of arrival."
            )
    return _aligned([numbers[0] + np.append(0, np.cumsum(_steps(numbers))) for numbers in raw])


def _steps(numbers: Numbers) -> Numbers:
    """From each line to the next, the shorter way round."""
    return np.diff(numbers).astype(np.int16).astype(np.int64)


def _is_shuffled(numbers: Numbers) -> bool:
    return int(np.count_nonzero(abs(_steps(numbers)) > _SHORT_STEP)) > 2 + len(numbers) / 20


def _is_seen_to_wrap(numbers: Numbers) -> bool:
    return not _is_shuffled(numbers) and bool((abs(np.diff(numbers)) > LAP - _SHORT_STEP).any())


def _first_of_one_lap(raw: list[Numbers], shuffled: bool) -> int | None:
    """Numbers at both ends of the range with none in between: the upper ones came first."""
    heard = np.zeros(LAP, bool)
    for numbers in raw:
        heard[numbers] = True
    distinct = np.flatnonzero(heard)
    gaps = np.diff(distinct, prepend=distinct[-1] - LAP)  # the first is across the wrap
    widest = int(gaps.argmax())
    # A narrower gap may be an outage. Then the order tells, if there is one.
    wide = gaps[widest] > max(2 * gaps[0], _SHORT_STEP // 8 if shuffled else LAP // 2)
    return int(distinct[widest]) if wide else None


def _aligned(logs: list[Numbers]) -> list[Numbers]:
    """Each log goes in the earliest lap in which it overlaps most with the longest one."""
    longest = max(logs, key=np.ptp)
    low, high = longest.min(), longest.max()
    shifts = LAP * np.arange(low // LAP - 1, high // LAP + 2)

    def shift(numbers: Numbers) -> int:
        overlap = np.minimum(numbers.max() + shifts, high) - np.maximum(numbers.min() + shifts, low)
        return int(shifts[overlap.argmax()])

    return [numbers + shift(numbers) for numbers in logs]
