"""The encoding of a text file, and files that are no text."""

import codecs
import re

from .._errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "is a workbook or a zip archive. Save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "is a workbook. Save it as CSV",
    b"\x1f\x8b": "is compressed. Unpack it with gunzip",
}
_ESCAPED = re.compile("[\udc80-\udcff]+")
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def encoding_of(start: bytes) -> str:
    """By the byte-order mark, or else by where UTF-16 puts the zero of an ASCII character."""
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(start.find(0), "utf-8-sig")
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), unmarked)


def decode(data: bytes) -> str:
    """Bytes that are not UTF-8 are read as Windows-1252. At worst this misspells a name."""
    encoding = encoding_of(data)
    if encoding != "utf-8-sig":
        return data.decode(encoding, errors="replace")
    return as_windows_1252(data.decode(encoding, errors="surrogateescape"))


def as_windows_1252(text: str) -> str:
    """For the bytes that "surrogateescape" kept."""
    return text if text.isascii() else _ESCAPED.sub(lambda m: m[0].translate(_WINDOWS_1252), text)


def check_is_text(start: bytes) -> None:
    for signature, problem in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"{problem}.")
    if "\0" in decode(start):
        raise InputError("is not a text file. Save it as plain text or CSV.")
