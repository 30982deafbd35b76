"""A code's matrix, however it was saved: a row for each packet, and K coefficients to a row."""

import functools
import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from .._errors import InputError, in_file, shown
from .._model import OVERHEAD_LIMIT, Matrix
from .._simulation.finite_field import rank
from .._text.encoding import check_is_text, decode
from .files import read_bytes
from .schema import LIMITS

Rows = dict[int, list[str]]  # by the number of their line

_WHOLE = re.compile(r"(0|[1-9]\d{0,18})([.,](?!\d{3}$)\d*)?(e[-+]?\d{1,2})?", re.I | re.ASCII)
_HEXADECIMAL = re.compile(r"0x[\da-f]{1,4}", re.I | re.ASCII)
# A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and no comment.
_COMMENT = re.compile(r"#(?![A-Z¡¿][^\sa-z]*+(\s+\d|\s*$)).*")
_FEWEST_LABELS = 3
_NO_LABELS = "# no labels"


def read_matrix(path: str, q: int) -> Matrix:
    with in_file(path):
        data = read_bytes(path, LIMITS["table_bytes"], "Use fewer rows, or save them as bits")
        check_is_text(data)
        lines = re.split(r"\r\n?|\n", decode(data))
        rows = _split_bits({n: row for n, line in enumerate(lines, 1) if (row := _cells(line))}, q)
    elements = _elements(rows, q, path)
    with in_file(path):
        if not any(line.strip(' ",;\t').casefold() == _NO_LABELS for line in lines):
            _check_no_labels(elements)
        _check_shape(*np.shape(elements))
        matrix = Matrix.of(elements, Path(path).name)
        if (found := rank(matrix.rows, q)) < matrix.K:
            raise InputError(
                f"has rank {found} over GF({q}), below K = {matrix.K}, so nobody could decode. "
                "Check q, and list every packet sent, the uncoded ones too."
            )
    return matrix


def _cells(line: str) -> list[str]:
    """
    >>> [_cells(line) for line in ("[[1, 0],", '"1,0";"0,0";', "1\\t0 # the second", "# title")]
    [['1', '0'], ['1,0', '0,0'], ['1', '0'], []]
    """
    text = re.sub(r"""[\[\]{}"']""", "", _COMMENT.sub("", line)).strip(" ").rstrip(",;\t| ")
    delimiter = next((mark for mark in ";\t|," if mark in text), None)
    return [cell.strip() for cell in text.split(delimiter)]


def _split_bits(rows: Rows, q: int) -> Rows:
    if not rows:
        raise InputError("has no rows. Give a row of K coefficients for each packet.")
    words = [cells[0] for cells in rows.values() if len(cells) == 1]
    if len(words) < len(rows) or not all(re.fullmatch("[01]+", word) for word in words):
        return rows
    if max(map(len, words)) > 1 and all(len(w) < 6 and w[0] == "1" and int(w) < q for w in words):
        raise InputError(
            f"{shown(words[0])} could be a row of bits, or one element of GF({q}). Put spaces "
            "between the bits, or write elements in hexadecimal."
        )
    return {line: list(cells[0]) for line, cells in rows.items()}


def _elements(rows: Rows, q: int, path: str) -> list[list[int]]:
    element, elements = functools.cache(functools.partial(_element, q=q)), []
    first_line, first = next(iter(rows.items()))
    for line, cells in rows.items():
        with in_file(path, line):
            elements.append(list(map(element, cells)))
            if len(cells) != len(first):
                raise InputError(
                    f"has {len(cells)} coefficients, where line {first_line} has {len(first)}. "
                    "Give every row K of them, zeros included."
                )
    return elements


def _element(text: str, q: int) -> int:
    if _HEXADECIMAL.fullmatch(text):
        value = Decimal(int(text, 16))
    elif not _WHOLE.fullmatch(text) or (value := Decimal(text.replace(",", "."))) != int(value):
        raise InputError(
            f"{shown(text)} is no coefficient. Write whole numbers from 0 to {q - 1} with no "
            "leading zeros, and start any other line with '# '."
        )
    if value >= q:
        raise InputError(
            f"{shown(text)} is outside GF({q}), whose elements run from 0 to {q - 1}. Give the "
            "code's field as q."
        )
    return int(value)


def _check_no_labels(elements: list[list[int]]) -> None:
    """pandas numbers the columns and the rows unless told not to."""
    for part, edge in (("row", elements[0]), ("column", [row[0] for row in elements])):
        counts_up = edge[0] < 2 and edge == list(range(edge[0], edge[0] + len(edge)))
        if counts_up and len(edge) >= _FEWEST_LABELS:
            raise InputError(
                f"the first {part} counts up from {edge[0]}, so it could be labels or "
                f"coefficients. Delete labels, or else add the line `{_NO_LABELS}`."
            )


def _check_shape(packets: int, K: int) -> None:
    if packets < K:
        raise InputError(
            f"has {packets} rows of {K} coefficients, so it looks transposed. Give a row for each "
            "packet sent, the uncoded ones too, and a column for each source packet."
        )
    if (most := LIMITS["simulated_K"]) < K or packets > K + OVERHEAD_LIMIT:
        raise InputError(
            f"has {packets:,} rows of {K:,} coefficients, past the limits of K = {most:,} and "
            f"K + {OVERHEAD_LIMIT:,} rows. Use a smaller one."
        )
