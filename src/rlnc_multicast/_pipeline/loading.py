"""Gather a run's settings from wherever Snakemake's users put them."""

import hashlib
import os
import pickle
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote_to_bytes

from .._config.document import as_document, read_assignment, read_document
from .._config.settings import Layer, Settings, read_settings
from .._sources import ROOT
from . import paths
from .study import Study
from .undocumented import IN_MODULES, OF_WORKFLOW, require

# `rlnc-multicast run` names its files by these keys of `--config`. Given as `--configfile`,
# Snakemake would have to decode them, and every cluster job would need them to be valid still.
FILE_KEYS = BASE, EXTRA = "base_config", "extra_config"


def naming(key: str, path: Path) -> str:
    """Return KEY=PATH, encoded because Snakemake repeats `--config` in shell commands."""
    return f"{key}={quote(os.fsencode(path.absolute()))}"


def open_study(workflow: Any, config: Mapping[str, object]) -> Study:
    """Return the study as it was when the run started.

    Every job that Snakemake spawns, on a cluster or not, reads the Snakefile again. They share a
    folder that lasts for the run, in which Snakemake keeps the Snakefile as it was.
    """
    require(IN_MODULES)
    require(OF_WORKFLOW, workflow)
    cache = workflow.modifier.path_modifier.replace_prefix(paths.CACHE)  # a module's `prefix:`
    key = hashlib.sha256(repr((workflow.modifier.namespace, cache)).encode()).hexdigest()[:16]
    kept = Path(workflow.sourcecache.runtime_cache_path, f"rlnc-multicast-{key}.pickle")
    if kept.exists():
        study: Study = pickle.loads(kept.read_bytes())
        return study
    study = Study(_settings(workflow, config), cache)
    if workflow.is_main_process:
        kept.write_bytes(pickle.dumps(study))
    return study


def _settings(workflow: Any, config: Mapping[str, object]) -> Settings:
    """Read the text that `config` came from, where there is any.

    Snakemake takes UTF-8 alone, lets a repeated key through, and turns 100.000 into 100.
    """
    if workflow.modifier.skip_configfile:  # a module that was given a `config:`
        return read_settings([("the module's config", as_document(config))])
    given = workflow.config_settings
    named, assignments = {BASE: [_base_config()], EXTRA: list(given.configfiles)}, []
    for assignment in given.config_args:
        key, _, value = assignment.partition("=")
        if key in named:
            named[key].append(Path(os.fsdecode(unquote_to_bytes(value))))
        else:
            assignments.append(assignment)
    base = [] if named[EXTRA] and given.replace_workflow_config else named[BASE][-1:]
    return read_settings([*_file_layers([*base, *named[EXTRA]]), *assignment_layers(assignments)])


def assignment_layers(assignments: Iterable[str]) -> list[Layer]:
    return [("--config", read_assignment(text)) for text in assignments]


def _file_layers(files: Iterable[Path]) -> list[Layer]:
    here = Path.cwd()
    brief = (path.relative_to(here) if path.is_relative_to(here) else path for path in files)
    return [(path, read_document(path)) for path in brief]


def _base_config() -> Path:
    return Path("config.yaml") if os.path.lexists("config.yaml") else ROOT / "config.yaml"
