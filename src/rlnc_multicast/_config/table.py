"""A users table: a row for each user or group, with its loss rate or its packet counters."""

from dataclasses import dataclass, field

from .._model import Group


@dataclass(frozen=True)
class UsersTable:
    name: str  # the file's, without its folder
    groups: tuple[Group, ...]
    has_bursts: bool  # a `burst` column, even an empty one
    path: str = field(compare=False, repr=False)

    @property
    def L(self) -> int:
        return sum(group.count for group in self.groups)
