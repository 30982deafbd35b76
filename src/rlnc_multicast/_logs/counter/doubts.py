"""Lines that have a number, but may not be arrivals."""

import re

import numpy as np

from ..._errors import shown
from ..fields.layout import lines_of
from ..fields.names import says_outcome, says_time
from ..fields.sheet import called
from ..fields.text import FIRST
from ..options import Options
from .behaviour import NEAR, falls, skips
from .track import Track

_STEMS = (
    "los",
    "miss",
    "drop",
    "time",
    "fail",
    "err",
    "bad",
    "no",
    "unreach",
    "corrupt",
    "invalid",
)
_LOSS = re.compile(
    r"(?<![a-z])(?:lost|loss|miss(?:ed|ing)?|drop(?:ped)?|timed?[ _]?out|fail(?:ed|ure)?|err(?:or)?"
    r"|bad|no[ _](?:answer|reply|response|ack)|not received|unreachable|corrupt(?:ed)?|invalid)"
    r"""(?![a-z]|["']?[ \t]*[=:][ \t]*(?:0\b|false|null))"""
)
_NOTHING = {"", "-", "nan", "na", "n/a", "none", "null"}
_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)[:.](\d\d(?:\.\d+)?)(?!.*\d\d:\d\d:)|^\[?(\d+(?:\.\d+)?)\]?$"
)
_MOST_LOOKED_AT = 1000  # lines


def check_no_losses_listed(tracks: list[Track], options: Options) -> None:
    """The tracks of one file. A line that reports a loss would count as an arrival."""
    marked = np.array(_marked_lines(tracks[0]), np.int32)
    for track in tracks:
        found = np.flatnonzero(np.isin(track.lines, marked)) if len(marked) else marked
        # A word on every line is a label. One on the line after a gap is about that gap.
        after_gap = (found > 0) & (track.numbers[found] - track.numbers[found - 1] > 1)
        if len(found) < len(track.lines) and len(found := found[~after_gap]):
            line = track.sheet.text_of(track.lines[found[:1]])[0]
            raise track.refusal(
                f"{shown(line.strip())} may report a loss, but would count as an arrival. Keep "
                "only the lines of packets that arrived, and without such words.",
                int(found[0]),
            )
    _check_no_outcomes(tracks, options)


def _marked_lines(track: Track) -> list[int]:
    marked = []
    for above, chunk in track.sheet.chunks():
        text = chunk.lower()
        if text != text.upper() and any(stem in text for stem in _STEMS) and _LOSS.search(text):
            marked += [above + at for at, line in enumerate(lines_of(text)) if _LOSS.search(line)]
    return marked


def _check_no_outcomes(tracks: list[Track], options: Options) -> None:
    """A log may have a line for each packet sent, and say in another field whether it arrived."""
    sheet, field = tracks[0].sheet, tracks[0].field
    if field not in sheet.sample or len(sheet.sample_numbers(field)) < 5:
        return
    complete = not any(skips(track.numbers) for track in tracks)
    lines = sheet.numbered_lines(field)
    by = sheet.by(options)
    for name in sheet.layout.names:
        if name in (field, FIRST, by) or not (complete or says_outcome(name)):
            continue
        cells = [cell.casefold() for cell in sheet.cells(lines, name)[:-1]]  # the last may be cut
        values, empty = set(cells), sum(cell in _NOTHING for cell in cells)
        flag = values == {"0", "1"} and (says_outcome(name) or name.isdigit())
        worded = values in ({"true", "false"}, {"yes", "no"}) and says_outcome(name)
        blanks = complete and 0 < empty < len(cells) and _is_of_an_arrival(name, values)
        if not (flag or worded or blanks):
            continue
        fix = "keep only the lines of those that did"
        if flag and complete:
            lost = f"{options.spelt('lost', 0)} or {options.spelt('lost', 1)}"
            fix = f"give {lost}, whichever marks a loss"
        raise tracks[0].refusal(
            f"{called(name)} may say which packets arrived. If so, {fix}. If not, delete it."
        )


def _is_of_an_arrival(name: str, values: set[str]) -> bool:
    """Whether only an arrival would have this number, as with a delay or a signal level."""
    numeric = all(re.fullmatch(r"-?\d[\d.,:]*\w*", value) for value in values - _NOTHING)
    return numeric and bool(re.search(r"rtt|rssi|snr|delay|latency|rx|rec|arriv|^\d+$", name, re.I))


def check_is_the_senders(track: Track, options: Options, name: str) -> None:
    """A field that skips nothing while the times do may be the receiver's count of its lines."""
    sheet = track.sheet
    if track.label is not None or len(track.numbers) < 10 or skips(track.numbers):
        return
    lines = sheet.numbered_lines(track.field)
    for other in sheet.layout.names:
        if other in (track.field, name) or not (says_time(other) or other.isdigit()):
            continue
        steps = np.abs(np.diff([_seconds(cell) for cell in sheet.cells(lines, other)]))
        if len(steps) and (period := np.median(steps)) > 0:
            beats = np.round(steps / period)
            regular = (abs(steps / period - beats) < 0.15).mean() > 0.95 and beats.min() > 0
            if regular and (beats > 1).sum() > 1:
                raise track.refusal(
                    f"{called(track.field)} skips no number where {called(other)} does skip, so it "
                    "may be the receiver's own count. Only if the sender counts it, give "
                    f"{options.spelt('sequence', name)}."
                )


def _seconds(cell: str) -> float:
    if not (found := _CLOCK.search(cell)):
        return np.nan
    hours, minutes, seconds, plain = found.groups()
    return float(plain) if plain else 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def check_no_other_lines(track: Track) -> None:
    """In text, a number that is out of line may be a message's, as in "battery 87%"."""
    if not (track.field == FIRST or track.field.isdigit()) or len(track.numbers) < 3:
        return
    steps = np.diff(track.numbers[::-1] if (back := falls(track.numbers)) else track.numbers)
    odd = np.append(steps <= 0, steps[-1] > NEAR) | np.append(steps[0] != 1, steps <= 0)
    if not len(found := np.flatnonzero(odd[::-1] if back else odd)[:_MOST_LOOKED_AT]):
        return
    sheet = track.sheet
    leads = [_lead(line) for line in sheet.numbered_lines(track.field)]
    usual = max(set(leads), key=leads.count, default="")
    for index, line in zip(found, sheet.text_of(track.lines[found]), strict=True):
        if _lead(line) != usual and 2 * leads.count(usual) > len(leads):
            raise track.refusal(
                f"{shown(line.strip())} is unlike the other lines, and its number is out of line. "
                "Start such lines with '# ' if they are no packets.",
                int(index),
            )


def _lead(line: str) -> str:
    """The letters before the first digit."""
    return "".join(filter(str.isalpha, re.split(r"\d", line, maxsplit=1)[0]))
