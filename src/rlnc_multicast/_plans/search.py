"""The search of a curve's bounds for the N that reach a goal.

It tries every N in turn. A message's probability can fall as N grows, so it must not bisect.
"""

import math
from typing import NamedTuple

from .._model import Curve
from .._model.link import as_typed
from .._theory.answers.analysis import Analysis
from .._theory.answers.residual import residual_bounds
from .._theory.paths.generation import ideal_of
from .._theory.precision import ROUNDING

# Lets a residual of exactly 1e-6 reach that goal, after the rounding of thousands of steps.
_RESIDUAL_SLACK = 1e-11


class FirstN(NamedTuple):
    """The first N at which each bound reaches a goal, or None if it never does."""

    N: int | None
    N_at_least: int | None
    N_product: int | None
    N_ideal: int | None


def log_goal(target: float) -> float:
    """The least logarithm that counts as reaching `target`, which is the decimal that was typed.

    The slack lets P = 3/4 reach 0.75, although both have been through a logarithm.

    >>> f"{log_goal(0.9999999999999):.6g}"
    '-1e-13'
    """
    logarithm = math.log(target) if target < 0.5 else math.log1p(as_typed(target) - 1)
    return logarithm * (1 + ROUNDING)


def residual_goal(residual: float) -> float:
    """The most that counts as reaching `residual`."""
    return residual * (1 + _RESIDUAL_SLACK)


def first_N(analysis: Analysis, target: float) -> FirstN:
    goal = log_goal(target)
    bounds = analysis.log_lower, analysis.log_upper, analysis.log_product, analysis.log_ideal
    return FirstN._make(
        next((N for N, value in enumerate(bound or (), analysis.K) if value >= goal), None)
        for bound in bounds
    )


def first_N_for_residual(curve: Curve, residual: float) -> FirstN:
    def by_each_side(curve: Curve) -> list[int | None]:
        sides = residual_bounds(curve, residual, curve.last_N)
        enough = (side <= residual_goal(residual) for side in sides)
        return [curve.K + int(side.argmax()) if side.any() else None for side in enough]

    N_at_least, N = by_each_side(curve)
    N_ideal = N if curve.ideal else by_each_side(ideal_of(curve))[1]
    return FirstN(N, N_at_least, None, N_ideal)


def N_below(logarithms: list[float] | None, K: int, target: float, above: int) -> list[int]:
    """Every N past `above` at which a bound is below the target."""
    goal, later = log_goal(target), (logarithms or [])[above + 1 - K :]
    return [N for N, value in enumerate(later, above + 1) if value < goal]
