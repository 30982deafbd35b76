"""From sequence numbers to packets: wraparounds, new starts, outliers, and what was sent."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .behaviour import NEAR, falls, repeats_by_chance
from .fields import SAMPLE, Track, called
from .reception import Note, Numbers, Reading, Receiver, distinct

# Numbers are outliers if the silence between them and the rest is longer than this many packets,
# and than this many for each of them.
_PLAUSIBLE_SILENCE = 1000
_PLAUSIBLE_SILENCE_EACH = 100
_LASTING = 4  # lines that stay below the number before them
_LOOK_BACK = 1 << 16  # lines
_MODULI = [1 << bits for bits in (8, 12, 16, 24, 32)]
_8_BITS, _16_BITS = 1 << 8, 1 << 16
_LONGEST_SILENCE = 1 << 13  # across a wrap, unless the counter is seen to wrap elsewhere


class _Heard(NamedTuple):
    """One receiver's share of one run of the counter."""

    track: Track
    numbers: Numbers  # unwrapped, in the order of the track
    packets: Numbers  # the same, sorted and distinct

    @property
    def span(self) -> str:
        first, last = self.track.numbers[[self.numbers.argmin(), self.numbers.argmax()]]
        return f"{self.track.name!r} has {first} to {last}"


def read_transmission(tracks: list[Track]) -> Reading:
    """Take as sent all numbers from the lowest to the highest of each run. No track is empty."""
    tracks = [t.part(slice(None, None, -1)) if falls(t.numbers) else t for t in tracks]
    numbers, modulus = _unwrapped(tracks)
    runs = [_runs(track, own) for track, own in zip(tracks, numbers, strict=True)]
    _check_same_starts(tracks, runs)
    sent, notes = 0, []
    packets: list[list[Numbers]] = [[] for _ in tracks]
    for run in zip(*runs, strict=True):
        shares = [own[part] for own, part in zip(numbers, run, strict=True)]
        if modulus and len(shares) > 1:
            for share, shift in zip(shares, _shifts(shares, modulus), strict=True):
                share += shift
        parts = [track.part(part) for track, part in zip(tracks, run, strict=True)]
        heard = list(map(_Heard, parts, shares, map(distinct, shares)))
        first, last = min(h.packets[0] for h in heard), max(h.packets[-1] for h in heard)
        notes += _check_overlap(heard, int(first), int(last)) + _check_no_outliers(heard)
        for own, (track, share, listed) in zip(packets, heard, strict=True):
            if track.lost is not None:
                missed, listed = distinct(share[track.lost]), distinct(share[~track.lost])
                both = "packets that are listed as lost and as arrived count as arrived"
                notes += [Note(track.name, both)] * bool(np.isin(missed, listed).any())
            own.append(listed + (sent - first))
        sent += int(last - first) + 1
    receivers = []
    for track, own in zip(tracks, packets, strict=True):
        got = own[0] if len(own) == 1 else np.concatenate(own)
        receivers.append(Receiver(track.name, sent, len(got), got))
        arrivals = len(track.numbers) if track.lost is None else int((~track.lost).sum())
        facts = {
            f"the counter wraps at {(modulus or 1).bit_length() - 1} bits": bool(modulus),
            _starts(track, runs[0], len(tracks)): len(own) > 1,
            "packets that appear more than once count once": len(got) < arrivals,
        }
        notes += [Note(track.name, fact) for fact, holds in facts.items() if holds]
    return Reading(receivers, list(dict.fromkeys(notes)))


def _starts(track: Track, parts: list[slice], users: int) -> str:
    times = "once" if len(parts) == 2 else f"{len(parts) - 1:,} times"
    if users > 1 or len(parts) == 1:
        return f"the counter starts again {times}"
    line = track.lines[parts[1].start] + 1
    return f"the counter starts again {times}, {'first ' * (len(parts) > 2)}on line {line}"


def _check_same_starts(tracks: list[Track], parts: list[list[slice]]) -> None:
    most, fewest = (end(range(len(parts)), key=lambda at: len(parts[at])) for end in (max, min))
    if len(parts[most]) > len(parts[fewest]):
        raise tracks[most].refusal(
            f"the counter starts again more often than for {tracks[fewest].name!r}, so their "
            "packets cannot be lined up. Cut the logs to one run or, if each user had a "
            f"transmission of its own, give {tracks[0].log.options.spelt('separate')}.",
            parts[most][1].start,
            group="",
        )


