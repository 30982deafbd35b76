"""The options of the log reader, as flags or as keys."""

from collections.abc import Mapping

from .._errors import wrong
from .._logs.options import Options
from . import values

LOG_OPTIONS = ("sequence", "by", "separate", "lost")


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
