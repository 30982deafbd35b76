"""Numbers that count, but may not be the sender's."""

import re

import numpy as np

from ..._errors import shown
from ..fields.names import says_time
from ..fields.sheet import called
from ..fields.text import FIRST
from ..options import Options
from .behaviour import NEAR, falls, skips
from .track import Track

_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)[:.](\d\d(?:\.\d+)?)(?!.*\d\d:\d\d:)|^\[?(\d+(?:\.\d+)?)\]?$"
)
_HEXADECIMAL = re.compile(r"\d+[a-f][\da-f]*", re.IGNORECASE)
_MOST_LOOKED_AT = 1000  # lines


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


def check_is_decimal(track: Track) -> None:
    """In text, the first number of `0A` would be 0."""
    if track.field == FIRST:
        lines = track.sheet.numbered_lines(FIRST)
        words = [re.findall(r"\w*\d\w*", line)[0] for line in lines]
        odd = [word for word in words if _HEXADECIMAL.fullmatch(word)]
        if len({word[-1] for word in odd if word[-1].isalpha()}) > 2:
            raise track.refusal(
                f"has numbers such as {shown(odd[0])}. If they are hexadecimal, start each with 0x."
            )


def check_no_other_lines(track: Track) -> None:
    """A number that is out of line may be a message's, as in "battery 87%"."""
    if len(track.numbers) < 3 or track.label is not None:  # other lines are other users
        return
    steps = np.diff(track.numbers[::-1] if (back := falls(track.numbers)) else track.numbers)
    odd = np.append(steps <= 0, steps[-1] > NEAR) | np.append(steps[0] != 1, steps <= 0)
    if track.field != FIRST and not track.field.isdigit():
        odd[:-1] = False  # with names, only a last row of totals is to be feared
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
