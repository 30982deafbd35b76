"""Code that counts the same shares its shards, and Snakemake's commands reach them."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rlnc_multicast._config.settings import read_settings
from rlnc_multicast._pipeline import paths, shards, simulator, store
from rlnc_multicast._pipeline.shards import most_trials, remaining
from rlnc_multicast._pipeline.study import Study
from rlnc_multicast._simulation.trials import run_trials

from ..curves import curve_of
from .project import Project, copy_checkout, jobs_listed

# Version 1.0.0 ran 1.2e6 trials here, and cut off those with epsilon = 0.95. Version 1.1.0 then
# ran those again, and took the others to 2.5e6.
RELEASED = Path(__file__).with_name("released")
FIRST, SECOND = "974ac5358db2", "ca96aaca22c8"
BINARY = curve_of("non-systematic", 2, 5, 3, 0.1)
CUT_OFF = {"K": 8, "L": 1, "epsilon": 0.95}


def test_the_code_is_listed():
    assert paths.SIMULATOR in shards.listed(), (
        "The simulator's code has changed, so an upgrade to it would redo every simulation. "
        "Run `make same-counts` once you have finished editing."
    )


@pytest.fixture
def listing(tmp_path, monkeypatch):
    """Works in a new folder, with the releases and this code listed. Call it to list others."""
    monkeypatch.chdir(tmp_path)

    def list_only(*codes):
        monkeypatch.setattr(shards, "listed", lambda: codes)

    list_only(*shards.listed()[:2], paths.SIMULATOR)
    return list_only


def study(trials, seed=2018, **scenario):
    scenario = {"K": 5, "L": 3, "epsilon": 0.1} | scenario
    document = {"trials": trials, "seed": seed, "scenarios": {"a": scenario}}
    return Study(read_settings([("", document)]))


def reused(study):
    (files,) = study.curve_files()
    found = map(Path, files.shards)
    return [path.parts[2].removeprefix("simulation-") for path in found if path.exists()]


def simulate(path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    simulator.simulate(path, BINARY, None)


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 9)), max_size=6))
def test_the_shards_kept_are_the_best_choice_and_the_rest_fill_the_gaps(pairs):
    left = [range(start * 10**4, (start + size) * 10**4) for start, size in pairs]

    def best(parts, at):
        later = [part for part in parts if part.start >= at]
        return max((len(part) + best(later, part.stop) for part in later), default=0)

    kept = most_trials(left)
    assert sum(map(len, kept)) == best(left, 0)
    parts = sorted([*kept, *remaining(BINARY, 300_000, kept)], key=lambda part: part.start)
    assert [0, *(part.stop for part in parts)] == [*(part.start for part in parts), 300_000]


def test_released_shards_are_kept_if_whole_and_wanted(listing):
    shutil.copytree(RELEASED, paths.CACHE)
    assert reused(study(1_100_000)) == [FIRST] * 2
    assert reused(study(10**7)) == [FIRST] * 3 + [SECOND]
    assert not reused(study(10**7, seed=1))
    assert reused(study(3000, **CUT_OFF)) == [SECOND]
    shutil.rmtree(f"{paths.CACHE}simulation-{SECOND}")
    assert not reused(study(3000, **CUT_OFF))


def test_code_that_is_not_listed_neither_takes_nor_gives(listing):
    shutil.copytree(RELEASED, paths.CACHE)
    listing(FIRST, SECOND)
    assert not reused(study(10**7))
    listing(SECOND, paths.SIMULATOR)
    assert reused(study(10**7)) == [SECOND]


def test_shards_with_other_boundaries_add_up_to_the_same_counts(listing):
    for code, start, stop in [(SECOND, 1000, 7001), (paths.SIMULATOR, 90_000, 120_000)]:
        simulate(
            paths.SHARD.format(code=code, curve=BINARY.name, seed=2018, start=start, stop=stop)
        )
    planned = study(150_000)
    assert len(reused(planned)) == 2
    (files,) = planned.curve_files()
    for path in files.shards:
        simulate(path)
    assert store.read_counts(files) == run_trials(BINARY, 2018, range(150_000))
    assert study(150_000).table_inputs() == planned.table_inputs()


def test_a_shard_is_never_written_from_another_curve_or_field(tmp_path):
    ternary = curve_of("non-systematic", 3, 5, 3, 0.1)
    path = tmp_path / ternary.name / "seed1_0-10.json"
    path.parent.mkdir()
    other_field = tmp_path / "GF3.npz"
    np.savez(other_field, np.zeros(20), np.zeros(5), np.zeros(8), 2)
    for curve, field in [(BINARY, None), (ternary, str(other_field))]:
        with pytest.raises(ValueError, match="cannot be simulated"):
            simulator.simulate(str(path), curve, field)


def upgrade(project):
    """Edit the project's own checkout in a way that changes no count, and list it."""
    with (project.checkout / "src/rlnc_multicast/_pipeline/simulator.py").open("a") as file:
        file.write("EDITED = True\n")
    command = [sys.executable, "-m", "rlnc_multicast._pipeline.shards"]
    subprocess.run(command, env=project.environment, check=True)


def cached(project):
    return {path: path.stat().st_mtime_ns for path in project.folder.glob("results/cache/**/*")}


@pytest.mark.slow
def test_snakemakes_commands_reach_the_shards_of_earlier_code(tmp_path):
    config = """\
trials: 2.5e6
scenarios:
  a: {K: 5, L: 3, epsilon: 0.1, plot: no}
  cut: {K: 8, L: 1, epsilon: 0.95, trials: 3000, max_overhead: 3, plot: no}
  own: {K: 3, L: 2, epsilon: 0.1, trials: 1000, plot: no}
"""
    project = Project(tmp_path / "work", config, copy_checkout(tmp_path / "checkout"))
    project.cores, target = 1, "results/points.csv"
    cache = shutil.copytree(RELEASED, project.folder / paths.CACHE)
    upgrade(project)
    assert project.redone(target)["simulate"] == 1
    right = project.table()

    # Snakemake now has a record of that shard, with inputs that the next code does not give it.
    upgrade(project)
    project.edit("L: 2,", "L: [2, 3],")
    before = cached(project)
    project.run("--list-rules")
    assert jobs_listed(project.run("--dry-run"))["simulate"] == 1
    assert cached(project) == before
    project.edit("L: [2, 3],", "L: 2,")

    (spoilt,) = cache.glob(f"*/{BINARY.name}/*_0-100000.json")
    spoilt.write_text(json.dumps({"trials": 100_000, "waiting": []}))
    assert project.redone(target, "--forceall")["simulate"] == 6
    assert project.table().equals(right)
    assert "Nothing to be done" in project.run(target)

    shutil.copytree(spoilt.parent, cache / f"simulation-{SECOND}" / BINARY.name, dirs_exist_ok=True)
    project.run("--delete-all-output")
    assert not list(cache.glob(f"*/{BINARY.name}/*.json"))
    assert not list(cache.glob("*/*_K3_*/*.json"))
