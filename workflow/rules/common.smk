import re
import sys

from rlnc_multicast import InputError
from rlnc_multicast._figures.labels import caption
from rlnc_multicast._pipeline.console import keep_brief
from rlnc_multicast._pipeline.loading import base_config, load_study
from rlnc_multicast._pipeline.study import BOUNDS, FIELD, KERNEL, SHARD, STAMP
from rlnc_multicast._pipeline.workers import JobError, Workers


def read_study(given):
    """In place of `configfile:`, which takes UTF-8 alone and lets a repeated key through."""
    files = list(given.configfiles)
    if not (files and given.replace_workflow_config):
        files.insert(0, base_config())
    try:
        return load_study(files, given.config)
    except InputError as error:
        print(f"rlnc-multicast: {error}", file=sys.stderr)
        sys.exit(2)


STUDY = read_study(workflow.config_settings)
WORKERS = Workers()


wildcard_constraints:
    curve=r"[^/]+",
    scenario="|".join(map(re.escape, STUDY.plotted)) or "(?!)",


def run_job(name, log, **arguments):
    """Call `name` in rlnc_multicast/_pipeline/jobs.py."""
    try:
        message = WORKERS.run(name, log[0], arguments)
    except JobError as error:
        raise WorkflowError(str(error)) from None
    if message:
        logger.warning(message)


def plain(files):
    """Named files as strings, which a worker can receive without importing Snakemake."""
    return {name: str(path) for name, path in files.items()}


def extent(wildcards):
    return {
        "curve": STUDY.curves[wildcards.curve],
        "at_least": int(wildcards.overhead.removesuffix("auto")),
        "auto": wildcards.overhead.endswith("auto"),
    }


def shard(wildcards, input):
    return {
        "curve": STUDY.curves[wildcards.curve],
        "seed": int(wildcards.seed),
        "trials": range(int(wildcards.start), int(wildcards.stop)),
        "field": plain(input).get("field"),
    }


def shard_inputs(wildcards):
    # Their paths carry the code's fingerprint, so their age says nothing.
    shared = STUDY.prerequisites(wildcards.curve)
    return {name: ancient(path) for name, path in shared.items()}
