"""A users table: a row for each user or group, with its loss rate or its packet counters."""

import functools
import os
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

from .._cells import from_cell
from .._errors import InputError, in_file, shown
from .._model import Group, Link, Users
from .._text.encoding import check_is_text, decode
from . import values
from .files import read_bytes
from .row import read_group
from .schema import LIMITS, VALUES
from .sheet import Header, body, find_header

_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")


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
        data = read_bytes(path, LIMITS["table_bytes"], fix)
    return parse_table(data, path)


def parse_table(data: bytes, path: str | os.PathLike[str]) -> UsersTable:
    path = os.fspath(path)
    with in_file(path):
        check_is_text(data)
    text = decode(data)
    header = find_header(text, path)
    users = Users(_read_groups(text, header, path))
    return UsersTable(Path(path).name, users, "burst" in header.roles, path)


def _read_groups(text: str, header: Header, path: str) -> tuple[Group, ...]:
    columns = {role: at for at, role in enumerate(header.roles) if role}
    names = columns.pop("user", None)
    groups: list[Group] = []
    links: set[Link] = set()
    users = 0
    last_two: deque[list[str]] = deque(maxlen=2)

    @functools.cache  # a large table repeats its numbers
    def unnamed(*numbers: str) -> Group:
        group = read_group(dict(zip(columns, numbers, strict=True)), header)
        links.add(group.link)
        return group

    for line, cells in body(text, header, path):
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
    if users > (most := VALUES["L"]["maximum"]):
        raise InputError(f"passes the limit of {most:,} users. Plan for fewer at a time.")
    if links > (most := LIMITS["distinct_links"]):
        raise InputError(
            f"passes the limit of {most:,} distinct links. Round the losses up to fewer digits."
        )
