"""A log as fields, and the sequence numbers that it lists for each of its users."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, printable, shown
from .._text.cells import folded
from .._text.whole_numbers import BAD_NUMBER, MOST_DIGITS, NO_NUMBER
from .field_names import says_measurement
from .layouts import FIRST, find_layout, is_filled, lines_of
from .reception import Numbers
from .sources import Source, too_long

SAMPLE = 1000  # lines
_LONGEST_LINE = 1 << 16
_MOST_NAMED = 8
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_MOST_USERS = 10_000  # in one file
# A field that has few values: for each line an index into them, and the values. The first is empty.
Labels = tuple[NDArray[np.int32], list[str]]


class Log:
    """One file: a sample of all its fields, and any of them in full."""

    def __init__(self, source: Source) -> None:
        self.source, self.options = source, source.options
        self.ends_in_newline = True  # known once it has been read in full
        lines = _first_lines(_without_colours(source.head()))
        if max(map(len, lines), default=0) > _LONGEST_LINE:
            raise source.refusal(too_long(_LONGEST_LINE))
        self.layout = find_layout(source, lines)
        self.title = lines[: self.layout.above]  # with the header
        self.lines = lines[self.layout.above :]  # of the sample
        # The field that marks lost packets, and its other values here and in the other logs.
        self.status = "lost" if self.options.pattern and "lost" in self.layout.names else None
        self.arrival_marks: dict[str, str] = {}

    def refusal(self, problem: str, line: int | None = None, group: str = "seq") -> InputError:
        return self.source.refusal(problem, line, group)

    @cached_property
    def sample(self) -> dict[str, Numbers]:
        """Each field's number on each line of the sample, for the fields that have any digit."""
        chunk, layout = "\n".join(self.lines) + "\n", self.layout
        fields = {n: layout.numbers(chunk, n, layout.above) for n in layout.names}
        fields = {name: fields[name] for name in fields if (fields[name] != NO_NUMBER).any()}
        keyed = [fields[name] for name in fields if name != FIRST and not name.isdigit()]
        # A column that only shows a key's value goes by the key.
        same = [n for n in fields if n.isdigit() and any(_is_part(fields[n], key) for key in keyed)]
        return {name: fields[name] for name in fields if name not in same}

    def sample_numbers(self, name: str) -> Numbers:
        numbers = self.sample.get(name, np.empty(0, np.int64))
        return numbers[numbers >= 0]

    @property
    def flags(self) -> list[str]:
        """The fields of only 0 and 1."""
        named = (
            n for n, numbers in self.sample.items() if BAD_NUMBER not in numbers and n != FIRST
        )
        return [name for name in named if self.sample[name].max() <= 1]

    def cells(self, lines: list[str], name: str) -> list[str]:
        return self.layout.cells("\n".join(lines) + "\n", name, self.layout.above)

    def field(self, option: str) -> str:
        """Find the field that an option names: exactly, by number, loosely, or by its end."""
        given, names = getattr(self.options, option), [n for n in self.layout.names if n != FIRST]
        if given.isascii() and given.isdigit():
            found = [name for name in [self.layout.column(int(given[:9]))] if name]
        else:
            found = (
                [name for name in names if name == given]
                or [name for name in names if folded(name) == folded(given)]
                or [name for name in names if name.casefold().endswith(f".{given.casefold()}")]
            )
        if len(found) == 1:
            return found[0]
        problem = f"has {'more than one' if found else 'no'} field for"
        choices = listed(found or [name for name in names if not name.isdigit()] or names)
        problem = f"{problem} {self.options.spelt(option, given)}. Choose from {choices}."
        raise self.refusal(problem, group="user" if option == "by" else "seq")

    @cached_property
    def by(self) -> str | None:
        """The field that tells this file's users apart."""
        if self.options.pattern:
            return "user" if "user" in self.layout.names else None
        if self.options.by and says_measurement(name := self.field("by")):
            raise self.refusal(f"{called(name)} is a time or a measurement.", group="user")
        return name if self.options.by else None

    def numbered_lines(self, name: str) -> list[str]:
        """Return the lines of the sample on which this field has a whole number."""
        numbers = self.sample.get(name, np.empty(0, np.int64))
        return [self.lines[at] for at in np.flatnonzero(numbers >= 0)]

    def read(self, field: str) -> tuple[Numbers, dict[str, Labels]]:
        """Read a field's numbers, the users and the status in one pass, for each line."""
        numbers = [np.full(self.layout.above, NO_NUMBER)]
        codes = {name: {"": 0} for name in (self.by, self.status) if name}
        parts = {name: [np.zeros(self.layout.above, np.int32)] for name in codes}
        for above, chunk in self.chunks():
            numbers.append(part := self.layout.numbers(chunk, field, above))
            if not self.ends_in_newline and part[-1] == BAD_NUMBER and len(part) > 1:
                part[-1] = NO_NUMBER  # cut short
            for bad in np.flatnonzero(part == BAD_NUMBER)[:1].tolist():
                cell = self.layout.number_cells(chunk, field, above)[bad]
                raise self.refusal(not_whole(field, cell), above + bad + 1)
            for name, known in codes.items():
                cells = self.layout.cells(chunk, name, above)
                for cell in dict.fromkeys(cells):
                    known.setdefault(cell, len(known))
                parts[name].append(np.fromiter(map(known.__getitem__, cells), np.int32, len(cells)))
        labels = {name: (np.concatenate(parts.pop(name)), list(codes[name])) for name in codes}
        return np.concatenate(numbers), labels

    def text_of(self, lines: NDArray[np.int32]) -> list[str]:
        """Return these lines, which are counted from 0."""
        texts: dict[int, str] = {}
        for above, chunk in self.chunks():
            if len(here := lines[(above <= lines) & (lines < above + chunk.count("\n"))]):
                split = lines_of(chunk)
                texts |= {line: split[line - above] for line in here.tolist()}
            if above > lines.max(initial=-1):
                break
        return [texts[line] for line in lines.tolist()]

    def lines_with(self, pattern: re.Pattern[str]) -> Iterator[tuple[int, str]]:
        """Yield the lines that have a match, with their indices."""
        for above, chunk in self.chunks():
            if pattern.search(chunk):
                lines = enumerate(lines_of(chunk), above)
                yield from ((at, line) for at, line in lines if pattern.search(line))

    def chunks(self) -> Iterator[tuple[int, str]]:
        """Yield whole lines from below the header, with the number of lines above them."""
        above = skipped = self.layout.above
        for whole in self.source.chunks():
            self.ends_in_newline = whole.endswith("\n")
            chunk = _without_colours(whole.removesuffix("\n") + "\n").split("\n", skipped)[-1]
            if chunk:
                yield above, chunk
            above, skipped = above + chunk.count("\n"), 0


