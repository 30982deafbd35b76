"""Logs that list lost packets too. Each of those would count as an arrival."""

import re

import numpy as np
from numpy.typing import NDArray

from ..._errors import shown
from ..fields.layout import lines_of
from ..fields.names import says_measurement, says_outcome
from ..fields.sheet import called
from ..fields.text import FIRST, Text
from ..options import Options
from .behaviour import FEW, skips
from .track import Track

# Each way to report a loss has one of these, which are quick to look for.
_STEMS = "los miss drop out fail err bad no unreach corrupt invalid"
_LOSS = (
    r"(?<![a-z])(?:lost|loss|miss(?:ed|ing)?|drop(?:ped)?|timed?[ _]?out|fail(?:ed|ure)?|err(?:or)?"
    r"|bad|no[ _](?:answer|reply|response|ack)|not received|unreachable|corrupt(?:ed)?|invalid)"
    r"""(?![a-z]|["']?[ \t]*[=:][ \t]*(?:false|null|{}))"""
)
_NOTHING = {"", "-", "nan", "na", "n/a", "none", "null"}
_STAND_INS = 0, -1, -128, -999, -9999  # for the level or the delay of a packet that never came
_OF_AN_ARRIVAL = re.compile(r"rtt|rssi|snr|delay|latency|rx|rec|arriv|^\d+$", re.IGNORECASE)
_WORD = re.compile(r"\b(?![a-fA-F]+\b)[^\W\d_]+\b")  # and not a byte in hexadecimal
_MOST_KINDS = 6  # of line; more are payloads
_LONGEST_STATUS = 12  # characters; a longer one is a remark


def check_only_arrivals(tracks: list[Track], options: Options) -> None:
    """The tracks of one file."""
    complete = not any(skips(track.numbers) for track in tracks)
    if len(marked := np.array(_lines_about_losses(tracks[0]), np.int32)):
        for track in tracks:
            _check_words(track, marked, complete)
    if len(tracks[0].sheet.sample_numbers(tracks[0].field)) >= FEW:
        _check_fields(tracks[0], complete, options)


def _lines_about_losses(track: Track) -> list[int]:
    # Beside a field with a name, `lost=3` is a tally. Without names, 3 may be the packet.
    named = track.field != FIRST and not track.field.isdigit()
    loss, marked = re.compile(_LOSS.format(r"\d" if named else r"0\b")), []
    # A word on every line is a label.
    words = [set(loss.findall(line.lower())) for line in track.sheet.numbered_lines(track.field)]
    labels = set.intersection(*words[:-1] or [set()])
    for above, chunk in track.sheet.chunks():
        text = chunk.lower()
        if any(stem in text for stem in _STEMS.split()) and loss.search(text):
            lines = enumerate(lines_of(text), above)
            marked += [at for at, line in lines if not labels.issuperset(loss.findall(line))]
    return marked


def _check_words(track: Track, marked: NDArray[np.int32], complete: bool) -> None:
    found = np.flatnonzero(np.isin(track.lines, marked))
    # A word on the line after a gap is about that gap.
    after_gap = (found > 0) & (track.numbers[found] - track.numbers[found - 1] > 1)
    lines = track.lines[found[~after_gap]]
    if complete and not len(lines):  # as with "Timeout" under "Sending packet 7"
        lines = marked[(track.lines[0] < marked) & (marked < track.lines[-1])]
    if len(lines):
        (text,) = track.sheet.text_of(lines[:1])
        raise track.sheet.source.refusal(
            f"{shown(text.strip())} may report a loss, yet its packet would count as an arrival. "
            "Keep only the numbers of packets that arrived, and no such words.",
            int(lines[0]) + 1,
        )


def _check_fields(track: Track, complete: bool, options: Options) -> None:
    sheet, lines = track.sheet, track.sheet.numbered_lines(track.field)[:-1]  # it may be cut
    for name in sheet.layout.names:
        outcome = says_outcome(name) and (complete or not says_measurement(name))
        if name in (track.field, FIRST, sheet.by(options)) or not (complete or outcome):
            continue
        values = {cell.casefold() for cell in sheet.cells(lines, name)}
        fix = "keep only the lines of those that did"
        if values == {"0", "1"} and complete and (outcome or name.isdigit()):
            lost = f"{options.spelt('lost', 0)} or {options.spelt('lost', 1)}"
            fix = f"give {lost}, whichever marks a loss"
        elif not (
            (outcome and values in ({"0", "1"}, {"true", "false"}, {"yes", "no"}))
            or (complete and outcome and _is_a_status(values))
            or (complete and _OF_AN_ARRIVAL.search(name) and _has_blanks(values))
        ):
            continue
        raise track.refusal(
            f"{called(name)} may say which packets arrived. If so, {fix}. If not, delete it."
        )


def check_one_kind_of_line(track: Track, options: Options) -> None:
    """In text that skips no number, lines of another wording may be the packets that were lost."""
    sheet = track.sheet
    if not isinstance(sheet.layout, Text) or skips(track.numbers):
        return
    lines, by = sheet.numbered_lines(track.field)[:-1], sheet.by(options)  # the last may be cut
    if by and lines:
        labels = sheet.cells(lines, by)
        lines = [line for line, label in zip(lines, labels, strict=True) if label == track.label]
    kinds = {tuple(_WORD.findall(line)): line.strip() for line in lines}
    if 2 <= len(kinds) <= _MOST_KINDS:
        one, other, *_ = map(shown, kinds.values())
        raise track.refusal(
            f"skips no number, but has lines like {one} and like {other}. Keep only the kind that "
            "shows an arrival."
        )


def _is_a_status(values: set[str]) -> bool:
    return 2 <= len(values) <= 3 and max(map(len, values)) <= _LONGEST_STATUS


def _has_blanks(values: set[str]) -> bool:
    """Whether these are measurements, with nothing or a stand-in for some."""
    found = [re.fullmatch(r"(-?\d+(?:\.\d+)?)[\d.,:]*[a-z]*", value) for value in values - _NOTHING]
    numbers = {float(each[1]) for each in found if each}
    if not numbers or not all(found):
        return False
    real = numbers.difference(_STAND_INS)
    low, high = min(real, default=0), max(real, default=0)
    apart = (
        max(low - each, each - high) > max(high - low, 20)
        or (each == -1 and low > 0 and 0 not in numbers)
        for each in numbers - real
    )
    return bool(values & _NOTHING) or (bool(real) and any(apart))
