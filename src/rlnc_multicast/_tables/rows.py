"""Rows of the points table, and any table as text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._cells import as_cell
from .._model import Curve
from .._model.users import MOST_LISTED
from .._plans.evidence import clopper_pearson
from .._simulation.counts import Counts
from .._theory.answers.analysis import Analysis

Row = dict[str, Any]
# A curve's values for each N from K on; None is null throughout.
Columns = Mapping[str, Sequence[object] | None]

# A curve whose rows would repeat more PERs than this lists them in its first row alone.
MOST_REPEATED = 10**7

FIRST_KEYS = ("curve", "code", "q", "K", "L", "epsilon", "epsilons")
# A column never moves, for programs that read a CSV file by position. So the keys stand in groups.
LATER_KEYS = ("burst", "coverage")
LAST_KEYS = (
    "interleave",
    "density",
    "matrix",
    "relays",
    "relay_epsilon",
    "relay_burst",
    "relaying",
)
KEY_COLUMNS = (*FIRST_KEYS, *LATER_KEYS, *LAST_KEYS)
BOUND_COLUMNS = ("product_bound", "common_packet_bound", "exact", "lower_bound", "upper_bound")
SIMULATION_COLUMNS = ("successes", "trials", "simulated", "ci_low", "ci_high")
POINT_COLUMNS = (
    *FIRST_KEYS[:5],
    "N",
    *FIRST_KEYS[5:],
    *BOUND_COLUMNS,
    *SIMULATION_COLUMNS,
    *LATER_KEYS,
    *LAST_KEYS,
    "residual",
)


def key_columns(curve: Curve) -> Row:
    users, relays = curve.users, curve.relays
    listed = users.epsilon is None and curve.L <= MOST_LISTED
    return {
        "curve": curve.name,
        "code": curve.code.kind,
        "q": curve.q,
        "K": curve.K,
        "L": curve.L,
        "epsilon": users.epsilon,
        "epsilons": list(users.epsilons) if listed else None,
        "burst": users.burst,
        "coverage": curve.coverage,
        "interleave": curve.interleave,
        "density": curve.code.density,
        "matrix": curve.code.matrix_name,
        "relays": relays.count if relays else 0,
        "relay_epsilon": relays and relays.link.epsilon,
        "relay_burst": relays and relays.link.burst,
        "relaying": relays and relays.relaying,
    }


def point_columns(curve: Curve, columns: Columns) -> dict[str, Sequence[object]]:
    """With N and the curve's keys, all of one length and in the table's order."""
    points, keys = max(len(column or ()) for column in columns.values()), key_columns(curve)
    table: dict[str, Sequence[object]] = {name: [key] * points for name, key in keys.items()}
    table |= {name: column or [None] * points for name, column in columns.items()}
    table["N"] = range(curve.K, curve.K + points)
    if points * curve.L > MOST_REPEATED:
        table["epsilons"] = [keys["epsilons"], *[None] * (points - 1)]
    return {name: table[name] for name in POINT_COLUMNS if name in table}


def point_rows(curve: Curve, columns: Columns) -> list[Row]:
    table = point_columns(curve, columns)
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def auto_overhead(analysis: Analysis, counts: Counts) -> int:
    """Where no bound says when delivery is near certain, the trials do."""
    seen = 0 if analysis.proven else min(len(counts.waiting), analysis.overhead_limit)
    return max(analysis.auto_overhead, seen)


def simulation_columns(counts: Counts, max_overhead: int) -> dict[str, Sequence[object] | None]:
    if not counts.trials:
        return dict.fromkeys(SIMULATION_COLUMNS)
    successes, trials = counts.successes(max_overhead), counts.trials
    rows = [(k, trials, k / trials, *clopper_pearson(k, trials)) for k in successes]
    return dict(zip(SIMULATION_COLUMNS, zip(*rows, strict=True), strict=True))


def as_csv(rows: Iterable[Row], columns: Sequence[str]) -> str:
    """At full precision. Null is an empty field."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([as_cell(row[name]) for name in columns] for row in rows)
    return text.getvalue()
