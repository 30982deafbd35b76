"""Residual loss, efficiency, the logs' own curve, and curves with no proof."""

import numpy as np
import pytest
from matplotlib.collections import PolyCollection

import rlnc_multicast as rlnc

from .helpers import drawn, grid, legend_labels

IDEAL = {"K": 5, "L": 2, "epsilon": 0.1, "code": "mds"}


def stars(axes):
    return [tuple(line.get_xydata()[0]) for line in axes.lines if line.get_marker() == "*"]


def test_the_residual_and_its_plan(tmp_path):
    figure = drawn(grid(tmp_path, **IDEAL, residual=1e-4, plot="residual"))
    (axes,) = figure.axes
    assert axes.lines[0].get_ydata() == pytest.approx(rlnc.bound(**IDEAL).residual, rel=1e-5)
    assert stars(axes) == [(rlnc.plan(**IDEAL, residual=1e-4).N, 1e-4)]
    assert legend_labels(figure) == ["exact", "$N$ that guarantees 0.0001"]


def test_efficiency_marks_the_best_k(tmp_path):
    keys = {"L": 2, "epsilon": 0.1, "q": 256, "message": 640, "packet_bytes": 50, "target": 0.9}
    lengths = [2, 8, 64]
    chosen = grid(tmp_path, **keys, K=lengths, plot="efficiency", simulate="false")
    (axes,) = drawn(chosen).axes
    expected = [rlnc.plan(**keys, K=K).efficiency for K in lengths]
    assert list(axes.lines[0].get_ydata()) == expected
    assert stars(axes) == [(8, max(expected))]


def test_a_message_can_be_the_swept_axis(tmp_path):
    chosen = grid(tmp_path, **IDEAL, message=[5, 500], target=0.9, plot="plan", simulate="false")
    (axes,) = drawn(chosen).axes
    plans = [[n, rlnc.plan(**IDEAL, message=n, target=0.9).overhead] for n in (5, 500)]
    assert axes.lines[0].get_xydata().tolist() == plans


def test_logs_that_fit_the_same_link_keep_their_own_curves(tmp_path):
    for name, lost in {
        "even": [*range(10, 14), *range(30, 34)],
        "odd": [10, *range(30, 37)],
    }.items():
        (tmp_path / name).write_text("".join(f"{n}\n" for n in range(60) if n not in lost))
    keys = {"K": 1, "L": None, "code": "mds", "simulate": "false", "target": 0.999}
    chosen = grid(tmp_path, **keys, epsilon="[{logs: even}, {logs: odd}]")
    assert len(chosen.curves) == 1
    (axes,) = (figure := drawn(chosen)).axes
    replayed = [line for line in axes.lines if line.get_drawstyle() == "steps-mid"]
    assert [line.get_xdata()[np.argmax(line.get_ydata() == 1)] for line in replayed] == [5, 8]
    assert "replayed on the logs" in legend_labels(figure)


@pytest.mark.slow
def test_no_band_without_a_proof(tmp_path):
    figure = drawn(
        grid(
            tmp_path,
            relays=40,
            relay_epsilon=0.01,
            relay_burst=2,
            relaying="recode",
            target=0.5,
            max_overhead="auto",
        )
    )
    (axes,) = figure.axes
    assert not any(isinstance(part, PolyCollection) for part in axes.collections)
    assert legend_labels(figure) == [
        "proven limit on $P$",
        "simulation, 95% CI",
        "$N$ to send for 0.5",
    ]
