"""The jobs that write tables and figures. What one returns is shown to the user."""

from collections.abc import Iterator

from .._bounds import Bound
from .._config.scenario import Scenario
from .._errors import InputError
from .._figures.captions import description
from .._figures.series import UNSEEN
from .._plans.planner import Findings, drift
from .._tables.claims import CLAIM_COLUMNS, claim_rows
from .._tables.delay import DELAY_COLUMNS, delay_row
from .._tables.frames import as_parquet, csv_pieces, read_parquet
from .._tables.mse import contradictions, mse_table
from .._tables.pages import as_html, as_markdown, claims_page, mse_page
from .._tables.plans import PLAN_COLUMNS, REPLAY_COLUMNS
from .._tables.record import RECORD, compare
from .._tables.rows import (
    USER_COLUMNS,
    Row,
    as_csv,
    user_rows,
)
from . import store
from .outcomes import Computed, Outcome, points_of
from .study import CurveFiles


def points(parquet: str, csv: str, curves: list[CurveFiles], seed: int, own: list[str]) -> None:
    table = points_of(map(_read, curves), own)
    store.write(parquet, as_parquet(table, seed))
    store.write(csv, csv_pieces(table))


def mse(parquet: str, csv: str, html: str, points: str, own: list[Bound]) -> str | None:
    table, seed = read_parquet(points)
    errors = mse_table(table, own)
    store.write(parquet, as_parquet(errors, seed))
    store.write(csv, csv_pieces(errors))
    store.write(html, as_html(mse_page(errors)))
    unused = (
        f"bound {bound.name!r} has no value at any point. A scenario's `show` must name it."
        for bound in own
        if table[bound.name].isna().all()
    )
    return "\n".join([*contradictions(table, errors, own), *unused]) or None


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
    table: list[Row] = []
    warnings: list[str] = []
    for outcome in (outcome for pair in scenarios for outcome in _outcomes(*pair)):
        table += outcome.plan_rows
        notes = (note for found in outcome.plans for note in _warnings(found))
        warnings += [f"{csv}, {outcome.cell.curve.name}: {note}" for note in notes]
    store.write(csv, as_csv(table, PLAN_COLUMNS))
    if unreachable := sum(row["N"] is None for row in table):
        warnings.insert(0, f"{csv}: {unreachable} of {len(table)} rows have no N; see their note.")
    more = [f"{csv}: {len(warnings) - 3:,} more such warnings."] if len(warnings) > 3 else []
    return "\n".join(warnings[:3] + more) or None


def _warnings(found: Findings) -> Iterator[str]:
    if note := found.rounding_note():
        yield note
    if found.N and (tried := drift(found)):
        yield (
            f"The losses may drift. The plan from the first half of the logs, N = {tried.N}, "
            + (
                f"leaves a residual loss of {tried.failure:.3g} on the second."
                if found.goal.residual
                else f"delivers at most {1 - tried.failure:.1%} on the second."
            )
        )


def replay(csv: str, scenarios: list[tuple[Scenario, list[CurveFiles]]]) -> None:
    table = (
        row for pair in scenarios for outcome in _outcomes(*pair) for row in outcome.replay_rows
    )
    store.write(csv, as_csv(table, REPLAY_COLUMNS))


def figure(scenario: Scenario, curves: list[CurveFiles], page: str, **formats: str) -> str | None:
    from .._figures.render import render  # Matplotlib is slow to import

    results = {outcome.cell.subject: outcome.series for outcome in _outcomes(scenario, curves)}
    encoded = render(scenario, results, sorted({"png", *formats}))
    for extension, path in formats.items():
        store.write(path, encoded[extension])
    store.write(page, as_html([description(scenario)], encoded["png"]))
    flat = sum(result.cut_short for result in results.values())
    if flat and scenario.max_overhead is not None and scenario.drawing.runs_against_N:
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


def _read(files: CurveFiles) -> Computed:
    theory, counts = store.read_theory(files), store.read_counts(files)
    return Computed(
        files.curve, theory, counts, store.read_messages(files), store.read_own_bounds(files)
    )


def _outcomes(scenario: Scenario, curves: list[CurveFiles]) -> Iterator[Outcome]:
    by_curve = {files.curve: files for files in curves}
    return (
        Outcome(scenario, cell, _read(by_curve[cell.curve])) for cell in scenario.distinct_cells
    )
