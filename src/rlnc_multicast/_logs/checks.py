"""Logs that would be misread: they list losses, mix users, or count something else."""

import re

import numpy as np
from numpy.typing import NDArray

from .._errors import shown
from . import field_names as names
from .behaviour import FEW, NEAR, Behaviour, falls, skips
from .fields import SAMPLE, Log, Track, called
from .layouts import FIRST, Table, Text, lines_of
from .reception import Numbers

# Each way to report a loss has one of these, which are quick to look for.
_STEMS = "los miss drop out fail err bad no unreach corrupt invalid"
_LOSS = (
    r"(?<![a-z\d])(?:lost|loss|miss(?:ed|ing)?|drop(?:ped)?|timed?[ _]?out|fail(?:ed|ure)?|invalid"
    r"|err(?:or)?|bad(?!\d)|no[ _](?:answer|reply|response|ack)|not received|unreachable"
    r"""|corrupt(?:ed)?)(?![a-z]|["']?[ \t]*[=:][ \t]*(?:false|null|{}))"""
)
_BASE_64 = re.compile(r"(?=[a-z+/]*\d)[a-z\d+/]{16,}")
_NOTHING = {"", "-", "nan", "na", "n/a", "none", "null"}
_STAND_INS = 0, -1, -128, -999, -9999  # for the level or the delay of a packet that never came
_OF_AN_ARRIVAL = re.compile(r"rtt|rssi|snr|delay|latency|rx|rec|arriv|^\d+$", re.IGNORECASE)
_WORD = re.compile(r"\b(?![a-fA-F]+\b)[^\W\d_]+\b")  # and not a byte in hexadecimal
_MOST_KINDS = 6  # of line; more are payloads
_LONGEST_STATUS = 12  # characters; a longer one is a remark
_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)[:.](\d\d(?:\.\d+)?)(?!.*\d\d:\d\d:)|^\[?(\d+(?:\.\d+)?)\]?$"
)
_HEXADECIMAL = re.compile(r"\d+[a-f][\da-f]*", re.IGNORECASE)
_MOST_LOOKED_AT = 1000  # lines


def check_reading(tracks: list[Track]) -> None:
    """Refuse the tracks of one file if their numbers may not be those that arrived."""
    if not tracks[0].log.status:
        _check_only_arrivals(tracks)
    for track in tracks:
        _check_is_decimal(track)
        _check_one_user(track)
        _check_one_kind_of_line(track)
        _check_no_other_lines(track)
    _check_none_skipped(tracks)


def _check_none_skipped(tracks: list[Track]) -> None:
    """A null or a row like a comment, in the place of a missing packet, may be that packet."""
    log, key = tracks[0].log, re.escape(tracks[0].field.rpartition(".")[2])
    if isinstance(log.layout, Text):
        return
    unsure = r"(?m)^#[^\s\d]\S*[,;|\t] *\d" if isinstance(log.layout, Table) else f'"{key}": *null'
    for line, text in log.lines_with(re.compile(unsure)):
        places = [(t, int(np.searchsorted(t.lines, np.int32(line)))) for t in tracks]
        skipped = not any(line in track.lines[at : at + 1] for track, at in places)
        if skipped and any(at and skips(track.numbers[at - 1 : at + 1]) for track, at in places):
            problem = f"{shown(text)} would be skipped, but may be the packet that is missing here."
            raise log.refusal(f"{problem} Delete it if it is not.", line + 1)


def _check_only_arrivals(tracks: list[Track]) -> None:
    """Refuse a file that lists lost packets too, since they would count as arrivals."""
    complete = not any(skips(track.numbers) for track in tracks)
    if len(marked := np.array(_lines_about_losses(tracks[0]), np.int32)):
        for track in tracks:
            _check_words(track, marked, complete)
    if len(tracks[0].log.sample_numbers(tracks[0].field)) >= FEW:
        _check_fields(tracks[0], complete)


def _lines_about_losses(track: Track) -> list[int]:
    # Beside a field with a name, `lost=3` is a tally. Without names, 3 may be the packet.
    named = track.field != FIRST and not track.field.isdigit()
    loss, marked = re.compile(_LOSS.format(r"\d" if named else r"0\b")), []
    # A word on every line is a label.
    words = [set(loss.findall(line.lower())) for line in track.log.numbered_lines(track.field)]
    labels = set.intersection(*words[:-1] or [set()])
    for above, chunk in track.log.chunks():
        text = chunk.lower()
        if any(stem in text for stem in _STEMS.split()) and loss.search(text):
            lines = enumerate(lines_of(text), above)
            found = ((at, _BASE_64.sub("", line)) for at, line in lines if loss.search(line))
            marked += [at for at, line in found if not labels.issuperset(loss.findall(line))]
    return marked


