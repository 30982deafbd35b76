"""The tutorial, followed word for word, and its notebook."""

import re

import nbformat
import pandas as pd
import pytest
import yaml
from nbclient import NotebookClient
from PIL import Image

from rlnc_multicast._sources import ROOT
from tests.workflow.project import Project

FILES = ROOT / "examples/tutorial"
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
SAVED = dict(re.findall(r"as `(\S+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL))
COMMANDS = re.findall(r"```console\n\$ rlnc-multicast run (\S+)\n(.*?)```", PAGE, re.DOTALL)


def test_the_page_shows_the_files_of_the_example():
    files = [*FILES.glob("*.py"), *FILES.glob("*.yaml")]
    assert {file.name: file.read_text(encoding="utf-8") for file in files} == SAVED


def test_the_readme_has_the_bound_and_the_scenario_of_its_picture():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    function, config = re.findall(r"```(?:python|yaml)\n(.*?)```", readme, re.DOTALL)[:2]
    assert yaml.safe_load(config) == yaml.safe_load(SAVED["union.yaml"])
    short, long = {}, {}
    exec(function, short)
    exec(SAVED["my_bounds.py"], long)
    for N in range(5, 16):
        assert short["union"](5, N, 6, 2, 0.01) == pytest.approx(long["union"](5, N, 6, 2, 0.01))


@pytest.mark.slow
def test_the_steps(tmp_path):
    project = Project(tmp_path)
    (tmp_path / "config.yaml").unlink()
    for name, text in SAVED.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert len(COMMANDS) == 5
    for config, shown in COMMANDS:
        printed = project.command(config)
        assert shown in printed
        assert ("contradicted" in printed) == (config == "conjecture.yaml")
        assert ("\nsimulate " in printed) == (config not in ("conjecture.yaml", "union.yaml"))
        if config == "banded.yaml":
            plans = project.table("plan.csv").fillna({"matrix": "dense"}).set_index("matrix").N
            assert plans["dense"] < plans["banded(width=10)"] < plans["banded(width=6)"]

    with Image.open(tmp_path / "figures/journal.png") as picture:
        assert picture.size == (3.5 * 300, 2.4 * 300)
    marks = pd.read_csv(tmp_path / "figures/journal.csv").query("series == 'Union bound'")
    assert marks.y.tolist() == pytest.approx(project.table().query("N == 10").mine.tolist())


@pytest.mark.slow
def test_the_notebook(tmp_path):
    notebook = nbformat.read(FILES / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert sum("is no lower bound" in output.get("text", "") for output in outputs) == 1
    assert [file.name for file in tmp_path.iterdir()] == ["journal.pdf"]
