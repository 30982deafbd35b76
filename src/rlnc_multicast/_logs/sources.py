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
from .._text.encoding import as_text, as_windows_1252, unzipped
from .options import Options

STANDARD_INPUT = "-"
_CHUNK = 1 << 20  # characters
_LONGEST_LINE = 1 << 25  # a trace may be one line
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
    options: Options

    def refusal(self, problem: str, line: int | None = None, group: str = "") -> InputError:
        """Unless `problem` ends with a better remedy, offer a pattern that has this group."""
        place = printable(self.path) + (f", line {line}" if line else "")
        offer = f" {self.options.offer_pattern(group)}" if group else ""
        return InputError(f"{place}: {problem}{offer}")

    def chunks(self) -> Iterator[str]:
        """Yield whole lines. Only the last line of the last chunk may lack its newline."""
        with _reading(self.path), self._open() as file, unzipped(file) as raw:
            if raw.read(4) in _CAPTURES:
                raise InputError(f"is a packet capture. {EXPORT}")
            text = as_text(raw)
            while chunk := text.read(_CHUNK):
                if len(rest := text.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                    raise InputError(too_long(_LONGEST_LINE))
                yield as_windows_1252(chunk + rest)

    def _open(self) -> BinaryIO:
        return Path(self.path).open("rb") if self.piped is None else io.BytesIO(self.piped)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line with its number, from 1."""
        return enumerate((line for chunk in self.chunks() for line in io.StringIO(chunk)), 1)

    def head(self) -> str:
        """Return the first chunk, by which the format is told."""
        return next(self.chunks(), "")


def too_long(most: int) -> str:
    return f"has a line of over {most:,} characters. Give each packet a line."


def find_sources(paths: Sequence[str], options: Options) -> list[Source]:
    """A folder stands for its files, except hidden ones. A file named twice counts once."""
    files: dict[str, Path | None] = {}
    for given in paths:
        if given == STANDARD_INPUT:
            files[given] = None
            continue
        for path in _folder(Path(given)) if os.path.isdir(given) else [Path(given)]:  # noqa: PTH112 never raises
            files.setdefault(os.path.realpath(path), path)
    uses = Counter(file.name for file in files.values() if file)
    sources = []
    for file in files.values():
        with _reading(file or "standard input"):
            if file:  # its user is named after it, or by its path if another has the same name
                name = printable(file.name if uses[file.name] == 1 else str(file)).strip()
                found = str(file), name, None if file.is_file() else file.read_bytes()
            elif sys.stdin is None or sys.stdin.isatty():
                raise InputError("has no log. Pipe one in, or name its file in place of `-`.")
            else:
                found = "standard input", "stdin", sys.stdin.buffer.read()
        sources.append(Source(*found, options))
    return sources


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
