"""A log's fields: a sample of them all, and any one in full."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._errors import shown
from ..._text.cells import THOUSANDS, folded
from ..options import Options
from ..reception import Numbers
from ..sources import Source, too_long
from .jsonl import find_json_lines
from .layout import Layout, is_filled, lines_of
from .names import says_measurement, says_sequence
from .numbers import BAD_NUMBER, MOST_DIGITS, NO_NUMBER, as_numbers
from .table import find_table
from .text import FIRST, Text

SAMPLE = 1000  # lines
_LONGEST_LINE = 1 << 16
_MOST_NAMED = 8
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


class Sheet:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.ends_in_newline = True  # known once it has been read in full
        lines = _first_lines(self._plain(source.head()))
        if max(map(len, lines), default=0) > _LONGEST_LINE:
            raise source.refusal(too_long(_LONGEST_LINE))
        self.layout: Layout = (
            find_json_lines(source, lines) or find_table(source, lines) or Text(source, lines)
        )
        self.title = lines[: self.layout.above]  # with the header
        self.lines = lines[self.layout.above :]  # of the sample

    @cached_property
    def sample(self) -> dict[str, Numbers]:
        """Each field's number on each line of the sample, for the fields that have any digit."""
        chunk, layout = "\n".join(self.lines) + "\n", self.layout
        fields = {n: as_numbers(layout.number_cells(chunk, n, layout.above)) for n in layout.names}
        fields = {name: each for name, each in fields.items() if (each != NO_NUMBER).any()}
        keyed = [fields[name] for name in fields if name != FIRST and not name.isdigit()]
        return {  # a column that only shows a key's value goes by the key
            name: each
            for name, each in fields.items()
            if not (name.isdigit() and any(_is_part(each, other) for other in keyed))
        }

    def sample_numbers(self, name: str) -> Numbers:
        numbers = self.sample.get(name, np.empty(0, np.int64))
        return numbers[numbers >= 0]

    @property
    def flags(self) -> list[str]:
        """The fields of only 0 and 1."""
        named = (n for n, each in self.sample.items() if BAD_NUMBER not in each and n != FIRST)
        return [name for name in named if self.sample[name].max() <= 1]

    def cells(self, lines: list[str], name: str) -> list[str]:
        return self.layout.cells("\n".join(lines) + "\n", name, self.layout.above)

    def field(self, option: str, options: Options) -> str:
        """The field that an option names: exactly, by its number, loosely, or by its last part."""
        given, names = getattr(options, option), [n for n in self.layout.names if n != FIRST]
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
        raise self.source.refusal(
            f"has {'more than one' if found else 'no'} field for {options.spelt(option, given)}. "
            f"Choose from {listed(found or [n for n in names if not n.isdigit()] or names)}."
        )

    def by(self, options: Options) -> str | None:
        if options.by and says_measurement(name := self.field("by", options)):
            raise self.source.refusal(
                f"{called(name)} is a time or a measurement, by its name. Name the field that "
                "tells the users apart, or rename this one if it does."
            )
        return name if options.by else None

    def numbered_lines(self, name: str) -> list[str]:
        """Those of the sample on which this field has a whole number."""
        numbers = self.sample.get(name, np.empty(0, np.int64))
        return [self.lines[at] for at in np.flatnonzero(numbers >= 0)]

    def numbers(self, name: str) -> Numbers:
        """For each line of the file; NO_NUMBER where it has none."""
        parts = [np.full(self.layout.above, NO_NUMBER)]
        for above, chunk in self.chunks():
            cells = self.layout.number_cells(chunk, name, above)
            parts.append(as_numbers(cells))
            if not self.ends_in_newline and parts[-1][-1] == BAD_NUMBER and len(cells) > 1:
                parts[-1][-1] = NO_NUMBER  # cut short
            if len(bad := np.flatnonzero(parts[-1] == BAD_NUMBER)):
                fix = "Correct the line, or start it with '# ' if it is no packet's."
                raise self.source.refusal(
                    not_whole(name, cells[bad[0]], fix), above + int(bad[0]) + 1
                )
        return np.concatenate(parts)

    def labels(self, name: str) -> tuple[NDArray[np.int32], list[str]]:
        """For each line of the file, an index into the field's values. The first is empty."""
        codes, parts = {"": 0}, [np.zeros(self.layout.above, np.int32)]
        for above, chunk in self.chunks():
            cells = self.layout.cells(chunk, name, above)
            for cell in dict.fromkeys(cells):
                codes.setdefault(cell, len(codes))
            parts.append(np.fromiter(map(codes.__getitem__, cells), np.int32, len(cells)))
        return np.concatenate(parts), list(codes)

    def text_of(self, lines: NDArray[np.int32]) -> list[str]:
        """These lines, which are counted from 0."""
        texts: dict[int, str] = {}
        for above, chunk in self.chunks():
            if len(here := lines[(above <= lines) & (lines < above + chunk.count("\n"))]):
                split = lines_of(chunk)
                texts |= {line: split[line - above] for line in here.tolist()}
            if above > lines.max():
                break
        return [texts[line] for line in lines.tolist()]

    def chunks(self) -> Iterator[tuple[int, str]]:
        """Below the header, each with the number of lines above it, and ending in a newline."""
        above = skipped = self.layout.above
        for whole in self.source.chunks():
            self.ends_in_newline = whole.endswith("\n")
            chunk = self._plain(whole.removesuffix("\n") + "\n").split("\n", skipped)[-1]
            if chunk:
                yield above, chunk
            above, skipped = above + chunk.count("\n"), 0

    @staticmethod
    def _plain(chunk: str) -> str:
        return _COLOUR.sub("", chunk) if "\x1b" in chunk else chunk


def called(name: str) -> str:
    return name if name == FIRST else f"column {name}" if name.isdigit() else shown(name)


def not_whole(name: str, cell: str, fix: str) -> str:
    field = "the first number" if name == FIRST else called(name)
    if THOUSANDS.fullmatch(cell) and (says_sequence(name) or "." not in cell):
        fix = "Write whole numbers in digits alone, with no mark for thousands."
    return (
        f"{field} is {shown(cell)}, which is no whole number of up to {MOST_DIGITS} digits. {fix}"
    )


def listed(names: list[str], word: str = "and") -> str:
    """
    >>> listed(["1", "rssi", "seq"])
    "column 1, 'rssi' and 'seq'"
    """
    texts = [called(name) for name in names[:_MOST_NAMED]]
    texts += [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
    return f" {word} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]])) or "no field"


def _first_lines(head: str) -> list[str]:
    lines, filled = lines_of(head), 0
    for at, line in enumerate(lines):
        if (filled := filled + is_filled(line)) > SAMPLE:
            return lines[:at]
    return lines


def _is_part(column: Numbers, key: Numbers) -> bool:
    return bool((column == key)[key != NO_NUMBER].mean() > 0.9)
