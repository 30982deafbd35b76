"""Shards outlive the code that made them for as long as their counts hold."""

import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rlnc_multicast._config.settings import read_settings
from rlnc_multicast._pipeline import jobs, paths, released, store
from rlnc_multicast._pipeline.reuse import earlier_shards, most_trials, remaining
from rlnc_multicast._pipeline.study import Study
from rlnc_multicast._simulation import trials as kernels
from rlnc_multicast._simulation.cost.methods import kernel_name

from ..curves import curve_of
from .project import Project, jobs_listed

# Written by version 1.0.0. The trials of the curve with epsilon = 0.95 were cut off.
RELEASED = Path(__file__).with_name("released")
BINARY = curve_of("non-systematic", 2, 5, 3, 0.1)


def study(trials, seed=2018, **scenario):
    scenario = {"K": 5, "L": 3, "epsilon": 0.1} | scenario
    settings = read_settings([("", {"trials": trials, "seed": seed, "scenarios": {"a": scenario}})])

    def recheck(checks):
        for verdict, (job, arguments) in checks.items():
            verdict.parent.mkdir(parents=True, exist_ok=True)
            getattr(jobs, job)(str(verdict), **arguments)

    return Study(settings, earlier=earlier_shards(settings, paths.CACHE, recheck))


def reused(study):
    (files,) = study.curve_files()
    return [Path(path).stem for path in files.shards if path not in study.shard_seconds]


def leave_shard(curve, trials):
    """As another version would, with the same counts."""
    name = f"simulation-other/{curve.name}/seed2018_{trials.start}-{trials.stop}.json"
    path = Path(paths.CACHE, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    jobs.simulate(str(path), curve, 2018, trials, None)
    return path


def change_the_random_numbers(monkeypatch):
    run = kernels.run_trials
    monkeypatch.setattr(kernels, "run_trials", lambda c, seed, *rest: run(c, seed + 1, *rest))


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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


def test_released_shards_are_kept_if_whole_and_wanted():
    shutil.copytree(RELEASED, paths.CACHE)
    assert reused(study(1_100_000)) == ["seed2018_0-100000", "seed2018_100000-1000000"]
    assert len(reused(study(10**7))) == 3
    assert not reused(study(10**7, seed=1))
    assert not reused(study(3000, K=8, L=1, epsilon=0.95))


def test_released_shards_go_when_the_counts_change(monkeypatch):
    shutil.copytree(RELEASED, paths.CACHE)
    change_the_random_numbers(monkeypatch)
    assert not reused(study(10**6))


@pytest.mark.slow
def test_every_kernel_that_a_released_curve_can_reach_has_witnesses_that_replay():
    reachable = {
        kernel_name(curve_of("systematic", q, K, L, epsilon))
        for q in (2, 3, 4, 9, 256, 257, 512, 59049, 65521, 65536)
        for K in (1, 20, 64, 256)
        for L in (1, 100, 10_000)
        for epsilon in (0.01, 0.5)
    }
    assert reachable <= {kernel_name(curve) for curve, _, _ in released.witnesses()}
    assert all(map(released.replays, reachable))


def test_shards_with_other_boundaries_add_up_to_the_same_counts():
    for part in (range(1000, 7001), range(90_000, 120_000)):
        leave_shard(BINARY, part)
    planned = study(150_000)
    assert reused(planned) == ["seed2018_1000-7001", "seed2018_90000-120000"]
    for path in planned.shard_seconds:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        part = range(*map(int, Path(path).stem.partition("_")[2].split("-")))
        jobs.simulate(path, BINARY, 2018, part, None)
    (files,) = planned.curve_files()
    assert store.read_counts(files) == kernels.run_trials(BINARY, 2018, range(150_000))


def test_a_change_shows_even_on_a_curve_that_never_fails(monkeypatch):
    leave_shard(curve_of("systematic", 2, 5, 3, 0.0), range(1000))
    change_the_random_numbers(monkeypatch)
    assert not reused(study(1000, code="systematic", epsilon=0))


def test_a_change_in_one_curve_spares_the_others():
    leave_shard(curve_of("non-systematic", 2, 6, 3, 0.1), range(1000))
    shard = leave_shard(BINARY, range(1000))
    stored = json.loads(shard.read_text())
    stored["witness"]["waiting"][0] += 1
    shard.write_text(json.dumps(stored))
    assert (reused(study(1000)), reused(study(1000, K=6))) == ([], ["seed2018_0-1000"])


@pytest.mark.parametrize("content", ["", "[]", '{"trials": 1000, "waiting": [5]}'])
def test_a_shard_with_no_witness_is_not_trusted(content):
    leave_shard(BINARY, range(1000)).write_text(content)
    assert not reused(study(1000))


@pytest.mark.slow
def test_an_upgrade_simulates_only_what_the_release_cut_off(tmp_path):
    config = """\
trials: 1e5
scenarios:
  a: {K: 5, L: 3, q: [2, 256], epsilon: 0.1, plot: no}
  cut: {K: 8, L: 1, epsilon: 0.95, trials: 3000, plot: no}
"""
    project = Project(tmp_path, config)
    shutil.copytree(RELEASED, paths.CACHE)
    assert jobs_listed(project.run("--dry-run"))["simulate"] == 1
    assert not list(tmp_path.rglob("*.holds"))
    assert project.redone("results/points.csv")["simulate"] == 1
    first = project.table().query("q == 256 and N == 5").successes.item()
    (shard,) = RELEASED.glob("*/*q256*/*.json")
    assert first == 100_000 - json.loads(shard.read_text())["waiting"][0]
