rule figure:
    """A scenario's figure, from its own curves only, so that other scenarios never redraw it."""
    input:
        lambda wildcards: STUDY.figure_inputs(wildcards.scenario),
    output:
        **figure_outputs(),
    log:
        "logs/figure/{scenario}.log",
    localrule: True
    params:
        caption=lambda wildcards: caption(STUDY.scenarios[wildcards.scenario]),
    run:
        name = wildcards.scenario
        scenario, curves = STUDY.scenarios[name], STUDY.curve_files(name)
        run_job("figure", log, paths=plain(output), scenario=scenario, curves=curves)
