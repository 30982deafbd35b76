"""Installed outside the checkout, from an sdist or from git."""

import os
import shutil
import subprocess
import sys
import tarfile

import pandas as pd
import pytest

from rlnc_multicast._sources import ROOT

from .project import SMALL

pytestmark = pytest.mark.slow

BUILT = [".*", "__pycache__", "build", "dist", "logs", "results", "figures"]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packaging") / "checkout"
    shutil.copytree(ROOT, folder, symlinks=True, ignore=shutil.ignore_patterns(*BUILT))
    return folder


@pytest.fixture(scope="module")
def sdist(checkout):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", checkout.parent]
    subprocess.run(build, cwd=checkout, check=True)
    return next(checkout.parent.glob("*.tar.gz"))


@pytest.fixture(scope="module")
def site(sdist):
    return install(sdist, sdist.with_name("site é"))


def install(package, site):
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--no-cache-dir"]
    pip = [sys.executable, "-m", "pip", "-q", "install", *offline]
    subprocess.run([*pip, "--target", site, package], check=True)
    return site


def files(folder):
    found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix() for path in found if path.is_file()}


def test_the_sdist_and_its_wheel_are_complete(checkout, sdist, site):
    assert not [path for path in checkout.rglob("*") if path.is_symlink()]
    with tarfile.open(sdist) as archive:
        assert files(checkout) <= {name.partition("/")[2] for name in archive.getnames()}
    bundled = {"Snakefile", "config.yaml"}
    bundled |= {name for name in files(checkout) if name.startswith(("workflow/", "profiles/"))}
    expected = files(checkout / "src/rlnc_multicast") | {f"_bundled/{name}" for name in bundled}
    assert files(site / "rlnc_multicast") == expected
    assert all(os.access(script, os.X_OK) for script in site.rglob("slurm/[sc]*.sh"))


def test_git_gives_the_same_files(checkout, site, tmp_path):
    clone = shutil.copytree(checkout, tmp_path / "clone")
    git = ["git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *step], check=True)
    installed = install(f"git+{clone.as_uri()}", tmp_path / "site")
    assert files(installed / "rlnc_multicast") == files(site / "rlnc_multicast")


def test_init_and_run(first_run, site, tmp_path):
    folder = tmp_path / "mes résultats"
    folder.mkdir()
    (folder / "my links.yaml").write_text(SMALL, encoding="utf-16")
    command = [sys.executable, site / "bin/rlnc-multicast"]
    where = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}, "text": True}
    subprocess.run([*command, "init"], check=True, **where)
    run = [*command, "run", "my links.yaml", "--cores", "2"]
    assert str(site) in subprocess.check_output(run, stderr=subprocess.STDOUT, **where)
    assert (folder / "config.yaml").read_bytes() == (ROOT / "config.yaml").read_bytes()
    assert pd.read_parquet(folder / "results/points.parquet").equals(first_run.table())
    assert {path.name for path in folder.glob("figures/*")} == {"one.png", "two.png"}
