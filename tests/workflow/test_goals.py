"""Logs, messages and matrices in scenarios give what the commands give, and are redone on time."""

import pytest

import rlnc_multicast as rlnc

from .project import Project

CONFIG = """\
formats: png
trials: 2000
scenarios:
  logged: {K: 4, code: mds, epsilon: {logs: trace, lost: 1}, target: 0.99}
  whole: {K: 4, L: 3, code: mds, epsilon: 0.1, message: [4, 400], target: 0.9, plot: false}
  fixed: {matrix: code.csv, L: 1, epsilon: 0.1, target: [0.9, 0.99], plot: false}
"""


def trace(*outages):
    return "".join("0\n" * 200 + "1\n" * length for length in outages) + "0\n" * 50


@pytest.mark.slow
def test_plans_replays_and_what_is_redone(tmp_path):
    project, logs = Project(tmp_path, CONFIG), {"logs": tmp_path / "trace", "lost": 1}
    (tmp_path / "code.csv").write_text("10\n01\n11\n")
    for outages in [(1, 1, 1, 57), (1, 1, 29, 29)]:  # both fit the same link
        (tmp_path / "trace").write_text(trace(*outages))
        redone = project.redone()
        plans = project.table("plan.csv").set_index("scenario")
        expected = rlnc.plan(K=4, code="mds", epsilon=logs, target=0.99)
        assert (plans.N["logged"], plans.N_replayed["logged"]) == (expected.N, expected.N_replayed)
        assert project.table("replay.csv").query("share >= 0.99").N.min() == expected.N_replayed
    assert redone == {"figure": 1}

    whole = {"K": 4, "L": 3, "code": "mds", "epsilon": 0.1, "target": 0.9}
    assert list(plans.N["whole"]) == [rlnc.plan(**whole, message=n).N for n in (4, 400)]
    assert plans.N["fixed"].fillna(0).tolist() == [3, 0]  # P = 0.972 at the last row
    assert "ends at N = 3" in plans.note["fixed"].iloc[1]
    assert list(project.table().query("code == 'matrix'").N) == [2, 3]
