"""A checkout under a Snakemake that does not have the package, against a stand-in for conda."""

import os
import sys
from pathlib import Path

import pytest

from rlnc_multicast._sources import ROOT

from .project import Project, write_program

pytestmark = pytest.mark.slow

# Its environments hold only a module that notes where each worker looks for its imports.
CONDA = """
envs=$(dirname "$0")/envs
case $* in
    "env list --json") echo "{\\"envs\\": [\\"$(echo "$envs"/*)\\"]}" ;;
    "env create --name "*)
        cp "$6" asked.yaml
        mkdir -p "$envs/$4/$SITE"
        echo 'import sys; print(*sys.path, sep="\\n", file=open("imports.txt", "w"))' \\
            >"$envs/$4/$SITE/sitecustomize.py" ;;
    "info --json") echo "{\\"conda_prefix\\": \\"$envs\\", \\"platform\\": \\"linux-64\\"}" ;;
    *) exit 1 ;;
esac
"""


@pytest.fixture
def project(tmp_path):
    """With -S, Python does not read the .pth file by which the package is installed."""
    project = Project(
        tmp_path,
        PYTHONPATH=str(Path(pytest.__file__).parents[1]),
        PATH=f"{tmp_path / 'conda'}{os.pathsep}{os.defpath}",
        SITE="lib/python{}.{}/site-packages".format(*sys.version_info),
    )
    project.python = [sys.executable, "-S"]
    return project


def test_with_neither_the_package_nor_the_flag(project):
    *_, message = project.run(status=2).splitlines()
    assert "`make`" in message
    assert "`--sdm conda`" in message


def test_the_workers_import_the_checkout_and_the_pins_first(project):
    write_program(project.folder / "conda/conda", CONDA)
    project.run("--sdm", "conda", "--", "users")
    assert len(project.table("users.csv")) == 3
    assert "numba==" in (project.folder / "asked.yaml").read_text()
    folders = (project.folder / "imports.txt").read_text().splitlines()
    (pinned,) = project.folder.glob(f"conda/envs/*/{project.environment['SITE']}")
    order = [str(ROOT / "src"), str(pinned), project.environment["PYTHONPATH"]]
    assert [folder for folder in folders if folder in order] == order


def test_an_installed_package_needs_no_environment(tmp_path):
    assert "Injecting" not in Project(tmp_path).run("--sdm", "conda", "--list-rules")
