"""Logs in place of a PER, and the options of their reader, as flags or as keys."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import wrong
from .._logs.fit import fitted_users
from .._logs.options import Options
from .._logs.reading import read_reception
from .._logs.reception import Reception
from .._model import Users
from . import values

LOG_OPTIONS = ("sequence", "by", "separate", "lost")


@dataclass(frozen=True)
class Logs:
    """What was received, and the links that fit it."""

    name: str  # the first path's, without its folder
    digest: str  # of which packets arrived
    users: Users = field(compare=False, repr=False)
    reception: Reception = field(compare=False, repr=False)

    @property
    def L(self) -> int:
        return self.users.L

    @property
    def replayable(self) -> bool:
        """Otherwise they hold counters alone, and say nothing of bursts."""
        return any(receiver.packets is not None for receiver in self.reception.receivers)


def read_logs(given: Mapping[str, object], as_keys: bool) -> Logs:
    """From the key `logs`, which has a path or several, and the reader's options."""
    paths = [values.path("logs", path, "ping.log") for path in values.as_list(given["logs"])]
    if not paths:
        raise wrong("logs", given["logs"], "is empty", "Name a log, or a folder of logs")
    reception, digest = read_reception(paths, read_options(given, as_keys)), hashlib.sha256()
    for each in reception.receivers:
        digest.update(f"{each.sent} {each.received} {each.packets is None}".encode())
        digest.update(b"" if each.packets is None else each.packets.tobytes())
    name = (Path(paths[0]).name or paths[0]) + (f" and {len(paths) - 1} more" if paths[1:] else "")
    return Logs(name, digest.hexdigest(), fitted_users(reception), reception)


def read_options(given: Mapping[str, object], as_keys: bool) -> Options:
    """An option that is None was not given."""
    lost, separate = given.get("lost"), given.get("separate")
    if lost is not None and (isinstance(lost, bool) or str(lost).strip() not in ("0", "1")):
        raise wrong("lost", lost, "is neither 0 nor 1", "Give the digit that marks a lost packet")
    return Options(
        _field("sequence", given.get("sequence")),
        _field("by", given.get("by")),
        separate is not None and values.boolean("separate", separate),
        None if lost is None else int(str(lost)),
        as_keys,
    )


def _field(key: str, value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str | int) or not str(value).strip():
        raise wrong(key, value, "is not one field", "Give its name, or its column's number from 1")
    return str(value).strip()
