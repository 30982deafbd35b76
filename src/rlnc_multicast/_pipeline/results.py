"""The jobs that write tables and figures. What one returns is shown to the user."""

from .._config.drawing import PLAN_VIEWS
from .._config.scenario import Scenario
from .._errors import InputError
from .._figures.captions import description
from .._figures.series import UNSEEN, Series, series_of
from .._simulation.counts import Counts
from .._tables.claims import CLAIM_COLUMNS, claim_rows
from .._tables.delay import DELAY_COLUMNS, delay_row
from .._tables.frames import csv_pieces, points_frame
from .._tables.mse import mse_table
from .._tables.pages import as_html, as_markdown, claims_page, mse_page
from .._tables.parquet import as_parquet, read_parquet
from .._tables.plans import PLAN_COLUMNS, plan_row
from .._tables.record import RECORD, compare
from .._tables.replays import REPLAY_COLUMNS
from .._tables.rows import Columns, as_csv, auto_overhead, simulation_columns
from .._tables.users import USER_COLUMNS, user_rows
from . import store
from .outcomes import Outcome, outcomes
from .study import CurveFiles


def points(parquet: str, csv: str, curves: list[CurveFiles], seed: int) -> None:
    table = points_frame(
        (files.curve, _columns(store.read_theory(files), store.read_counts(files)))
        for files in curves
    )
    store.write(parquet, as_parquet(table, seed))
    store.write(csv, csv_pieces(table))


def mse(parquet: str, csv: str, html: str, points: str) -> None:
    table, seed = read_parquet(points)
    errors = mse_table(table)
    store.write(parquet, as_parquet(errors, seed))
    store.write(csv, csv_pieces(errors))
    store.write(html, as_html(mse_page(errors)))


def claims(csv: str, markdown: str, html: str, points: str) -> None:
    table, _ = read_parquet(points)
    audit = claim_rows(table)
    page = claims_page(audit, table)
    store.write(csv, as_csv(audit, CLAIM_COLUMNS))
    store.write(markdown, as_markdown(page))
    store.write(html, as_html(page))


def users(csv: str, curves: list[CurveFiles]) -> None:
    table = (row for files in curves for row in user_rows(files.curve))
    store.write(csv, as_csv(table, USER_COLUMNS))


def delay(csv: str, curves: list[CurveFiles]) -> None:
    table = (
        delay_row(f.curve, store.read_theory(f).analysis, store.read_counts(f)) for f in curves
    )
    store.write(csv, as_csv(table, DELAY_COLUMNS))


def plan(csv: str, scenarios: list[tuple[Scenario, list[CurveFiles]]]) -> str | None:
    each = (outcome for scenario in scenarios for outcome in outcomes(*scenario))
    table = [outcome.source | plan_row(found) for outcome in each for found in outcome.plans]
    store.write(csv, as_csv(table, PLAN_COLUMNS))
    if unreachable := sum(row["N"] is None for row in table):
        return f"{csv}: {unreachable} of {len(table)} rows have no N; see their note."
    return None


def replay(csv: str, scenarios: list[tuple[Scenario, list[CurveFiles]]]) -> None:
    each = (outcome for scenario in scenarios for outcome in outcomes(*scenario))
    table = (outcome.source | row for outcome in each for row in outcome.replayed)
    store.write(csv, as_csv(table, REPLAY_COLUMNS))


def figure(scenario: Scenario, curves: list[CurveFiles], page: str, **formats: str) -> str | None:
    from .._figures.render import render  # Matplotlib is slow to import

    results = {each.cell.subject: series(each) for each in outcomes(scenario, curves)}
    encoded = render(scenario, results, sorted({"png", *formats}))
    for extension, path in formats.items():
        store.write(path, encoded[extension])
    store.write(page, as_html([description(scenario)], encoded["png"]))
    flat = sum(each.cut_short for each in results.values())
    if flat and scenario.max_overhead is not None and set(scenario.drawing.plot) - set(PLAN_VIEWS):
        return (
            f"scenario {scenario.name!r}: {flat} of {len(results)} curves stay below P = {UNSEEN} "
            f"up to max_overhead {scenario.max_overhead}. `max_overhead: auto` goes further."
        )
    return None


def check(points: str) -> str:
    recorded, problems = compare(read_parquet(points)[0], RECORD)
    if problems:
        raise InputError(
            f"{len(problems)} of {recorded} points differ from the record of the default "
            "config.yaml:\n" + "\n".join(problems)
        )
    return f"All {recorded} recorded points agree."


def series(outcome: Outcome) -> Series:
    points = points_frame([(outcome.cell.curve, _columns(outcome.theory, outcome.counts))])
    shown = points.head(outcome.max_overhead + 1)
    return series_of(shown, outcome.theory.analysis, outcome.plans, outcome.replayed)


def _columns(theory: store.Theory, counts: Counts) -> Columns:
    last = max(theory.max_overhead, auto_overhead(theory.analysis, counts) if theory.auto else 0)
    # Trials go further only where there is no other bound, and this one is all but 1.
    upper = [*(theory.columns["upper_bound"] or ()), *[1.0] * (last - theory.max_overhead)]
    return {**theory.columns, "upper_bound": upper, **simulation_columns(counts, last)}
