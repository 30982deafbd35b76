#!/bin/bash
# properties = {properties}

# Snakemake does not pass --force-use-threads on to a group, which would then start a new
# Snakemake for each curve in it.
read -r -d '' job <<'JOB'
{exec_job}
JOB
eval "${{job/ -m snakemake / -m snakemake --force-use-threads }}"
