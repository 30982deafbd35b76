"""All that theory knows of a curve, computed once, and what that answers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..._model import OVERHEAD_LIMIT, Curve
from ..bracket.sweep import sweep
from .delay import mean_delay

# `max_overhead: auto` stops at the first N whose lower bound reaches this.
NEAR_CERTAIN = 1 - 1e-6

# How far `auto` follows a curve that stays at zero.
_OVERHEAD_IF_NEVER = 256
# Lets P = 3/4 reach a target of 0.75 although both have been through a logarithm.
_ROUNDING = 1e-13


class FirstN(NamedTuple):
    """Where each bound first reaches a target; None if it does not within the limit."""

    N: int | None
    N_at_least: int | None
    N_product: int | None
    N_ideal: int | None


@dataclass(frozen=True)
class Analysis:
    """Logarithms of a curve's bounds, from N = K until they round to 1 or to the limit."""

    K: int
    log_lower: list[float]
    log_upper: list[float]
    log_product: list[float] | None
    log_ideal: list[float]
    exact: bool  # whether the two sides are P itself
    delay_lower: float
    delay_upper: float

    def first_N(self, target: float) -> FirstN:
        goal = log_goal(target)
        return FirstN._make(
            next((N for N, value in enumerate(bound or (), self.K) if value >= goal), None)
            for bound in (self.log_lower, self.log_upper, self.log_product, self.log_ideal)
        )

    @property
    def auto_overhead(self) -> int:
        if (N := self.first_N(NEAR_CERTAIN).N) is not None:
            return N - self.K
        return _OVERHEAD_IF_NEVER if self.log_upper[-1] == -math.inf else OVERHEAD_LIMIT


def log_goal(target: float) -> float:
    """The least logarithm that counts as reaching `target`."""
    return math.log(target) * (1 + _ROUNDING)


def analyse(curve: Curve) -> Analysis:
    logs = sweep(curve, curve.last_N)
    lower, upper, ideal = (side.tolist() for side in (logs.lower, logs.upper, logs.ideal))
    product = None if logs.product is None else logs.product.tolist()
    delay = mean_delay(curve, logs.lower, logs.upper)
    return Analysis(curve.K, lower, upper, product, ideal, logs.exact, *delay)
