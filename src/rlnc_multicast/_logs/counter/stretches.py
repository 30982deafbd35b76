"""Where a counter goes back: a late packet, a repeat, a new start, or no single counter."""

from itertools import pairwise

import numpy as np

from ..._errors import InputError
from ..fields.sheet import called
from ..reception import Numbers, distinct
from .behaviour import NEAR, repeats_by_chance
from .track import Track
from .wrapping import is_shuffled

_LASTING = 4  # lines that stay below the number before them
_LOOK_BACK = 1 << 16  # lines


def stretches(track: Track, numbers: Numbers) -> list[slice]:
    """`numbers` are the track's, unwrapped. Each stretch is one run of the counter."""
    _check_first_is_whole(track)
    falls = np.flatnonzero(numbers[1:] < numbers[:-1]) + 1
    if not len(falls) or (track.numbers[1:] >= track.numbers[:-1]).all():  # perhaps sorted
        return [slice(0, len(numbers))]
    shuffled = is_shuffled(numbers)
    if shuffled or len(falls) > 2 + len(numbers) / 5:
        if _is_mixed(numbers, shuffled):
            raise _not_one_counter(track, int(falls[0]))
        shuffled = shuffled or _in_no_order(numbers)
    starts, lasting = [0], [] if shuffled else _lasting(numbers, falls).tolist()
    for at, stop in pairwise([*lasting, len(numbers)]):
        if _starts_again(track, numbers, max(starts[-1], at - _LOOK_BACK), at, stop):
            starts.append(at)
    parts = [slice(*ends) for ends in pairwise([*starts, len(numbers)])]
    if len(parts) > 3 and np.median([part.stop - part.start for part in parts]) < NEAR:
        raise _not_one_counter(track, starts[1])
    for part in [] if shuffled else parts:
        if len(parts) > 1 and part.stop - part.start > 10 * (np.ptp(numbers[part]) + 1):
            raise _not_one_counter(track, part.start or part.stop)  # it is stuck
        _check_no_spike(track.part(part), numbers[part])
    return parts


def _is_mixed(numbers: Numbers, shuffled: bool) -> bool:
    """One counter in disorder repeats little. Counters that take turns each keep their order."""
    repeats, by_chance = repeats_by_chance(numbers)
    if repeats > 1 + by_chance / 4:
        return True
    gaps = np.diff(distinct(numbers))
    apart = gaps.max() > max(NEAR, 3 * np.quantile(gaps, 0.9))
    return bool(shuffled and apart and not _in_no_order(numbers))


def _in_no_order(numbers: Numbers) -> bool:
    """Whether a number comes before the next higher one about as often as after it."""
    _, first_seen = np.unique(numbers, return_index=True)
    return bool(abs((np.diff(first_seen) > 0).mean() - 0.5) < max(0.1, len(first_seen) ** -0.5))


def _lasting(numbers: Numbers, falls: Numbers) -> Numbers:
    """The falls after which the counter goes on from below, and not from where it was."""
    falls = falls[(falls >= 2) & (falls < len(numbers) - 1)]
    mark = np.maximum(numbers[falls - 1], numbers[falls - 2])
    lasting = numbers[falls] <= numbers[falls - 2]  # or else the line before was a stray
    for ahead in range(1, _LASTING):
        lasting &= numbers[np.minimum(falls + ahead, len(numbers) - 1)] <= mark
    return falls[lasting]


def _starts_again(track: Track, numbers: Numbers, start: int, at: int, stop: int) -> bool:
    before, after = numbers[start:at], numbers[at:stop]
    lowest, mark, landing = int(before.min()), int(before[-1]), int(after[0])
    under, drop = after[after <= mark], mark - landing
    overlap = before[before >= landing]
    repeats = int(np.isin(under, overlap).sum())
    if not repeats and (_fills_in(under, overlap) or (len(under) < _LASTING and landing > lowest)):
        return False
    if drop <= NEAR and (len(under) < _LASTING or repeats < len(under) / 2 or landing > lowest + 1):
        return False
    low = track.numbers[at] <= NEAR or landing - lowest <= drop / 4
    if np.array_equal(under, overlap) and (len(under) <= drop or not low):
        # The same losses twice, or a start in the middle: perhaps the same lines twice.
        ends = np.array([at - len(under), at - 1, at, at + len(under) - 1])
        texts = track.sheet.text_of(track.lines[ends])
        if texts[:2] == texts[2:]:
            return False
    resumes = (
        (after[1:] > mark) & (after[1:] <= mark + NEAR) & (np.diff(after) > max(NEAR, drop / 2))
    )
    if not low or resumes.any():
        raise _not_one_counter(track, at)
    return True


def _fills_in(under: Numbers, overlap: Numbers) -> bool:
    """Whether numbers that are new belong among the others, or just before them."""
    gaps = np.diff(distinct(np.concatenate([under, overlap])))
    return bool(np.median(gaps) <= 2 and gaps.max() <= NEAR)


def _not_one_counter(track: Track, at: int) -> InputError:
    before, after = track.numbers[at - 1 : at + 1]
    return track.refusal(
        f"{called(track.field)} goes back from {before} to {after}, and does not behave as one "
        "counter that wraps or starts again. If it is several, give each a file of its own.",
        at,
    )


def _check_no_spike(track: Track, numbers: Numbers) -> None:
    """A garbled number stands out from both its neighbours. It must not widen the range."""
    if len(numbers) < 10:
        return
    steps = np.diff(numbers)
    up, down = np.r_[True, steps > NEAR, True], np.r_[False, steps < -NEAR, False]
    spikes = (up[:-1] & down[1:]) | (down[:-1] & up[1:])
    if spikes.any() and not spikes.all():
        others = distinct(numbers[~spikes])
        margin = max(NEAR, 2 * np.diff(others).max(initial=0))
        beyond = spikes & ((numbers < others[0] - margin) | (numbers > others[-1] + margin))
        if beyond.any():
            at = int(beyond.argmax())
            problem = (
                f"{track.numbers[at]} is so far from the numbers around it that it seems garbled."
            )
            raise track.refusal(f"{problem} Correct it, or delete the line.", at)


def _check_first_is_whole(track: Track) -> None:
    """A log that starts in the middle of a line may start with the last digits of a number."""
    if len(track.numbers) < 10 or track.lines[0]:
        return
    first, second = track.numbers[:2].tolist()
    cut = any(str(second - step)[1:].endswith(str(first)) for step in (1, 2, 3))
    if cut and second - first > max(NEAR, 3 * np.diff(track.numbers[1:1000]).max()):
        problem = f"{first} may be the end of a number that was cut, since {second} follows."
        raise track.refusal(
            f"{problem} Delete the line, or put a comment above it if it is whole.", 0
        )
