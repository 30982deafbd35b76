"""A figure fit for the user's own paper: its text, size, style, axis and numbers."""

import io
import re

import pytest
from matplotlib.figure import Figure
from PIL import Image

import rlnc_multicast as rlnc
from rlnc_multicast import InputError
from rlnc_multicast._figures.render import render
from tests.points import results_of

from .helpers import column, drawn, grid, legend_labels, numbers, titles

CURVES = {"K": 5, "L": [2, 10], "epsilon": 0.01, "trials": 500}
PAPERS = ["product_bound", "common_packet_bound"]


def figure_of(**keys):
    return rlnc.scenario(**CURVES | keys).plot()


def test_text_is_replaced_or_removed():
    figure = figure_of(figure={"title": "", "xlabel": "Slots $n$", "ylabel": ""})
    (axes,) = figure.axes
    assert (titles(figure), axes.get_xlabel(), axes.get_ylabel()) == ([], "Slots $n$", "")
    assert titles(figure_of(figure={"title": "Mine"})) == ["Mine"]


def test_labels_rename_bounds_the_simulation_and_any_entry():
    labels = {"product_bound": "Naive", "simulation": "Trials", "L = 2": "Two", "bound (17)": "T"}
    shown = legend_labels(figure_of(show=PAPERS, figure={"labels": labels}))
    assert {*labels.values()} < {*shown}
    assert len(shown) == len(labels) + 1


def test_the_top_level_gives_defaults(tmp_path):
    above = "figure: {title: Everyone's, xlabel: Slots}\n"
    figure = drawn(grid(tmp_path, above, figure="{title: Mine}"))
    assert (titles(figure), figure.axes[0].get_xlabel()) == (["Mine"], "Slots")


def test_the_size_is_exact_in_every_format(tmp_path):
    chosen = grid(tmp_path, figure="{size: [3.5, 2.4]}")
    files = render(chosen, results_of(chosen), ["png", "pdf", "svg"])
    assert Image.open(io.BytesIO(files["png"])).size == (1050, 720)
    assert re.search(rb"MediaBox \[ ?0 0 252 172.8 ?\]", files["pdf"])
    assert b'width="252pt" height="172.8pt"' in files["svg"]


def test_a_style_goes_on_top_of_ours(tmp_path):
    style = tmp_path / "journal.mplstyle"
    style.write_text("axes.labelsize: 11\n")
    ours, theirs = figure_of().axes[0], figure_of(figure={"style": str(style)}).axes[0]
    assert ours.xaxis.label.get_size() != theirs.xaxis.label.get_size() == 11
    assert ours.xaxis.label.get_fontname() == theirs.xaxis.label.get_fontname()
    assert figure_of(figure={"style": "ggplot"}).axes[0].get_facecolor() != ours.get_facecolor()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"figure": {"titel": "x"}}, "Did you mean 'title'?"),
        ({"figure": {"title": "none"}}, "could mean no text or that very word"),
        ({"figure": {"title": r"$\nosuch$"}}, "has a formula that mathtext cannot read"),
        ({"figure": {"size": [89, 60]}}, "is outside 1 to 30 inches"),
        ({"figure": {"style": "gplot"}}, "ggplot"),
        ({"figure": {"labels": {"product_bond": "x"}}}, "Did you mean 'product_bound'?"),
        ({"x": "L"}, "Add `N: 9` or `overhead: 4`"),
        ({"x": "K", "N": 9}, "has only one value"),
        ({"N": 9}, "needs another x than N"),
        ({"x": "L", "N": 4}, "is below K = 5"),
        ({"x": "L", "N": 9, "overhead": 4}, "N and overhead are both given"),
    ],
)
def test_a_mistake(keys, expected):
    with pytest.raises(InputError, match=re.escape(expected)):
        figure_of(**keys)


def test_the_csv_has_the_numbers_of_the_tables(tmp_path):
    keys = {"K": 5, "L": 10, "epsilon": 0.01, "trials": 200, "show": [*PAPERS, "bracket"]}
    rows, points = numbers(grid(tmp_path, **keys)), rlnc.scenario(**keys).points
    assert list(rows[0]) == ["view", "panel", "series", "x", "y", "y_low", "y_high"]
    for series, name, expected in [
        ("bound (17)", "x", points.N),
        ("bound (17)", "y", points.common_packet_bound),
        ("proven bracket", "y_low", points.lower_bound),
        ("simulation; 95% CI", "y", points.simulated),
        ("simulation; 95% CI", "y_high", points.ci_high),
    ]:
        assert column(rows, series, name) == pytest.approx(expected.tolist(), abs=1e-12)


@pytest.mark.parametrize(
    ("x", "values", "sent"),
    [("q", [2, 4, 256], {"N": 30}), ("L", [1, 2], {"N": 12}), ("K", [4, 8], {"overhead": 3})],
)
def test_any_axis_may_be_horizontal(tmp_path, x, values, sent):
    curve = {"K": 5, "L": 2, "epsilon": 0.3}
    rows = numbers(grid(tmp_path, **curve | {x: values} | sent, x=x))
    tables = [rlnc.bound(**curve | {x: value}, max_overhead=25) for value in values]
    ((key, number),) = sent.items()
    exact = [table.eval("overhead = N - K").set_index(key).exact[number] for table in tables]
    assert column(rows, "exact", "x") == values
    assert column(rows, "exact") == pytest.approx(exact)


def test_one_panel_goes_into_the_users_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    left.plot([5, 15], [0.5, 0.5], label="theirs")
    assert rlnc.scenario(**CURVES).plot(ax=left) is figure
    labels = [text.get_text() for text in left.get_legend().texts]
    assert (labels[0], len(figure.axes), right.has_data()) == ("theirs", 2, False)
    assert "proven bracket" in labels
    with pytest.raises(InputError, match="With ax, name only one"):
        rlnc.scenario(**CURVES, plot=["delivery", "error"]).plot(ax=right)
