"""One function for each rule. What one returns is shown to the user.

Numba, PyArrow and Matplotlib are slow to import, so only the jobs that use them do.
"""

from pathlib import Path

import numpy as np

from .._config.scenario import Scenario
from .._errors import InputError
from .._figures.labels import caption
from .._model import NON_SYSTEMATIC, OVERHEAD_LIMIT, Curve, Link, Users
from .._simulation.field import Field, field_tables
from .._tables import rows
from .._tables.claims import CLAIM_COLUMNS, claim_rows
from .._tables.delay import DELAY_COLUMNS, delay_row
from .._tables.mse import MSE_COLUMNS, mse_rows
from .._tables.pages import as_html, as_markdown, claims_page, mse_page
from .._tables.plans import PLAN_COLUMNS, plan_row
from .._theory.analysis import NEAR_CERTAIN, analyse
from .._theory.bounds import bounds
from . import store
from .study import CurveFiles


def stamp(path: str) -> None:
    # Old stamps go, so that returning to earlier settings counts as a change too.
    for old in Path(path).parent.glob("*.stamp"):
        old.unlink()
    store.write(path, Path(path).stem)


def compute_bounds(path: str, curve: Curve, at_least: int, auto: bool) -> str | None:
    analysis = analyse(curve)
    max_overhead = max(at_least, analysis.auto_overhead if auto else 0)
    store.write_json(
        path, store.Theory(max_overhead, bounds(curve, max_overhead, analysis), analysis)
    )
    if auto and analysis.first_N(NEAR_CERTAIN).N is None:
        return f"{curve.name}: auto stops at overhead {OVERHEAD_LIMIT}, short of {NEAR_CERTAIN}."
    return None


def compile_kernel(path: str, kernel: str) -> None:
    from .._simulation.trials import run_trials

    # No trial is run: only the types of the arguments matter.
    table = np.zeros(3, np.int32)
    curve = Curve(
        NON_SYSTEMATIC, q=2 if kernel == "binary" else 3, K=1, users=Users.alike(Link(0.0), 1)
    )
    run_trials(curve, seed=0, trials=range(0), field=Field(table, table, table, 0))
    store.write(path, "")


def tabulate_field(path: str, q: int) -> None:
    store.write_field(path, field_tables(q))


def simulate(path: str, curve: Curve, seed: int, trials: range, field: str | None) -> None:
    from .._simulation.trials import run_trials

    tables = store.read_field(field) if field else None
    store.write_json(path, run_trials(curve, seed, trials, tables))


def points(parquet: str, csv: str, curves: list[CurveFiles], seed: int) -> None:
    from .._tables.parquet import as_parquet

    table = [row for files in curves for row in store.read_points(files, store.read_theory(files))]
    store.write(parquet, as_parquet(table, rows.POINT_COLUMNS, seed))
    store.write(csv, rows.as_csv(table, rows.POINT_COLUMNS))


def mse(parquet: str, csv: str, html: str, points: str) -> None:
    from .._tables.parquet import as_parquet, read_parquet

    table, seed = read_parquet(points)
    errors = mse_rows(table)
    store.write(parquet, as_parquet(errors, MSE_COLUMNS, seed))
    store.write(csv, rows.as_csv(errors, MSE_COLUMNS))
    store.write(html, as_html(mse_page(errors)))


def claims(csv: str, markdown: str, html: str, points: str) -> None:
    from .._tables.parquet import read_parquet

    table, _ = read_parquet(points)
    audit = claim_rows(table)
    page = claims_page(audit, table)
    store.write(csv, rows.as_csv(audit, CLAIM_COLUMNS))
    store.write(markdown, as_markdown(page))
    store.write(html, as_html(page))


def delay(csv: str, curves: list[CurveFiles]) -> None:
    table = (
        delay_row(f.curve, store.read_theory(f).analysis, store.read_counts(f)) for f in curves
    )
    store.write(csv, rows.as_csv(table, DELAY_COLUMNS))


def plan(csv: str, planned: list[tuple[Scenario, list[CurveFiles]]]) -> str | None:
    table = []
    for scenario, curves in planned:
        for files in curves:
            analysis = store.read_theory(files).analysis
            table += [plan_row(scenario.name, files.curve, analysis, t) for t in scenario.targets]
    store.write(csv, rows.as_csv(table, PLAN_COLUMNS))
    if unreachable := sum(row["N"] is None for row in table):
        return f"{csv}: {unreachable} of {len(table)} rows have no N; see their note."
    return None


def figure(scenario: Scenario, curves: list[CurveFiles], page: str, **formats: str) -> None:
    from .._figures.render import render

    results = {}
    for files in curves:
        theory = store.read_theory(files)
        # Another scenario may have asked for more points of the same curve.
        fixed = scenario.max_overhead
        last = theory.analysis.auto_overhead if fixed is None else fixed
        planned = {target: theory.analysis.first_N(target).N for target in scenario.targets}
        results[files.curve] = store.read_points(files, theory)[: last + 1], planned
    encoded = render(scenario, results, sorted({"png", *formats}))
    for extension, path in formats.items():
        store.write(path, encoded[extension])
    store.write(page, as_html([caption(scenario)], encoded["png"]))


def check(points: str) -> str:
    from .._tables.parquet import read_parquet
    from .._tables.record import RECORD, compare

    recorded, problems = compare(read_parquet(points)[0], RECORD)
    if problems:
        raise InputError(
            f"{len(problems)} of {recorded} points differ from the record of the default "
            "config.yaml:\n" + "\n".join(problems)
        )
    return f"All {recorded} recorded points agree."
