"""The layout of a users table: its delimiter, its header and its rows of cells."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from .._errors import InputError, in_file, shown
from .._text.cells import BARE_NUMBER, DELIMITERS, MOST_TITLE_LINES, first_row, folded, rows

_ROLES = {name: name for name in ("sent", "received", "lost", "user", "count", "burst")}
_ROLES |= dict.fromkeys(["loss", "epsilon", "per", "ε"], "loss")
_ROLES |= dict.fromkeys(["pdr", "prr"], "pdr")
RATIOS = ("loss", "pdr")


@dataclass(frozen=True)
class Header:
    cells: list[str]
    delimiter: str
    lines: int  # up to and including the header

    @property
    def roles(self) -> list[str | None]:
        return [_role(heading) for heading in self.cells]

    @property
    def usable(self) -> bool:
        roles = set(self.roles)
        counted = "sent" in roles and bool(roles & {"received", "lost"})
        return counted or bool(roles & set(RATIOS))

    def in_percent(self, role: str) -> bool:
        return any(_role(heading) == role and "%" in heading for heading in self.cells)


def _role(heading: str) -> str | None:
    """
    >>> [_role(heading) for heading in ("PER (%)", "# Sent", "lost %", "received %", "RSSI")]
    ['loss', 'sent', 'loss', None, None]
    """
    role = _ROLES.get(folded(heading))
    if "%" in heading:
        return {"loss": "loss", "lost": "loss", "pdr": "pdr"}.get(role or "")
    return role


def find_header(text: str, path: str) -> Header:
    """Whatever stands above the header is a title. A bare column of numbers needs no header."""
    lines = list(islice(io.StringIO(text, newline=""), MOST_TITLE_LINES))
    filled = [at for at, line in enumerate(lines) if line.strip().strip(DELIMITERS + '" ')]
    header = None
    for at in filled:
        if header and any(map(BARE_NUMBER.fullmatch, re.split(f"[{DELIMITERS}]", lines[at]))):
            break
        if header is None or at >= header.lines:
            header = _as_header(lines, at) or header  # one before was a title, such as "Loss"
    if header is None:
        uncommented = [at for at in filled if not lines[at].startswith("# ")]
        if uncommented and BARE_NUMBER.fullmatch(lines[at := uncommented[0]]):
            delimiter = "," if lines[at].rstrip().endswith(",") else DELIMITERS[0]
            return Header(["loss"], delimiter, at)
        start = f"starts with {shown(lines[filled[0]].strip())} and " if filled else ""
        with in_file(path):
            raise InputError(
                f"{start}has no usable column. Head one `loss` or `pdr`, or two `sent` and "
                "`received` (or `lost`). `rlnc-multicast measure` makes such a table from logs."
            )
    with in_file(path, header.lines):
        _check_each_role_once(header)
    return header


def _as_header(lines: list[str], at: int) -> Header | None:
    readings = []
    for delimiter in DELIMITERS:
        cells, height = first_row(lines[at:], delimiter)
        # Punctuation is no part of a heading, but "loss," is not one cell.
        if not any(mark in cell for cell in cells if _role(cell) for mark in DELIMITERS):
            readings.append(Header(cells, delimiter, at + height))
    return next((header for header in readings if header.usable), None)


def _check_each_role_once(header: Header) -> None:
    for role in filter(None, header.roles):
        same = [shown(heading) for heading in header.cells if _role(heading) == role]
        if len(same) > 1:
            raise InputError(f"{same[0]} and {same[1]} both give the {role}. Keep one column.")


def body(text: str, header: Header, path: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds something, with its line number, as wide as the header."""
    lines = islice(io.StringIO(text, newline=""), header.lines, None)
    width = len(header.cells)
    for line, cells in rows(lines, header.delimiter, path, header.lines):
        if len(cells) > width:
            with in_file(path, line):
                raise InputError(
                    f"has {len(cells)} cells under {width} heading{'s' * (width > 1)}. Head "
                    "every column, write decimals with a point, and quote a name that holds "
                    f"{header.delimiter!r}."
                )
        if cells and cells != header.cells:  # joined files repeat their header
            yield line, cells + [""] * (width - len(cells))
