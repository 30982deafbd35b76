rule points:
    """One row for each point of each curve."""
    input:
        STUDY.table_inputs(),
    output:
        parquet="results/points.parquet",
        csv="results/points.csv",
    log:
        "logs/points.log",
    localrule: True
    run:
        run_job("points", log, **plain(output), **STUDY.points_job())


rule mse:
    """The error of each bound against the simulation."""
    input:
        points=rules.points.output.parquet,
    output:
        parquet="results/mse.parquet",
        csv="results/mse.csv",
        html=report(
            "results/report/mse.html",
            caption="../report/mse.rst",
            category="Tables",
            labels={"table": "MSE of each bound"},
        ),
    log:
        "logs/mse.log",
    localrule: True
    run:
        own = list(STUDY.settings.own_bounds.values())
        run_job("mse", log, **plain(output), **plain(input), own=own)


rule claims:
    """The audit of the numbers that the paper prints."""
    input:
        points=rules.points.output.parquet,
    output:
        csv="results/claims.csv",
        markdown="results/claims.md",
        html=report(
            "results/report/claims.html",
            caption="../report/claims.rst",
            category="Tables",
            labels={"table": "Audit of the paper"},
        ),
    log:
        "logs/claims.log",
    localrule: True
    run:
        run_job("claims", log, **plain(output), **plain(input))


rule delay:
    """The mean number of transmissions until everyone decodes."""
    input:
        STUDY.table_inputs(),
    output:
        csv="results/delay.csv",
    log:
        "logs/delay.log",
    localrule: True
    run:
        run_job("delay", log, **plain(output), curves=STUDY.curve_files())


rule plan:
    """How many packets reach each scenario's goals."""
    input:
        STUDY.plan_inputs(),
    output:
        csv="results/plan.csv",
    log:
        "logs/plan.log",
    localrule: True
    run:
        run_job("plan", log, **plain(output), scenarios=STUDY.with_files(STUDY.planned))


rule replay:
    """The share of windows that deliver on each scenario's logs."""
    input:
        STUDY.replay_inputs(),
    output:
        csv="results/replay.csv",
    log:
        "logs/replay.log",
    localrule: True
    run:
        run_job(
            "replay", log, **plain(output), scenarios=STUDY.with_files(STUDY.logged)
        )


rule users:
    """Every curve's groups of users, with their links in full."""
    input:
        STUDY.users_inputs(),
    output:
        csv="results/users.csv",
    log:
        "logs/users.log",
    localrule: True
    run:
        run_job("users", log, **plain(output), curves=STUDY.curve_files())


rule check:
    """Compare the points with the committed record."""
    input:
        STUDY.table_inputs(),
        points=rules.points.output.parquet,
    log:
        "logs/check.log",
    localrule: True
    run:
        run_job("check", log, **plain(input))
