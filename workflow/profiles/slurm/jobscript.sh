#!/bin/bash
# properties = {properties}

# cd FOLDER && PYTHON -m snakemake ARGUMENTS
read -r -d '' job <<'JOB'
{exec_job}
JOB
before=${{job%% -m snakemake *}}
python=${{before##* && }}

# Snakemake does not quote PYTHON, and -P keeps a user's random.py from being imported. Nor does it
# pass --force-use-threads on to a group, which would then start a new Snakemake for each step.
eval "${{before%"$python"}} \"\$python\" -P -m snakemake --force-use-threads ${{job#* -m snakemake }}"
