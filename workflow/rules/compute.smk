rule bounds:
    """All the bounds of one curve."""
    output:
        path=BOUNDS,
    log:
        "logs/bounds/{curve}_{overhead}.log",
    run:
        run_job("compute_bounds", log, **plain(output), **extent(wildcards))


rule own_bound:
    """A bound of your own, from `bounds:`, at each point of one curve."""
    input:
        lambda wildcards: STUDY.own_bound_inputs(wildcards.bound, wildcards.curve),
    output:
        path=OWN_BOUND,
    log:
        "logs/own_bound/{bound}/{curve}_{digest}.log",
    run:
        job = STUDY.own_bound_job(wildcards.bound, wildcards.curve)
        run_job("own_bound", log, **plain(output), **job)


rule whole_message:
    """The bracket of a message of several generations."""
    output:
        path=MESSAGE,
    log:
        "logs/whole_message/{curve}_{generations}.log",
    run:
        curve, g = STUDY.nameless_curve(wildcards.curve), int(wildcards.generations)
        run_job("analyse_message", log, **plain(output), curve=curve, generations=g)


rule compile_kernel:
    """Compile once, before the parallel jobs load the result from Numba's cache."""
    output:
        path=KERNEL,
    log:
        "logs/compile_kernel/{kernel}.log",
    priority: 1
    run:
        run_job("compile_kernel", log, **plain(output), kernel=wildcards.kernel)


rule tabulate_field:
    """The arithmetic of GF(q), from galois."""
    output:
        path=FIELD,
    log:
        "logs/tabulate_field/{q}.log",
    priority: 1
    run:
        run_job("tabulate_field", log, **plain(output), q=int(wildcards.q))


rule simulate:
    """A shard of one curve's trials."""
    input:
        unpack(shard_inputs),
    output:
        path=SHARD,
    log:
        "logs/simulate/{curve}_{seed}_{start}-{stop}_{code}.log",
    run:
        run_job("simulate", log, **plain(output), **shard(wildcards, input))


rule stamp:
    """Record the settings of a table or figure, so that changing them redoes it."""
    output:
        path=STAMP,
    log:
        "logs/stamp/{subject}_{digest}.log",
    localrule: True
    run:
        run_job("stamp", log, **plain(output))
