"""Write the environment for `--sdm conda` from requirements.txt.

Snakemake copies that file elsewhere before conda reads it, so it cannot refer to the pins by a
relative path. It leaves out Snakemake and what only Snakemake needs, which the user has already.

Usage: python envs/conda_pins.py, with the pins installed.
"""

import re
import tomllib
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, requires
from pathlib import Path

ROOT = Path(__file__).parents[1]
ENVIRONMENT = ROOT / "workflow/envs/pinned.yaml"

_HEAD = """\
# Written by envs/conda_pins.py. Snakemake adds the version of Python that it runs on.
# These are wheels, because conda-forge's Numba does not load into a Python from elsewhere.
channels:
  - conda-forge
dependencies:
  - pip
  - pip:
"""


def _name(requirement: str) -> str:
    return re.sub(r"[_.]", "-", re.split(r"[^\w.-]", requirement)[0].lower())


def _needed() -> set[str]:
    """Return the package's dependencies but Snakemake, and theirs in turn, on any system."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed: set[str] = set()
    pending = set(map(_name, project["dependencies"])) - {"snakemake"}
    while pending:
        needed.add(name := pending.pop())
        with suppress(PackageNotFoundError):  # it is for another system
            required = (line for line in requires(name) or [] if "extra ==" not in line)
            pending |= set(map(_name, required)) - needed
    return needed


def environment() -> str:
    pins, needed = (ROOT / "envs/requirements.txt").read_text("utf-8").splitlines(), _needed()
    return _HEAD + "".join(f"      - {pin}\n" for pin in pins if _name(pin) in needed)


if __name__ == "__main__":
    ENVIRONMENT.write_text(environment(), "utf-8", newline="\n")