def _check_overlap(heard: list[_Heard], first: int, last: int) -> list[Note]:
    """A user that is silent at an end, unlike anywhere else, may have had other packets."""
    if len(heard) == 1:
        return []
    partial = [
        user
        for user in heard
        if len(user.packets) >= 10
        and max(user.packets[0] - first, last - user.packets[-1])
        > max(NEAR, 5 * np.diff(user.packets).max())
    ]
    widest = max(heard, key=lambda user: np.ptp(user.packets))
    option = widest.track.log.options.spelt("separate")
    separate = f"{option} if each user had a transmission of its own"
    # One file of many users is more often of many senders than a folder is.
    if partial and np.ptp(widest.packets) < (0.9 if widest.track.log.by else 0.5) * (last - first):
        one = partial[0]
        other = max(heard, key=lambda user: abs(user.packets[0] - one.packets[0]))
        raise one.track.log.source.refusal(
            f"{one.span} and {other.span}, which hardly looks like one transmission. Add the "
            f"sender's log, or give {separate}."
        )
    text = f"a long silence at the start or the end counts as lost; give {separate}"
    return [Note(user.track.name, text) for user in partial]


def _check_no_outliers(heard: list[_Heard]) -> list[Note]:
    by_anyone = heard[0].packets
    if len(heard) > 1:
        by_anyone = distinct(np.concatenate([user.packets for user in heard]))
    long = np.flatnonzero(np.diff(by_anyone) > _PLAUSIBLE_SILENCE + 1)
    silences = by_anyone[long + 1] - by_anyone[long] - 1
    below, above = long + 1, len(by_anyone) - long - 1
    beyond = np.minimum(below, above)
    if not (outliers := np.flatnonzero(silences > _PLAUSIBLE_SILENCE_EACH * beyond)).size:
        text = f"a jump of the counter counts as {silences.max(initial=0):,} losses in a row"
        return [Note(user.track.name, text) for user in heard if len(long)]
    at = outliers[beyond[outliers].argmin()]
    outlier = by_anyone[long[at] + (above[at] <= below[at])]
    track, numbers, _ = next(user for user in heard if outlier in user.packets)
    index = int((numbers == outlier).argmax())
    raise track.refusal(
        f"{track.numbers[index]} is so far from the other numbers that every receiver would have "
        f"lost {silences[at]:,} packets in a row. If the gap is real, measure the lines before and "
        "after it separately. If this is an outlier, delete it.",
        index,
    )


def _runs(track: Track, numbers: Numbers) -> list[slice]:
    """Split a track's unwrapped numbers where the counter starts again.

    Where a counter goes back, it may also be a late packet, a repeat, or no single counter.
    """
    _check_first_is_whole(track)
    drops = np.flatnonzero(numbers[1:] < numbers[:-1]) + 1
    if not len(drops) or (track.numbers[1:] >= track.numbers[:-1]).all():  # perhaps sorted
        return [slice(0, len(numbers))]
    shuffled = _is_shuffled(numbers)
    if shuffled or len(drops) > 2 + len(numbers) / 5:
        if _is_mixed(numbers, shuffled):
            raise _not_one_counter(track, int(drops[0]))
        shuffled = shuffled or _in_no_order(numbers)
    starts, lasting = [0], [] if shuffled else _lasting(numbers, drops).tolist()
    for at, stop in pairwise([*lasting, len(numbers)]):
        if _starts_again(track, numbers, max(starts[-1], at - _LOOK_BACK), at, stop):
            starts.append(at)
    parts = [slice(*ends) for ends in pairwise([*starts, len(numbers)])]
    if len(parts) > 3 and np.median([part.stop - part.start for part in parts]) < NEAR:
        raise _not_one_counter(track, starts[1])
    for part in [] if shuffled else parts:
        _check_no_hidden_start(track.part(part), numbers[part])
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
    """Tell whether a number comes before the next higher one about as often as after it."""
    _, first_seen = np.unique(numbers, return_index=True)
    return bool(abs((np.diff(first_seen) > 0).mean() - 0.5) < max(0.1, len(first_seen) ** -0.5))


def _lasting(numbers: Numbers, drops: Numbers) -> Numbers:
    """Keep the drops after which the counter goes on from below, and not from where it was."""
    drops = drops[(drops >= 2) & (drops < len(numbers) - 1)]
    mark = np.maximum(numbers[drops - 1], numbers[drops - 2])
    lasting = numbers[drops] <= numbers[drops - 2]  # or else the line before was an outlier
    for ahead in range(1, _LASTING):
        lasting &= numbers[np.minimum(drops + ahead, len(numbers) - 1)] <= mark
    return drops[lasting]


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
    # The same losses twice, or a start in the middle, may be the same lines twice.
    twice = np.array_equal(under, overlap) and (len(under) <= drop or not low)
    if twice and _repeats_lines(track, at, len(under)):
        return False
    landings = after[1:][np.diff(after) > max(NEAR, drop / 2)]
    if not low or ((landings > mark) & (landings <= mark + NEAR)).any():  # it resumes
        raise _not_one_counter(track, at)
    return True


