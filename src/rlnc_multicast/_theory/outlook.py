"""A curve followed until delivery is certain for every practical purpose, and what that answers."""

import math
from dataclasses import dataclass

import numpy as np

from .._curve import OVERHEAD_LIMIT, Curve
from .bracket import bracket
from .delay import mean_delay
from .one_user import links

# `max_overhead: auto` stops at the first N whose lower bound reaches this.
NEAR_CERTAIN = 1 - 1e-6

# Under the gap between 1 and the largest target that a float can hold.
_NEGLIGIBLE_FAILURE = 1e-16
# Lets P = 3/4 reach a target of 0.75 although both have been through a logarithm.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Outlook:
    """Logarithms of a curve's bounds, from N = K until failure is negligible or to the limit."""

    K: int
    log_lower: list[float]
    log_upper: list[float]
    log_product: list[float]
    delay_lower: float
    delay_upper: float

    def first_N(self, target: float) -> tuple[int | None, int | None, int | None]:
        """Where the lower, upper and product bounds first reach `target`; None past the limit."""
        goal = math.log(target) * (1 + _ROUNDING)
        lower, upper, product = (
            next((N for N, value in enumerate(bound, self.K) if value >= goal), None)
            for bound in (self.log_lower, self.log_upper, self.log_product)
        )
        return lower, upper, product

    @property
    def auto_overhead(self) -> int:
        N = self.first_N(NEAR_CERTAIN)[0]
        return OVERHEAD_LIMIT if N is None else N - self.K


def outlook(curve: Curve) -> Outlook:
    each = links(curve, _last_N_that_matters(curve))
    proven = bracket(curve, each)
    lower, upper = proven.log_lower.tolist(), proven.log_upper.tolist()
    product = each.log_product_bound.tolist()
    return Outlook(curve.K, lower, upper, product, *mean_delay(curve, proven))


def _last_N_that_matters(curve: Curve) -> int:
    """Judged by L times the worst user's failure probability, which is cheap."""
    worst = Curve(curve.code, curve.q, curve.K, 1, max(curve.users_by_epsilon))
    failure = -np.expm1(links(worst, curve.last_N).log_decodes[0])
    settled = np.flatnonzero(curve.L * failure < _NEGLIGIBLE_FAILURE)
    return curve.K + int(settled[0]) if len(settled) else curve.last_N
