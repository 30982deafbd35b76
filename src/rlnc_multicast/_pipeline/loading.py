"""Gather a run's configuration from where Snakemake and `rlnc-multicast run` put it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from .._config.document import read_document
from .._config.settings import read_settings
from .._sources import ROOT
from .study import Study

# How `rlnc-multicast run CONFIG` names the file, which Snakemake might not be able to decode.
CONFIG_VARIABLE = "RLNC_MULTICAST_CONFIG"


def base_config() -> Path:
    if named := os.environ.get(CONFIG_VARIABLE):
        return Path(named)
    return Path("config.yaml") if os.path.lexists("config.yaml") else ROOT / "config.yaml"


def load_study(files: Sequence[Path], overrides: Mapping[str, object]) -> Study:
    layers = [(str(path), read_document(path)) for path in files]
    return Study(read_settings([*layers, ("--config", dict(overrides))]))