def _check_words(track: Track, marked: NDArray[np.int32], complete: bool) -> None:
    found = np.flatnonzero(np.isin(track.lines, marked))
    # A word on the line after a gap is about that gap.
    after_gap = (found > 0) & (track.numbers[found] - track.numbers[found - 1] > 1)
    lines = track.lines[found[~after_gap]]
    if complete and not len(lines):  # as with "Timeout" under "Sending packet 7"
        lines = marked[(track.lines[0] < marked) & (marked < track.lines[-1])]
    if not len(lines):
        return
    log, (text,), line = track.log, track.log.text_of(lines[:1]), int(lines[0]) + 1
    problem = f"{shown(text.strip())} may report a loss, yet its packet would count as an arrival."
    for name in log.layout.names:  # look for a status
        values = list(dict.fromkeys(log.cells([text, *log.numbered_lines(track.field)[:-1]], name)))
        lost = [value for value in values if re.search(_LOSS.format("0"), value.lower())]
        if values[0] in lost and len(values) == len(lost) + 1 and len(lost) <= _MOST_KINDS:
            option = log.options.spelt("lost", ",".join(lost))
            raise log.source.refusal(f"{problem} If it does, give {option}.", line)
    raise log.refusal(problem, line, "lost")


def _check_fields(track: Track, complete: bool) -> None:
    log, lines = track.log, track.log.numbered_lines(track.field)[:-1]  # it may be cut
    for name in log.layout.names:
        outcome = names.says_outcome(name) and (complete or not names.says_measurement(name))
        if name in (track.field, FIRST, log.by) or not (complete or outcome):
            continue
        values = {cell.casefold() for cell in log.cells(lines, name)}
        digits, status = values == {"0", "1"}, complete and outcome and _is_a_status(values)
        flag = outcome and values in ({"true", "false"}, {"yes", "no"})
        blanks = complete and _OF_AN_ARRIVAL.search(name) and _has_blanks(values)
        if status or flag or blanks or (digits and (outcome or name.isdigit())):
            problem = f"{called(name)} may say which packets arrived."
            if len(values) == 2 and "" not in values and (complete or not digits):
                choices = log.options.choices("lost", sorted(values))
                problem += f" If so, give {choices}, whichever marks a loss."
            raise log.refusal(problem, group="lost")


def _check_one_kind_of_line(track: Track) -> None:
    """In text that skips no number, lines of another wording may be the packets that were lost."""
    log = track.log
    if log.status or not isinstance(log.layout, Text) or skips(track.numbers):
        return
    lines, by = log.numbered_lines(track.field)[:-1], log.by  # the last may be cut
    if by and lines:
        labels = log.cells(lines, by)
        lines = [line for line, label in zip(lines, labels, strict=True) if label == track.label]
    kinds = {tuple(_WORD.findall(line)): line.strip() for line in lines}
    if 2 <= len(kinds) <= _MOST_KINDS:
        one, other, *_ = map(shown, kinds.values())
        problem = f"skips no number, but has lines like {one} and like {other}. One may be a loss."
        raise log.refusal(problem, group="lost")


def _is_a_status(values: set[str]) -> bool:
    return 2 <= len(values) <= 3 and max(map(len, values)) <= _LONGEST_STATUS


def _has_blanks(values: set[str]) -> bool:
    """Tell whether these are measurements, with nothing or a stand-in for some."""
    found = [re.fullmatch(r"(-?\d+(?:\.\d+)?)[\d.,:]*[a-z]*", value) for value in values - _NOTHING]
    numbers = {float(match[1]) for match in found if match}
    if not numbers or not all(found):
        return False
    real = numbers.difference(_STAND_INS)
    low, high = min(real, default=0), max(real, default=0)
    apart = (
        max(low - value, value - high) > max(high - low, 20)
        or (value == -1 and low > 0 and 0 not in numbers)
        for value in numbers - real
    )
    return bool(values & _NOTHING) or (bool(real) and any(apart))


