"""The legend, which sits below the panels and never over data."""

from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._config.scenario import Scenario
from .layout import Layout
from .panel import BAND_ALPHA, NO_FAILURES, PLANNED, Series, line_style
from .style import BLACK, GREY, colour_and_marker


def colour_entries(layout: Layout, simulated: bool, indices: list[int]) -> list[Artist]:
    styles = ((layout.colours[i], *colour_and_marker(i, layout.colours_per_facet)) for i in indices)
    return [
        Line2D([], [], color=colour, marker=marker if simulated else "", mfc="none", label=label)
        for label, colour, marker in styles
    ]


def bound_names(scenario: Scenario) -> dict[str, str]:
    codes = {curve.systematic for curve in scenario.curves}
    product = " or ".join("(28)" if systematic else "(5)" for systematic in sorted(codes))
    names = {"product_bound": f"bound {product}", "bracket": "proven bracket"}
    if False in codes:
        names["common_packet_bound"] = "bound (17)"
    return {bound: names[bound] for bound in scenario.show if bound in names}


def kind_entries(scenario: Scenario, curves: list[Series]) -> list[Artist]:
    """What each kind of line and mark means."""
    neutral = GREY if curves[0].colour else None
    entries: list[Artist] = []
    for bound, label in bound_names(scenario).items():
        style = line_style(bound, scenario.show, neutral)
        if bound == "bracket":
            entries.append(Patch(fc=(style["color"], BAND_ALPHA), ec=style["color"], lw=0.6))
        else:
            entries.append(Line2D([], [], **style))
        entries[-1].set_label(label)
    ink = neutral or BLACK
    if scenario.trials:
        label = "simulation, 95% CI"
        entries.append(Line2D([], [], color=ink, ls="none", marker="o", mfc="none", label=label))
    if "failure" in scenario.plot and any(s.column("simulated")[-1] == 1 for s in curves):
        entries.append(Line2D([], [], color=ink, label="no failures: upper limit", **NO_FAILURES))
    if scenario.targets:
        label = f"$N$ that guarantees {', '.join(map(str, scenario.targets[:2]))}"
        label += ", …" if len(scenario.targets) > 2 else ""
        entries.append(Line2D([], [], color=ink, label=label, **PLANNED))
    return entries
