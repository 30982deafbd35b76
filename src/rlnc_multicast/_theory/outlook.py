"""A curve followed until delivery is certain for every practical purpose, and what that answers."""

import math
from dataclasses import dataclass

import numpy as np

from .._curve import OVERHEAD_LIMIT, Curve
from .binomial import Floats
from .bracket import Bracket, bracket
from .delay import mean_delay
from .one_user import Links, links

# `max_overhead: auto` stops at the first N whose lower bound reaches this.
NEAR_CERTAIN = 1 - 1e-6

# Under the gap between 1 and the largest target that a float can hold.
_NEGLIGIBLE_FAILURE = 1e-16
# Lets P = 3/4 reach a target of 0.75 although both have been through a logarithm.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Plan:
    """How many packets to send so that all users decode with probability `target`.

    Attributes:
        target: The probability asked for.
        N: The fewest packets that are proven to reach it.
        N_at_least: Any fewer than this are proven to miss it.
        N_product: What the product bound, (5) or (28), demands; None if that is past the limit.
        overhead: N − K.
        delay_lower, delay_upper: Bounds on the mean number of packets until all have decoded.
    """

    target: float
    N: int
    N_at_least: int
    N_product: int | None
    overhead: int
    delay_lower: float
    delay_upper: float


class Outlook:
    """The bounds of a curve from N = K until failure is negligible or the limit is reached."""

    def __init__(self, curve: Curve) -> None:
        self._curve = curve
        self._links: Links = links(curve, _last_N_that_matters(curve))
        self._bracket: Bracket = bracket(curve, self._links)
        self.delay = mean_delay(curve, self._bracket)

    def first_N(self, target: float) -> tuple[int | None, int | None, int | None]:
        """Where the lower, upper and product bounds first reach `target`; None past the limit."""
        return (
            self._reaches(self._bracket.log_lower, target),
            self._reaches(self._bracket.log_upper, target),
            self._reaches(self._links.log_product_bound, target),
        )

    def plan(self, target: float) -> Plan | None:
        """None if no N within the limit is proven to reach `target`."""
        N, N_at_least, N_product = self.first_N(target)
        if N is None or N_at_least is None:
            return None
        return Plan(target, N, N_at_least, N_product, N - self._curve.K, *self.delay)

    @property
    def auto_overhead(self) -> int:
        N = self._reaches(self._bracket.log_lower, NEAR_CERTAIN)
        return OVERHEAD_LIMIT if N is None else N - self._curve.K

    def _reaches(self, log_bound: Floats, target: float) -> int | None:
        reached = np.flatnonzero(log_bound >= math.log(target) * (1 + _ROUNDING))
        return self._curve.K + int(reached[0]) if len(reached) else None


def _last_N_that_matters(curve: Curve) -> int:
    """Judged by L times the worst user's failure probability, which is cheap."""
    worst = Curve(curve.code, curve.q, curve.K, 1, max(curve.users_by_epsilon))
    failure = -np.expm1(links(worst, curve.last_N).log_decodes[0])
    settled = np.flatnonzero(curve.L * failure < _NEGLIGIBLE_FAILURE)
    return curve.K + int(settled[0]) if len(settled) else curve.last_N
