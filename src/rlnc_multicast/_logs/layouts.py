"""How a log's lines divide into fields: by a pattern, as JSON, as a table or as free text."""

import io
import json
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from .._text.cells import BARE_NUMBER, DELIMITERS, Header, find_header, first_row, folded, rows
from .._text.whole_numbers import BAD_NUMBER, as_numbers
from .field_names import says_sequence
from .reception import Numbers
from .sources import EXPORT, Source

# A spreadsheet's errors, such as #N/A and #DIV/0!, start no comment. Nor does #7.
CELL_ERROR = r"#(?:N/A|NV|[¡¿]?[A-Z/0]+[!?])(?=[\s,;|]|$)"
COMMENT = rf"[ \t]*+(?!{CELL_ERROR})#(?!\d)"
_FILLED = re.compile(rf"(?!{COMMENT})\s*\S")


class Layout(ABC):
    """How the lines of a log divide into fields."""

    kind: str  # for "read as ..."
    names: list[str]  # of its fields; a column with no heading goes by its number
    above = 0  # lines of title and header

    @abstractmethod
    def cells(self, chunk: str, name: str, above: int) -> list[str]:
        """Return a field's text on each line of a chunk, which has `above` lines before it.

        It is empty on a line without that field.
        """

    def number_cells(self, chunk: str, name: str, above: int) -> list[str]:
        """Return the same, without any text that is known to be no part of a number."""
        return self.cells(chunk, name, above)

    def numbers(self, chunk: str, name: str, above: int) -> Numbers:
        return as_numbers(self.number_cells(chunk, name, above))

    def column(self, number: int) -> str | None:
        return str(number) if str(number) in self.names else None


def find_layout(source: Source, lines: list[str]) -> Layout:
    """Tell the layout by the first lines, unless the user gave a pattern."""
    if source.options.pattern:
        return Matches(source.options.pattern)
    found = _find_json_lines(source, lines) or _find_table(source, lines)
    return found or Text(source, lines)


def is_filled(line: str) -> bool:
    """Tell whether a line is neither blank nor a comment."""
    return bool(_FILLED.match(line))


def lines_of(chunk: str) -> list[str]:
    """Unlike `splitlines`, this takes no other character for a newline."""
    return chunk.removesuffix("\n").split("\n")


class Matches(Layout):
    """The fields are the groups of the user's pattern. A line that it does not match has none."""

    kind = "a pattern"

    def __init__(self, pattern: re.Pattern[str]) -> None:
        self.names = list(pattern.groupindex)
        self._matches = lru_cache(1)(lambda chunk: list(map(pattern.search, lines_of(chunk))))

    def cells(self, chunk: str, name: str, above: int) -> list[str]:
        matches = self._matches(chunk)
        if name == "lost":
            return ["lost" if match and match[name] is not None else "" for match in matches]
        return [match[name] or "" if match else "" for match in matches]

    def numbers(self, chunk: str, name: str, above: int) -> Numbers:
        numbers, matches = super().numbers(chunk, name, above), self._matches(chunk)
        numbers[[at for at in np.flatnonzero(numbers < 0).tolist() if matches[at]]] = BAD_NUMBER
        return numbers


_DOCUMENT = re.compile(r'\s*(?:\[\s*\{|\{[ \t]*\n)\s*"')
_NUMBERED = re.compile(r"\d+(?:[\s,;]|$)|.*seq", re.IGNORECASE)  # then a line is read as text
# LoRaWAN servers leave out a frame counter of 0. These keys show that there was an uplink.
_FRAME_COUNTERS = ("f_cnt", "fCnt")
_OF_AN_UPLINK = ("f_port", "fPort", "rx_metadata", "rxInfo", "frm_payload")


class JsonLines(Layout):
    """A nested key is named by its path, as in `uplink_message.f_cnt`."""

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