def _without_colours(chunk: str) -> str:
    return _COLOUR.sub("", chunk) if "\x1b" in chunk else chunk


def called(name: str) -> str:
    return name if name == FIRST else f"column {name}" if name.isdigit() else shown(name)


def not_whole(name: str, cell: str) -> str:
    field = "the first number" if name == FIRST else called(name)
    return f"{field} is {shown(cell)}, and not a whole number of at most {MOST_DIGITS} digits."


def listed(names: list[str], show: Callable[[str], str] = called) -> str:
    """
    >>> listed(["1", "rssi", "seq"])
    "column 1, 'rssi' and 'seq'"
    """
    texts = [show(name) for name in names[:_MOST_NAMED]]
    texts += [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]])) or "no field"


def _first_lines(head: str) -> list[str]:
    lines, filled = lines_of(head), 0
    for at, line in enumerate(lines):
        if (filled := filled + is_filled(line)) > SAMPLE:
            return lines[:at]
    return lines


def _is_part(column: Numbers, key: Numbers) -> bool:
    return bool((column == key)[key != NO_NUMBER].mean() > 0.9)


@dataclass(frozen=True)
class Track:
    """One user's sequence numbers, in the order of its log."""

    log: Log
    field: str
    label: str | None  # of its user, in a file of several
    numbers: Numbers
    lines: NDArray[np.int32]  # of each number, counted from 0
    lost: NDArray[np.bool_] | None  # of each number, if the log lists lost packets too

    @property
    def name(self) -> str:
        return self.log.source.name if self.label is None else printable(self.label)

    def part(self, index: slice | NDArray[np.int32]) -> "Track":
        lost = None if self.lost is None else self.lost[index]
        return replace(self, numbers=self.numbers[index], lines=self.lines[index], lost=lost)

    def refusal(self, problem: str, index: int | None = None, group: str = "seq") -> InputError:
        return self.log.refusal(problem, None if index is None else self.lines[index] + 1, group)


