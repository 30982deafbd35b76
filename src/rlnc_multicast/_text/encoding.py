"""The encoding and compression of a text file, and files that are not text."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

from .._errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_GZIP = b"\x1f\x8b"
_SIGNATURE = 1 << 12  # bytes that tell the encoding
_NOT_TEXT = {
    b"PK\x03\x04": "is a workbook or a zip archive. Save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "is a workbook. Save it as CSV",
    _GZIP: "is compressed. Unpack it with gunzip",
}
_ESCAPED = re.compile("[\udc80-\udcff]+")
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def encoding_of(start: bytes) -> str:
    """Go by the byte-order mark, or else by where UTF-16 puts the zero of an ASCII character."""
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(start.find(0), "utf-8-sig")
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), unmarked)


def decode(data: bytes) -> str:
    """Bytes that are not UTF-8 are read as Windows-1252. At worst this misspells a name."""
    encoding = encoding_of(data)
    if encoding != "utf-8-sig":
        return data.decode(encoding, errors="replace")
    return as_windows_1252(data.decode(encoding, errors="surrogateescape"))


@contextmanager
def unzipped(file: BinaryIO) -> Iterator[BinaryIO]:
    """Give a file's content, which is unpacked as it is read if gzip has compressed it."""
    compressed = file.read(len(_GZIP)) == _GZIP
    file.seek(0)
    try:
        yield cast("BinaryIO", gzip.GzipFile(fileobj=file)) if compressed else file
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(
            "is a gzip file that is cut short or damaged. Copy it again, or save what is left of "
            "it with `gunzip < FILE > log`."
        ) from None


def as_text(file: BinaryIO) -> io.TextIOWrapper:
    """Read a file from its start. What this returns still needs `as_windows_1252`."""
    file.seek(0)
    check_is_text(start := file.read(_SIGNATURE))
    file.seek(0)
    encoding = encoding_of(start)
    errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
    return io.TextIOWrapper(file, encoding, errors)


def as_windows_1252(text: str) -> str:
    """Decode the bytes that "surrogateescape" kept."""
    return text if text.isascii() else _ESCAPED.sub(lambda m: m[0].translate(_WINDOWS_1252), text)


def check_is_text(start: bytes) -> None:
    for signature, problem in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"{problem}.")
    if "\0" in decode(start):
        raise InputError("is not a text file. Save it as plain text or CSV.")
