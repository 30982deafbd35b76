"""Delimited text: its header, and its rows of cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from .._errors import InputError, in_file

DELIMITERS = ";\t,|"  # a lone column gets the first, so that it may hold decimal commas
MOST_TITLE_LINES = 100
BARE_NUMBER = re.compile(r"""[\s"]*[-+]?[.,]?\d+([.,]\d+)?(e[-+]?\d+)?\s*%?[\s",;]*""", re.I)
THOUSANDS = re.compile(r"[1-9]\d{0,2}([\s'\u2019.,])\d{3}(\1\d{3})*")


class Header(NamedTuple):
    cells: list[str]
    delimiter: str
    lines: int  # up to and including the header


def find_header(
    lines: list[str],
    as_header: Callable[[int, Header | None], Header | None],
    is_data: Callable[[str, Header | None], bool],
) -> tuple[Header | None, str | None]:
    """Return the last header above the first line of data, and that line. The rest is a title.

    `as_header` tries the line at an index. Both functions also get the last header found so far.
    """
    header = None
    for at, line in enumerate(lines[:MOST_TITLE_LINES]):
        if header is None or at >= header.lines:
            if is_data(line, header):
                return header, line
            header = as_header(at, header) or header
    return header, None


def folded(heading: str) -> str:
    """Return a heading without its letter case and punctuation, which do not matter."""
    return re.sub(r"[\W_]", "", heading).casefold()


def first_row(lines: Iterable[str], delimiter: str) -> tuple[list[str], int]:
    """Return the first row's cells (none if it is not CSV) and the number of lines it takes."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return _trimmed(next(reader)), reader.line_num
    except csv.Error:
        return [], 1


def rows(
    lines: Iterable[str], delimiter: str, path: str, above: int
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its line number, in a file that has `above` lines before these."""
    # Strict, or else an open quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = above + 1
    try:
        for cells in map(_trimmed, reader):
            yield line, cells
            line = above + reader.line_num + 1
    except csv.Error as error:
        with in_file(path, line):
            raise InputError(f"is not valid CSV ({error}). Check its quotes.") from None


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
