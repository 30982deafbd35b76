"""The horizontal axis shows where something happens, on a scale that suits its values."""

import numpy as np
import pytest
from scipy.stats import binom

from rlnc_multicast._figures.x_axis import SweptAxis
from tests.points import results_of

from .helpers import drawn, grid


def shown(tmp_path, **keys):
    ideal = {"code": "mds", "L": 1, "max_overhead": "auto", "simulate": "false"}
    return drawn(grid(tmp_path, **ideal | keys)).axes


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


@pytest.mark.parametrize(
    ("values", "scale", "apart"),
    [
        ([0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3], "linear", []),
        ([0, 0.001, 0.01, 0.1], "log", [0]),
        ([10**n for n in range(7)], "log", []),
        ([10, 20, 30, 100], "log", []),
        ([10, 1000], "linear", []),
        ([None, 4], "linear", [None]),
        ([None, 2, 4, 8, 16], "log", [None]),
        ([0.8, 0.9, 1], "linear", []),
        ([0.9, 0.99, 0.999, 1], "logit", [1]),
        ([-2, 0, 1, 10, 1000], "linear", []),
        ([None, 0, 0.001, 0.01, 0.1], "log", [None, 0]),
    ],
)
def test_the_scale_suits_the_values(values, scale, apart):
    x = np.array(values, dtype=float)
    axis = SweptAxis("", x)
    assert axis.scale == scale
    assert axis.apart(x).tolist() == [value in apart for value in values]
    assert (np.diff(axis.positions(x)) > 0).all()
