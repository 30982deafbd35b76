# Data flows one way: config, curves, theory and simulation, tables, figures.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/compute.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/figures.smk"


report: "workflow/report/overview.rst"


onstart:
    keep_brief(logger)


rule all:
    """Every table and figure of the configuration."""
    default_target: True
    input:
        rules.points.output,
        rules.mse.output,
        rules.claims.output,
        rules.delay.output,
        rules.plan.output,
        rules.users.output,
        expand(rules.figure.output, scenario=STUDY.plotted),
        STUDY.all_inputs(),
