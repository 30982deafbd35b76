"""An interrupted run leaves nothing half-written, and resumes to the same tables."""

import json
import os
import signal
import time
from pathlib import Path

import pytest

from .project import Project

pytestmark = pytest.mark.slow

LONG = """\
scenarios:
  long: {K: 20, L: [11, 12, 13, 14, 15, 16, 17, 18, 19], q: 256, epsilon: 0.1, plot: false}
"""


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("undisturbed"), LONG)
    project.run()
    return project.outputs()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_a_signal(tmp_path, undisturbed, stop):
    project = Project(tmp_path, LONG)
    process = project.start_command("--cores=2") if stop == signal.SIGINT else project.start()
    while len(list(tmp_path.glob("logs/simulate/*"))) < 3 and process.poll() is None:
        time.sleep(0.01)
    # Ctrl-C reaches the whole group; after kill -9 of Snakemake alone, its workers must follow.
    (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
    output = process.communicate(timeout=60)[0]
    if stop == signal.SIGINT:
        assert process.returncode == 130
        assert output.endswith(" done\nInterrupted. Run the same command again to resume.\n")
    assert not project.outputs().keys() & {"points.parquet", "points.csv"}
    assert all(json.loads(path.read_text()) for path in tmp_path.glob("results/cache/**/*.json"))

    if stop == signal.SIGKILL:
        project.run("--unlock")
    assert 0 < project.redone()["simulate"] < 9
    assert project.outputs() == undisturbed


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk(built):
    before = built.outputs()
    (built.folder / "results/.points.csv.partial").symlink_to("/dev/full")
    assert "No space left on device" in built.run("--forcerun", "points", status=1)
    assert not built.outputs().keys() & {"points.parquet", "points.csv"}
    built.run()
    assert built.outputs() == before
