"""Refuse, before any work starts, what only the theory or Matplotlib can judge."""

import itertools
from collections.abc import Collection
from contextlib import nullcontext

from .._config.scenario import Scenario
from .._errors import located, shown, wrong
from .._plans.refusals import check_goal, has_residual


def check_scenarios(scenarios: Collection[Scenario], name_them: bool = True) -> None:
    for scenario in scenarios:
        with located(f"scenario {shown(scenario.name)}") if name_them else nullcontext():
            for curve, goal in itertools.product(scenario.curves, scenario.goals):
                check_goal(curve, goal)
            if "residual" in scenario.drawing.plot and not all(map(has_residual, scenario.curves)):
                problem = "has no proven bound for this code and these relays"
                raise wrong("plot", "residual", problem, "Use 'failure'")
