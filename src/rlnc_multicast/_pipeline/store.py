"""Read and write results. A file appears whole or not at all."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .._simulation.counts import Counts
from .._theory.answers.analysis import Analysis
from .._theory.answers.points import Columns
from .study import CurveFiles


def write(path: str, content: str | bytes | Iterable[str]) -> None:
    # One fixed name, so that the next run overwrites what a killed one left.
    partial = Path(path).with_name(f".{Path(path).name}.partial")
    try:
        with partial.open("wb") as file:
            for piece in [content] if isinstance(content, str | bytes) else content:
                file.write(piece.encode() if isinstance(piece, str) else piece)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@dataclass(frozen=True)
class Theory:
    max_overhead: int
    columns: Columns
    analysis: Analysis
    auto: bool  # whether any scenario leaves the last N open


def read_theory(files: CurveFiles) -> Theory:
    stored = json.loads(Path(files.bounds).read_bytes())
    return Theory(**stored | {"analysis": Analysis(**stored["analysis"])})


def read_messages(files: CurveFiles) -> dict[int, Analysis]:
    return {g: Analysis(**json.loads(Path(path).read_bytes())) for g, path in files.messages}


def read_own_bounds(files: CurveFiles) -> Columns:
    return {name: json.loads(Path(path).read_bytes()) for name, path in files.own_bounds}


def read_counts(files: CurveFiles) -> Counts:
    stored = (json.loads(Path(path).read_bytes()) for path in files.shards)
    return sum((Counts(shard["trials"], tuple(shard["waiting"])) for shard in stored), Counts())
