from itertools import combinations

import pytest

from rlnc_multicast._figures.render import render
from rlnc_multicast._figures.section import sections
from tests.points import results_of

from .helpers import drawn, grid, legend_labels, paper

PAPER = ["fig1a", "fig2b", "fig3", "fig4", "fig5", "fig6", "fig7", "bracket_vs_paper"]
GRIDS = {
    "one point": {"max_overhead": 0},
    "never and always": {"code": "systematic", "epsilon": [0, 1], "plot": "[delivery, failure]"},
    "no simulation": {"L": "[10, 1e6]", "simulate": "false", "plot": "failure", "target": 0.999},
    "more values than colours": {"K": list(range(1, 10))},
    "every axis": {
        "code": "[systematic, non-systematic]",
        "q": [2, 4],
        "K": [2, 3],
        "L": [2, 3],
        "epsilon": "[0.1, {from: 0.001, to: 0.125}]",
    },
    "long labels": {
        "L": None,
        "epsilon": "[{users: [.011, .022, .033]}, {users: [.1, .2, .3, .4]}]",
    },
    "real links": {
        "code": "[systematic, non-systematic, mds]",
        "q": [2, 256],
        "burst": "[none, 4]",
        "coverage": "[50%, 1]",
        "plot": "failure",
    },
    "gemodels": {
        "epsilon": "[{gemodel: [1.25%, 10.5%, 70.5%, 0.125%]}, {gemodel: [1%, 10%]}]",
        "code": "mds",
        "plot": "[delivery, error]",
        "show": "[bracket, product_bound]",
    },
    "plans": {
        "epsilon": [0, 0.001, 0.01, 0.1, 0.3, 1],
        "L": [1, 10],
        "target": [0.9, 0.999],
        "plot": "plan",
    },
    "a long sweep of plans": {"epsilon": '"1%..40% step 1%"', "target": 0.9, "plot": "plan"},
    "an exact size": {"L": [2, 3], "epsilon": [0.1, 0.2], "figure": "{size: [3.5, 2.4]}"},
    "a large font": {"L": [2, 3, 4], "figure": "{style: fivethirtyeight}"},
    "plans and curves": {"L": [1, 10, 100], "target": 0.99, "plot": "[plan, delivery, failure]"},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", [*PAPER, *GRIDS])
def test_nothing_overlaps_or_leaves_the_page(tmp_path, name):
    figure = drawn(grid(tmp_path, **GRIDS[name]) if name in GRIDS else paper(tmp_path)[name])
    shown = figure.axes
    legends = [legend for part in figure.subfigs for legend in part.legends]
    legends += [axes.get_legend() for axes in shown if axes.get_legend()]
    texts = [axes.title for axes in shown if axes.get_title()]
    texts += [text for part in figure.subfigs for text in part.texts]
    boxes = [artist.get_window_extent() for artist in [*shown, *legends, *texts]]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.padded(1).contains(*corner) for box in boxes for corner in box.corners())
    for axes in shown:
        ticks = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert not any(a.overlaps(b) for a, b in combinations(ticks, 2))
        if "plans" not in name:
            assert all(tick == round(tick) for tick in axes.get_xticks())


@pytest.mark.parametrize("name", ["more values than colours", "every axis", "real links"])
def test_every_curve_has_its_own_colour_in_its_panel(tmp_path, name):
    chosen = grid(tmp_path, **GRIDS[name], simulate="false")
    (section,) = sections(chosen, results_of(chosen))
    assert sum(len(facet.lines) for facet in section.facets) == len(chosen.cells)
    for facet in section.facets:
        assert len({pen.colour for pen in facet.pens}) == len(facet.lines)


def test_the_papers_panels_show_no_bracket_and_a_users_do(tmp_path):
    scenarios = paper(tmp_path)
    assert all(
        "bracket" not in scenarios[name].drawing.show
        for name in scenarios
        if name.startswith("fig")
    )
    assert grid(tmp_path).drawing.show == ("bracket",)


def test_the_legend_names_only_what_is_drawn(tmp_path):
    everything = {"show": "[product_bound, common_packet_bound, bracket]", "simulate": "false"}
    assert legend_labels(drawn(grid(tmp_path, L=3, **everything))) == [
        *("bound (5)", "bound (17)", "proven bracket")
    ]
    assert legend_labels(drawn(grid(tmp_path, code="mds", burst=3, **everything))) == [
        *("product bound", "exact")
    ]


def test_a_pdf_embeds_its_fonts_and_no_date(tmp_path):
    chosen = grid(tmp_path, simulate="false")
    pdf = render(chosen, results_of(chosen), ["pdf"])["pdf"]
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"CreationDate" not in pdf
