"""The Makefile: the pins, what uv is told of pip's settings, and the docs' pictures."""

import os
import re
import subprocess
from types import SimpleNamespace

import pytest
import yaml

from envs import conda_pins, install
from rlnc_multicast._sources import ROOT

PIP_CONF = """\
[global]
index-url = file:///overridden/simple
cert = /my certificates/ca.pem
extra-index-url =
    file:///one/simple
    file:///two/simple
[install]
index-url = file:///mirror/simple
find-links = /overridden
"""


def pins(name):
    lines = (ROOT / "envs" / name).read_text().splitlines()
    return {line for line in lines if not line.startswith("#")}


def test_developers_get_the_pins_that_users_do_and_users_no_tools():
    users = pins("requirements.txt")
    assert users | pins("requirements-cluster.txt") < pins("requirements-dev.txt")
    assert not [pin for pin in users if pin.startswith(("ruff", "mypy", "pytest", "snakefmt"))]


def test_the_conda_environment_has_the_pins():
    assert conda_pins.ENVIRONMENT.read_text() == conda_pins.environment(), "Run envs/conda_pins.py."
    wheels = set(yaml.safe_load(conda_pins.environment())["dependencies"][-1]["pip"])
    assert wheels < pins("requirements.txt")
    names = {pin.partition("==")[0] for pin in wheels}
    assert {"numba", "llvmlite", "pillow"} <= names
    assert not {"snakemake", "immutables"} & names


@pytest.fixture
def pip_conf(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    return tmp_path / "pip.conf"


@pytest.mark.parametrize("option", ["quiet", "verbose", "user", "global", "site"])
def test_uv_is_told_what_pip_is_whatever_pip_would_print(pip_conf, monkeypatch, option):
    pip_conf.write_text(f"{PIP_CONF}[config]\n{option} = 1\n")
    monkeypatch.setenv(f"PIP_{option.upper()}", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", "/a /b")
    told = install.uv_environment(install.pip_settings(install.pip_listing()))
    assert told["UV_DEFAULT_INDEX"] == "file:///mirror/simple"
    assert told["UV_INDEX"] == "file:///one/simple file:///two/simple"
    assert told["UV_FIND_LINKS"] == "/a,/b"
    assert told["SSL_CERT_FILE"] == "/my certificates/ca.pem"


def test_a_pip_that_lists_nothing_is_not_taken_to_have_no_settings(pip_conf):
    pip_conf.write_text("no section")
    assert install.pip_listing() is None


@pytest.mark.parametrize(
    ("listing", "broken", "ran"),
    [
        ("", None, ["get uv", "uv"]),
        ("", "get uv", ["get uv", "pip"]),
        ("", "uv", ["get uv", "uv", "pip"]),
        (":env:.no-index='1'", None, ["pip"]),
        (None, None, ["pip"]),
    ],
)
def test_pip_takes_over_where_uv_cannot_serve(monkeypatch, listing, broken, ran):
    steps = []

    def run(command, **_):
        steps.append(command[2] if "numpy" in command else "get uv")
        return subprocess.CompletedProcess(command, int(steps[-1] == broken))

    monkeypatch.setattr(install, "pip_listing", lambda: listing)
    monkeypatch.setattr(install.subprocess, "run", run)
    monkeypatch.setattr(install, "find_spec", lambda _: None)
    assert install.install(["numpy"])
    assert steps == ran


@pytest.mark.parametrize(
    ("system", "machine", "python", "named"),
    [
        ("darwin", "x86_64", (3, 13), ["llvmlite"]),
        ("linux", "x86_64", (3, 14), ["immutables"]),
        ("darwin", "arm64", (3, 13), []),
    ],
)
def test_a_failed_install_names_the_missing_wheel(
    monkeypatch, capsys, system, machine, python, named
):
    there = SimpleNamespace(platform=system, version_info=python, stderr=install.sys.stderr)
    monkeypatch.setattr(install, "sys", there)
    monkeypatch.setattr(install.platform, "machine", lambda: machine)
    monkeypatch.setattr(install, "pip_listing", lambda: None)
    monkeypatch.setattr(install, "_succeeds", lambda _: False)
    assert not install.install(["numpy"])
    assert re.findall("llvmlite|immutables", capsys.readouterr().err) == named


def test_every_picture_of_the_docs_is_drawn_from_an_example():
    makefile = (ROOT / "Makefile").read_text().replace("\\\n", "")
    pairs = [pair.rsplit("/", 1) for pair in re.search("PICTURES := (.*)", makefile)[1].split()]
    assert {name for _, name in pairs} == {path.stem for path in ROOT.glob("docs/images/*.png")}
    for example, scenario in pairs:
        config = yaml.safe_load((ROOT / f"examples/{example}.yaml").read_bytes())
        assert scenario in config["scenarios"]
