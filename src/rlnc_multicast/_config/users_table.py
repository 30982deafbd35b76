"""A users table: a row for each user or group, with its loss rate or its packet counters."""

import functools
import io
import os
import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path

from .._cells import from_cell
from .._errors import InputError, in_file, shown, wrong
from .._model import Group, Link, Users
from .._text.cells import (
    BARE_NUMBER,
    DELIMITERS,
    MOST_TITLE_LINES,
    THOUSANDS,
    Header,
    find_header,
    first_row,
    folded,
    rows,
)
from .._text.encoding import check_is_text, decode
from . import limits, values
from .files import read_bytes
from .keys import KEYS
from .links import make_link

# The role of a column, by its heading.
_ROLES = {name: name for name in ("sent", "received", "lost", "user", "count", "burst")}
_ROLES |= dict.fromkeys(["loss", "epsilon", "per", "ε"], "loss")
_ROLES |= dict.fromkeys(["pdr", "prr"], "pdr")
_RATIOS = ("loss", "pdr")
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")
_MOST_PACKETS = 2**64


@dataclass(frozen=True)
class UsersTable:
    name: str  # the file's, without its folder
    users: Users
    has_bursts: bool  # a `burst` column, even an empty one
    path: str = field(compare=False, repr=False)

    @property
    def L(self) -> int:
        return self.users.L

    @property
    def groups(self) -> tuple[Group, ...]:
        return self.users.groups


def read_table(given: object) -> UsersTable:
    path = values.path("file", given, "users.csv")
    with in_file(path):
        if Path(path).is_dir():
            raise InputError(
                "is a folder. `rlnc-multicast measure` makes a users table from a folder of logs."
            )
        fix = "Delete the columns that are not needed, or give like users one row with a `count`"
        data = read_bytes(path, limits.TABLE_BYTES, fix)
    return parse_table(data, path)


def parse_table(data: bytes, path: str | os.PathLike[str]) -> UsersTable:
    path = os.fspath(path)
    with in_file(path):
        check_is_text(data)
    text = decode(data)
    header = _header(text, path)
    users = Users(_read_groups(text, header, path))
    return UsersTable(Path(path).name, users, "burst" in _roles(header), path)


def _roles(header: Header) -> list[str | None]:
    return [_role(heading) for heading in header.cells]


def _role(heading: str) -> str | None:
    """
    >>> [_role(heading) for heading in ("PER (%)", "# Sent", "lost %", "received %", "RSSI")]
    ['loss', 'sent', 'loss', None, None]
    """
    role = _ROLES.get(folded(heading))
    if "%" in heading:
        return {"loss": "loss", "lost": "loss", "pdr": "pdr"}.get(role or "")
    return role


def _header(text: str, path: str) -> Header:
    """Find the header. A single column of numbers needs none."""
    lines = list(islice(io.StringIO(text, newline=""), MOST_TITLE_LINES))
    header, _ = find_header(lines, lambda at, _: _as_header(lines, at), _is_data)
    filled = [at for at, line in enumerate(lines) if line.strip().strip(DELIMITERS + '" ')]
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


def _is_data(line: str, header: Header | None) -> bool:
    """A title may hold numbers, so data starts only below a header."""
    return bool(header) and any(map(BARE_NUMBER.fullmatch, re.split(f"[{DELIMITERS}]", line)))


def _as_header(lines: list[str], at: int) -> Header | None:
    """Read a line as a header, if some delimiter gives it a ratio or a pair of counters."""
    for delimiter in DELIMITERS:
        cells, height = first_row(lines[at:], delimiter)
        roles = set(map(_role, cells))
        usable = roles & set(_RATIOS) or ("sent" in roles and roles & {"received", "lost"})
        # Punctuation is no part of a heading, but "loss," is not one cell.
        if usable and not any(mark in cell for cell in cells if _role(cell) for mark in DELIMITERS):
            return Header(cells, delimiter, at + height)
    return None


def _check_each_role_once(header: Header) -> None:
    for role in filter(None, _roles(header)):
        same = [shown(heading) for heading in header.cells if _role(heading) == role]
        if len(same) > 1:
            raise InputError(f"{same[0]} and {same[1]} both give the {role}. Keep one column.")


