"""The section of a figure that draws curves against N."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._config.scenario import Scenario
from .._tables.mse import mse_table
from .._tables.rows import BOUND_COLUMNS
from .labels import axis_labels
from .layout import lay_out
from .panel import NO_FAILURES, PLANNED, REPLAYED, UPPER_ALONE, Panel, line_style
from .scales import VerticalScale
from .series import Series
from .stretch import far_apart, shown_range
from .style import BAND_ALPHA, BLACK, BLUE, GREY, MATHTEXT, RED

_Y_LABELS = {
    "delivery": "Delivery probability $P$",
    "failure": "Failure probability $1 - P$",
    "residual": "Residual loss",
    "error": "Bound − simulation",
}


class CurveSection:
    x_label = "Packets sent, $N$"

    def __init__(self, scenario: Scenario, series: list[Series]) -> None:
        """`series` has an item for each of the scenario's cells."""
        self.scenario, self.series = scenario, series
        self.views = tuple(view for view in scenario.drawing.plot if view in _Y_LABELS)
        self.y_labels = [_Y_LABELS[view] for view in self.views]
        self.layout = lay_out(axis_labels(scenario, MATHTEXT), len(self.views), self._go_together)
        self.scale = VerticalScale(series)
        self.bounds = _bound_names(scenario, series)
        self.kinds = self._kinds()

    def sample(self, colour: str, marker: str) -> Line2D:
        marked = self.scenario.trials and self.views != ("residual",)
        return Line2D([], [], color=colour, marker=marker if marked else "", mfc="none")

    def draw(
        self, axes: Axes, view: int, members: list[tuple[int, int]], inches: float
    ) -> list[str]:
        name, curves = self.views[view], [self.series[item] for _, item in members]
        first, last = shown_range(curves, self.views)
        bottom = self.scale.bottom.get(name, 0)
        panel = Panel(axes, name, tuple(self.bounds), first, last, bottom, inches)
        for number, (index, item) in enumerate(members):
            colour, marker = self.layout.mark(index)
            # As errors, all the simulations sit at zero; side by side, their intervals show.
            shift = 0.7 * (number - (len(curves) - 1) / 2) / len(curves) * (name == "error")
            panel.draw(self.series[item], colour if self.layout.colours else None, marker, shift)
        panel.set_ticks()
        self.scale.apply(axes, name, curves)
        return self._mse_labels(curves[0]) if name == "error" and len(curves) == 1 else []

    def _go_together(self, items: list[int]) -> bool:
        # Errors are read bound against bound, so a few curves each get their own panel.
        if "error" in self.views and len(self.series) <= 4:
            return False
        return not far_apart([self.series[item] for item in items], self.views)

    def _mse_labels(self, series: Series) -> list[str]:
        names = {bound: name.replace("bound", "").strip() for bound, name in self.bounds.items()}
        if "bracket" in self.bounds and series.has("exact"):
            names["lower_bound"] = "exact"
        elif "bracket" in self.bounds:
            names |= {"lower_bound": "lower", "upper_bound": "upper"}
        drawn = series.table.assign(**{name: series.points[name] for name in BOUND_COLUMNS})
        errors = mse_table(drawn)
        labels = [
            f"{names[bound]} {mse:.1e}".replace("e-0", "e-")
            for bound, mse in zip(errors.bound, errors.mse, strict=True)
            if bound in names
        ]
        return [f"MSE: {label}" for label in labels[:1]] + labels[1:]

    def _kinds(self) -> list[Artist]:
        neutral = GREY if self.layout.colours else None
        if self.views == ("residual",):
            entries: list[Artist] = [Line2D([], [], color=neutral or BLUE, label="exact")]
        else:
            entries = self._bound_kinds(neutral) + self._simulation_kinds(neutral or BLACK)
        if self.views == ("error",):
            return entries
        if any(series.replayed for series in self.series):
            entries[0].set_label(f"model: {entries[0].get_label()}")
            label = "replayed on the logs"
            entries.append(Line2D([], [], color=neutral or RED, label=label, **REPLAYED))
        if star := self._star_label():
            entries.append(Line2D([], [], color=neutral or BLUE, label=star, **PLANNED))
        return entries

    def _bound_kinds(self, neutral: str | None) -> list[Artist]:
        entries: list[Artist] = []
        proven = [series.has("lower_bound") for series in self.series]
        for bound, label in self.bounds.items() if any(proven) else ():
            style = line_style(bound, tuple(self.bounds), neutral)
            if label == "proven bracket":
                entries.append(Patch(fc=(style["color"], BAND_ALPHA), ec=style["color"], lw=0.6))
            else:
                entries.append(Line2D([], [], **style))
            entries[-1].set_label(label)
        if not all(proven):
            label = "proven limit on $P$"
            entries.append(Line2D([], [], color=neutral or BLUE, label=label, **UPPER_ALONE))
        return entries

    def _simulation_kinds(self, ink: str) -> list[Artist]:
        entries: list[Artist] = []
        if self.scenario.trials:
            label = "simulation, 95% CI"
            entries.append(
                Line2D([], [], color=ink, ls="none", marker="o", mfc="none", label=label)
            )
        if "failure" in self.views and any(s.points["simulated"][-1] == 1 for s in self.series):
            entries.append(
                Line2D([], [], color=ink, label="no failures: upper limit", **NO_FAILURES)
            )
        return entries

    def _star_label(self) -> str | None:
        goals = [
            goal for view in self.views if view != "error" for goal in self.series[0].levels(view)
        ]
        if not goals:
            return None
        levels = list(dict.fromkeys(f"{goal.target or goal.residual:.15g}" for goal in goals))
        proven = all(plan.basis == "proof" for s in self.series for plan in s.planned.values())
        label = f"$N$ {'that guarantees' if proven else 'to send for'} {', '.join(levels[:2])}"
        return label + ", …" * (len(levels) > 2) + " for the message" * bool(goals[0].message)


def _bound_names(scenario: Scenario, series: list[Series]) -> dict[str, str]:
    """The bounds to draw. The bracket stands in if a curve has none of those asked for."""
    product = "product bound"
    if all(curve.in_papers_model for curve in scenario.curves):
        codes = sorted({curve.systematic for curve in scenario.curves})
        product = f"bound {' or '.join('(28)' if systematic else '(5)' for systematic in codes)}"
    bracket = (
        "exact" if all(s.has("exact") for s in series if s.has("lower_bound")) else "proven bracket"
    )
    names = {"product_bound": product, "common_packet_bound": "bound (17)", "bracket": bracket}
    had = [[b for b in scenario.drawing.show if b == "bracket" or s.has(b)] for s in series]
    shown = [bound for bound in scenario.drawing.show if any(bound in bounds for bounds in had)]
    return {bound: names[bound] for bound in (shown if all(had) else [*shown, "bracket"])}