def _find_json_lines(source: Source, lines: list[str]) -> JsonLines | None:
    if _DOCUMENT.match("\n".join(lines[:3])):
        raise source.refusal(
            "is a JSON document, and not an object on each line. `jq -c '.[]'` makes such lines of "
            "an array.",
            group="lost",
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


_SPACES = " "  # as a delimiter, any run of white space
_WORTH_ARROW = 1 << 19  # characters, for which its speed repays its import
_PACKET_LIST = {"no", "protocol", "info"}
_UNIT = re.compile(r"[-#%]?|[\[(].*[\])]|[muµn]?s|dBm?|[kM]?Hz|bytes")
_DATA = re.compile(r"[-+\[(]?\d[\d\s:./T_Z+-]*[\])]?$|0x[\da-f]+$|\w+=.", re.IGNORECASE)


class Table(Layout):
    """Rows of cells under a header."""

    kind = "a table"

    def __init__(self, source: Source, header: Header) -> None:
        self.source = source
        self.headings, self.delimiter, self.above = header
        uses = Counter(self.headings)
        self.names = [
            heading if heading and uses[heading] == 1 else f"{heading} ({at})".strip()
            for at, heading in enumerate(self.headings, 1)
        ]

    def column(self, number: int) -> str | None:
        return self.names[number - 1] if 1 <= number <= len(self.names) else None

    def number_cells(self, chunk: str, name: str, above: int) -> list[str]:
        return self.cells(chunk, name, above, words=False)

    def cells(self, chunk: str, name: str, above: int, words: bool = True) -> list[str]:
        at = self.names.index(name)
        cells = self._regular(chunk, at) if len(chunk) > _WORTH_ARROW else None
        if cells is None:
            cells = self._irregular(chunk, at, above, words)
        heading = self.headings[at]  # joined files repeat their header
        return ["" if cell == heading else cell for cell in cells] if heading in cells else cells

    def _regular(self, chunk: str, at: int) -> list[str] | None:
        """Read a column quickly, if each line is one row of full width."""
        from pyarrow import ArrowInvalid, compute, csv, py_buffer, string

        if self.delimiter == _SPACES and re.search(r"\t|  |^ | $", chunk, re.MULTILINE):
            return None
        if "#" in chunk or f'{self.delimiter} "' in chunk:
            return None
        name = self.names[at]
        try:
            table = csv.read_csv(
                py_buffer(chunk.encode()),
                csv.ReadOptions(column_names=self.names, use_threads=False),
                csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                csv.ConvertOptions(column_types={name: string()}, include_columns=[name]),
            )
        except ArrowInvalid:
            return None
        if len(table) != chunk.count("\n"):
            return None
        return list(compute.utf8_trim_whitespace(table[name]).to_pylist())

    def _irregular(self, chunk: str, at: int, above: int, words: bool) -> list[str]:
        lines = [line if is_filled(line) else "" for line in lines_of(chunk)]
        found: Iterable[tuple[int, list[str]]]
        if self.delimiter == _SPACES:
            found = enumerate(map(str.split, lines), above + 1)
        else:
            lines[-1] += '"' * (lines[-1].count('"') % 2)  # it may be cut short
            found = rows(io.StringIO("\n".join(lines)), self.delimiter, self.source.path, above)
        cells = [""] * len(lines)
        for line, row in found:
            # Words in a row of another width are a message, such as a device prints as it starts.
            if at < len(row) and (
                words or len(row) == len(self.names) or not row[at][:1].isalpha()
            ):
                cells[line - above - 1] = row[at]
        return cells


def _find_table(source: Source, lines: list[str]) -> Table | None:
    """The header is a line of words above the data, and as wide. It may be a comment."""
    numbered = [line for line in lines if is_filled(line) and re.search(r"\d", line)]
    for delimiter in (*DELIMITERS, _SPACES):
        widths = Counter(len(_split(line, delimiter)) for line in numbered[-50:])
        width = max(widths, key=lambda width: (widths[width], width), default=0)
        if width < 2 and delimiter != _SPACES:
            continue
        header = _header(lines, delimiter, width)
        if header and (delimiter != _SPACES or _are_columns(header.cells, lines[header.lines :])):
            if set(map(folded, header.cells)) >= _PACKET_LIST:
                raise source.refusal(f"is Wireshark's list of packets, of any protocol. {EXPORT}")
            return Table(source, header)
    return None


def _header(lines: list[str], delimiter: str, width: int) -> Header | None:
    def cells_of(line: str) -> list[str]:
        cells = _split(line if is_filled(line) else line.lstrip().removeprefix("#"), delimiter)
        return cells if len(cells) >= width else _split(line, delimiter)  # "#" may head a column

    def is_data(line: str, header: Header | None) -> bool:
        if not (is_filled(line) and _has_data(cells := cells_of(line)) and len(cells) >= width):
            return False
        return bool(header) or width == 1 or (len(cells) == width and not cells[0][:1].isalpha())

    def as_header(at: int, header: Header | None) -> Header | None:
        cells = cells_of(lines[at])
        if _has_data(cells) or not any(map(folded, cells)):
            return None
        if any(cell.endswith(":") for cell in cells[:-1]):
            return None
        if header and header.lines == at and all(map(_UNIT.fullmatch, cells)):
            return header._replace(lines=at + 1)
        # The last columns of a delimited table may be empty on most rows.
        fits = len(cells) == width or (len(cells) > width and delimiter != _SPACES)
        return Header(cells, delimiter, at + 1) if fits else None

    header, data = find_header(lines, as_header, is_data)
    return header if data and (width > 1 or BARE_NUMBER.fullmatch(data)) else None


def _has_data(cells: list[str]) -> bool:
    return any(BARE_NUMBER.fullmatch(cell) or _DATA.match(cell) for cell in cells)


def _are_columns(headings: list[str], lines: list[str]) -> bool:
    """With only spaces between them, words above the numbers may be a sentence."""
    body = [line.split() for line in lines if is_filled(line)]
    numbered = [row for row in body if len(row) == len(headings) and re.search(r"\d", "".join(row))]
    cells = [cell for row in numbered for cell in row]
    wordy = 2 * sum(cell.isalpha() for cell in cells) >= len(cells)
    return len(numbered) >= 0.8 * len(body) and (not wordy or any(map(says_sequence, headings)))


def _split(line: str, delimiter: str) -> list[str]:
    return line.split() if delimiter == _SPACES else first_row([line], delimiter)[0]


FIRST = "the first number on each line"
_MOST_TITLE_LINES = 10
_MOST_FIELDS = 64  # of each kind

# The rest of a fraction, a time or date, a hexadecimal number or a quoted "1,000". Like a minus or
# an exponent, it is taken along, so that the number is refused rather than cut short.
_NOT_WHOLE = r'(?:\.\d++)++|(?:[:/-]\d++){2}|(?<=0)x\w++|(?:,\d{3})++(?=")'
_FIRST_NUMBER = re.compile(
    rf"(?:{COMMENT}|[^\d\n-]*+(?:(?:(?<=\w)-|-(?!\d))[^\d\n-]*+)*+"
    rf"(-?\d++(?:{_NOT_WHOLE})?(?:[eE][-+]?\d++)?))?.*\n",
    re.ASCII,
)
_PLAIN_NUMBER = re.compile(r"\n(\d++)(?=[\s,;|])", re.ASCII)  # the usual case, and far quicker
_STARTS_WITH_NUMBER = re.compile(r'[ \t"]*+\d', re.ASCII)

_BEFORE_KEY = r"(?<![\w.-])"
_AFTER_KEY = r"""(?: (?i:number|num|no|nr|id)\b\.?)?["']?"""
_IS, _IS_OR_SPACE = r"[ \t]*+[=:#][ \t]*+", r"(?:[ \t]*+[=:#][ \t]*+|[ \t]++(?=\d))"
_VALUE = r"""["'#]?([^\s,;|"')\]}]*[^\s,;|"')\]}.:])"""
_KEY = re.compile(rf"{_BEFORE_KEY}([^\W\d][\w.-]*+)(?={_AFTER_KEY}(?:({_IS})|[ \t]+\d))")
_ANY_DELIMITER = r" *[,;|\t] *|(?<!\d{4}-\d\d-\d\d) +"  # a date and its time are one column
_HOPS = re.compile(r"^(?:traceroute to|Tracing route to|HOST: .*Loss%)", re.MULTILINE)
_TSHARK_LIST = re.compile(r" *\d+ +[\d.]+ +\S+ +(?:→|->) +\S+ +\w")


class Text(Layout):
    """Free text. Its fields are `key=value` pairs, columns, and the first number on each line."""

    kind = "text"

    def __init__(self, source: Source, lines: list[str]) -> None:
        self.above = _title_lines(lines)
        filled = list(filter(is_filled, lines[self.above :]))
        if filled and all(map(_TSHARK_LIST.match, filled[-3:])):
            raise source.refusal(f"is tshark's list of packets, of any protocol. {EXPORT}")
        uses = Counter(
            key for line in filled for key, mark in _KEY.findall(line) if mark or says_sequence(key)
        )
        if _HOPS.search("\n".join(lines[:3])):
            raise source.refusal("lists the hops of a route, not packets. Give ping's output.")
        self.keys = [key for key, _ in uses.most_common(_MOST_FIELDS)]
        self._delimiter = _delimiter([line for line in filled[-50:] if re.search(r"\d", line)])
        width = max((len(self._split(line)) for line in filled), default=0)
        self.names = [*self.keys, FIRST, *map(str, range(1, min(width, _MOST_FIELDS) + 1))]

    def cells(self, chunk: str, name: str, above: int) -> list[str]:
        if name == FIRST:
            return _first_numbers(chunk)
        if name in self.keys:
            return _values(chunk, name)
        at = int(name) - 1
        rows = (self._split(line, at + 1) if is_filled(line) else [] for line in lines_of(chunk))
        return [row[at].strip(' "') if at < len(row) else "" for row in rows]

    def number_cells(self, chunk: str, name: str, above: int) -> list[str]:
        cells = self.cells(chunk, name, above)
        return _first_numbers("\n".join(cells) + "\n") if name.isdigit() else cells

    def _split(self, line: str, most: int = _MOST_FIELDS) -> list[str]:
        return self._delimiter.split(line.strip(" "), most)


def _first_numbers(chunk: str) -> list[str]:
    plain = [] if '"' in chunk else _PLAIN_NUMBER.findall(f"\n{chunk}")
    return plain if len(plain) == chunk.count("\n") else _FIRST_NUMBER.findall(chunk)


def _values(chunk: str, key: str) -> list[str]:
    """Where a line has the key twice, return both values, so that neither is taken alone."""
    mark = _IS_OR_SPACE if says_sequence(key) else _IS
    pair = rf"{_BEFORE_KEY}{re.escape(key)}{_AFTER_KEY}{mark}{_VALUE}"
    values: list[str] = re.findall(rf"(?:{COMMENT}|.*?{pair})?.*\n", chunk)
    if chunk.count(key) == len(values) - values.count(""):
        return values
    pairs = re.compile(pair)
    return [" ".join(pairs.findall(line)) * is_filled(line) for line in lines_of(chunk)]


def _delimiter(lines: list[str]) -> re.Pattern[str]:
    """Find the delimiter that leaves at most a number in each cell, or else split at any."""
    for mark in DELIMITERS:
        cells = [cell for line in lines for cell in line.split(mark)]
        if len(cells) >= 2 * len(lines) > 0 and not any(
            len(re.findall(r"\d\S*", re.sub(r"(?<=\d{4}-\d\d-\d\d) ", "T", cell))) > 1
            or (mark != "," and cell.count(",") > 1)
            for cell in cells
        ):
            return re.compile(re.escape(mark))
    return re.compile(_ANY_DELIMITER)


def _title_lines(lines: list[str]) -> int:
    """A few lines of words above lines that all start with a number say nothing of packets.

    >>> _title_lines(["Receiver 7", "0", "1"]), _title_lines(["seq=0", "seq=1"])
    (1, 0)
    """
    starts = [bool(_STARTS_WITH_NUMBER.match(line)) for line in lines]
    title = starts.index(True) if any(starts) else 0
    body = zip(lines[title:], starts[title:], strict=True)
    if any(not start and is_filled(line) and re.search(r"\d", line) for line, start in body):
        return 0
    return title if title <= min(_MOST_TITLE_LINES, len(lines) - title) else 0
