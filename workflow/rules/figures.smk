rule figure:
    """A scenario's figure, from its own curves only, so that other scenarios never redraw it."""
    input:
        lambda wildcards: STUDY.figure_inputs(wildcards.scenario),
    output:
        **{ext: f"figures/{{scenario}}.{ext}" for ext in STUDY.settings.formats},
        page=report(
            "results/report/figures/{scenario}.html",
            caption="../report/figure.rst",
            category="Figures",
            labels={"scenario": "{scenario}"},
        ),
    log:
        "logs/figure/{scenario}.log",
    localrule: True
    params:
        caption=lambda wildcards: caption(STUDY.scenarios[wildcards.scenario]),
    run:
        name = wildcards.scenario
        scenario, curves = STUDY.scenarios[name], STUDY.curve_files(name)
        run_job("figure", log, **plain(output), scenario=scenario, curves=curves)