def _body(text: str, header: Header, path: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not empty with its line number, padded to the header's width."""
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


def _read_groups(text: str, header: Header, path: str) -> tuple[Group, ...]:
    columns = {role: at for at, role in enumerate(_roles(header)) if role}
    names = columns.pop("user", None)
    groups: list[Group] = []
    links: set[Link] = set()
    users = 0
    last_two: deque[list[str]] = deque(maxlen=2)

    @functools.cache  # a large table repeats its numbers
    def unnamed(*numbers: str) -> Group:
        group = _read_group(dict(zip(columns, numbers, strict=True)), header)
        links.add(group.link)
        return group

    for line, cells in _body(text, header, path):
        try:
            group = unnamed(*[cells[at] for at in columns.values()])
            users += group.count
            _check_size(users, len(links))
        except InputError:
            with in_file(path, line):
                raise
        if names is not None and cells[names]:
            group = Group(group.link, group.count, from_cell(cells[names]), group.sent)
        groups.append(group)
        last_two.append(cells)

    if not groups:
        with in_file(path):
            raise InputError("has no users. Add a row for each under the header.")
    with in_file(path, line):
        _check_no_summary(last_two[0], last_two[-1])
    return tuple(groups)


def _check_no_summary(above: list[str], last: list[str]) -> None:
    for cell in last:
        if cell.rstrip(":").casefold() in _SUMMARIES and cell not in above:
            raise InputError(
                f"{shown(cell)} looks like a summary of the rows above. Delete the row, or "
                "reword that cell."
            )


def _check_size(users: int, links: int) -> None:
    if users > (most := KEYS["L"].type.most):
        raise InputError(f"passes the limit of {most:,} users. Plan for fewer at a time.")
    if links > (most := limits.DISTINCT_LINKS):
        raise InputError(
            f"passes the limit of {most:,} distinct links. Round the losses up to fewer digits."
        )


def _read_group(cells: Mapping[str, str], header: Header) -> Group:
    """Read one row, apart from its name. The keys of `cells` are roles."""

    def whole(role: str, least: int, most: int) -> int:
        text = _ungrouped(role, _filled(role, cells), header.delimiter)
        return values.whole_number(role, _pointed(text), least, most)

    counters = [role for role in ("received", "lost") if role in cells and "sent" in cells]
    filled = [role for role in counters if cells[role]]
    sent = whole("sent", 1, _MOST_PACKETS) if filled or cells.get("sent") else None
    ratios = [role for role in _RATIOS if role in cells]
    given = [role for role in ratios if cells[role]]
    if sent and filled:
        loss = _counted_loss(sent, {role: whole(role, 0, _MOST_PACKETS) for role in filled})
        source = "the counters give"
    else:
        first = (given or ratios or counters)[0]
        loss = _as_loss(first, Fraction(_ratio(first, _filled(first, cells), header)))
        source = f"the {first} gives"
    for role in given:
        _check_agrees(role, cells[role], header, _as_loss(role, loss), source)
    burst = KEYS["burst"].read(_pointed(cells["burst"])) if cells.get("burst") else None
    count = whole("count", 1, KEYS["L"].type.most) if "count" in cells else 1
    return Group(make_link(float(loss), burst), count, sent=sent)


def _filled(role: str, cells: Mapping[str, str]) -> str:
    if not cells[role]:
        raise InputError(f"{role} is empty. Fill it in, or delete the row.")
    return cells[role]


def _pointed(text: str) -> str:
    """Put a decimal point in place of a decimal comma."""
    return text.replace(",", ".") if text.count(",") == 1 and "." not in text else text


def _ungrouped(role: str, text: str, delimiter: str) -> str:
    """
    >>> [_ungrouped("sent", text, ",") for text in ("12 000", "12,000", "1.200.000", "12.0")]
    ['12000', '12000', '1200000', '12.0']
    """
    if not (grouped := THOUSANDS.fullmatch(text)):
        return text
    mark, digits = grouped[1], text.replace(grouped[1], "")
    if mark in ".," and mark != delimiter and not grouped[2]:
        fix = f"Write {digits} if {mark!r} marks thousands"
        if text.endswith("000"):
            fix += f", or {digits[:-3]} if it marks decimals"
        raise wrong(role, text, "is ambiguous", fix)
    return digits


def _ratio(role: str, text: str, header: Header) -> Decimal:
    in_percent = any("%" in heading and _role(heading) == role for heading in header.cells)
    percent = "%" if in_percent and not text.endswith("%") else ""
    ratio = values.number(role, _pointed(text), "0.01 or 1%").scaleb(-2 if percent else 0)
    if 1 < ratio <= 100 and not (percent or text.endswith("%")):
        fix = f"Write {text}% for a percentage, or head the column `{role} %`"
        raise wrong(role, text, "is above 1", fix)
    if not 0 <= ratio <= 1:
        raise wrong(role, text + percent, "is not a probability", "Use 0 to 1, or 0% to 100%")
    return ratio


def _as_loss(role: str, ratio: Fraction) -> Fraction:
    """Turn a column's ratio into a loss rate. This function is its own inverse."""
    return 1 - ratio if role == "pdr" else ratio


def _counted_loss(sent: int, counters: Mapping[str, int]) -> Fraction:
    for role, packets in counters.items():
        if packets > sent:
            fix = "Count each packet once, and check that the columns are not swapped"
            raise wrong(role, packets, f"is more than the {sent} sent", fix)
    lost = {sent - n if role == "received" else n for role, n in counters.items()}
    if len(lost) > 1:
        raise InputError(
            f"{counters['received']} received and {counters['lost']} lost do not add up to the "
            f"{sent} sent. Correct them, or delete one column."
        )
    return Fraction(lost.pop(), sent)


def _check_agrees(role: str, text: str, header: Header, exact: Fraction, source: str) -> None:
    """A ratio may be rounded, by a person or to a float."""
    ratio = _ratio(role, text, header)
    half_a_digit = Fraction(10) ** int(ratio.as_tuple().exponent) / 2
    if abs(Fraction(ratio) - exact) > half_a_digit + exact / 10**14:
        raise InputError(
            f"{role} is {shown(text)}, but {source} {float(exact):.6g}. Correct one of them, or "
            "delete the columns that you do not mean."
        )
