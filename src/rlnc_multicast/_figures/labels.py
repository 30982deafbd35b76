"""Words for a scenario's values. Snakemake reads the caption, so this imports no Matplotlib."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from .._config.losses import Losses, Spread
from .._config.scenario import AXES, Scenario
from .._config.table import UsersTable
from .._model import MDS, Link

# For each axis of the grid, the label of every cell.
Labels = dict[str, list[str]]

_MOST_LISTED = 3
_LONGEST_NAME = 24
_SWEPT = {"epsilon": "ε", "burst": "the mean burst", "coverage": "the coverage"}


class Markup(NamedTuple):
    """How to write a symbol, and a user's own text."""

    symbol: Callable[[str], str] = str
    text: Callable[[str], str] = str


def axis_labels(scenario: Scenario, markup: Markup) -> Labels:
    """Distinct for distinct values, and empty where there is nothing to say."""
    places = zip(*(cell.place for cell in scenario.cells), strict=True)
    labels = {}
    for axis, column in zip(AXES, places, strict=True):
        names = {value: _label(axis, value, markup) for value in dict.fromkeys(column)}
        if len(set(names.values())) < len(names):
            names = {value: f"{name} (#{n})" for n, (value, name) in enumerate(names.items(), 1)}
        unremarkable = (axis, *names) in (("burst", None), ("coverage", 1))
        labels[axis] = ["" if unremarkable else names[value] for value in column]
    if any(curve.ideal for curve in scenario.curves):
        # It has no q to take a place on that axis, so each code and field is one value.
        pairs = zip(labels["code"], labels.pop("q"), strict=True)
        labels["code"] = [", ".join(filter(None, pair)) for pair in pairs]
    return labels


def percent(share: float) -> str:
    """
    >>> percent(0.07), percent(0.999999)
    ('7%', '99.9999%')
    """
    return f"{100 * share:.10g}%"


def _label(axis: str, value: Any, markup: Markup) -> str:
    if axis == "code":
        return "ideal (MDS)" if value == MDS else str(value)
    if axis == "epsilon":
        return _losses(value, markup)
    if axis == "burst":
        return "independent losses" if value is None else f"bursts of {value:.10g}"
    if axis == "coverage":
        return f"coverage {percent(value)}"
    if value is None:
        return ""
    return f"{markup.symbol(axis)} = {value:{'' if axis == 'q' else ','}}"


def _losses(losses: Losses, markup: Markup) -> str:
    epsilon = markup.symbol("ε")
    if isinstance(losses, UsersTable):
        users = f"{losses.L:,} user{'s' * (losses.L > 1)}"
        return f"{users} of {markup.text(_shortened(losses.name))}"
    if isinstance(losses, Link):
        return losses.label
    if isinstance(losses, Spread):
        return f"{epsilon} from {losses.first:.10g} to {losses.last:.10g}"
    if not isinstance(losses, tuple):
        return f"{epsilon} = {losses:.10g}"
    if len(losses) <= _MOST_LISTED:
        return f"{epsilon} = ({', '.join(f'{rate:.10g}' for rate in losses)})"
    return f"{len(losses):,} users, {epsilon} in [{min(losses):.10g}, {max(losses):.10g}]"


def _shortened(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def description(scenario: Scenario) -> str:
    """What the figure shows, as plain text."""
    everyone = all(curve.coverage == 1 for curve in scenario.curves)
    views = {
        "delivery": f"the probability that {'all' if everyone else 'enough'} users decode",
        "failure": f"the probability that {'some user fails' if everyone else 'too many fail'}",
        "error": "each bound minus the simulation",
    }
    papers = all(curve.in_papers_model for curve in scenario.curves)
    bounds = {
        "product_bound": f"the product bound{', (5) or (28)' if papers else ''}",
        "common_packet_bound": "the bound of Theorem III.1, (17)",
        "bracket": "the proven bracket",
    }
    sentences = []
    if against_N := [views[view] for view in scenario.plot if view in views]:
        sentences += [
            f"Against the number of packets sent: {', and '.join(against_N)}",
            f"Lines: {'; '.join(bounds[name] for name in scenario.show)}",
            *(["Markers: simulation, with 95% intervals"] if scenario.trials else []),
        ]
    if "plan" in scenario.plot and scenario.swept:
        sentences += [
            f"Against {_SWEPT.get(scenario.swept, scenario.swept)}: the overhead that is proven to "
            f"reach a delivery probability of {' or '.join(map(str, scenario.targets))}",
            "A band reaches down to the least overhead that might, and a cross marks a target that "
            "no N within the limit is proven to reach",
        ]
    grid = (", ".join(dict.fromkeys(column)) for column in axis_labels(scenario, Markup()).values())
    return ". ".join([*sentences, f"Curves: {'; '.join(filter(None, grid))}"]) + "."


def caption(scenario: Scenario) -> str:
    """The description in reStructuredText, for Snakemake's report."""
    escaped = re.sub(r"[\\*`_|:@\[\]]", r"\\\g<0>", description(scenario))
    # The report also embeds this source in a script. An escaped space vanishes, yet breaks a tag.
    return escaped.replace("<", "<\\ ")
