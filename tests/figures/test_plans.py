"""`plot: plan` draws what `plan` answers."""

import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._figures.series import Planned, Series

from .helpers import drawn, grid, legend_labels, marked


def plan_figure(tmp_path, plans=None, **keys):
    """`plans` replaces the real ones, in the order of the curves."""
    chosen = grid(tmp_path, **{"plot": "plan", "target": 0.99, "simulate": "false"} | keys)
    if plans is None:
        return drawn(chosen)
    made_up = (Series(None, {chosen.goals[0]: Planned(*plan)}) for plan in plans)
    return drawn(chosen, dict(zip(chosen.curves, made_up, strict=True)))


def test_each_target_has_a_line_through_its_plans(tmp_path):
    figure = plan_figure(tmp_path, epsilon=[0.3, 0.1, 0.2], target=[0.9, 0.999])
    (axes,) = figure.axes
    for marker, target in (("o", 0.9), ("s", 0.999)):
        assert marked(axes, marker) == [
            (epsilon, rlnc.plan(K=5, L=2, epsilon=epsilon, target=target).overhead)
            for epsilon in (0.1, 0.2, 0.3)
        ]
    assert legend_labels(figure) == ["target 0.9", "target 0.999", "proven minimum"]


def test_the_range_the_evidence_and_a_target_out_of_reach(tmp_path):
    plans = [(9, 7, 9, 8), (15, 12, 15, 16), (None, None, None)]
    figure = plan_figure(tmp_path, plans, epsilon=[0.1, 0.2, 0.3])
    (axes,) = figure.axes
    corners = {
        tuple(corner) for band in axes.collections[1].get_paths() for corner in band.vertices
    }
    assert corners == {(0.1, 2), (0.1, 4), (0.2, 7), (0.2, 10)}
    assert marked(axes, "o", face="white") == [(0.1, 3)]
    assert [x for x, _ in marked(axes, "x")] == [0.3]
    assert legend_labels(figure)[1:] == [
        *("range of the true minimum", "suffices in simulation", "unreachable")
    ]


def test_nothing_reachable_still_makes_a_figure(tmp_path):
    (axes,) = plan_figure(tmp_path, epsilon=1, L=[1, 2]).axes
    assert [x for x, _ in marked(axes, "x")] == [1, 2]


@pytest.mark.parametrize(("last", "scale"), [(40, "linear"), (4000, "symlog")])
def test_overheads_far_apart_get_a_log_axis(tmp_path, last, scale):
    plans = [(N, N, N) for N in (5, 8, 30, last)]
    (axes,) = plan_figure(tmp_path, plans, L=[1, 2, 3, 4]).axes
    assert axes.get_yscale() == scale
    assert axes.get_ylim()[0] < 0 < last - 5 < axes.get_ylim()[1]


def test_a_plan_from_logs_shows_its_margin_and_claims_no_proof(tmp_path):
    plans = [(12, 8, 8, None, "proof", None, 4), (20, 9, 9, None, "replay", None, 3)]
    figure = plan_figure(tmp_path, plans, L=[1, 2])
    assert legend_labels(figure) == ["from the logs, with a margin"]
    (bars,) = figure.axes[0].collections
    assert [bar.tolist() for bar in bars.get_segments()] == [[[1, 3], [1, 7]], [[2, 12], [2, 15]]]


def test_a_plan_by_simulation_shows_the_larger_proven_one_too(tmp_path):
    plans = [(9, 7, 12, 9, "simulation"), (11, 8, None, 11, "simulation")]
    (axes,) = plan_figure(tmp_path, plans, L=[1, 2]).axes
    assert axes.lines[0].get_xydata().tolist() == [[1, 4], [2, 6]]
    assert marked(axes, "o", face="white") == [(1, 4), (2, 6)]
    assert marked(axes, "o") == [(1, 7)]
