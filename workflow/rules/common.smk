import re

import snakemake.io
from rlnc_multicast import InputError
from rlnc_multicast._figures.captions import caption
from rlnc_multicast._pipeline.console import FAILURES, keep_brief
from rlnc_multicast._pipeline.loading import FILE_KEYS, open_study
from rlnc_multicast._pipeline.paths import BOUNDS, FIELD, KERNEL, MESSAGE, SHARD
from rlnc_multicast._pipeline.paths import OWN_BOUND, SIMULATION, SIMULATOR, STAMP
from rlnc_multicast._pipeline.shards import forecast
from rlnc_multicast._pipeline.workers import WORKERS, JobError

try:
    STUDY = open_study(workflow, config)
except InputError as error:
    refuse(error)

# What `configfile:` would do. A new dict, since a module's belongs to its parent.
config = {key: value for key, value in config.items() if key not in FILE_KEYS}
config |= STUDY.settings.document

STANDALONE = workflow.modifier.is_main_snakefile()


wildcard_constraints:
    code=r"\w+",
    curve=r"[^/]+",
    scenario="|".join(map(re.escape, STUDY.plotted)) or "(?!)",


def run_job(name, log, **arguments):
    """Call `name` in simulator.py, jobs.py or results.py, of rlnc_multicast/_pipeline."""
    try:
        message = WORKERS.run(name, log[0], arguments)
    except JobError as error:
        FAILURES.append(str(error))
        logger.error(str(error))
        raise WorkflowError(str(error)) from None
    if message:
        logger.warning(message)


def announce(to_write):
    seconds = filter(None, map(STUDY.shard_seconds.get, to_write))
    if message := forecast(seconds, workflow.resource_settings.cores or 1):
        logger.warning(message)


def plain(files):
    """Named files as strings, which a worker can receive without importing Snakemake."""
    return {name: str(path) for name, path in files.items()}


def everything(wildcards):
    tables = [
        rules.points,
        rules.mse,
        rules.claims,
        rules.delay,
        rules.plan,
        rules.replay,
        rules.users,
    ]
    return [
        *(path for table in tables for path in table.output),
        *expand(rules.figure.output, scenario=STUDY.plotted),
        *STUDY.all_inputs(),
        *([] if workflow.execution_settings else not_for_a_run()),
    ]


def not_for_a_run():
    """--archive takes the settings along, which may go while a run lasts. --delete-all-output must
    leave no shard that would stand in for those in use."""
    sources = map(str, STUDY.settings.files)
    # A brace would be a wildcard.
    return [*(local(path) for path in sources if "{" not in path), *STUDY.stored]


def extent(wildcards):
    return {
        "curve": STUDY.nameless_curve(wildcards.curve),
        "at_least": int(wildcards.overhead.removesuffix("auto")),
        "auto": wildcards.overhead.endswith("auto"),
    }


def shard(wildcards, input):
    return {
        "curve": STUDY.nameless_curve(wildcards.curve),
        "field": plain(input).get("field"),
    }


def shard_inputs(wildcards):
    if wildcards.code != SIMULATOR:
        # Other code made this shard, from other inputs, for which Snakemake would redo it unasked.
        # It compares nothing for a job that has an input with this flag.
        folder = ancient(SIMULATION.format(code=wildcards.code))
        return {"folder": snakemake.io.checkpoint_target(folder)}
    # Their paths carry the code's fingerprint, so their age says nothing.
    shared = STUDY.prerequisites(wildcards.curve)
    return {name: ancient(path) for name, path in shared.items()}
