"""Delimited text, as rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator

from .._errors import InputError, in_file

DELIMITERS = ";\t,|"  # a lone column gets the first, so that it may hold decimal commas
MOST_TITLE_LINES = 100
BARE_NUMBER = re.compile(r"""[\s"]*[-+]?[.,]?\d+([.,]\d+)?(e[-+]?\d+)?\s*%?[\s",;]*""", re.I)
THOUSANDS = re.compile(r"[1-9]\d{0,2}([\s'\u2019.,])\d{3}(\1\d{3})*")


def folded(heading: str) -> str:
    """Letter case and punctuation are no part of a heading."""
    return re.sub(r"[\W_]", "", heading).casefold()


def first_row(lines: Iterable[str], delimiter: str) -> tuple[list[str], int]:
    """Its cells, none if it is not CSV, and the number of lines that it takes."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return _trimmed(next(reader)), reader.line_num
    except csv.Error:
        return [], 1


def rows(
    lines: Iterable[str], delimiter: str, path: str, above: int
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its line in a file that has `above` lines before these."""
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
