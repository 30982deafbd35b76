"""`make setup`: the pins, and what uv is told of pip's settings."""

import os
import subprocess

import pytest

from envs import install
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
