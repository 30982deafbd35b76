"""Which packets each receiver got."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class Receiver:
    """Packets are numbered from 0. Memory goes with those that arrived, not with those sent."""

    name: str
    sent: int  # the same for all receivers of one transmission
    received: int
    packets: Numbers | None  # sorted and distinct; None where only the counters are known


@dataclass(frozen=True)
class Reception:
    receivers: tuple[Receiver, ...]
    notes: tuple[str, ...]  # how the logs were read
    files: tuple[Path, ...]


class Note(NamedTuple):
    """How a log was read. Logs with the same text share a line."""

    log: str
    text: str


class Reading(NamedTuple):
    receivers: list[Receiver]
    notes: list[Note]


def distinct(numbers: Numbers) -> Numbers:
    """In order. This is the array itself, if it rises already."""
    if (numbers[1:] > numbers[:-1]).all():
        return numbers
    ordered = np.sort(numbers, kind="stable")  # linear on runs that are in order already
    new: NDArray[np.bool_] = np.append(True, ordered[1:] > ordered[:-1])
    return ordered[new]
