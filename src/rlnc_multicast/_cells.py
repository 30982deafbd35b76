"""Values as the cells of a CSV file, which a spreadsheet may open."""

import re
from functools import lru_cache

_SIGN = r"[-+=@\uff0d\uff0b\uff1d\uff20]"
# What a spreadsheet would run. Apostrophes in front count too, so that `from_cell` is exact.
_FORMULA = re.compile(rf"'*(\s*{_SIGN}|[\t\n])")

# A spreadsheet that splits on semicolons or tabs also starts cells and rows inside our quotes.
# The mark there is a letter that looks like an apostrophe: a stored name may hold a plain one.
_MARK, _BREAK = "\u02bc", r"(?<=[;\t\n])"
_FORMULA_AHEAD = rf'(?={_MARK}*(?:"|[^\S\t\n])*{_SIGN})'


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
    text = re.sub(_BREAK + _FORMULA_AHEAD, _MARK, text)
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(text: str) -> str:
    """The text that `as_cell` was given.

    >>> from_cell("'=1+1"), from_cell("'tis")
    ('=1+1', "'tis")
    """
    text = text[1:] if text.startswith("'") and _FORMULA.match(text) else text
    return re.sub(_BREAK + _MARK + _FORMULA_AHEAD, "", text)


@lru_cache(maxsize=1)  # every row of a curve has the same list
def _spaced(numbers: tuple[float, ...]) -> str:
    return " ".join(map(repr, numbers))
