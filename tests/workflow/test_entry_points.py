"""The ways in which a config reaches the workflow, in a checkout and installed."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from .project import SMALL, copy_checkout


def test_a_mistake_stops_before_any_job_and_loses_nothing(built):
    before = built.outputs()
    built.edit("K: 4", "K: 4.5")
    assert "scenario 'two': K is '4.5'" in built.run(status=2)
    assert built.outputs() == before


def test_a_file_saved_on_windows(built):
    (built.folder / "config.yaml").write_bytes(SMALL.replace("\n", "\r\n").encode("utf-16"))
    assert "Nothing to be done" in built.run()


def test_configfile_adds_to_the_config_or_replaces_it(built, tmp_path):
    extra = tmp_path / "extra.yaml"
    extra.write_text("scenarios:\n  three: {K: 7, L: 1, epsilon: 1e-2, plot: no}")
    built.run("--configfile", extra.name)
    assert set(built.table().K) == {3, 4, 7}
    built.run("--replace-workflow-config", "--configfile", extra)
    assert set(built.table().K) == {7}
    extra.write_text("seed: 1\nseed: 2")
    assert "appears twice" in built.run("--configfile", extra, status=2)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(first_run, tmp_path, source):
    checkout, site = copy_checkout(tmp_path / "checkout"), tmp_path / "site é"
    pip, offline = [sys.executable, "-m", "pip", "-q"], ["--no-deps", "--no-build-isolation"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", *offline, "-w", tmp_path, checkout], check=True)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
            subprocess.run([*git, *step], check=True)
        package = f"git+{checkout.as_uri()}"
    subprocess.run([*pip, "install", *offline, "--target", site, package], check=True)

    folder = tmp_path / "mes résultats"
    folder.mkdir()
    (folder / "my links.yaml").write_text(SMALL, encoding="utf-16")
    command = [sys.executable, site / "bin/rlnc-multicast"]
    where = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}, "text": True}
    subprocess.run([*command, "init"], check=True, **where)
    run = [*command, "run", "my links.yaml", "--cores", "2"]
    assert str(site) in subprocess.check_output(run, stderr=subprocess.STDOUT, **where)
    assert (folder / "config.yaml").read_bytes() == (checkout / "config.yaml").read_bytes()
    assert pd.read_parquet(folder / "results/points.parquet").equals(first_run.table())
    assert {path.name for path in folder.glob("figures/*")} == {"one.png", "two.png"}
