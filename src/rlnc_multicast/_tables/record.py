"""The committed record of the default run, and the comparison that `snakemake check` makes."""

import csv
import sys
from pathlib import Path

from .._sources import ROOT
from .parquet import read_parquet
from .rows import BOUND_COLUMNS, Row, as_csv

RECORD = ROOT / "workflow/record.csv"
TOLERANCE = 1e-12

_COUNTS = ("successes", "trials")


def as_record(points: list[Row]) -> str:
    rounded = (
        point | {name: point[name] and round(point[name], 14) for name in BOUND_COLUMNS}
        for point in points
    )
    return as_csv(rounded, ("curve", "N", *BOUND_COLUMNS, *_COUNTS))


def compare(points: list[Row], record: Path) -> tuple[int, list[str]]:
    """How many points are recorded, and a line for each one that is missing or differs."""
    computed = {(point["curve"], str(point["N"])): point for point in points}
    with record.open(newline="", encoding="utf-8") as file:
        recorded = list(csv.DictReader(file))
    problems = []
    for expected in recorded:
        point = computed.get((expected["curve"], expected["N"]))
        faults = ["not computed"] if point is None else _faults(point, expected)
        if faults:
            problems.append(f"{expected['curve']} N={expected['N']}: {'; '.join(faults)}")
    return len(recorded), problems


def _faults(point: Row, expected: Row) -> list[str]:
    def agrees(value: float | None, recorded: str) -> bool:
        if value is None or not recorded:
            return value is None and not recorded
        return abs(value - float(recorded)) <= TOLERANCE  # exact, for whole numbers

    return [
        f"{name} is {point[name]}, recorded {expected[name] or None}"
        for name in (*BOUND_COLUMNS, *_COUNTS)
        if not agrees(point[name], expected[name])
    ]


if __name__ == "__main__":
    RECORD.write_text(as_record(read_parquet(sys.argv[1])[0]), encoding="utf-8")
