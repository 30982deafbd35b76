"""`init` and `run`: the workflow, from any folder."""

import os
import sys
from pathlib import Path
from typing import NoReturn

from .._config import values
from .._errors import InputError
from .._pipeline.loading import CONFIG_VARIABLE, base_config, load_study
from .._queries import CORES
from .._sources import ROOT

_PROFILES = ROOT / "workflow/profiles"
_TARGETS = ("all", "check", "results", "figures")
_TAKE_A_FILE = ("--configfile", "--configfiles", "--profile", "--workflow-profile")
_CHANGE_THE_CONFIG = ("--config", "-C", "--directory", "-d")


def init() -> str:
    try:
        with Path("config.yaml").open("xb") as file:
            file.write((ROOT / "config.yaml").read_bytes())
    except FileExistsError:
        raise InputError("config.yaml exists already. Edit it, or move it away first.") from None
    except OSError as error:
        raise InputError(f"config.yaml cannot be written here ({error.strerror}).") from None
    return "Wrote config.yaml. Edit it, then run `rlnc-multicast run`."


def run(arguments: list[str], cores: str | None) -> NoReturn:
    """Becomes Snakemake, so that signals and the exit status are its own."""
    if cores not in (None, "all"):
        cores = str(values.whole_number("cores", cores, CORES))
    # On a cluster, --cores means the cores of one job, which is for the profile to say.
    if not any(argument.startswith(("--profile", "--jobs", "-j")) for argument in arguments):
        cores = cores or "all"
    if (at := _find_config(arguments)) is not None:
        os.environ[CONFIG_VARIABLE] = str(Path(arguments.pop(at)).absolute())
    if not any(argument.startswith(_CHANGE_THE_CONFIG) for argument in arguments):
        load_study([base_config()], {})  # reports a mistake before Snakemake prints anything
    for at in range(1, len(arguments)):
        if arguments[at - 1 : at + 1] == ["--profile", "slurm"]:
            arguments[at] = str(_PROFILES / "slurm")
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    settings = ["--workflow-profile", str(_PROFILES / "default")]
    settings += ["--cores", cores] if cores else []
    os.execv(sys.executable, [*snakemake, *settings, *arguments])


def _find_config(arguments: list[str]) -> int | None:
    """CONFIG is a first argument that is no option or target, or a loose YAML file's name.

    >>> _find_config(["-n", "a.yaml"]), _find_config(["check", "--configfile", "a.yaml"])
    (1, None)
    """
    option = ""
    for at, argument in enumerate(arguments):
        if argument.startswith("-"):
            option = argument
        elif option not in _TAKE_A_FILE:
            first = at == 0 and argument.split("/")[0] not in _TARGETS
            if first or argument.lower().endswith((".yaml", ".yml")):
                return at
    return None
