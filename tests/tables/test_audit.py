"""The audit of the paper's numbers and the comparison with the record, and that both can fail."""

import copy

import pytest

from rlnc_multicast._pipeline.loading import load_study
from rlnc_multicast._sources import ROOT
from rlnc_multicast._tables.claims import claim_rows
from rlnc_multicast._tables.record import RECORD, compare
from tests.curves import curve_of
from tests.points import points_of

HEADLINE = curve_of("non-systematic", 2, 5, 10, 0.01)


@pytest.fixture(scope="module")
def paper():
    curves = load_study([ROOT / "config.yaml"], {}).settings.requests
    return [point for curve in curves for point in points_of(curve)]


def headline_verdicts(points):
    rows = claim_rows(points)
    return [row["verdict"] for row in rows if (row["figure"], row["L"]) == ("1a", "10")]


def test_all_but_two_numbers_of_figure_4_reproduce(paper):
    rows = claim_rows(paper)
    others = [
        (r["figure"], r["printed"], r["verdict"]) for r in rows if r["verdict"] != "reproduced"
    ]
    assert len(rows) == 34
    assert others == [("4", "8e-4", "not reproduced"), ("4", "7e-4", "not reproduced")]


def test_a_simulation_that_is_two_points_off_does_not_reproduce():
    points = [point | {"simulated": point["simulated"] + 0.02} for point in points_of(HEADLINE)]
    assert headline_verdicts(points) == ["not reproduced"] * 3


def test_only_the_papers_range_of_n_counts():
    assert claim_rows(points_of(HEADLINE, 30))[2]["measured"] == pytest.approx(
        claim_rows(points_of(HEADLINE, 10))[2]["measured"], rel=1e-9
    )
    assert headline_verdicts(points_of(HEADLINE, 4)) == ["not run", "reproduced", "reproduced"]


def test_few_trials_widen_the_range_rather_than_accuse_the_paper():
    assert headline_verdicts(points_of(HEADLINE, trials=500)) == ["reproduced"] * 3


def test_the_record_is_current(paper):
    assert compare(paper, RECORD) == (1089, [])


@pytest.mark.parametrize(
    ("column", "change"),
    [
        ("successes", lambda value: value + 1),
        ("lower_bound", lambda value: value + 3e-12),
        ("product_bound", lambda value: float("nan")),
        ("common_packet_bound", lambda value: None),
    ],
)
def test_one_value_that_is_off_is_named(paper, column, change):
    points = copy.deepcopy(paper)
    points[3][column] = change(points[3][column])
    (problem,) = compare(points, RECORD)[1]
    assert problem.startswith(f"{points[3]['curve']} N=8: {column} is")
