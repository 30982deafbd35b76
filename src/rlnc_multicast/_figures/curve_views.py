"""The views of curves: delivery, failure, residual and error."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.markers import CARETDOWN
from matplotlib.ticker import NullLocator

from .._bounds import BOUNDS, BRACKET
from .._config.logs import Logs
from .._config.scenario import Scenario
from .._model import Goal
from .._views import VIEWS
from .captions import as_typed, renamed
from .marks import Band, Kind, Level, Mark, Markers, Painter, Pen, Stroke
from .series import SMALLEST_FAILURE, UNSEEN, Floats, Line
from .style import ink

# A smaller failure probability may be zero on another processor.
_NOISE = 1e-14
_SMALLEST_RESIDUAL = 1e-15

# The colour and the style of each bound, in the order of their table. Thin lines lie on wide ones,
# so that all of them show where they coincide.
_BOUND_STYLES: list[tuple[int, dict[str, Any]]] = [
    (2, {"linestyle": (0, (4, 2)), "zorder": 1.8}),
    (1, {"linestyle": "solid", "linewidth": 0.8, "zorder": 2.2}),
    (4, {"linestyle": (0, (0.01, 2)), "linewidth": 1.6, "dash_capstyle": "round", "zorder": 2.1}),
    (5, {"linestyle": (0, (7, 2)), "linewidth": 1.2, "zorder": 2}),
    (6, {"linestyle": (0, (4, 1, 1, 1, 1, 1)), "linewidth": 1.2, "zorder": 1.9}),
]
_WIDE_DASHES = {"linestyle": (0, (2, 1.4)), "linewidth": 2, "alpha": 0.65}
_DASH_DOT = {"linestyle": (0, (7, 1.5, 1.5, 1.5))}
STAR: dict[str, Any] = {"marker": "*", "markersize": 2.35, "markeredgewidth": 0.6, "zorder": 4}


class _ExactBracket(Band):
    def sample(self, pen: Pen) -> Artist:
        return Kind.sample(self, pen)


_BRACKET = Band("proven bracket", {"linewidth": 0.6}, name=BRACKET)
_EXACT = _ExactBracket("exact", {"linewidth": 0.6}, name=BRACKET)
_UPPER_ALONE = Stroke("proven limit on $P$", {"linestyle": (0, (1, 2)), "linewidth": 0.7})
_SIMULATION = Markers("simulation, 95% CI", {"markerfacecolor": "none"}, None, "simulation")
_JOINING = Stroke("", {"linewidth": 0.6}, None, listed=False)
_NO_FAILURES = Markers(
    "no failures: upper limit", {"marker": CARETDOWN, "markersize": 1.2}, None, nested=True
)
_REPLAYED = Stroke("replayed on the logs", {"linestyle": (0, (1, 0.8)), "linewidth": 1.3}, 1)
_EXACT_RESIDUAL = Stroke("exact")
_BOUNDED_RESIDUAL = Stroke("proven upper bound", {"linestyle": (0, (4, 2))})


def _bound_kinds(scenario: Scenario) -> dict[str, Kind]:
    """A built-in bound looks the same in every figure."""
    drawing, kinds = scenario.drawing, dict[str, Kind]()
    built_in = (name for name, bound in BOUNDS.items() if not bound.in_bracket)
    order = list(dict.fromkeys([*built_in, *(bound.name for bound in drawing.bounds)]))
    for bound in drawing.bounds:
        index = order.index(bound.name) % len(_BOUND_STYLES)
        colour, style = _BOUND_STYLES[index]
        if index == 0 and len(drawing.show) > 1:
            style = style | _WIDE_DASHES
        if style["linestyle"] == "solid" and BRACKET in drawing.show:  # whose edges are solid
            style = style | _DASH_DOT
        label = as_typed(bound.label_for(scenario.curves))
        kinds[bound.name] = Stroke(label, style, colour, bound.name)
    return kinds


def _of_model(scenario: Scenario, kind: Kind) -> Kind:
    """What is proven of links that were fitted to logs holds only for that model."""
    fitted = any(isinstance(cell.losses, Logs) for cell in scenario.cells)
    return replace(kind, label=f"model: {kind.label}") if fitted else kind


class CurveView(Painter):
    """Draws a function of P: the bounds, the simulation, the logs' own curve and the goals."""

    simulation = _SIMULATION

    def height(self, P: Floats, line: Line) -> Floats:
        raise NotImplementedError

    @classmethod
    def goals(cls, scenario: Scenario) -> list[Goal]:
        """Those that the view can show."""
        return [goal for goal in scenario.goals if goal.target]

    @classmethod
    def kinds(cls, scenario: Scenario) -> list[Kind]:
        proofs = (_of_model(scenario, kind) for kind in (_BRACKET, _EXACT, _UPPER_ALONE))
        simulations = cls.simulation, _NO_FAILURES, _REPLAYED
        return [*_bound_kinds(scenario).values(), *proofs, *simulations, *cls.goal_kinds(scenario)]

    @classmethod
    def sample_look(cls, scenario: Scenario, pen: Pen) -> dict[str, Any]:
        marked = scenario.trials and any(VIEWS[name].shows_bounds for name in scenario.drawing.plot)
        return {"color": pen.colour, "marker": pen.marker if marked else "none", "mfc": "none"}

    @classmethod
    def goal_kinds(cls, scenario: Scenario) -> list[Kind]:
        """The level that one generation must reach, and a star with a proof and one without."""
        if not (goals := cls.goals(scenario)):
            return []
        values = list(dict.fromkeys(f"{goal.target or goal.residual:.15g}" for goal in goals))
        text = ", ".join(values[:2]) + ", …" * (len(values) > 2)
        text += " for the message" * bool(goals[0].message)
        dotted = {"linestyle": ":", "linewidth": 0.7}
        star = STAR | {"markeredgecolor": ink()}
        return [
            Level(f"needed for {text}", dotted, None, listed=bool(scenario.drawing.sent)),
            Markers(f"$N$ that guarantees {text}", star, nested=True),
            Markers(f"$N$ to send for {text}", star, nested=True),
        ]

    def marks(self, line: Line) -> Iterator[Mark]:
        yield from self._bound_marks(line)
        yield from self._simulation_marks(line)
        yield from self._replay_marks(line)
        yield from self._goal_marks(line)

    @cached_property
    def _bounds(self) -> dict[str, Kind]:
        return _bound_kinds(self.scenario)

    @cached_property
    def _bracket(self) -> Kind | None:
        """It stands in if some line has none of the bounds that `show` names."""
        all_have_one = all(any(map(line.has, self._bounds)) for line in self.lines)
        if all_have_one and BRACKET not in self.scenario.drawing.show:
            return None
        gaps = (np.isnan(line["exact"]) & ~np.isnan(line["lower_bound"]) for line in self.lines)
        return _of_model(self.scenario, _BRACKET if any(map(np.any, gaps)) else _EXACT)

    @cached_property
    def _goal_kinds(self) -> list[Kind]:
        return self.goal_kinds(self.scenario)

    def _bound_marks(self, line: Line) -> Iterator[Mark]:
        x = line.x
        for name, kind in self._bounds.items():
            yield kind.at(x, self.height(line[name], line))
        if self._bracket:
            exact, lower, upper = (
                self.height(line[name], line) for name in ("exact", "lower_bound", "upper_bound")
            )
            yield self._bracket.at(x, exact, np.minimum(lower, upper), np.maximum(lower, upper))
            alone = np.where(np.isnan(lower), upper, np.nan)
            yield _of_model(self.scenario, _UPPER_ALONE).at(x, alone)

    def _simulation_marks(self, line: Line) -> Iterator[Mark]:
        y, *ends = (self.height(line[name], line) for name in ("simulated", "ci_low", "ci_high"))
        low, high = np.minimum(*ends), np.maximum(*ends)
        if self.logarithmic:
            no_failures = y == 0
            if not self.scenario.drawing.sent:  # Once no trial fails, none does at a larger N.
                no_failures &= no_failures.cumsum() == 1
            yield _NO_FAILURES.at(line.x, np.where(no_failures, high, np.nan))
            y, low, high = np.where(y == 0, np.nan, [y, low, high])
        yield self.simulation.at(line.x, y, low, high)
        if not line.has("lower_bound"):  # no band shows the way
            yield _JOINING.at(line.x, y)

    def _replay_marks(self, line: Line) -> Iterator[Mark]:
        yield self._replayed.at(line.replay["x"], self.height(line.replay["share"], line))

    @property
    def _replayed(self) -> Kind:
        steps = {} if self.scenario.drawing.sent else {"drawstyle": "steps-mid"}
        return replace(_REPLAYED, style=_REPLAYED.style | steps)

    def _goal_marks(self, line: Line) -> Iterator[Mark]:
        for goal in self.goals(self.scenario):
            y = self._level(self._allowed(goal, line), line)
            ends = line.x if self.scenario.drawing.sent else line.x[[0, -1]]
            yield self._goal_kinds[0].at(ends, y)
            if line.planned and (N := line.planned[goal].N):
                yield self._goal_kinds[1 if self._all_proven else 2].at(np.array([float(N)]), y)

    @cached_property
    def _all_proven(self) -> bool:
        plans = (plan for line in self.lines for plan in line.planned.values() if plan.N)
        return all(plan.basis == "proof" and not plan.from_logs for plan in plans)

    def _allowed(self, goal: Goal, line: Line) -> Floats:
        """The failure or the residual loss that one generation may have."""
        return np.array([float(goal.failure(curve.K)) for curve in line.curves])

    def _level(self, allowed: Floats, line: Line) -> Floats:
        return self.height(1 - allowed, line)

    def _remark_if_flat(self, axes: Axes, lines: list[Line]) -> None:
        if all(line.never_rises for line in lines):
            remark = f"$P$ < {UNSEEN} throughout"
        elif self.logarithmic and all((1 - line["lower_bound"] < _NOISE).all() for line in lines):
            remark = "$P$ = 1 throughout"
        else:
            return
        axes.text(0.5, 0.6, remark, ha="center", transform=axes.transAxes)


