"""Where a users table is looked for, and what editing it redoes."""

from pathlib import Path

import pytest

from tests.config.helpers import load_study

from .project import Project, jobs_listed

CONFIG = """\
trials: 1000
formats: png
scenarios:
  measured: {K: 3, Epsilon: [{File: users.csv}], target: 0.9}
  other: {K: 3, L: 2, epsilon: 0.1}
"""
TABLE = "user,loss\nhall,0.1\nroof,0.2\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("site").mkdir()
    Path("site/mine.yaml").write_text(CONFIG)
    Path("site/users.csv").write_text(TABLE)
    Path("users.csv").write_text("loss,count\n0.3,7\n")
    return tmp_path


def test_a_path_is_relative_to_the_file_that_names_it_or_else_to_the_working_folder(folder):
    def users(*files, **keys):
        overrides = {"scenarios": {"measured": keys}}
        study = load_study([folder / "site/mine.yaml", *files], overrides)
        return study.scenarios["measured"].curves[0].L

    assert users() == users(K=4) == 2
    assert users(epsilon={"file": "users.csv"}) == 7
    assert users(epsilon={"file": str(folder / "site/users.csv")}) == 2
    Path("more.yaml").write_text("scenarios: {measured: {epsilon: {file: users.csv}}}")
    assert users(Path("more.yaml")) == 7


@pytest.mark.parametrize(
    ("table", "changed"),
    [
        ("User;Loss;note\nhall;10%;x\nroof;0,2;y\n", set()),
        (TABLE.replace("roof", "attic"), {"users", "plan"}),
        (TABLE.replace("0.2", "0.25"), {"users", "plan", "tables", "measured"}),
    ],
)
def test_an_edit_changes_the_inputs_of_what_depends_on_it(folder, table, changed):
    def inputs():
        study = load_study([Path("site/mine.yaml")], {})
        tables = {"users": study.users_inputs(), "plan": study.plan_inputs()}
        figures = {name: study.figure_inputs(name) for name in study.plotted}
        return {"tables": study.table_inputs(), **tables, **figures}

    before = inputs()
    Path("site/users.csv").write_text(table)
    assert {name for name, paths in inputs().items() if paths != before[name]} == changed


def test_the_jobs_that_fill_the_cache_get_the_same_curve_without_its_names(folder):
    study = load_study([Path("site/mine.yaml")], {})
    (curve,) = study.scenarios["measured"].curves
    nameless = study.nameless_curve(curve.name)
    assert (nameless.name, [group.name for group in nameless.users.groups]) == (
        curve.name,
        [None, None],
    )


@pytest.mark.slow
def test_a_renamed_user_under_directory(tmp_path):
    project = Project(tmp_path / "run", CONFIG.replace("other:", "# other:"))
    (project.folder / "users.csv").write_text(TABLE)
    project.run()
    (project.folder / "users.csv").write_text(TABLE.replace("roof", "attic"))
    assert jobs_listed(project.run()).keys() == {"stamp", "users", "plan", "all", "total"}
    assert list(project.table("users.csv").user) == ["hall", "attic"]
