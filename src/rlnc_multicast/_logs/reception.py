"""Which packets each receiver got."""

from dataclasses import dataclass
from pathlib import Path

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
