"""Refuse, before any work starts, what only the theory or Matplotlib can judge."""

import itertools
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext

from .._config.scenario import Scenario
from .._errors import located, shown, wrong
from .._figures.validation import check_labels, check_style_and_texts, usable_label_keys
from .._plans.refusals import check_goal
from .._theory.paths.generation import has_proof


def check_scenarios(scenarios: Collection[Scenario], name_them: bool = True) -> None:
    def naming(scenario: Scenario) -> AbstractContextManager[None]:
        return located(f"scenario {shown(scenario.name)}") if name_them else nullcontext()

    label_keys = usable_label_keys(scenarios)
    for scenario in scenarios:
        with naming(scenario):
            check_style_and_texts(scenario)
            check_labels(scenario, label_keys)
            for curve, goal in itertools.product(scenario.curves, scenario.goals):
                check_goal(curve, goal)
            if "residual" in scenario.drawing.plot and not all(map(has_proof, scenario.curves)):
                problem = "has no proven bound for this code and these relays"
                raise wrong("plot", "residual", problem, "Use 'failure'")
