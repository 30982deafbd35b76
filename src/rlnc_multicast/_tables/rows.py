"""Rows of the tables of points and of users, and any table as text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._bounds import BOUNDS
from .._cells import as_cell
from .._config.columns import POINT_COLUMNS, SIMULATION_COLUMNS, key_columns
from .._model import Chain, Curve, Link
from .._plans.evidence import clopper_pearson
from .._simulation.counts import Counts
from .._theory.answers.analysis import Analysis

Row = dict[str, Any]
# A curve's values for each N from K on; None is null throughout.
Columns = Mapping[str, Sequence[object] | None]

# A curve whose rows would repeat more rates than this lists them in its first row alone.
MOST_REPEATED = 10**7

BOUND_COLUMNS = tuple(BOUNDS)
USER_COLUMNS = ("curve", "user", "count", "epsilon", "burst", *Chain._fields)


def point_columns(curve: Curve, columns: Columns) -> dict[str, Sequence[object]]:
    """With N and the curve's keys, all of one length and in the table's order. A column that ends
    early is null from there on."""
    points, keys = max(len(column or ()) for column in columns.values()), key_columns(curve)
    table: dict[str, Sequence[object]] = {name: [key] * points for name, key in keys.items()}
    for name, column in columns.items():
        table[name] = [*(column or ()), *[None] * (points - len(column or ()))]
    table["N"] = range(curve.K, curve.K + points)
    if points * curve.L > MOST_REPEATED:
        table["epsilons"] = [keys["epsilons"], *[None] * (points - 1)]
    return {name: table[name] for name in POINT_COLUMNS if name in table} | table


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


def user_rows(curve: Curve) -> list[Row]:
    """A row for each group, in the order given. Independent losses show no chain."""
    return [
        {"curve": curve.name, "user": group.name, "count": group.count}
        | {"epsilon": group.link.epsilon, "burst": group.link.burst}
        | _chain(group.link)
        for group in curve.users.groups
    ]


def _chain(link: Link) -> Row:
    return dict.fromkeys(Chain._fields) if link.plain else link.chain_as_given._asdict()


def as_csv(rows: Iterable[Row], columns: Sequence[str]) -> str:
    """At full precision. Null is an empty field."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([as_cell(row[name]) for name in columns] for row in rows)
    return text.getvalue()
