"""The sequence numbers in one log: the first number on each line."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, in_file, shown
from .._text.encoding import check_is_text, encoding_of

Numbers = NDArray[np.int64]

_CHUNK = 1 << 20  # characters; also the longest line
_MOST_DIGITS = 18  # fits in 64 bits
_MOST_TITLE_LINES = 10
_NO_NUMBER, _BAD_NUMBER = -1, -2

_COMMENT = r"[ \t]*+#(?!\d)"
# The rest of a fraction, a time or date, a hexadecimal number or a quoted "1,000". Like a minus or
# an exponent, it is taken along, so that the number is refused rather than cut short.
_NOT_WHOLE = r'(?:\.\d++)++|(?:[:/-]\d++){2}|(?<=0)x\w++|(?:,\d{3})++(?=")'
_FIRST_NUMBER = re.compile(
    rf"(?:{_COMMENT}|[^\d\n-]*+(?:(?:(?<=\w)-|-(?!\d))[^\d\n-]*+)*+"
    rf"(-?\d++(?:{_NOT_WHOLE})?(?:[eE][-+]?\d++)?))?.*\n",
    re.ASCII,
)
_STARTS_WITH_NUMBER = re.compile(r'^[ \t"]*+\d', re.ASCII | re.MULTILINE)
_WORDS_THEN_NUMBER = re.compile(rf'^(?!{_COMMENT})[ \t"]*+[^\d\n]++\d', re.ASCII | re.MULTILINE)
_WORDS = re.compile(rf"^(?!{_COMMENT})[^\S\n]*+\S", re.MULTILINE)


class Log(NamedTuple):
    path: Path
    numbers: Numbers  # in the order of the file
    numbered: NDArray[np.bool_]  # for each line, whether it has one

    def line_of(self, index: int) -> int:
        return int(np.flatnonzero(self.numbered)[index]) + 1


def read_log(path: Path) -> Log:
    parts, lines, words = [np.empty(0, np.int64)], 0, 0
    for chunk in _chunks(path):
        tokens = _FIRST_NUMBER.findall(chunk if lines else _without_title(chunk))
        parts.append(np.array([_value(token) for token in tokens], np.int64))
        if len(bad := np.flatnonzero(parts[-1] == _BAD_NUMBER)):
            with in_file(path, lines + int(bad[0]) + 1):
                raise InputError(
                    f"the first number is {shown(tokens[bad[0]])}, which is no sequence number. "
                    f"Start each line with a whole number of up to {_MOST_DIGITS} digits, or with "
                    "'# ' to skip it."
                )
        lines += len(tokens)
        words += 0 if any(tokens) else len(_WORDS.findall(chunk))
    by_line = np.concatenate(parts)
    numbered = by_line != _NO_NUMBER
    if words > 1 and not numbered.any():  # one such line is the header of an empty log
        with in_file(path):
            raise InputError(
                "has text but no sequence numbers. Leave it out, or empty it if this receiver "
                "heard nothing."
            )
    return Log(path, by_line[numbered], numbered)


def _value(token: str) -> int:
    if token.isdigit() and len(token) <= _MOST_DIGITS:
        return int(token)
    if whole := re.fullmatch(r"(\d+)\.0+", token):
        return _value(whole[1])
    return _BAD_NUMBER if token else _NO_NUMBER


def _without_title(chunk: str) -> str:
    r"""A few lines of words above lines that all start with a number say nothing of packets.

    >>> _without_title("Receiver 7\n0\n1\n"), _without_title("seq=0\nseq=1\n")
    ('\n0\n1\n', 'seq=0\nseq=1\n')
    """
    if not (first := _STARTS_WITH_NUMBER.search(chunk)):
        return chunk
    title, body = chunk.count("\n", 0, first.start()), chunk[first.start() :]
    if 0 < title <= min(_MOST_TITLE_LINES, body.count("\n")) and not _WORDS_THEN_NUMBER.search(
        body
    ):
        return "\n" * title + body
    return chunk


def _chunks(path: Path) -> Iterator[str]:
    """Whole lines, each with its newline."""
    with in_file(path):
        try:
            with path.open("rb") as file:
                check_is_text(start := file.peek())
                text = io.TextIOWrapper(file, encoding_of(start), errors="replace")
                while chunk := text.read(_CHUNK):
                    if len(rest := text.readline(_CHUNK)) == _CHUNK:
                        raise InputError(
                            f"has a line of over {_CHUNK:,} characters. Give each packet a line."
                        )
                    yield (chunk + rest).removesuffix("\n") + "\n"
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