def _check_one_user(track: Track) -> None:
    """Look for several users at the start, where the counter first breaks, and at its jumps."""
    if len(steps := np.diff(track.numbers)) < 2:
        return
    broken, options = _breaks(steps), track.log.options
    places = [at for at in (broken.argmax(), steps.argmin(), steps.argmax()) if broken[at]]
    starts = {0, *(max(int(at) - SAMPLE // 2, 0) for at in places)}
    for start in sorted(starts):
        part = track.part(slice(start, start + SAMPLE))
        lines = track.log.text_of(part.lines)
        if by := telling_apart(track.log, lines, part.numbers):
            problem = f"{called(track.field)} counts anew for each value of {called(by)}."
            if options.by:
                raise track.refusal(problem, group="user")
            problem += (
                f" If each is a user, give {options.spelt('by', by)}, and "
                f"{options.spelt('separate')} too if each had a transmission of its own."
            )
            if names.says_user(by):
                raise track.refusal(problem, group="")
            raise track.refusal(f"{problem} If they are copies of one user's packets, do not.")


def telling_apart(log: Log, lines: list[str], numbers: Numbers) -> str | None:
    """Find the field that best splits these numbers into counters, if any does."""
    if falls(numbers):
        lines, numbers = lines[::-1], numbers[::-1]
    broken, found = _breaks(np.diff(numbers)), []
    for name in log.layout.names:
        if name in (FIRST, log.status) or names.says_no_user(name):
            continue
        if not (broken.any() or names.says_sender(name)):
            continue
        cells, named = log.cells(lines, name), names.says_user(name)
        values, codes = np.unique(cells, return_inverse=True)
        few = 2 <= len(values) <= len(numbers) / 2
        labels = few and (named or all(map(_may_be_a_label, values)))
        if not labels or (name.isdigit() and all(map(names.says_no_user, values))):
            continue
        parts = [numbers[codes == code] for code in range(len(values))]
        left = sum(int(_breaks(np.diff(part)).sum()) for part in parts)
        # A user's counter breaks where the field changes, and the field changes for little else.
        changes = codes[1:] != codes[:-1]
        if changes.sum() == len(values) - 1:  # one user after another
            explains = broken[changes].all() or names.says_sender(name)
        else:
            explains = broken[changes].mean() >= 0.3 and left <= broken.sum() / 2
        *others, longest = sorted(parts, key=len)  # a few repeats beside one counter are no user
        plausible = (named and len(others[-1]) > 1) or (len(longest) >= FEW and _is_dense(others))
        if explains and plausible and Behaviour(parts).counts:
            found.append((left, not named, name.isdigit(), len(values), name))
    return min(found)[-1] if found else None


def _breaks(steps: Numbers) -> NDArray[np.bool_]:
    return (steps <= 0) | (steps > NEAR)


def _may_be_a_label(cell: str) -> bool:
    """A level in dBm is no label, nor is a reading with decimals."""
    return bool(cell) and not (cell[0] == "-" or (cell.count(".") == 1 and cell[0].isdigit()))


def _is_dense(parts: list[Numbers]) -> bool:
    moves = Behaviour(parts).moves
    return len(moves) >= 3 and bool(np.median(moves) <= 3)


def check_is_the_senders(track: Track, name: str) -> None:
    """A field that skips nothing while the times do may be the receiver's count of its lines."""
    log = track.log
    if track.label is not None or len(track.numbers) < 10 or skips(track.numbers):
        return
    lines = log.numbered_lines(track.field)
    for other in log.layout.names:
        if other in (track.field, name) or not (names.says_time(other) or other.isdigit()):
            continue
        steps = np.abs(np.diff([_seconds(cell) for cell in log.cells(lines, other)]))
        if len(steps) and (period := np.median(steps)) > 0:
            beats = np.round(steps / period)
            regular = (abs(steps / period - beats) < 0.15).mean() > 0.95 and beats.min() > 0
            if regular and (beats > 1).sum() > 1:
                raise track.refusal(
                    f"{called(track.field)} skips no number where {called(other)} does skip, so it "
                    "may be the receiver's own count. Only if the sender counts it, give "
                    f"{log.options.spelt('sequence', name)}.",
                    group="",
                )


def _seconds(cell: str) -> float:
    if not (found := _CLOCK.search(cell)):
        return np.nan
    hours, minutes, seconds, plain = found.groups()
    return float(plain) if plain else 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def _check_is_decimal(track: Track) -> None:
    """In text, the first number of `0A` would be 0."""
    if track.field == FIRST:
        lines = track.log.numbered_lines(FIRST)
        words = [re.findall(r"\w*\d\w*", line)[0] for line in lines]
        odd = [word for word in words if _HEXADECIMAL.fullmatch(word)]
        if len({word[-1] for word in odd if word[-1].isalpha()}) > 2:
            problem = f"has numbers such as {shown(odd[0])}. If hexadecimal, start each with 0x."
            raise track.refusal(problem)


def _check_no_other_lines(track: Track) -> None:
    """A number that is out of line may be a message's, as in "battery 87%"."""
    if len(track.numbers) < 3 or track.label is not None:  # other lines are other users
        return
    steps = np.diff(track.numbers[::-1] if (back := falls(track.numbers)) else track.numbers)
    odd = np.append(steps <= 0, steps[-1] > NEAR) | np.append(steps[0] != 1, steps <= 0)
    if track.field != FIRST and not track.field.isdigit():
        odd[:-1] = False  # with names, only a last row of totals is to be feared
    if not len(found := np.flatnonzero(odd[::-1] if back else odd)[:_MOST_LOOKED_AT]):
        return
    log = track.log
    leads = [_lead(line) for line in log.numbered_lines(track.field)]
    usual = max(set(leads), key=leads.count, default="")
    for index, line in zip(found, log.text_of(track.lines[found]), strict=True):
        if _lead(line) != usual and 2 * leads.count(usual) > len(leads):
            problem = "is unlike the other lines, and its number is out of line."
            raise track.refusal(f"{shown(line.strip())} {problem}", int(index))


def _lead(line: str) -> str:
    """Return the letters before the first digit."""
    return "".join(filter(str.isalpha, re.split(r"\d", line, maxsplit=1)[0]))
