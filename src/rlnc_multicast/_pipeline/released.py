"""Witnesses for the shards of version 1.0.0, which carry none of their own."""

import csv
from pathlib import Path

from .._model import Curve, Link, Users
from .._simulation.cost.methods import kernel_name

FOLDER = "simulation-974ac5358db2"
OVERHEAD_LIMIT = 256

# What that version counted, on curves that between them reach every kernel that its curves can.
_COUNTS = Path(__file__).with_name("released_counts.csv")
_SEED, _FIRST_TRIAL = 2018, 100_000


def witnesses() -> list[tuple[Curve, range, tuple[int, ...]]]:
    found = []
    with _COUNTS.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            links = [Link(float(rate)) for rate in row["epsilons"].split()] * int(row["repeats"])
            curve = Curve(row["code"], int(row["q"]), int(row["K"]), Users.each(links))
            trials = range(_FIRST_TRIAL, _FIRST_TRIAL + int(row["trials"]))
            found.append((curve, trials, tuple(map(int, row["waiting"].split()))))
    return found


def replays(kernel: str) -> bool:
    """Whether the curves that now run on this kernel still get that version's counts."""
    from .._simulation.trials import run_trials

    chosen = [entry for entry in witnesses() if kernel_name(entry[0]) == kernel] or witnesses()
    return all(run_trials(c, _SEED, trials).waiting == waiting for c, trials, waiting in chosen)
