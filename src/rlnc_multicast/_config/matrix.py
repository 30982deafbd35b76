"""A fixed code's generator matrix, however it was saved: a row of K coefficients a packet."""

import functools
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, in_file, located, shown
from .._model import OVERHEAD_LIMIT, Matrix
from .._simulation.finite_field import rank
from .._simulation.source import as_rows
from .._text.encoding import check_is_text, decode
from . import limits
from .files import read_bytes

Rows = dict[int, list[str]]  # by the number of their line

_WHOLE = re.compile(r"(0|[1-9]\d{0,18})([.,](?!\d{3}$)\d*)?(e[-+]?\d{1,2})?", re.I | re.ASCII)
_HEXADECIMAL = re.compile(r"0x[\da-f]{1,4}", re.I | re.ASCII)
# A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and no comment.
_COMMENT = re.compile(r"#(?![A-Z¡¿][^\sa-z]*+(\s+\d|\s*$)).*")
_FEWEST_LABELS = 3
_NO_LABELS = "# no labels"


def read_matrix(path: str, q: int) -> Matrix:
    with in_file(path):
        data = read_bytes(path, limits.TABLE_BYTES, "Use fewer rows, or save them as bits")
        check_is_text(data)
        lines = re.split(r"\r\n?|\n", decode(data))
        rows = _split_bits({n: row for n, line in enumerate(lines, 1) if (row := _cells(line))}, q)
    elements = _elements(rows, q, path)
    with in_file(path):
        if not any(line.strip(' ",;\t').casefold() == _NO_LABELS for line in lines):
            _check_no_labels(elements)
        return _decodable(np.array(elements), q, Path(path).name)


def matrix_from_array(given: object, q: int) -> Matrix:
    try:
        rows = as_rows(given, q)
    except InputError as error:
        raise InputError(f"matrix: has {error}.") from None
    with located("matrix"):
        matrix = _decodable(rows, q, "")
    return replace(matrix, name=matrix.digest[:8])


def _decodable(rows: NDArray[Any], q: int, name: str) -> Matrix:
    _check_shape(*rows.shape)
    matrix = Matrix.of(rows, name)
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
    texts = [cells[0] for cells in rows.values() if len(cells) == 1]
    if len(texts) < len(rows) or not all(re.fullmatch("[01]+", word) for word in texts):
        return rows
    if max(map(len, texts)) > 1 and all(len(w) < 6 and w[0] == "1" and int(w) < q for w in texts):
        raise InputError(
            f"{shown(texts[0])} could be a row of bits, or one element of GF({q}). Put spaces "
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
    if (most := limits.SIMULATED_K) < K or packets > K + OVERHEAD_LIMIT:
        raise InputError(
            f"has {packets:,} rows of {K:,} coefficients, past the limits of K = {most:,} and "
            f"K + {OVERHEAD_LIMIT:,} rows. Use a smaller one."
        )
