"""Text in a CSV file stays text, and users.csv has every link."""

import csv
import io

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rlnc_multicast._cells import from_cell
from rlnc_multicast._model import Chain, Curve, Group, Link, Users, named_code
from rlnc_multicast._tables.rows import USER_COLUMNS, as_csv, user_rows

NAMES = st.text("'\u02bc=-@a,;\" \t\n")


def written(text):
    content = as_csv([{"user": text, "loss": -0.5}], ["user", "loss"])
    _, (cell, number) = csv.reader(io.StringIO(content, newline=""))
    assert number == "-0.5"
    return cell


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\tx", "\uff1d1", "'=1"])
def test_a_formula_gets_an_apostrophe(text):
    assert written(text) == f"'{text}"


@pytest.mark.parametrize("text", ["sdec6-1", "a=b", "'tis", 'a "b", c', "données"])
def test_other_text_is_left_alone(text):
    assert written(text) == text


@given(NAMES)
def test_reading_gives_the_text_back(text):
    assert from_cell(written(text)) == text


@given(NAMES, st.sampled_from(";\t"))
@example("a;=2+2;", ";")
@example('a\t"=2+2"', "\t")
@example("a\n=2+2", ";")
def test_no_formula_appears_where_a_spreadsheet_splits_otherwise(name, separator):
    content = as_csv([{"curve": "it", "user": name}], ["curve", "user"])
    rows = csv.reader(io.StringIO(content, newline=""), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=-@"))]


@pytest.mark.parametrize(
    ("stored", "name"), [("a;=2+2;", "a;=2+2;"), ("a;'=2", "a;'=2"), ("'=a;'-b", "=a;'-b")]
)
def test_a_name_that_a_release_wrote_reads_back(stored, name):
    assert from_cell(stored) == name


def test_a_carriage_return_starts_no_row():
    assert written("a\r=1") == "a\n\u02bc=1"


def test_groups_keep_their_order_names_and_links():
    groups = (
        Group(Link(0.2, burst=4.0), 3, "=far"),
        Group(Link(0.01)),
        Group(Link.from_gemodel(Chain(0.1, 0.3, 0.8, 0.0)), 10**5, "lab"),
    )
    curve = Curve(named_code("mds", None, 4), Users(groups))
    assert as_csv(user_rows(curve), USER_COLUMNS).replace(curve.name, "it").splitlines() == [
        "curve,user,count,epsilon,burst,p,r,loss_bad,loss_good",
        "it,'=far,3,0.2,4.0,0.0625,0.25,1.0,0.0",
        "it,,1,0.01,,,,,",
        "it,lab,100000,0.2,,0.1,0.3,0.8,0.0",
    ]