class Delivery(CurveView):
    def height(self, P: Floats, line: Line) -> Floats:
        return P

    def scale(self, axes: Axes, lines: list[Line], most_lines: int) -> None:
        low, high = self._range if self.scenario.drawing.sent else (0, 1)
        axes.set_ylim(low - 0.03 * (high - low), high + 0.04 * (high - low))
        self._remark_if_flat(axes, lines)

    @cached_property
    def _range(self) -> tuple[float, float]:
        """At a fixed N, P may stay within a small part of [0, 1]."""
        heights = self.heights.clip(0, 1)
        low, high = heights.min(initial=1), heights.max(initial=0)
        return (low, high) if UNSEEN < high - low < 0.6 else (0, 1)


class Failure(CurveView):
    logarithmic = True

    def height(self, P: Floats, line: Line) -> Floats:
        return 1 - P

    def _level(self, allowed: Floats, line: Line) -> Floats:
        return allowed  # with all its digits

    def scale(self, axes: Axes, lines: list[Line], most_lines: int) -> None:
        axes.set_yscale("log")
        axes.set_ylim(self._limits)
        axes.yaxis.set_minor_locator(NullLocator())
        self._remark_if_flat(axes, lines)

    @cached_property
    def _limits(self) -> tuple[float, float]:
        goals = self.goals(self.scenario)
        allowed = [self._allowed(goal, line).min() for line in self.lines for goal in goals]
        least = min([self._least(), *allowed])
        if not self.scenario.drawing.sent:
            return least / 2, 2
        # Whole decades, so that the axis has at least two labels.
        most = np.clip(self.heights.max(initial=0), 1.1 * least, 1)
        return 10 ** np.floor(np.log10(least)) / 1.2, 10 ** np.ceil(np.log10(most)) * 1.2

    def _least(self) -> float:
        # A limit alone can lie many decades under the simulation, which it would flatten.
        proofs = (line for line in self.lines if line.has("lower_bound") or not line.has("ci_low"))
        trials = (line[name] for line in self.lines for name in ("ci_low", "simulated"))
        failures = 1 - np.concatenate([*trials, *(line["upper_bound"] for line in proofs)])
        return float(max(failures[failures > _NOISE].min(initial=0.1), SMALLEST_FAILURE))


