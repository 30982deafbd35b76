"""What a figure shows, in sentences. Snakemake reads these, so this imports no Matplotlib."""

import re

from .._config.scenario import Scenario
from .labels import Markup, axis_labels

_SWEPT = {"epsilon": "ε", "burst": "the mean burst", "coverage": "the coverage"}


def description(scenario: Scenario) -> str:
    """What the figure shows, as plain text."""
    everyone = all(curve.coverage == 1 for curve in scenario.curves)
    views = {
        "delivery": f"the probability that {'all' if everyone else 'enough'} users decode",
        "failure": f"the probability that {'some user fails' if everyone else 'too many fail'}",
        "residual": "the share of source packets that the worst user who counts still lacks",
        "error": "each bound minus the simulation",
    }
    papers = all(curve.in_papers_model for curve in scenario.curves)
    bounds = {
        "product_bound": f"the product bound{', (5) or (28)' if papers else ''}",
        "common_packet_bound": "the bound of Theorem III.1, (17)",
        "bracket": "the proven bracket",
    }
    sentences = []
    if against_N := [views[view] for view in scenario.drawing.plot if view in views]:
        sentences.append(f"Against the number of packets sent: {', and '.join(against_N)}")
        if against_N != [views["residual"]]:
            sentences.append(f"Lines: {'; '.join(bounds[name] for name in scenario.drawing.show)}")
            sentences += ["Markers: simulation, with 95% intervals"] if scenario.trials else []
        if any(cell.logs for cell in scenario.cells):
            sentences.append("Dotted steps: the same, replayed on the logs")
    if scenario.drawing.swept:
        against = f"Against {_SWEPT.get(scenario.drawing.swept, scenario.drawing.swept)}"
        goals = " or ".join(dict.fromkeys(goal.label for goal in scenario.goals))
        if "plan" in scenario.drawing.plot:
            sentences += [
                f"{against}: the overhead that reaches {goals}",
                "A band reaches down to the least overhead that might, and a cross marks a goal "
                "that no N within the limit is shown to reach",
            ]
        if "efficiency" in scenario.drawing.plot:
            sentences.append(f"{against}: the share of useful bytes in the plan for {goals}")
    grid = (", ".join(dict.fromkeys(column)) for column in axis_labels(scenario, Markup()).values())
    return ". ".join([*sentences, f"Curves: {'; '.join(filter(None, grid))}"]) + "."


def caption(scenario: Scenario) -> str:
    """The description in reStructuredText, for Snakemake's report."""
    escaped = re.sub(r"[\\*`_|:@\[\]]", r"\\\g<0>", description(scenario))
    # The report also embeds this source in a script. An escaped space vanishes, yet breaks a tag.
    return escaped.replace("<", "<\\ ")
