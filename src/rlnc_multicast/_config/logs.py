"""Logs in place of a loss rate, and the options of their reader, as flags or as keys."""

import hashlib
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import InputError, wrong
from .._logs.fit import fitted_users
from .._logs.options import GROUPS, Options
from .._logs.reading import read_reception
from .._logs.reception import Reception
from .._model import Users
from . import values

LOG_OPTIONS = ("sequence", "by", "separate", "lost", "pattern")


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
    """Read the path or paths of the key `logs`, with the reader's options."""
    paths = [values.path("logs", path, "ping.log") for path in values.as_list(given["logs"])]
    if not paths:
        raise wrong("logs", given["logs"], "is empty", "Name a log, or a folder of logs")
    reception, digest = read_reception(paths, read_options(given, as_keys)), hashlib.sha256()
    for user in reception.receivers:
        digest.update(f"{user.sent} {user.received} {user.packets is None}".encode())
        digest.update(b"" if user.packets is None else user.packets.tobytes())
    name = (Path(paths[0]).name or paths[0]) + (f" and {len(paths) - 1} more" if paths[1:] else "")
    return Logs(name, digest.hexdigest(), fitted_users(reception), reception)


def read_options(given: Mapping[str, object], as_keys: bool) -> Options:
    """An option that is None was not given."""
    separate = given.get("separate")
    options = Options(
        _field("sequence", given.get("sequence")),
        _field("by", given.get("by")),
        separate is not None and values.boolean("separate", separate),
        _lost(given.get("lost")),
        _pattern(given.get("pattern")),
        as_keys,
    )
    for key, group in (("sequence", "seq"), ("by", "user"), ("lost", "lost")):
        if options.pattern and getattr(options, key):
            raise InputError(
                f"pattern and {key} are both given, but a pattern says all about a line. Leave out "
                f"{key}, and put {GROUPS[group]}."
            )
    return options


def _lost(value: object) -> tuple[str, ...]:
    """Read text with commas, or a list, whose items may then hold commas."""
    if value is None:
        return ()
    items = value.split(",") if isinstance(value, str) else values.as_list(value)
    words = tuple(dict.fromkeys(str(item).strip() for item in items))
    if not (words and all(words) and all(type(item) in (str, int) for item in items)):
        fix = "Give words such as Timeout,Error, or the digit of a loss in a trace of 0 and 1"
        raise wrong("lost", value, "does not say what marks a lost packet", fix)
    return words


def _pattern(value: object) -> re.Pattern[str] | None:
    if value is None:
        return None
    fix = f"Write one for Python, with {GROUPS['seq']}"
    if not isinstance(value, str):
        raise wrong("pattern", value, "is not a regular expression", f"{fix}, in quotes")
    try:
        # Python only warns of [[:digit:]], and would misread it.
        with warnings.catch_warnings(action="error"):
            pattern = re.compile(value)
    except (re.error, Warning, OverflowError, RecursionError, ValueError) as error:
        raise wrong("pattern", value, f"is not a regular expression ({error})", fix) from None
    for group in (group for group in pattern.groupindex if group not in GROUPS):
        fix = "Name its groups seq, user or lost, or leave them unnamed"
        raise wrong("pattern", value, f"has the unknown group {group!r}", fix)
    if "seq" not in pattern.groupindex:
        raise wrong("pattern", value, "has no group named seq", f"Put {GROUPS['seq']}")
    return pattern


def _field(key: str, value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str | int) or not str(value).strip():
        raise wrong(key, value, "is not one field", "Give its name, or its column's number from 1")
    return str(value).strip()
