"""Values as the cells of a CSV file, which a spreadsheet may open."""

import re
from functools import lru_cache

# What a spreadsheet would run. Apostrophes in front count too, so that `from_cell` is exact.
_FORMULA = re.compile(r"'*(\s*[-+=@\uff0d\uff0b\uff1d\uff20]|[\t\n])")


def as_cell(value: object) -> object:
    """A list is separated by spaces, and an apostrophe keeps text from running as a formula.

    >>> [as_cell(value) for value in ([0.1, 0.2], "=1+1", "a=b", -1)]
    ['0.1 0.2', "'=1+1", 'a=b', -1]
    """
    if isinstance(value, list):
        return _spaced(tuple(value))
    if not isinstance(value, str):
        return value
    # Python 3.11 leaves a lone carriage return unquoted, where it would start a row.
    text = re.sub(r"\r\n?", "\n", value)
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(text: str) -> str:
    """The text that `as_cell` was given.

    >>> from_cell("'=1+1"), from_cell("'tis")
    ('=1+1', "'tis")
    """
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@lru_cache(maxsize=1)  # every row of a curve has the same list
def _spaced(numbers: tuple[float, ...]) -> str:
    return " ".join(map(repr, numbers))
