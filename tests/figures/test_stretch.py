"""A long message's figure shows where something happens."""

import numpy as np
from scipy.stats import binom

from tests.points import results_of

from .helpers import drawn, grid, panels


def shown(tmp_path, **keys):
    ideal = {"code": "mds", "L": 1, "max_overhead": "auto", "simulate": "false"}
    return panels(drawn(grid(tmp_path, **ideal | keys)))


def test_the_rise_fills_the_panel(tmp_path):
    (axes,) = shown(tmp_path, K=2000, epsilon=0.3, max_overhead=3000)
    left, right = axes.get_xlim()
    N = np.arange(2000, 5001)
    rise = N[np.abs(binom.sf(1999, N, 0.7) - 0.5) < 0.499]
    assert left < rise[0] < rise[-1] < right
    assert right - left < 1.4 * len(rise)


def test_a_failure_axis_follows_the_curve_to_its_floor(tmp_path):
    (axes,) = shown(tmp_path, K=2000, epsilon=0.3, max_overhead=3000, plot="failure")
    right = int(axes.get_xlim()[1])
    assert binom.cdf(1999, right, 0.7) < 1e-12 < binom.cdf(1999, right - 60, 0.7)


def test_a_short_curve_is_shown_whole(tmp_path):
    (axes,) = shown(tmp_path, K=5, epsilon=0.01, max_overhead=25)
    assert axes.get_xlim()[0] < 5 < 30 < axes.get_xlim()[1]


def test_very_different_messages_get_their_own_panels(tmp_path):
    assert len(shown(tmp_path, K=[8, 16, 32])) == 1
    short, long = shown(tmp_path, K=[16, 2000])
    assert short.get_xlim()[1] < 50
    assert long.get_xlim()[0] > 2100


def test_a_curve_that_never_rises_does_not_widen_the_panel(tmp_path):
    (axes,) = shown(tmp_path, K=16, epsilon=[0.1, 1])
    assert axes.get_xlim()[1] < 50


def test_only_a_curve_that_would_rise_counts_as_cut_short(tmp_path):
    chosen = grid(tmp_path, code="mds", K=500, epsilon=[0.001, 0.2, 1], simulate="false")
    assert [series.cut_short for series in results_of(chosen).values()] == [False, True, False]


def test_a_flat_panel_says_so(tmp_path):
    (axes,) = shown(tmp_path, K=10_000, max_overhead=10)
    assert [text.get_text() for text in axes.texts] == ["$P$ < 0.001 throughout"]
    assert "10,010" in [label.get_text() for label in axes.get_xticklabels()]
