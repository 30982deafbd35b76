"""Lines of text: their `key=value` pairs, their columns, and the first number on each."""

import re
from collections import Counter

from ..._text.cells import DELIMITERS
from ..sources import EXPORT, Source
from .layout import COMMENT, Layout, is_filled, lines_of
from .names import says_sequence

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
    """Where a line has the key twice, both values, so that neither is taken for the whole."""
    mark = _IS_OR_SPACE if says_sequence(key) else _IS
    pair = rf"{_BEFORE_KEY}{re.escape(key)}{_AFTER_KEY}{mark}{_VALUE}"
    values: list[str] = re.findall(rf"(?:{COMMENT}|.*?{pair})?.*\n", chunk)
    if chunk.count(key) == len(values) - values.count(""):
        return values
    pairs = re.compile(pair)
    return [" ".join(pairs.findall(line)) * is_filled(line) for line in lines_of(chunk)]


def _delimiter(lines: list[str]) -> re.Pattern[str]:
    """The one that leaves at most a number in each cell, or else any of them and spaces too."""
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
