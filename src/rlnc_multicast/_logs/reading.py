"""Which packets of one transmission each receiver got."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._errors import InputError, in_file, printable
from .numbers import Log, Numbers, read_log
from .options import Options
from .reception import Receiver, Reception
from .wrapping import unwrapped

# Numbers are strays if the silence between them and the rest is longer than this many packets,
# and than this many for each of them.
_PLAUSIBLE_SILENCE = 1000
_PLAUSIBLE_SILENCE_EACH = 100


def read_reception(paths: Sequence[str], options: Options) -> Reception:
    logs = [read_log(path) for path in _files(paths)]
    if not (heard := [log for log in logs if len(log.numbers)]):
        with in_file(paths[0]):
            raise InputError(
                "no log holds a sequence number, so what was sent is unknown. Add the log of a "
                "receiver that heard something, or the sender's."
            )
    _check_counts_up(heard)
    numbers = unwrapped(heard)
    got = {log.path: _distinct(each) for log, each in zip(heard, numbers, strict=True)}
    by_anyone = _distinct(np.concatenate(list(got.values())))
    _check_no_strays(by_anyone, heard, numbers)
    packets = [got.get(log.path, log.numbers) - by_anyone[0] for log in logs]
    names = _names([log.path for log in logs])
    sent = int(np.ptp(by_anyone)) + 1
    receivers = (Receiver(n, sent, len(p), p) for n, p in zip(names, packets, strict=True))
    return Reception(tuple(receivers), (), tuple(log.path for log in logs))


def _files(paths: Sequence[str]) -> list[Path]:
    """A folder stands for its files, but for hidden ones. A file named twice counts once."""
    files: dict[str, Path] = {}
    for path in map(Path, paths):
        for file in _folder(path) if os.path.isdir(path) else [path]:  # noqa: PTH112 never raises
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def _folder(path: Path) -> list[Path]:
    with in_file(path):
        try:
            files = sorted(p for p in path.iterdir() if p.name[0] != "." and not p.is_dir())
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
        if not files:
            raise InputError("holds no files. Name the folder that has a log for each receiver.")
    return files


def _names(files: list[Path]) -> list[str]:
    """A file's name, or its path if another has the same name."""
    uses = Counter(file.name for file in files)
    return [printable(file.name if uses[file.name] == 1 else str(file)).strip() for file in files]


def _distinct(numbers: Numbers) -> Numbers:
    ordered = np.sort(numbers, kind="stable")  # linear on runs that are in order already
    return np.append(ordered[:1], ordered[1:][ordered[1:] > ordered[:-1]])


def _check_counts_up(logs: list[Log]) -> None:
    """As in ping's "64 bytes from …", the first number may be some other field."""
    path, numbers, _ = max(logs, key=lambda log: len(log.numbers))
    if len(numbers) >= 10 and not any(np.ptp(log.numbers) for log in logs):
        with in_file(path):
            raise InputError(
                f"the first number is {numbers[0]} on all {len(numbers):,} lines, so it is no "
                "sequence number. Cut what stands before the sequence numbers."
            )


def _check_no_strays(by_anyone: Numbers, logs: list[Log], numbers: list[Numbers]) -> None:
    silences = np.diff(by_anyone) - 1
    long = np.flatnonzero(silences > _PLAUSIBLE_SILENCE)
    below, above = long + 1, len(by_anyone) - long - 1
    beyond = np.minimum(below, above)
    if not (strays := np.flatnonzero(silences[long] > _PLAUSIBLE_SILENCE_EACH * beyond)).size:
        return
    at = strays[beyond[strays].argmin()]
    stray = by_anyone[long[at] + (above[at] <= below[at])]
    log, each = next((log, each) for log, each in zip(logs, numbers, strict=True) if stray in each)
    index = int((each == stray).argmax())
    with in_file(log.path, log.line_of(index)):
        raise InputError(
            f"{log.numbers[index]} is so far from the other numbers that every receiver would have "
            f"lost {silences[long[at]]:,} packets in a row. Delete the line if it is a stray, or "
            "else take the stretches before and after the gap separately."
        )
