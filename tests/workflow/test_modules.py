"""The workflow as a `module` of someone else's."""

import pandas as pd
import pytest

from .project import Project, jobs_listed

pytestmark = pytest.mark.slow

PARENT = """\
configfile: "config.yaml"

rule mine:
    input: "near/results/points.csv", "far/results/plan.csv", "near/figures/near.png"
    output: "backend.txt"
    shell: "echo ${{MPLBACKEND:-unset}} > {output}"

module near:
    snakefile: SNAKEFILE
    config: config["multicast"]
    prefix: "near"

module far:
    snakefile: SNAKEFILE
    config: {"scenarios": {"far": dict(K=5, epsilon={"file": "far.csv"}, target=0.9, trials=10)}}
    prefix: "far/"

use rule * from near as near_*
use rule * from far as far_*
"""
PARENTS_CONFIG = """\
samples: [a, b]
multicast: {trials: 1234, formats: png, scenarios: {near: {K: 3, L: 2, epsilon: 0.1}}}
"""


def parent(folder, text):
    project = Project(folder, PARENTS_CONFIG)
    project.environment.pop("MPLBACKEND", None)
    snakefile = folder / "Snakefile"
    snakefile.write_text(text.replace("SNAKEFILE", repr(str(project.snakefile))))
    project.snakefile = snakefile
    return project


def test_each_module_runs_its_own_config_under_its_prefix(tmp_path):
    project = parent(tmp_path, PARENT)
    (tmp_path / "far.csv").write_text("loss,count\n0.1,3\n0.2,4\n")
    project.run("--force-use-threads")
    points = pd.read_csv(tmp_path / "near/results/points.csv")
    assert (set(points.K), set(points.trials)) == ({3}, {1234})
    assert list(pd.read_csv(tmp_path / "far/results/plan.csv").L) == [7]
    assert not (tmp_path / "results").exists()
    assert (tmp_path / "backend.txt").read_text() == "unset\n"

    # With no profile, Snakemake spawns itself for each job.
    assert jobs_listed(project.run("near/results/mse.csv")) == {"near_mse": 1, "total": 1}
    project.run("near/results/mse.csv", "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "trials: 1234" in page


@pytest.mark.parametrize(("given", "status"), [('config["multicast"]', 0), ("{}", 2)])
def test_a_module_never_falls_back_on_the_paper(tmp_path, given, status):
    text = f"""\
configfile: "config.yaml"
module m:
    snakefile: SNAKEFILE
    config: {given}
    prefix: "m"
use rule * from m
"""
    output = parent(tmp_path, text).run("--dry-run", status=status)
    if status:
        assert "scenarios is missing" in output
    else:
        assert [jobs_listed(output)[rule] for rule in ("all", "bounds", "simulate")] == [1, 1, 1]
