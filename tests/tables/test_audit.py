"""The audit of the paper's numbers and the comparison with the record, and that both can fail."""

import pandas as pd
import pytest

from rlnc_multicast._sources import ROOT
from rlnc_multicast._tables.claims import claim_rows
from rlnc_multicast._tables.record import RECORD, as_record, compare
from tests.config.helpers import load_study
from tests.curves import curve_of
from tests.points import points_of

HEADLINE = curve_of("non-systematic", 2, 5, 10, 0.01)


@pytest.fixture(scope="module")
def paper():
    curves = load_study([ROOT / "config.yaml"], {}).settings.requests
    return pd.concat(map(points_of, curves), ignore_index=True)


def headline_verdicts(points):
    rows = claim_rows(points)
    return [row["verdict"] for row in rows if (row["figure"], row["L"]) == ("1a", "10")]


@pytest.mark.slow
def test_all_but_two_numbers_of_figure_4_reproduce(paper):
    rows = claim_rows(paper)
    others = [
        (r["figure"], r["printed"], r["verdict"]) for r in rows if r["verdict"] != "reproduced"
    ]
    assert len(rows) == 34
    assert others == [("4", "8e-4", "not reproduced"), ("4", "7e-4", "not reproduced")]


def test_a_simulation_that_is_two_points_off_does_not_reproduce():
    points = points_of(HEADLINE).eval("simulated = simulated + 0.02")
    assert headline_verdicts(points) == ["not reproduced"] * 3


def test_only_the_papers_range_of_n_counts():
    assert claim_rows(points_of(HEADLINE, 30))[2]["measured"] == pytest.approx(
        claim_rows(points_of(HEADLINE, 10))[2]["measured"], rel=1e-9
    )
    assert headline_verdicts(points_of(HEADLINE, 4)) == ["not run", "reproduced", "reproduced"]


def test_few_trials_widen_the_range_rather_than_accuse_the_paper():
    assert headline_verdicts(points_of(HEADLINE, trials=500)) == ["reproduced"] * 3


@pytest.mark.slow
def test_the_record_is_current(paper):
    assert compare(paper, RECORD) == (1089, [])


@pytest.fixture
def record(tmp_path):
    path = tmp_path / "record.csv"
    path.write_text(as_record(points_of(HEADLINE, trials=100)))
    return path


@pytest.mark.parametrize(
    ("column", "change"),
    [
        ("successes", lambda value: value + 1),
        ("lower_bound", lambda value: value + 3e-12),
        ("product_bound", lambda value: float("nan")),
        ("exact", lambda value: 0.5),
    ],
)
def test_one_value_that_is_off_is_named(record, column, change):
    points = points_of(HEADLINE, trials=100)
    points.loc[3, column] = change(points.loc[3, column])
    (problem,) = compare(points, record)[1]
    assert problem.startswith(f"{HEADLINE.name} N=8: {column} is")


def test_a_missing_point_is_named_and_an_extra_one_is_not(record):
    missing = f"{HEADLINE.name} N=15: not computed"
    assert compare(points_of(HEADLINE, 9, trials=100), record) == (11, [missing])
    assert compare(points_of(HEADLINE, 12, trials=100), record) == (11, [])
