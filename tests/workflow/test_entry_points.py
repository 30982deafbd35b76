"""The ways in which settings reach the workflow, and what `rlnc-multicast run` adds."""

import inspect
import os
import sys
import tarfile
from pathlib import Path

import pytest
import snakemake.cli
from snakemake.scheduling import job_scheduler

from rlnc_multicast._cli import main
from rlnc_multicast._pipeline import undocumented
from rlnc_multicast._sources import ROOT, SLURM_PROFILE

from .project import SMALL, Project, jobs_listed

slow = pytest.mark.slow


@slow
def test_a_mistake_stops_before_any_job_and_loses_nothing(built):
    before = built.outputs()
    assert "trials is '100.000'" in built.run("--config", "trials=100.000", status=2)
    built.edit("K: 4", "K: 4.5")
    (message,) = built.command(status=2).splitlines()
    assert "scenario 'two': K is '4.5'" in message
    assert built.outputs() == before


@slow
def test_a_file_saved_on_windows_is_read_reported_and_archived(built, tmp_path):
    (built.folder / "config.yaml").write_bytes(SMALL.replace("\n", "\r\n").encode("utf-16"))
    assert "Nothing to be done" in built.run()
    built.run("--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("trials: 2000", "seed: 2018", "systematic"))

    (built.folder / "users.csv").write_text("loss\n0.1\n")
    more = "scenarios={three: {K: 3, epsilon: {file: users.csv}, plot: no}}"
    built.command("--archive", "all.tar", "--config", more)
    with tarfile.open(built.folder / "all.tar") as archive:
        assert {"config.yaml", "users.csv"} <= set(archive.getnames())


@slow
def test_configfile_adds_to_the_config_or_replaces_it(built, tmp_path):
    extra = tmp_path / "extra.yaml"
    extra.write_text("scenarios:\n  three: {K: 7, L: 1, epsilon: 1e-2, plot: no}")
    built.run("results/points.csv", "--configfile", extra.name)
    assert set(built.table().K) == {3, 4, 7}
    built.run("results/points.csv", "--replace-workflow-config", "--configfile", extra)
    assert set(built.table().K) == {7}
    extra.write_text("seed: 1\nseed: 2")
    assert "appears twice" in built.run("--configfile", extra, status=2)


@slow
def test_run_is_a_good_guest(tmp_path):
    """No module of the user's is imported, and no home folder is needed."""
    project = Project(tmp_path / "{it's} $HOME", HOME=os.devnull, XDG_CACHE_HOME="")
    for name in ("random", "signal", "pickle", "snakemake", "pandas"):
        (project.folder / f"{name}.py").write_text(f"raise SystemExit('{name}.py was imported')")
    (project.folder / "a {b}.yml").write_text("scenarios: {a: {K: 3, L: 9, epsilon: 0.1}}")
    (project.folder / "c.yml").write_text("scenarios: {a: {simulate: no, plot: no}}", "utf-16")
    output = project.command("a {b}.yml", "--configfile", "c.yml")
    assert jobs_listed(output)["bounds"] == 1
    assert set(project.table().L) == {9}


@pytest.fixture
def options_of(monkeypatch, tmp_path):
    """What `rlnc-multicast run` hands to Snakemake."""
    handed = []
    monkeypatch.setattr(snakemake.cli, "args_to_api", lambda options, _: handed.append(options))
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("PYTHONSAFEPATH", "")
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit):
            main(["run", *arguments])
        return handed.pop()

    return run


def test_all_cores_are_the_default_only_where_nothing_else_decides(options_of, monkeypatch):
    assert options_of().cores == snakemake.cli.parse_cores("all")
    assert (options_of("-j7").cores, options_of("-c", "5").cores) == (None, 5)
    Path("mine.yaml").write_text("cores: 77")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "mine.yaml")
    assert options_of().cores == 77


@pytest.mark.parametrize("spelling", ["--profile slurm", "--profile=slurm", "the environment"])
def test_the_slurm_profile(options_of, monkeypatch, spelling):
    if spelling == "the environment":
        monkeypatch.setenv("SNAKEMAKE_PROFILE", str(SLURM_PROFILE))
    options = options_of(*(spelling.split() if spelling.startswith("-") else []))
    assert (options.executor, options.cores) == ("cluster-generic", 1)
    assert options.max_jobs_per_timespan.max_jobs == 100


@pytest.mark.parametrize("rule", ["all", "plan", "points", "users", "mse", "figure", "simulate"])
def test_a_rules_name_is_a_target(options_of, rule):
    options = options_of(rule)
    assert (list(options.targets), options.config) == ([rule], [])


def test_a_config_may_have_a_rules_name(options_of):
    Path("plan").write_text(SMALL)
    assert options_of("plan").config[0].endswith("/plan")


@pytest.mark.parametrize("general", [[], ["--profile", "site.yaml"], ["--profile", "none"]])
def test_the_users_own_default_profile_has_the_last_word(options_of, general):
    Path("site.yaml").write_text("retries: 3\ncores: 5")
    Path("profiles/default").mkdir(parents=True)
    Path("profiles/default/config.yaml").write_text("cores: 77\nscheduler: ilp")
    options = options_of(*general)
    assert (options.cores, options.scheduler) == (77, "ilp")
    assert options.retries == (3 if "site.yaml" in general else 0)
    assert options.force_use_threads == ("none" not in general)
    assert options_of("--workflow-profile", "site.yaml").cores == 5


def test_a_name_that_snakemake_has_moved(options_of, monkeypatch, capsys):
    monkeypatch.delattr(snakemake.cli, "parse_args")
    assert main(["run"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "has no `cli:parse_args`" in line
    assert f"{line.split()[-1].strip('`.')}\n" in (ROOT / "envs/requirements.txt").read_text()


@slow
def test_a_name_that_the_snakefile_misses(tmp_path):
    project = Project(tmp_path)
    text = f"del workflow.modifier.skip_configfile\ninclude: {str(project.snakefile)!r}\n"
    project.snakefile = tmp_path / "Snakefile"
    project.snakefile.write_text(text)
    output = project.run("--dry-run", status=2)
    assert "has no `modifier.skip_configfile`" in output
    assert f"pip install snakemake=={undocumented.TRIED}" in output


@pytest.mark.parametrize("message", undocumented.ROUTINE_MESSAGES)
def test_snakemake_still_says_what_the_console_hides(message):
    assert message in inspect.getsource(job_scheduler)


def test_a_local_run_has_no_rate_limiter_unless_asked(options_of):
    assert options_of().max_jobs_per_timespan is None
    assert options_of("--max-jobs-per-timespan", "5/1s").max_jobs_per_timespan.max_jobs == 5


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("K=5", "Move it into a scenario"),
        ("check", "'check' is not KEY=VALUE"),
        ("tri als=5", "no spaces"),
        ("scenarios={a: {K: 3", "not valid YAML"),
        ("scenarios={a: {K: 3, K: 4}}", "appears twice"),
    ],
)
def test_an_override_that_snakemake_would_choke_on(options_of, capsys, assignment, message):
    assert main(["run", "--config", assignment]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("rlnc-multicast: --config: ")
    assert message in line
