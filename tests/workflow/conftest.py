import shutil

import pytest

from .project import Project


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("first"))
    assert project.redone() == {"bounds": 3, "simulate": 3, "figure": 2}
    return project


@pytest.fixture
def built(first_run, tmp_path):
    """A private copy of a finished small run."""
    project = Project(shutil.copytree(first_run.folder, tmp_path / "a café"))
    project.cores = 1  # a second worker would cost more in imports than it could save
    return project
