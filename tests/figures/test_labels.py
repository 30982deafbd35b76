"""A scenario's values in words. What users wrote stays text."""

import html
import warnings

import pytest
from docutils.core import publish_doctree
from matplotlib.mathtext import MathTextParser

from rlnc_multicast._figures.captions import caption, cell_labels, description, plain
from rlnc_multicast._tables.pages import as_html

from .helpers import drawn, grid, titles

AWKWARD = ["_a$x^$b_.csv", "$\\frac{a.csv", "a\\$b\\.csv", "`<i>` *b* |c| d_ e", "[1]_ a@b.org"]


def with_table(tmp_path, name, **keys):
    (tmp_path / name).write_text("loss\n0.1\n0.2\n")
    return grid(tmp_path, L=None, epsilon=f"{{file: '{name}'}}", simulate="false", **keys)


def distinct(chosen, axis):
    return list(dict.fromkeys(plain(labels[axis]) for labels in cell_labels(chosen)))


def test_an_ideal_code_stands_beside_each_field(tmp_path):
    chosen = grid(tmp_path, code="[systematic, mds]", q=[2, 256])
    assert distinct(chosen, "code") == ["systematic, q = 2", "systematic, q = 256", "ideal (MDS)"]
    assert "q" not in description(grid(tmp_path, code="mds")).partition("Curves")[2]


def test_bursts_and_coverage_are_named_only_when_given(tmp_path):
    chosen = grid(tmp_path, burst="[none, 4]", coverage="[0.07, 1]")
    assert distinct(chosen, "burst") == ["independent losses", "bursts of 4"]
    assert distinct(chosen, "coverage") == ["coverage 7%", "coverage 100%"]
    assert "enough users decode" in description(chosen)
    assert description(grid(tmp_path)).endswith("non-systematic; q = 2; K = 5; L = 2; ε = 0.1.")


@pytest.mark.parametrize(
    ("lists", "expected"),
    [
        (
            [[0.1, 0.2, 0.3, 0.4], [0.1, 0.1, 0.1, 0.4], [0.1, 0.5, 0.5, 0.5]],
            ["ε = (0.1, 0.2, 0.3, 0.4)", "ε = (0.1, 0.1, 0.1, 0.4)", "4 users, ε in [0.1, 0.5]"],
        ),
        (
            [[0.1] * 9 + [0.2], [0.1] + [0.2] * 9],
            ["10 users, ε in [0.1, 0.2], mean 0.11", "10 users, ε in [0.1, 0.2], mean 0.19"],
        ),
        (
            [[0.1] * 9 + [0.2], [0.2] + [0.1] * 9],
            [f"10 users, ε in [0.1, 0.2], mean 0.11 (no. {number})" for number in (1, 2)],
        ),
    ],
)
def test_lists_of_users_with_the_same_range_are_told_apart(tmp_path, lists, expected):
    epsilon = f"[{', '.join(f'{{users: {rates}}}' for rates in lists)}]"
    assert distinct(grid(tmp_path, L=None, epsilon=epsilon), "epsilon") == expected


@pytest.mark.parametrize("name", AWKWARD)
def test_a_files_name_stays_text_in_the_report(tmp_path, name):
    chosen = with_table(tmp_path, name)
    assert f"2 users of {name}" in description(chosen)
    (paragraph,) = publish_doctree(caption(chosen))
    assert [node.tagname for node in paragraph] == ["#text"]
    assert paragraph.astext() == description(chosen)
    assert "<i" not in caption(chosen)
    assert html.escape(name) in as_html([description(chosen)])


@pytest.mark.parametrize("name", [*AWKWARD[:3], "受信.csv"])
def test_a_files_name_stays_text_in_the_figure(tmp_path, name):
    chosen = with_table(tmp_path, name)
    with warnings.catch_warnings(action="error"):
        (title,) = titles(drawn(chosen))
    glyphs = MathTextParser("path").parse(title).glyphs
    assert "".join(chr(glyph[2]) for glyph in glyphs).endswith(name.replace("受信", "<53D7><4FE1>"))
