"""The Slurm profile, against stand-ins for sbatch, squeue and scancel."""

import os
import subprocess

import pytest
import yaml

from rlnc_multicast._sources import SLURM_PROFILE

from .project import Project, copy_checkout, write_program

# Prints $ANSWER in the format asked for, and like the real one hides what a default filters out.
SQUEUE = """
for argument; do [[ $argument == --format=* ]] && format=${argument#*=}; done
[[ $* == *";"* ]] && echo "squeue: error: Invalid job id: 7;east" >&2 && exit 1
[[ $* == *--clusters=east* ]] && echo "CLUSTER: east"
[[ $WARNING ]] && echo "squeue: $WARNING" >&2
[[ $SQUEUE_PARTITION$SQUEUE_ACCOUNT ]] && exit 0
[[ $ANSWER ]] && echo "${format/\\%T/$ANSWER}"
exit ${STATUS:-0}
"""

# By the time that a job starts, with none of the submitter's environment, the files have changed.
SBATCH = """
echo "$*" >>submitted
echo 'scenarios: {other: {K: 9, L: 1, epsilon: 0.5}}' >"links/mine.yaml"
rm -f links/users.csv
env -i PATH=/usr/bin:/bin PYTHONPATH="$PYTHONPATH" "${@: -1}" >>jobs.log 2>&1
echo "$$;east"
"""


def with_programs(folder, **programs):
    for name, text in programs.items():
        write_program(folder / "bin" / name, text)
    return {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}


@pytest.mark.parametrize("job", ["7", "7;east"])
@pytest.mark.parametrize(
    ("slurm", "expected"),
    [
        ({"ANSWER": "PENDING"}, "running"),
        ({"ANSWER": "COMPLETED"}, "success"),
        ({"ANSWER": "OUT_OF_MEMORY"}, "failed"),
        ({"ANSWER": "RUNNING", "SQUEUE_PARTITION": "other"}, "running"),
        ({"ANSWER": "RUNNING", "SQUEUE_ACCOUNT": "other"}, "running"),
        ({"ANSWER": "FAILED", "WARNING": "warning: an option is obsolete"}, "failed"),
        ({"WARNING": "warning: an option is obsolete"}, "success"),
        ({"WARNING": "error: Invalid job id specified", "STATUS": "1"}, "success"),
        ({"WARNING": "error: Unable to contact slurm controller", "STATUS": "1"}, "running"),
    ],
)
def test_status(tmp_path, job, slurm, expected):
    environment = with_programs(tmp_path, squeue=SQUEUE) | slurm
    said = subprocess.check_output([SLURM_PROFILE / "status.sh", job], env=environment, text=True)
    assert said == f"{expected}\n"


def test_cancel(tmp_path):
    environment = with_programs(tmp_path, scancel='echo "$*$SCANCEL_PARTITION"')
    said = subprocess.check_output(
        [SLURM_PROFILE / "cancel.sh", "7", "8;east"],
        env=environment | {"SCANCEL_PARTITION": "other"},
        text=True,
    )
    assert sorted(said.splitlines()) == ["--clusters=east 8", "7"]


def test_both_profiles_ask_for_the_same_jobs():
    """benchmarks/slurm_check.sh runs the official executor, which needs a real Slurm."""
    generic, official = (
        yaml.safe_load((SLURM_PROFILE.with_name(name) / "config.yaml").read_bytes())
        for name in ("slurm", "slurm-executor")
    )
    differing = {key for key in official if official[key] != generic.get(key)}
    assert differing == {"executor", "slurm-logdir"}
    assert {"cores", "groups", "group-components", "set-resources"} < official.keys()


def test_the_job_script_takes_a_python_whose_path_has_a_space(tmp_path):
    python = tmp_path / "my venv/python"
    write_program(python, 'printf "%s\\n" "$PWD" "$@"')
    job = f"cd '{python.parent}' && {python} -m snakemake --config 'a=b && $c' && exit 0 || exit 1"
    script = (SLURM_PROFILE / "jobscript.sh").read_text().format(properties="{}", exec_job=job)
    folder, *arguments = subprocess.check_output(["bash", "-c", script], text=True).splitlines()
    assert folder == str(python.parent)
    assert arguments == ["-P", "-m", "snakemake", "--force-use-threads", "--config", "a=b && $c"]


@pytest.mark.slow
@pytest.mark.parametrize("way", ["run", "snakemake"])
def test_jobs_use_the_settings_that_the_run_started_with(tmp_path, way):
    checkout = copy_checkout(tmp_path / "my checkout")
    environment = with_programs(tmp_path, sbatch=SBATCH, squeue="echo state=COMPLETED")
    project = Project(tmp_path / "my run", checkout=checkout, **environment)
    (project.folder / "random.py").write_text("raise SystemExit('random.py was imported')")
    mine = project.folder / "links/mine.yaml"
    mine.parent.mkdir()
    mine.write_text("scenarios: {a: {K: 3, epsilon: {file: users.csv}, simulate: no, plot: no}}")
    mine.with_name("users.csv").write_text("loss\n0.1\n0.2\n")

    quickly = [
        "--seconds-between-status-checks",
        "1",
        "--latency-wait",
        "1",
    ]
    if way == "run":
        project.command("links/mine.yaml", "--profile=slurm", *quickly)
    else:
        profile = ["--profile", "my checkout/workflow/profiles/slurm"]
        project.run(*profile, "--replace-workflow-config", "--configfile", mine, *quickly, cores=1)
    assert "--mem=1500 --time=2 " in (project.folder / "submitted").read_text()
    assert project.table("delay.csv")[["K", "L"]].to_numpy().tolist() == [[3, 2]]
