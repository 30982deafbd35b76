"""A table with a header."""

import io
import re
from collections import Counter
from collections.abc import Iterable

from ..._text.cells import BARE_NUMBER, DELIMITERS, MOST_TITLE_LINES, first_row, folded, rows
from ..sources import EXPORT, Source
from .layout import Layout, is_filled, lines_of
from .names import says_sequence

_SPACES = " "  # as a delimiter, any run of white space
_WORTH_ARROW = 1 << 19  # characters, for which its speed repays its import
_PACKET_LIST = {"no", "protocol", "info"}
_UNIT = re.compile(r"[-#%]?|[\[(].*[\])]|[muµn]?s|dBm?|[kM]?Hz|bytes")
_DATA = re.compile(r"[-+\[(]?\d[\d\s:./T_Z+-]*[\])]?$|0x[\da-f]+$|\w+=.", re.IGNORECASE)


class Table(Layout):
    kind = "a table"

    def __init__(self, source: Source, headings: list[str], delimiter: str, above: int) -> None:
        self.source, self.headings, self.delimiter, self.above = source, headings, delimiter, above
        uses = Counter(headings)
        self.names = [
            heading if heading and uses[heading] == 1 else f"{heading} ({at})".strip()
            for at, heading in enumerate(headings, 1)
        ]

    def column(self, number: int) -> str | None:
        return self.names[number - 1] if 1 <= number <= len(self.names) else None

    def cells(self, chunk: str, name: str, above: int) -> list[str]:
        at = self.names.index(name)
        cells = self._regular(chunk, at) if len(chunk) > _WORTH_ARROW else None
        if cells is None:
            cells = self._irregular(chunk, at, above)
        heading = self.headings[at]  # joined files repeat their header
        return ["" if cell == heading else cell for cell in cells] if heading in cells else cells

    def _regular(self, chunk: str, at: int) -> list[str] | None:
        """Quickly, if each line is one row of full width."""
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

    def _irregular(self, chunk: str, at: int, above: int) -> list[str]:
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
            if at < len(row) and (len(row) == len(self.names) or not row[at][:1].isalpha()):
                cells[line - above - 1] = row[at]
        return cells


def find_table(source: Source, lines: list[str]) -> Table | None:
    """The header is a line of words above the data, and as wide. It may be a comment."""
    numbered = [line for line in lines if is_filled(line) and re.search(r"\d", line)]
    for delimiter in (*DELIMITERS, _SPACES):
        widths = Counter(len(_split(line, delimiter)) for line in numbered[-50:])
        width = max(widths, key=lambda width: (widths[width], width), default=0)
        if width < 2 and delimiter != _SPACES:
            continue
        header = _header(lines, delimiter, width)
        if header and (delimiter != _SPACES or _are_columns(header[0], lines[header[1] :])):
            if set(map(folded, header[0])) >= _PACKET_LIST:
                raise source.refusal(f"is Wireshark's list of packets, of any protocol. {EXPORT}")
            return Table(source, header[0], delimiter, header[1])
    return None


def _header(lines: list[str], delimiter: str, width: int) -> tuple[list[str], int] | None:
    found = None
    for at, line in enumerate(lines[:MOST_TITLE_LINES]):
        cells = _split(line.lstrip().removeprefix("#") if not is_filled(line) else line, delimiter)
        if not is_filled(line) and len(cells) < width:
            cells = _split(line, delimiter)  # "#" heads the first column
        if any(BARE_NUMBER.fullmatch(cell) or _DATA.match(cell) for cell in cells):
            if is_filled(line) and len(cells) >= width and (found or width == 1):
                return found if width > 1 or BARE_NUMBER.fullmatch(line) else None
            if is_filled(line) and len(cells) == width and not cells[0][:1].isalpha():
                return None
        elif any(map(folded, cells)) and not any(cell.endswith(":") for cell in cells[:-1]):
            # The last columns of a delimited table may be empty on most rows.
            fits = len(cells) == width or (len(cells) > width and delimiter != _SPACES)
            if found and found[1] == at and all(map(_UNIT.fullmatch, cells)):
                found = found[0], at + 1
            elif fits:
                found = cells, at + 1
    return None


def _are_columns(headings: list[str], lines: list[str]) -> bool:
    """With only spaces between them, words above the numbers may be a sentence."""
    body = [line.split() for line in lines if is_filled(line)]
    numbered = [row for row in body if len(row) == len(headings) and re.search(r"\d", "".join(row))]
    cells = [cell for row in numbered for cell in row]
    wordy = 2 * sum(cell.isalpha() for cell in cells) >= len(cells)
    return len(numbered) >= 0.8 * len(body) and (not wordy or any(map(says_sequence, headings)))


def _split(line: str, delimiter: str) -> list[str]:
    return line.split() if delimiter == _SPACES else first_row([line], delimiter)[0]