class Residual(Failure):
    @classmethod
    def goals(cls, scenario: Scenario) -> list[Goal]:
        return [goal for goal in scenario.goals if goal.residual]

    @classmethod
    def kinds(cls, scenario: Scenario) -> list[Kind]:
        own = (_of_model(scenario, kind) for kind in (_EXACT_RESIDUAL, _BOUNDED_RESIDUAL))
        return [*own, _REPLAYED, *cls.goal_kinds(scenario)]

    def marks(self, line: Line) -> Iterator[Mark]:
        exact = all(curve.has_rank_formula for curve in line.curves)
        kind = _of_model(self.scenario, _EXACT_RESIDUAL if exact else _BOUNDED_RESIDUAL)
        yield kind.at(line.x, line["residual"])
        yield self._replayed.at(line.replay["x"], line.replay["residual"])
        yield from self._goal_marks(line)

    def _least(self) -> float:
        residuals = np.concatenate([line["residual"] for line in self.lines])
        return float(max(residuals[residuals > 0].min(initial=0.1), _SMALLEST_RESIDUAL))


class Error(CurveView):
    one_line_to_a_panel = True
    # All the simulations sit at zero, where their intervals would hide each other.
    simulation = replace(_SIMULATION, side_by_side=True)

    def height(self, P: Floats, line: Line) -> Floats:
        return P - line["simulated"]

    def marks(self, line: Line) -> Iterator[Mark]:
        yield from self._bound_marks(line)
        yield from self._simulation_marks(line)

    def scale(self, axes: Axes, lines: list[Line], most_lines: int) -> None:
        if self._has_large_error:  # which would flatten those of the tighter bounds
            axes.set_yscale("symlog", linthresh=0.01, linscale=1)
            axes.yaxis.set_minor_locator(NullLocator())
        axes.axhline(0, color=ink(0.67), linewidth=0.5, zorder=1)

    @cached_property
    def _has_large_error(self) -> bool:
        return bool((abs(self.heights) > 0.1).any())

    def heading(self, lines: list[Line]) -> list[str]:
        """The mean square error of each bound, which mse.csv takes over N."""
        if len(lines) > 1 or self.scenario.drawing.sent:
            return []
        (line,), figure = lines, self.scenario.drawing.figure
        names = {
            name: renamed(figure, kind.label, name) or kind.label
            for name, kind in self._bounds.items()
        }
        if self._bracket:
            edges = ["exact"] if line.has("exact") else ["lower_bound", "upper_bound"]
            names |= {name: BOUNDS[name].label for name in edges}
        labels = []
        for name in filter(line.has, names):
            errors = self.height(line[name], line)
            mse = f"{fmean(errors[~np.isnan(errors)] ** 2):.1e}".replace("e-0", "e-")
            labels.append(f"{names[name].removeprefix('bound ')} {mse}")
        return [f"MSE: {label}" for label in labels[:1]] + labels[1:]
