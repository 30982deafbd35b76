"""Only what changed is redone, and everything that changed is."""

import os
import shutil
import subprocess
import sys

import pytest

from rlnc_multicast._sources import ROOT

from .project import Project, copy_checkout, replace_in

pytestmark = pytest.mark.slow


def counts(project):
    return project.table().set_index(["curve", "N"]).successes


def test_no_change_runs_nothing(built):
    built.edit("trials: 2000", "trials: 2e3  # the same")
    assert "Nothing to be done" in built.run()


@pytest.mark.parametrize(
    ("old", "new", "redone"),
    [
        ("[2, 3]", "[2, 3, 4]", {"bounds": 1, "simulate": 1, "figure": 1}),
        ("3, code", "6, code", {"bounds": 1, "figure": 1}),
        ("code:", "plot: failure, code:", {"figure": 1}),
        ("code:", "target: 0.9, code:", {"figure": 1}),
    ],
)
def test_an_addition_keeps_the_old_counts(built, old, new, redone):
    before = counts(built)
    built.edit(old, new)
    assert built.redone() == redone
    assert counts(built)[before.index].equals(before)


@pytest.mark.parametrize("setting", ["seed=1", "trials=3e3"])
def test_seed_and_trials_redo_simulations_only(built, setting):
    before = built.outputs()
    assert built.redone("--config", setting) == {"simulate": 3, "figure": 2}
    assert built.outputs()["points.csv"] != before["points.csv"]
    assert built.redone() == {"figure": 2}
    assert built.outputs() == before


def test_raising_trials_reuses_finished_shards(built):
    assert built.redone("results/points.csv", "--config", "trials=1e6")["simulate"] == 6
    assert built.redone("results/points.csv", "--config", "trials=2e6")["simulate"] == 3
    assert set(built.table().trials) == {2_000_000}


def test_a_removed_scenario_loses_its_rows_even_without_snakemakes_records(built):
    built.edit("  two:", "  # two:")
    shutil.rmtree(built.folder / ".snakemake")
    assert built.redone() == {}
    for name in ("points.parquet", "mse.parquet", "delay.csv"):
        assert set(built.table(name).code) == {"non-systematic"}


def test_a_change_of_code_redoes_what_that_code_changes(built, tmp_path):
    project = Project(built.folder, checkout=copy_checkout(tmp_path / "checkout"))
    package, before = project.checkout / "src/rlnc_multicast", counts(project)

    def touch(name):
        with (package / name).open("a") as file:
            file.write("EDITED = True\n")

    touch("_figures/style.py")
    assert project.redone() == {"figure": 2}
    touch("_theory/answers/points.py")
    assert project.redone() == {"bounds": 3, "figure": 2}
    # In another file than the kernel, where Numba's cache alone would not notice.
    replace_in(package / "_simulation/streams.py", "range(12)", "range(13)")
    assert project.redone() == {"simulate": 3, "figure": 2}
    assert not counts(project).equals(before)


def test_every_process_names_the_same_inputs():
    """An address or the order of a set in a stamp would redo its output at every run."""
    configs = [ROOT / "config.yaml", *sorted(ROOT.glob("examples/**/*.yaml"))]
    program = (
        "import pathlib, sys; from tests.config.helpers import load_study; "
        "print([load_study([pathlib.Path(path)], {}).all_inputs() for path in sys.argv[1:]])"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program, *configs],
            cwd=ROOT,
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second
