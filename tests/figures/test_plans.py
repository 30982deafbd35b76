"""`plot: plan` draws what `plan` answers."""

import numpy as np
import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._figures.series import Planned, Series
from rlnc_multicast._figures.sweep import Sweep

from .helpers import drawn, grid, legend_labels, panels


def plan_figure(tmp_path, plans=None, **keys):
    """`plans` replaces the real ones, in the order of the curves."""
    chosen = grid(tmp_path, **{"plot": "plan", "target": 0.99, "simulate": "false"} | keys)
    if plans is None:
        return drawn(chosen)
    made_up = (Series(None, {chosen.goals[0]: Planned(*plan)}) for plan in plans)
    return drawn(chosen, dict(zip(chosen.curves, made_up, strict=True)))


def marks(axes, marker, face=None):
    lines = [line for line in axes.lines if line.get_marker() == marker]
    lines = [line for line in lines if (line.get_markerfacecolor() == "white") == bool(face)]
    return [(x, y) for line in lines for x, y in line.get_xydata() if not np.isnan(y)]


def test_each_target_has_a_line_through_its_plans(tmp_path):
    figure = plan_figure(tmp_path, epsilon=[0.3, 0.1, 0.2], target=[0.9, 0.999])
    (axes,) = panels(figure)
    for marker, target in (("o", 0.9), ("s", 0.999)):
        assert marks(axes, marker) == [
            (epsilon, rlnc.plan(K=5, L=2, epsilon=epsilon, target=target).overhead)
            for epsilon in (0.1, 0.2, 0.3)
        ]
    assert legend_labels(figure) == ["target 0.9", "target 0.999", "proven minimum"]


def test_the_range_the_evidence_and_a_target_out_of_reach(tmp_path):
    plans = [(9, 7, 8), (15, 12, 16), (None, None)]
    figure = plan_figure(tmp_path, plans, epsilon=[0.1, 0.2, 0.3])
    (axes,) = panels(figure)
    corners = {
        tuple(corner) for band in axes.collections[1].get_paths() for corner in band.vertices
    }
    assert corners == {(0.1, 2), (0.1, 4), (0.2, 7), (0.2, 10)}
    assert marks(axes, "o", face="white") == [(0.1, 3)]
    assert [x for x, _ in marks(axes, "x")] == [0.3]
    assert legend_labels(figure)[1:] == [
        *("range of the true minimum", "suffices in simulation", "unreachable")
    ]


def test_nothing_reachable_still_makes_a_figure(tmp_path):
    (axes,) = panels(plan_figure(tmp_path, epsilon=1, L=[1, 2]))
    assert [x for x, _ in marks(axes, "x")] == [1, 2]


@pytest.mark.parametrize(("last", "scale"), [(40, "linear"), (4000, "symlog")])
def test_overheads_far_apart_get_a_log_axis(tmp_path, last, scale):
    plans = [(N, N) for N in (5, 8, 30, last)]
    (axes,) = panels(plan_figure(tmp_path, plans, L=[1, 2, 3, 4]))
    assert axes.get_yscale() == scale
    assert axes.get_ylim()[0] < 0 < last - 5 < axes.get_ylim()[1]


@pytest.mark.parametrize(
    ("axis", "values", "scale", "apart"),
    [
        ("epsilon", [0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3], "linear", []),
        ("epsilon", [0, 0.001, 0.01, 0.1], "log", [0]),
        ("L", [10**n for n in range(7)], "log", []),
        ("K", [10, 20, 30, 100], "log", []),
        ("K", [10, 1000], "linear", []),
        ("burst", [None, 4], "linear", [None]),
        ("burst", [None, 2, 4, 8, 16], "log", [None]),
        ("coverage", [0.8, 0.9, 1], "linear", []),
        ("coverage", [0.9, 0.99, 0.999, 1], "logit", [1]),
    ],
)
def test_the_scale_suits_the_values(axis, values, scale, apart):
    sweep = Sweep(axis, set(values))
    assert (sweep.scale, sweep.apart) == (scale, set(apart))
    assert (np.diff([sweep.position(value) for value in values]) > 0).all()
