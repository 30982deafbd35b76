"""The table of views, which are the values of `plot`.

A row is all that the config, the captions and the page know of a view. They read it at every start,
so it names the class that draws the view and does not import it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ._model import Curve, Goal


class Subject(NamedTuple):
    """What a scenario has to draw."""

    curves: Sequence[Curve]
    goals: Sequence[Goal]
    simulated: bool


class Refusal(NamedTuple):
    problem: str  # completes "plot is …, which …"
    fix: str


@dataclass(frozen=True)
class View:
    """A row of panels with one quantity on the vertical axis.

    Attributes:
        name: Its value for `plot`.
        painter: The class that draws it, as `module:Class` within `_figures`.
        y_label: The title of its vertical axis.
        caption: What it shows, as part of a sentence.
        why_not: Why a scenario cannot have this view, if it cannot.
        of_plans: Whether it draws plans. Otherwise it draws curves, which depend on N.
        shows_bounds: Whether it draws the bounds that `show` names, and the simulation.
    """

    name: str
    painter: str
    y_label: str
    caption: Callable[[Subject], str]
    why_not: Callable[[Subject], Refusal | None] = lambda _: None
    of_plans: bool = False
    shows_bounds: bool = False


def _all(subject: Subject) -> bool:
    return all(curve.coverage == 1 for curve in subject.curves)


def _goals(subject: Subject) -> str:
    labels = list(dict.fromkeys(goal.label for goal in subject.goals))
    return " or ".join(labels) if len(labels) <= 3 else f"each goal, {labels[0]} to {labels[-1]}"


def _needs_simulation(subject: Subject) -> Refusal | None:
    if subject.simulated:
        return None
    return Refusal("needs a simulation", "Remove 'error' or `simulate: false`")


def _residual_caption(subject: Subject) -> str:
    share = "the share of source packets that the worst user who counts still lacks"
    if all(curve.has_rank_formula for curve in subject.curves):
        return share
    return f"{share} (a dashed line is a proven upper bound on it)"


def _needs_goal(subject: Subject) -> Refusal | None:
    if subject.goals:
        return None
    return Refusal("needs a target", "Add one, for example `target: 0.999`")


def _needs_payload(subject: Subject) -> Refusal | None:
    if not subject.goals or subject.goals[0].packet_bytes:
        return _needs_goal(subject)
    return Refusal("needs the payload of a packet", "Add it, for example `packet_bytes: 1200`")


VIEWS = {
    view.name: view
    for view in (
        View(
            "delivery",
            "curve_views:Delivery",
            "Delivery probability $P$",
            lambda s: f"the probability that {'all' if _all(s) else 'enough'} users decode",
            shows_bounds=True,
        ),
        View(
            "failure",
            "curve_views:Failure",
            "Failure probability $1 - P$",
            lambda s: f"the probability that {'not all' if _all(s) else 'too few'} users decode",
            shows_bounds=True,
        ),
        View(
            "residual",
            "curve_views:Residual",
            "Residual loss",
            _residual_caption,
        ),
        View(
            "error",
            "curve_views:Error",
            "Bound $-$ simulation",
            lambda _: "each bound minus the simulation",
            _needs_simulation,
            shows_bounds=True,
        ),
        View(
            "plan",
            "plan_views:Overhead",
            "Overhead needed, $N - K$",
            lambda s: f"the overhead, in repair packets, that reaches {_goals(s)}",
            _needs_goal,
            of_plans=True,
        ),
        View(
            "efficiency",
            "plan_views:Efficiency",
            "Efficiency",
            lambda s: f"the share of useful bytes in the plan for {_goals(s)}",
            _needs_payload,
            of_plans=True,
        ),
    )
}
