# Data flows one way: config, curves, theory and simulation, tables, figures.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/software.smk"
include: "workflow/rules/common.smk"


rule all:
    """Every table and figure of the configuration."""
    default_target: STANDALONE  # as a module, only if the parent has no earlier rule
    input:
        everything,


include: "workflow/rules/compute.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/figures.smk"


if STANDALONE:

    report: "workflow/report/overview.rst"


onstart:
    keep_brief(logger)
    announce(
        str(path) for job in workflow.dag.needrun_jobs() for path in job.output
    )


# Snakemake calls `onstart` neither in a dry run nor for a module, so there every shard counts.
if workflow.is_main_process and (workflow.output_settings.dryrun or not STANDALONE):
    announce(path for path in STUDY.shard_seconds if not os.path.exists(path))
