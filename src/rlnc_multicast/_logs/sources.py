"""The files that hold logs, read in chunks and as often as needed."""

import io
import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from .._errors import InputError, in_file, printable
from .._text.encoding import as_windows_1252, check_is_text, encoding_of

STANDARD_INPUT = "-"
_CHUNK = 1 << 20  # characters
_LONGEST_LINE = 1 << 25  # a trace may be one line
_SIGNATURE = 1 << 12  # bytes that tell the encoding
_CAPTURES = (b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4", b"\x4d\x3c\xb2\xa1", b"\x0a\x0d\x0d\x0a")
EXPORT = (
    "Export one protocol's sequence numbers from the capture, as for RTP on port 5004: `tshark -r "
    "CAPTURE -d udp.port==5004,rtp -Y rtp -T fields -E header=y -e rtp.ssrc -e rtp.seq > log`."
)


@dataclass(frozen=True)
class Source:
    path: str  # as messages give it
    name: str  # of its user
    piped: bytes | None  # all of a stream that can be read only once

    def refusal(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{printable(self.path)}{f', line {line}' if line else ''}: {problem}")

    def chunks(self) -> Iterator[str]:
        """Whole lines. Only the last line of the last chunk may lack its newline."""
        with _reading(self.path), self._open() as raw:
            if (start := raw.read(_SIGNATURE)).startswith(_CAPTURES):
                raise InputError(f"is a packet capture. {EXPORT}")
            check_is_text(start)
            raw.seek(0)
            encoding = encoding_of(start)
            errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
            text = io.TextIOWrapper(raw, encoding, errors)
            while chunk := text.read(_CHUNK):
                if len(rest := text.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                    raise InputError(too_long(_LONGEST_LINE))
                yield as_windows_1252(chunk + rest)

    def _open(self) -> BinaryIO:
        return Path(self.path).open("rb") if self.piped is None else io.BytesIO(self.piped)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered from 1."""
        return enumerate((line for chunk in self.chunks() for line in io.StringIO(chunk)), 1)

    def head(self) -> str:
        """The first chunk, by which the format is told."""
        return next(self.chunks(), "")


def too_long(most: int) -> str:
    return f"has a line of over {most:,} characters. Give each packet a line."


def find_sources(paths: Sequence[str]) -> list[Source]:
    """A folder stands for its files, but for hidden ones. A file named twice counts once."""
    files: dict[str, Path | None] = {}
    for given in paths:
        if given == STANDARD_INPUT:
            files[given] = None
            continue
        for file in _folder(Path(given)) if os.path.isdir(given) else [Path(given)]:  # noqa: PTH112 never raises
            files.setdefault(os.path.realpath(file), file)
    uses = Counter(file.name for file in files.values() if file)
    return [_source(file, uses) if file else _standard_input() for file in files.values()]


def _source(file: Path, uses: Counter[str]) -> Source:
    """Named as its file, or by its path if another has the same name."""
    name = printable(file.name if uses[file.name] == 1 else str(file)).strip()
    with _reading(file):
        return Source(str(file), name, None if file.is_file() else file.read_bytes())


def _standard_input() -> Source:
    with _reading("standard input"):
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("has no log. Pipe one in, or name its file in place of `-`.")
        return Source("standard input", "stdin", sys.stdin.buffer.read())


def _folder(path: Path) -> list[Path]:
    with _reading(path):
        files = sorted(p for p in path.iterdir() if p.name[0] != "." and not p.is_dir())
        if not files:
            raise InputError("holds no files. Name the folder that has a log for each receiver.")
    return files


@contextmanager
def _reading(path: str | Path) -> Iterator[None]:
    with in_file(path):
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
