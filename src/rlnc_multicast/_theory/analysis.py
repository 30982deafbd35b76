"""A curve followed until delivery is certain for every practical purpose, and what that answers."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._model import OVERHEAD_LIMIT, Curve, Users
from .bracket import bracket
from .delay import mean_delay
from .one_user import links

# `max_overhead: auto` stops at the first N whose lower bound reaches this.
NEAR_CERTAIN = 1 - 1e-6

# Under the gap between 1 and the largest target that a float can hold.
_NEGLIGIBLE_FAILURE = 1e-17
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
    """Logarithms of a curve's bounds, from N = K until failure is negligible or to the limit."""

    K: int
    log_lower: list[float]
    log_upper: list[float]
    log_product: list[float]
    log_ideal: list[float]
    delay_lower: float
    delay_upper: float

    def first_N(self, target: float) -> FirstN:
        goal = math.log(target) * (1 + _ROUNDING)
        return FirstN._make(
            next((N for N, value in enumerate(bound, self.K) if value >= goal), None)
            for bound in (self.log_lower, self.log_upper, self.log_product, self.log_ideal)
        )

    @property
    def auto_overhead(self) -> int:
        N = self.first_N(NEAR_CERTAIN).N
        return OVERHEAD_LIMIT if N is None else N - self.K


def analyse(curve: Curve) -> Analysis:
    each = links(curve, _last_N_that_matters(curve))
    proven = bracket(curve, each)
    lower, upper = proven.log_lower.tolist(), proven.log_upper.tolist()
    product, ideal = each.log_product_bound.tolist(), each.log_all_have_enough.tolist()
    return Analysis(curve.K, lower, upper, product, ideal, *mean_delay(curve, proven))


def _last_N_that_matters(curve: Curve) -> int:
    """Judged by L times the worst user's failure probability, which is cheap."""
    worst = replace(curve, users=Users.alike(curve.users.worst, 1))
    failure = -np.expm1(links(worst, curve.K + 256).log_decodes[0])
    settled = np.flatnonzero(curve.L * failure < _NEGLIGIBLE_FAILURE)
    return curve.K + int(settled[0]) if len(settled) else curve.K + 256
