"""The jobs that write tables and figures. What one returns is shown to the user.

PyArrow and Matplotlib are slow to import, so only the jobs that use them do.
"""

from .._config.scenario import Scenario
from .._errors import InputError
from .._figures.labels import caption
from .._tables import rows
from .._tables.claims import CLAIM_COLUMNS, claim_rows
from .._tables.delay import DELAY_COLUMNS, delay_row
from .._tables.mse import MSE_COLUMNS, mse_rows
from .._tables.pages import as_html, as_markdown, claims_page, mse_page
from .._tables.plans import PLAN_COLUMNS, plan_row
from .._tables.users import USER_COLUMNS, user_rows
from . import store
from .study import CurveFiles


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


def users(csv: str, curves: list[CurveFiles]) -> None:
    table = (row for files in curves for row in user_rows(files.curve))
    store.write(csv, rows.as_csv(table, USER_COLUMNS))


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
