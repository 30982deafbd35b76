"""Cells as whole numbers."""

import re

import numpy as np
from numpy.typing import NDArray

NO_NUMBER, BAD_NUMBER = -1, -2
MOST_DIGITS = 18  # fits in 64 bits
_WHOLE = re.compile(r"#?(\d{1,18})(?:\.0+)?|0x([\da-f]{1,15})", re.ASCII | re.IGNORECASE)
_DIGIT = re.compile(r"\d")


def as_numbers(cells: list[str]) -> NDArray[np.int64]:
    """Read cells as whole numbers. One with no digit has no number, and any other is bad.

    >>> as_numbers(["007", "8.0", "0x1F", "", "n/a", "-2", "12:00"]).tolist()
    [7, 8, 31, -1, -1, -2, -2]
    """
    digits = "".join(cells)
    if not (digits.isascii() and digits.isdigit() and max(map(len, cells)) <= MOST_DIGITS):
        return np.array([_value(cell) for cell in cells], np.int64)
    filled = cells if all(cells) else [cell or str(NO_NUMBER) for cell in cells]
    return np.fromstring(" ".join(filled), np.int64, sep=" ")


def _value(cell: str) -> int:
    if whole := _WHOLE.fullmatch(cell.strip()):
        return int(whole[1]) if whole[1] else int(whole[2], 16)
    return BAD_NUMBER if _DIGIT.search(cell) else NO_NUMBER
