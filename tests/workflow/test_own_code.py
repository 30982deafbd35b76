"""A user's own code in the workflow."""

import shutil

import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._sources import ROOT

from .project import Project, replace_in

CONFIG = """\
trials: 20000
scenarios:
  mine: {matrix: "codes.py:banded", K: 6, L: 2, epsilon: 0.1}
  papers: {K: 6, L: 2, epsilon: 0.1, trials: 1000}
"""


@pytest.mark.slow
def test_it_is_split_for_the_cores_and_an_edit_redoes_it_alone(tmp_path):
    project = Project(tmp_path, CONFIG)
    source = shutil.copy(ROOT / "tests/simulation/own_codes.py", tmp_path / "codes.py")
    assert project.redone() == {"bounds": 2, "simulate": 3, "figure": 2}
    whole = rlnc.simulate(matrix=f"{source}:banded", K=6, L=2, epsilon=0.1, trials=20000)
    assert project.table().query("code == 'function'").successes.tolist() == [*whole.successes]

    replace_in(source, "as a user would write them", "of mine")
    assert project.redone() == {}
    replace_in(source, "width=4", "width=3")
    assert project.redone() == {"bounds": 1, "simulate": 2, "figure": 1}
