# The real workflow's jobs doing nothing: what Snakemake itself costs.


include: "../Snakefile"


def run_job(name, log, points=None, field=None, **arguments):
    for value in arguments.values():
        if isinstance(value, str) and value.startswith(("results/", "figures/")):
            Path(value).touch()