def _repeats_lines(track: Track, at: int, count: int) -> bool:
    texts = track.log.text_of(track.lines[np.array([at - count, at - 1, at, at + count - 1])])
    return texts[:2] == texts[2:]


def _check_no_hidden_start(track: Track, numbers: Numbers) -> None:
    """After a short run, a new one that lost its first packets looks like a few repeats."""
    low = np.flatnonzero((numbers[1:] <= NEAR) & (numbers[:-1] <= 2 * NEAR)) + 1
    for at in low[numbers[low - 1] - numbers[low] >= _LASTING].tolist():
        mark, ahead = numbers[at - 1], numbers[at : at + 3 * NEAR]
        again = np.isin(ahead, numbers[max(at - SAMPLE, 0) : at]) & (ahead <= mark)
        count = int(np.append(again & (np.diff(ahead, prepend=ahead[0] - 1) > 0), False).argmin())
        late = ahead[count - 1] < mark and mark + 1 in ahead[count : count + 1]
        if count > 1 and not late and not _repeats_lines(track, at, count):
            problem = (
                f"the counter goes back from {mark} to {ahead[0]}. Delete these {count} packets "
                "if they are repeats. If it started again, move the rest of the log to a file of "
                f"its own, and give {track.log.options.spelt('separate')}."
            )
            raise track.refusal(problem, at, group="")


def _fills_in(under: Numbers, overlap: Numbers) -> bool:
    """Tell whether numbers that are new belong among the others, or just before them."""
    gaps = np.diff(distinct(np.concatenate([under, overlap])))
    return bool(np.median(gaps) <= 2 and gaps.max() <= NEAR)


def _not_one_counter(track: Track, at: int) -> InputError:
    before, after = track.numbers[at - 1 : at + 1]
    problem = f"{called(track.field)} goes back from {before} to {after}, and does not behave as"
    fix = "If it is several, give each a file of its own."
    return track.refusal(f"{problem} one counter that wraps or starts again. {fix}", at, "user")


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
        for at in np.flatnonzero(beyond)[:1].tolist():
            problem = "is so far from the numbers around it that it seems garbled. Correct it."
            raise track.refusal(f"{track.numbers[at]} {problem}", at)


def _check_first_is_whole(track: Track) -> None:
    """A log that starts in the middle of a line may start with the last digits of a number."""
    if len(track.numbers) < 10 or track.lines[0]:
        return
    first, second = track.numbers[:2].tolist()
    cut = any(str(second - step)[1:].endswith(str(first)) for step in (1, 2, 3))
    if cut and second - first > max(NEAR, 3 * np.diff(track.numbers[1:1000]).max()):
        problem = f"{first} may be the end of a number that was cut, since {second} follows."
        raise track.refusal(f"{problem} Delete it, or put a comment above it if it is whole.", 0)


def _unwrapped(tracks: list[Track]) -> tuple[list[Numbers], int | None]:
    """Undo any wraparound, and return the counter's modulus if there was one.

    Where it can, this does not rely on the order of the lines.
    """
    raw = [track.numbers for track in tracks]
    highest = max(int(numbers.max()) for numbers in raw)
    if (modulus := next((m for m in _MODULI if highest < m), None)) is None:
        return raw, None
    shuffled = [track for track in tracks if _is_shuffled(track.numbers, modulus)]
    ordered = [track.numbers for track in tracks if not any(track is s for s in shuffled)]
    restarts = any(_seems_to_start_again(numbers, modulus) for numbers in ordered)
    if modulus == _16_BITS and not restarts and (first := _first_of_one_cycle(raw, bool(shuffled))):
        return [np.where(numbers < first, numbers + modulus, numbers) for numbers in raw], modulus
    wraps = sum(len(_wraps(numbers, modulus, seen=False)) for numbers in ordered)
    wraps *= not _never_reaches_the_top(raw, modulus - 1 - highest, wraps)
    for track in tracks if modulus == _8_BITS and not shuffled else ():
        _check_no_hidden_wrap(track, bool(wraps))
    if not wraps:
        return raw, None
    if shuffled:
        raise shuffled[0].log.source.refusal(
            f"is out of order, and the {modulus.bit_length() - 1}-bit counter goes all the way "
            "round, so its wraparounds cannot be placed. Give the lines in the order of arrival."
        )
    return [_across_wraps(numbers, modulus) for numbers in raw], modulus


