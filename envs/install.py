"""Install pinned requirements into the virtual environment that runs this, as fast as will work.

uv is several times as quick as pip, but reads none of pip's settings. So it is told of pip's
index and certificates, and pip takes over if uv cannot be had or fails.

Usage: python envs/install.py ARGUMENTS, where those are arguments of `pip install`.
"""

import ast
import os
import platform
import subprocess
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

_PIP = [sys.executable, "-m", "pip"]

# By variables, so that a password in an address shows in no list of processes.
_VARIABLES = {
    "index-url": ["UV_DEFAULT_INDEX"],
    "extra-index-url": ["UV_INDEX"],
    "find-links": ["UV_FIND_LINKS"],
    "trusted-host": ["UV_INSECURE_HOST"],
    "constraint": ["UV_CONSTRAINT"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY"],
}
# These forbid things that uv would do.
_FOR_PIP_ALONE = {"no-index", "no-binary", "only-binary", "require-hashes"}
# Set in a variable or a file, each of these makes `pip config list` print less, or other things.
_FULL_LISTING = {f"PIP_{name}": "0" for name in ("QUIET", "VERBOSE", "USER", "GLOBAL", "SITE")}


def pip_listing() -> str | None:
    """None if pip does not even show the variables set here, and so may be hiding others."""
    command, variables = [*_PIP, "config", "list"], os.environ | _FULL_LISTING
    listing = subprocess.run(command, env=variables, capture_output=True, text=True).stdout
    return listing if ":env:.quiet='0'" in listing else None


def pip_settings(listing: str) -> dict[str, str]:
    """From `pip config list`, in pip's order: variables, then [install], then [global]."""
    written = dict(line.split("=", 1) for line in listing.splitlines() if "=" in line)
    return {
        name.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")
        for name, value in written.items()
        if name.startswith(section)
    }


def uv_environment(settings: Mapping[str, str]) -> dict[str, str] | None:
    """None if uv cannot be made to do as pip would."""
    if settings.keys() & _FOR_PIP_ALONE:
        return None
    environment = {"UV_INDEX_STRATEGY": "unsafe-best-match"}  # pip's: look in every index
    for name in settings.keys() & _VARIABLES.keys():
        value = settings[name]
        if name not in ("cert", "client-cert"):
            value = ("," if name == "find-links" else " ").join(value.split())
        environment |= dict.fromkeys(_VARIABLES[name], value)
    return environment


def _succeeds(command: list[str], environment: Mapping[str, str] | None = None) -> bool:
    return subprocess.run(command, env={**os.environ, **(environment or {})}).returncode == 0


def _with_uv(arguments: list[str]) -> bool:
    listing = pip_listing()
    if listing is None or (environment := uv_environment(pip_settings(listing))) is None:
        return False
    pin = str(Path(__file__).with_name("requirements-uv.txt"))
    # Where there is no wheel, building uv would take longer than it saves.
    get_uv = [*_PIP, "install", "--quiet", "--only-binary=:all:", "--requirement", pin]
    uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", sys.executable]
    if (find_spec("uv") or _succeeds(get_uv)) and _succeeds([*uv, *arguments], environment):
        return True
    print("uv did not work here, so pip takes over. That needs a minute or two.", file=sys.stderr)
    return False


def missing_wheel() -> str | None:
    if (sys.platform, platform.machine()) == ("darwin", "x86_64"):
        return (
            "The pinned llvmlite has no wheel for Intel Macs. "
            "On Apple silicon, use a Python built for arm64."
        )
    if sys.version_info[:2] >= (3, 14):
        return (
            "immutables, which Snakemake needs, has no wheel for Python 3.14 or later. Install a C "
            "compiler, or delete .venv and run `make PYTHON=python3.13`."
        )
    return None


def install(arguments: list[str]) -> bool:
    done = _with_uv(arguments) or _succeeds([*_PIP, "install", "--quiet", *arguments])
    if not done and (likely_cause := missing_wheel()):
        print(likely_cause, file=sys.stderr)
    return done


if __name__ == "__main__":
    sys.exit(0 if install(sys.argv[1:]) else 1)
