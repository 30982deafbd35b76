"""Undo the wrapping of a counter, without relying on the order of lines where possible."""

import numpy as np

from ..reception import Numbers
from .behaviour import NEAR
from .track import Track

_LAPS = [1 << bits for bits in (8, 12, 16, 24, 32)]
_LAP_8, _LAP_16 = 1 << 8, 1 << 16
_LONGEST_SILENCE = 1 << 13  # across a wrap, unless the counter is seen to wrap elsewhere


def unwrapped(tracks: list[Track]) -> tuple[list[Numbers], int | None]:
    """Each track's numbers on a counter that never wraps, and its lap if it did. None is empty."""
    raw = [track.numbers for track in tracks]
    highest = max(int(numbers.max()) for numbers in raw)
    if (lap := next((lap for lap in _LAPS if highest < lap), None)) is None:
        return raw, None
    shuffled = [track for track in tracks if is_shuffled(track.numbers, lap)]
    ordered = [track.numbers for track in tracks if not any(track is s for s in shuffled)]
    restarts = any(_seems_to_start_again(numbers, lap) for numbers in ordered)
    if lap == _LAP_16 and not restarts and (first := _first_of_one_lap(raw, bool(shuffled))):
        return [np.where(numbers < first, numbers + lap, numbers) for numbers in raw], lap
    wraps = sum(len(_wraps(numbers, lap, seen=False)) for numbers in ordered)
    wraps *= not _never_reaches_the_top(raw, lap - 1 - highest, wraps)
    for track in tracks if lap == _LAP_8 and not shuffled else ():
        _check_no_hidden_wrap(track, bool(wraps))
    if not wraps:
        return raw, None
    if shuffled:
        raise shuffled[0].refusal(
            f"is out of order, and the {lap.bit_length() - 1}-bit counter goes all the way round, "
            "so its laps cannot be told apart. Give the lines in the order of arrival."
        )
    return [_in_laps(numbers, lap) for numbers in raw], lap


def is_shuffled(numbers: Numbers, lap: int | None = None) -> bool:
    """Whether it often jumps back, and not by wrapping."""
    steps = np.diff(numbers)
    back = steps[steps < -NEAR]
    if lap:
        back = back[back > -lap // 2]
    return len(back) > 2 + len(numbers) / 20


def _falls(numbers: Numbers, lap: int) -> tuple[Numbers, Numbers, Numbers]:
    """Where it falls by over half a lap, the silence there if it wrapped, and where it lands."""
    at = np.flatnonzero(np.diff(numbers) < -lap // 2) + 1
    return at, numbers[at] + lap - numbers[at - 1] - 1, numbers[at]


def _wraps(numbers: Numbers, lap: int, seen: bool) -> Numbers:
    """A fall to 0 or 1 is a new start, unless it comes from close to the top."""
    at, silences, landings = _falls(numbers, lap)
    if not len(at):
        return at
    longest = min(lap // 8, _LONGEST_SILENCE)
    usual = int(np.diff(numbers).max(initial=0, where=np.diff(numbers) <= longest))
    close = silences <= max(longest // 8, usual)
    return at[close | ((landings > 1) & ((silences <= longest) | (seen & (landings > NEAR))))]


def _seems_to_start_again(numbers: Numbers, lap: int) -> bool:
    at, _, landings = _falls(numbers, lap)
    return not np.isin(at[landings <= 1], _wraps(numbers, lap, seen=False)).all()


def _check_no_hidden_wrap(track: Track, seen: bool) -> None:
    """On 8 bits, an ordinary outage can hide a wrap."""
    numbers = track.numbers
    at = np.flatnonzero(np.diff(numbers) < (-NEAR if seen else -_LAP_8 // 2)) + 1
    if seen:
        at = np.setdiff1d(at, _wraps(numbers, _LAP_8, seen))
    else:
        at = at[
            (numbers[at] > NEAR // 2)
            & (numbers[np.minimum(at + 1, len(numbers) - 1)] < numbers[at - 1])
        ]
    if len(at):
        before, after = numbers[at[0] - 1 : at[0] + 1]
        raise track.refusal(
            f"the counter goes from {before} to {after}. It may have started again, or wrapped at "
            f"8 bits while {after + _LAP_8 - before - 1} packets were lost. Log a wider counter.",
            int(at[0]),
        )


def _never_reaches_the_top(raw: list[Numbers], unseen: int, wraps: int) -> bool:
    """Whether losses cannot explain that, as with a counter that starts again after 249."""
    if not unseen or wraps < 2 * len(raw):
        return False
    steps = np.concatenate([np.diff(numbers) for numbers in raw])
    steps = steps[steps > 0]
    covered = np.maximum(steps - unseen, 0).sum() / steps.sum()  # the chance at one wrap
    return bool(covered**wraps < 1e-3)


def _in_laps(numbers: Numbers, lap: int) -> Numbers:
    laps = np.zeros(len(numbers), np.int64)
    latest = NEAR if lap == _LAP_8 else min(lap // 8, _LONGEST_SILENCE)
    laps[1:][np.diff(numbers) >= lap - latest] = -lap  # a late packet, from the lap before
    laps[_wraps(numbers, lap, seen=True)] = lap
    np.cumsum(laps, out=laps)
    laps += numbers
    return laps


def _first_of_one_lap(raw: list[Numbers], shuffled: bool) -> int | None:
    """Numbers at both ends of the range with none in between: the upper ones came first."""
    heard = np.zeros(_LAP_16, bool)
    for numbers in raw:
        heard[numbers] = True
    distinct = np.flatnonzero(heard)
    gaps = np.diff(distinct, prepend=distinct[-1] - _LAP_16)  # the first is across the wrap
    widest = int(gaps.argmax())
    # A narrower gap may be an outage. Then the order tells, if there is one.
    wide = gaps[widest] > max(2 * gaps[0], _LAP_16 // (64 if shuffled else 2))
    return int(distinct[widest]) if wide else None


def lap_shifts(logs: list[Numbers], lap: int) -> list[int]:
    """Each log goes in the earliest lap in which it overlaps most with the longest one."""
    longest = max(logs, key=np.ptp)
    low, high = longest.min(), longest.max()

    def shift(numbers: Numbers) -> int:
        first, last = numbers.min(), numbers.max()
        shifts = lap * np.arange((low - last) // lap - 1, (high - first) // lap + 2)
        overlap = np.minimum(last + shifts, high) - np.maximum(first + shifts, low)
        return int(shifts[overlap.argmax()])

    return [shift(numbers) for numbers in logs]