def _is_shuffled(numbers: Numbers, modulus: int | None = None) -> bool:
    """Tell whether it often jumps back, and not by wrapping."""
    steps = np.diff(numbers)
    back = steps[steps < -NEAR]
    if modulus:
        back = back[back > -modulus // 2]
    return len(back) > 2 + len(numbers) / 20


def _falls(numbers: Numbers, modulus: int) -> tuple[Numbers, Numbers, Numbers]:
    """Find the falls by over half the modulus: where, the silence if they wrap, and to what."""
    at = np.flatnonzero(np.diff(numbers) < -modulus // 2) + 1
    return at, numbers[at] + modulus - numbers[at - 1] - 1, numbers[at]


def _wraps(numbers: Numbers, modulus: int, seen: bool) -> Numbers:
    """A fall to 0 or 1 is a new start, unless it comes from close to the top."""
    at, silences, landings = _falls(numbers, modulus)
    if not len(at):
        return at
    longest, steps = min(modulus // 8, _LONGEST_SILENCE), np.diff(numbers)
    usual = int(steps.max(initial=0, where=steps <= longest))
    close = silences <= max(longest // 8, usual)
    return at[close | ((landings > 1) & ((silences <= longest) | (seen & (landings > NEAR))))]


def _seems_to_start_again(numbers: Numbers, modulus: int) -> bool:
    at, _, landings = _falls(numbers, modulus)
    return not np.isin(at[landings <= 1], _wraps(numbers, modulus, seen=False)).all()


def _check_no_hidden_wrap(track: Track, seen: bool) -> None:
    """On 8 bits, an ordinary outage can hide a wrap."""
    numbers = track.numbers
    at = np.flatnonzero(np.diff(numbers) < (-NEAR if seen else -_8_BITS // 2)) + 1
    if seen:
        at = np.setdiff1d(at, _wraps(numbers, _8_BITS, seen))
    else:
        lasting = numbers[np.minimum(at + 1, len(numbers) - 1)] < numbers[at - 1]
        at = at[(numbers[at] > NEAR // 2) & lasting]
    if len(at):
        before, after = numbers[at[0] - 1 : at[0] + 1]
        raise track.refusal(
            f"the counter goes from {before} to {after}. It may have started again, or wrapped at "
            f"8 bits while {after + _8_BITS - before - 1} packets were lost. Log a wider counter.",
            int(at[0]),
            group="",
        )


def _never_reaches_the_top(raw: list[Numbers], unseen: int, wraps: int) -> bool:
    """Tell whether losses cannot explain that, as with a counter that starts again after 249."""
    if not unseen or wraps < 2 * len(raw):
        return False
    steps = np.concatenate([np.diff(numbers) for numbers in raw])
    steps = steps[steps > 0]
    covered = np.maximum(steps - unseen, 0).sum() / steps.sum()  # the chance at one wrap
    return bool(covered**wraps < 1e-3)


def _across_wraps(numbers: Numbers, modulus: int) -> Numbers:
    offsets = np.zeros(len(numbers), np.int64)
    latest = NEAR if modulus == _8_BITS else min(modulus // 8, _LONGEST_SILENCE)
    offsets[1:][np.diff(numbers) >= modulus - latest] = -modulus  # late, from before the wrap
    offsets[_wraps(numbers, modulus, seen=True)] = modulus
    np.cumsum(offsets, out=offsets)
    offsets += numbers
    return offsets


def _first_of_one_cycle(raw: list[Numbers], shuffled: bool) -> int | None:
    """Numbers at both ends of the range with none in between: the upper ones came first."""
    heard = np.zeros(_16_BITS, bool)
    for numbers in raw:
        heard[numbers] = True
    distinct = np.flatnonzero(heard)
    gaps = np.diff(distinct, prepend=distinct[-1] - _16_BITS)  # the first is across the wrap
    widest = int(gaps.argmax())
    # A narrower gap may be an outage. Then the order tells, if there is one.
    wide = gaps[widest] > max(2 * gaps[0], _16_BITS // (64 if shuffled else 2))
    return int(distinct[widest]) if wide else None


def _shifts(logs: list[Numbers], modulus: int) -> list[int]:
    """Shift each log by whole cycles, to where it first overlaps most with the longest one."""
    longest = max(logs, key=np.ptp)
    low, high = longest.min(), longest.max()

    def shift(numbers: Numbers) -> int:
        first, last = numbers.min(), numbers.max()
        shifts = modulus * np.arange((low - last) // modulus - 1, (high - first) // modulus + 2)
        overlap = np.minimum(last + shifts, high) - np.maximum(first + shifts, low)
        return int(shifts[overlap.argmax()])

    return [shift(numbers) for numbers in logs]