def tracks_of(log: Log, field: str) -> list[Track]:
    """Return a track for each user of the file, in the order in which they appear."""
    numbers, labels = log.read(field)
    lines = np.arange(len(numbers), dtype=np.int32)[numbers >= 0]
    numbers = numbers[numbers >= 0]
    lost = _lost(log, labels[log.status], lines) if log.status else None
    track = Track(log, field, None, numbers, lines, lost)
    if _is_cut_short(track):
        track = track.part(slice(-1))
    if not (len(lines) and log.by):
        return [track]
    by, (codes, names) = called(log.by), labels[log.by]
    del labels
    codes = codes[track.lines]
    if log.by == field:
        raise log.refusal(f"{by} cannot tell both the packets and the users apart.", group="user")
    if not log.ends_in_newline and len(codes) > 1 and codes[-1] not in codes[:-1]:
        track, codes = track.part(slice(-1)), codes[:-1]  # its label may be cut short
    if not codes.all():
        raise track.refusal(f"has no value for {by}.", int(codes.argmin()), "user")
    counts = np.bincount(codes)
    users = np.flatnonzero(counts)
    if len(users) > _MOST_USERS or (log.options.by and len(users) > max(len(codes) / 2, 3)):
        problem = f"has {len(users):,} values of {by} on {len(codes):,} lines, too many for users."
        raise log.refusal(problem, group="user")
    rows = np.split(np.argsort(codes, kind="stable").astype(np.int32), np.cumsum(counts)[:-1])
    return [replace(track.part(rows[user]), label=names[user]) for user in users]


def _lost(log: Log, status: Labels, lines: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Tell which of these lines the status marks as lost. All others must have one value."""
    (codes, values), words = status, {word.casefold() for word in log.options.lost} or {"lost"}
    marked = np.array([value.casefold() in words for value in values])[codes]
    lost: NDArray[np.bool_] = marked[lines]
    for code in np.flatnonzero(np.bincount(codes[lines[~lost]])).tolist():
        log.arrival_marks.setdefault(values[code].casefold(), values[code])
    if len(others := list(log.arrival_marks.values())) > 1:
        problem = f"{called(log.status or '')} also has the values {listed(others, shown)}."
        fix = f"Add the losses to {log.options.spelt('lost', ','.join(log.options.lost))}."
        raise log.refusal(f"{problem} {fix}", group="lost")
    marked[lines] = False
    for line in np.flatnonzero(marked if log.ends_in_newline else marked[:-1])[:1].tolist():
        raise log.refusal("marks a loss, but has no sequence number.", line + 1, "lost")
    return lost


def _is_cut_short(track: Track) -> bool:
    """Tell whether a log that is in order ends in the first digits of a number."""
    *before, last = [0, *map(int, track.numbers[-5:])]
    if track.log.ends_in_newline or len(before) < 3 or len(str(last)) >= len(str(before[-1])):
        return False
    ahead = (str(before[-1] + step) for step in range(100))
    return before == sorted(before) and any(number.startswith(str(last)) for number in ahead)
