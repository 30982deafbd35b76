"""One user's numbers, in the order of its log."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError, printable
from ..fields.sheet import Sheet, called
from ..options import Options
from ..reception import Numbers

_MOST_USERS = 10_000  # in one file


@dataclass(frozen=True)
class Track:
    sheet: Sheet
    field: str
    label: str | None  # of its user, in a file of several
    numbers: Numbers
    lines: NDArray[np.int32]  # of each number, counted from 0

    @property
    def name(self) -> str:
        return self.sheet.source.name if self.label is None else printable(self.label)

    def part(self, index: slice | NDArray[np.int32]) -> "Track":
        return replace(self, numbers=self.numbers[index], lines=self.lines[index])

    def refusal(self, problem: str, index: int | None = None) -> InputError:
        line = None if index is None else int(self.lines[index]) + 1
        return self.sheet.source.refusal(problem, line)


def tracks_of(sheet: Sheet, field: str, options: Options) -> list[Track]:
    """One for each user of the file, in the order in which they appear."""
    numbers = sheet.numbers(field)
    lines = np.arange(len(numbers), dtype=np.int32)[numbers >= 0]
    track = Track(sheet, field, None, numbers[numbers >= 0], lines)
    del numbers
    if _is_cut_short(track):
        track = track.part(slice(-1))
    if not (len(lines) and (by := sheet.by(options))):
        return [track]
    if by == field:
        raise track.refusal(f"{called(by)} cannot tell both the packets and the users apart.")
    by_line, labels = sheet.labels(by)
    codes = by_line[track.lines]
    del by_line
    if not sheet.ends_in_newline and len(codes) > 1 and codes[-1] not in codes[:-1]:
        track, codes = track.part(slice(-1)), codes[:-1]  # its label may be cut short
    if not codes.all():
        problem = f"has no value for {called(by)}. Say whose packet this is."
        raise track.refusal(problem, int(codes.argmin()))
    counts = np.bincount(codes)
    users = np.flatnonzero(counts)
    if len(users) > _MOST_USERS or len(users) > max(len(codes) / 2, 3):
        problem = f"has {len(users):,} values of {called(by)} on {len(codes):,} lines."
        raise track.refusal(f"{problem} Name the field that tells the users apart.")
    rows = np.split(np.argsort(codes, kind="stable").astype(np.int32), np.cumsum(counts)[:-1])
    return [replace(track.part(rows[user]), label=labels[user]) for user in users]


def _is_cut_short(track: Track) -> bool:
    """Whether a log that is in order ends in the first digits of a number."""
    *before, last = [0, *map(int, track.numbers[-5:])]
    if track.sheet.ends_in_newline or len(before) < 3 or len(str(last)) >= len(str(before[-1])):
        return False
    ahead = (str(before[-1] + step) for step in range(100))
    return before == sorted(before) and any(number.startswith(str(last)) for number in ahead)
