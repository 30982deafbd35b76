"""Words for a scenario's values, in Matplotlib's mathtext or as plain text."""

from .._config.losses import Losses, Spread
from .._config.scenario import AXES, Scenario

_MOST_LISTED = 3


def axis_values(scenario: Scenario) -> dict[str, list[str]]:
    """For each axis of the grid, the label of every cell, distinct for distinct values."""
    labels = {}
    for index, axis in enumerate(AXES):
        column = [cell.place[index] for cell in scenario.cells]
        names = {value: _label(axis, value) for value in column}
        if len(set(names.values())) < len(names):
            names = {value: f"{name} (#{n})" for n, (value, name) in enumerate(names.items(), 1)}
        labels[axis] = [names[value] for value in column]
    return labels


def _label(axis: str, value: str | int | Losses | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, int):
        return f"${axis}$ = {value:,}" if axis == "L" else f"${axis}$ = {value}"
    if isinstance(value, Spread):
        return f"$ε$ from {value.first:.10g} to {value.last:.10g}"
    if not isinstance(value, tuple):
        return f"$ε$ = {value:.10g}"
    if len(value) <= _MOST_LISTED:
        return f"$ε$ = ({', '.join(f'{rate:.10g}' for rate in value)})"
    return f"{len(value)} users, $ε$ in [{min(value):.10g}, {max(value):.10g}]"


def caption(scenario: Scenario) -> str:
    """What the figure shows, for the report."""
    views = {
        "delivery": "the probability that all users decode",
        "failure": "the probability that some user fails",
        "error": "each bound minus the simulation",
    }
    bounds = {
        "product_bound": "the product bound, (5) or (28)",
        "common_packet_bound": "the bound of Theorem III.1, (17)",
        "bracket": "the proven bracket",
    }
    grid = (", ".join(dict.fromkeys(labels)) for labels in axis_values(scenario).values())
    sentences = [
        f"Against the number of packets sent: {', and '.join(views[v] for v in scenario.plot)}",
        f"Curves: {'; '.join(filter(None, grid))}".replace("$", ""),
        f"Lines: {'; '.join(bounds[name] for name in scenario.show)}",
        *(["Markers: simulation, with 95% intervals"] if scenario.trials else []),
    ]
    return ". ".join(sentences) + "."
