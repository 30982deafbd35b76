from itertools import combinations

import pytest

from rlnc_multicast._figures.layout import lay_out
from rlnc_multicast._figures.render import compose, render
from rlnc_multicast._figures.style import colour_and_marker, journal_style
from rlnc_multicast._pipeline.loading import load_study
from rlnc_multicast._sources import ROOT
from tests.config.helpers import load, scenario
from tests.points import points_of

PAPER = load_study([ROOT / "config.yaml"], {}).scenarios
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
}


def results(chosen):
    trials, planned = 1000 if chosen.trials else 0, dict.fromkeys(chosen.targets, 40)
    return {c: (points_of(c, chosen.max_overhead, trials, seed=1), planned) for c in chosen.curves}


@pytest.mark.parametrize("name", [*(name for name in PAPER if PAPER[name].plot), *GRIDS])
def test_nothing_overlaps_or_leaves_the_page(tmp_path, name):
    chosen = PAPER.get(name) or load(tmp_path, scenario(**GRIDS[name])).scenarios["mine"]
    with journal_style():
        figure = compose(chosen, results(chosen))
        figure.draw_without_rendering()
        panels = [axes for axes in figure.axes if axes.get_visible()]
        legends = [legend for part in figure.subfigs for legend in part.legends]
        legends += [axes.get_legend() for axes in panels if axes.get_legend()]
        texts = [*(axes.title for axes in panels if axes.get_title()), *figure.subfigs[0].texts]
        boxes = [artist.get_window_extent() for artist in [*panels, *legends, *texts]]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.padded(1).contains(*corner) for box in boxes for corner in box.corners())
    assert all(tick == round(tick) for axes in panels for tick in axes.get_xticks())


@pytest.mark.parametrize("name", GRIDS)
def test_every_curve_has_its_own_colour_in_its_panel(tmp_path, name):
    chosen = load(tmp_path, scenario(**GRIDS[name])).scenarios["mine"]
    layout = lay_out(chosen)
    facets, count = layout.facets.values(), layout.colours_per_facet
    assert sum(map(len, facets)) == len(chosen.cells)
    assert all(
        len({colour_and_marker(i, count) for i, _ in facet}) == len(facet) for facet in facets
    )


def test_the_papers_panels_show_no_bracket_and_a_users_do(tmp_path):
    assert all("bracket" not in PAPER[name].show for name in PAPER if name.startswith("fig"))
    assert load(tmp_path, scenario()).scenarios["mine"].show == ("bracket",)


def test_a_pdf_embeds_its_fonts_and_no_date():
    pdf = render(PAPER["fig1a"], results(PAPER["fig1a"]), ["pdf"])["pdf"]
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"CreationDate" not in pdf
