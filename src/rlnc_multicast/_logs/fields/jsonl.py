"""JSON Lines. A nested key is named by its path, as in `uplink_message.f_cnt`."""

import json
import re
from collections.abc import Iterator

from ..sources import Source
from .layout import Layout, is_filled, lines_of

_DOCUMENT = re.compile(r'\s*(?:\[\s*\{|\{[ \t]*\n)\s*"')
_NUMBERED = re.compile(r"\d+(?:[\s,;]|$)|.*seq", re.IGNORECASE)  # then a line is read as text
# LoRaWAN servers leave out a frame counter of 0. These keys show that there was an uplink.
_FRAME_COUNTERS = ("f_cnt", "fCnt")
_OF_AN_UPLINK = ("f_port", "fPort", "rx_metadata", "rxInfo", "frm_payload")


class JsonLines(Layout):
    kind = "JSON Lines"

    def __init__(self, source: Source, records: list[dict[str, str]]) -> None:
        self.source = source
        self.names = list(dict.fromkeys(name for record in records for name in record))
        self._parsed: tuple[str, list[dict[str, str]]] = "", []

    def cells(self, chunk: str, name: str, above: int) -> list[str]:
        if chunk != self._parsed[0]:
            lines = lines_of(chunk)
            records = [_record(line) for line in lines]
            cut = lines[-1].count("{") > lines[-1].count("}")
            for at, line in enumerate(lines[: len(lines) - cut]):
                if records[at] is None and line.lstrip().startswith("{"):
                    problem = "is not valid JSON. Mend the line, or its packet would count as lost."
                    raise self.source.refusal(problem, above + at + 1)
            self._parsed = chunk, [record or {} for record in records]
        return [record.get(name, "") for record in self._parsed[1]]


def find_json_lines(source: Source, lines: list[str]) -> JsonLines | None:
    if _DOCUMENT.match("\n".join(lines[:3])):
        raise source.refusal(
            "is JSON, but not with a packet on each line. `jq -c '.[]'` makes that of an array, "
            "and `jq -c .` of objects in a row."
        )
    filled = list(filter(is_filled, lines))
    records = [record for record in map(_record, filled) if record]
    if (
        2 * len(records) < len(filled)
        or not records
        or _NUMBERED.match(records[-1].get("prefix", ""))
    ):
        return None
    return JsonLines(source, records)


def _record(line: str) -> dict[str, str] | None:
    """Text before the object, such as a time or an MQTT topic, is the field `prefix`."""
    prefix, brace, rest = line.partition("{")
    if not brace or not is_filled(line):
        return None
    try:
        record = dict(
            _flat(json.loads(brace + rest.rstrip(", "), parse_int=str, parse_float=str), "")
        )
    except (ValueError, RecursionError):
        return None
    return {"prefix": prefix.strip()} | record if prefix.strip() else record


def _flat(value: object, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _flat(item, f"{path}{index}." if index else path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _flat(item, f"{path}{key}.")
        for sign in _OF_AN_UPLINK:
            if sign in value and not any(counter in value for counter in _FRAME_COUNTERS):
                yield f"{path}{_FRAME_COUNTERS['_' not in sign]}", "0"
    elif value is not None:
        yield path[:-1], str(value)
