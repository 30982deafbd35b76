"""All that theory knows of a curve, computed once, and what that answers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..._model import OVERHEAD_LIMIT, Curve
from ..._model.link import as_typed
from ..messages.message import message
from ..paths.generation import has_proof
from ..precision import ROUNDING
from .delay import mean_delay

# `max_overhead: auto` stops at the first N whose lower bound reaches this.
NEAR_CERTAIN = 1 - 1e-6

# How far `auto` follows a curve that stays at zero.
_OVERHEAD_IF_NEVER = 256
# The packets that a binary code needs, beyond an ideal one, to be near certain.
_BINARY_SURPLUS = 20


class FirstN(NamedTuple):
    """Where each bound first reaches a goal; None if it does not within the limit."""

    N: int | None
    N_at_least: int | None
    N_product: int | None
    N_ideal: int | None


@dataclass(frozen=True)
class Analysis:
    """Logarithms of a curve's bounds, from N = K until they round to 1 or to the limit."""

    K: int
    log_lower: list[float] | None
    log_upper: list[float]
    log_product: list[float] | None
    log_ideal: list[float]
    exact: bool  # whether the two sides are P itself
    delay_lower: float | None  # of one generation only
    delay_upper: float | None
    overhead_limit: int = OVERHEAD_LIMIT

    @property
    def proven(self) -> bool:
        """Whether there is a lower bound at all."""
        return self.log_lower is not None

    def first_N(self, target: float) -> FirstN:
        goal = log_goal(target)
        return FirstN._make(
            next((N for N, value in enumerate(bound or (), self.K) if value >= goal), None)
            for bound in (self.log_lower, self.log_upper, self.log_product, self.log_ideal)
        )

    @property
    def auto_overhead(self) -> int:
        """Without a lower bound it is a guess, some way past where the upper one is near 1."""
        first, overhead = self.first_N(NEAR_CERTAIN), self.overhead_limit
        if first.N is not None:
            overhead = first.N - self.K
        elif first.N_at_least is not None and not self.proven:
            overhead = (first.N_at_least - self.K) * 3 // 2 + _BINARY_SURPLUS
        elif self.log_upper[-1] == -math.inf:
            overhead = _OVERHEAD_IF_NEVER
        return min(overhead, self.overhead_limit)


def log_goal(target: float) -> float:
    """The least logarithm that counts as reaching `target`, which is the decimal that was typed.

    The slack lets P = 3/4 reach 0.75, although both have been through a logarithm.

    >>> f"{log_goal(0.9999999999999):.6g}"
    '-1e-13'
    """
    logarithm = math.log(target) if target < 0.5 else math.log1p(as_typed(target) - 1)
    return logarithm * (1 + ROUNDING)


def analyse(curve: Curve, generations: int = 1) -> Analysis:
    """Of a message of so many generations, in which N is the packets sent for each."""
    logs = message(curve, generations, curve.last_N)
    lower = logs.lower.tolist() if has_proof(curve) else None
    product = None if logs.product is None else logs.product.tolist()
    least, most = mean_delay(curve, logs.lower, logs.upper) if generations == 1 else (None, None)
    sides = lower, logs.upper.tolist(), product, logs.ideal.tolist()
    return Analysis(curve.K, *sides, logs.exact, least, most, curve.last_N - curve.K)
