"""The inverse question: how many packets reach a given probability of delivery?"""

from dataclasses import dataclass

from .._curve import OVERHEAD_LIMIT, Curve
from .outlook import Outlook


@dataclass(frozen=True)
class Plan:
    """How many packets to send so that all users decode with probability `target`.

    Attributes:
        target: The probability asked for.
        N: The fewest packets that are proven to reach it.
        N_at_least: Any fewer than this are proven to miss it.
        N_product: What the product bound, (5) or (28), demands; None if that is past the limit.
        overhead: N − K.
        delay_lower: A lower bound on the mean number of packets sent until all have decoded.
        delay_upper: An upper bound on the same.
    """

    target: float
    N: int
    N_at_least: int
    N_product: int | None
    overhead: int
    delay_lower: float
    delay_upper: float


def plan_for(outlook: Outlook, target: float) -> Plan | None:
    """None if no N within the limit is proven to reach `target`."""
    N, N_at_least, N_product = outlook.first_N(target)
    if N is None or N_at_least is None:
        return None
    delay = outlook.delay_lower, outlook.delay_upper
    return Plan(target, N, N_at_least, N_product, N - outlook.K, *delay)


def why_unreachable(curve: Curve, outlook: Outlook, target: float) -> str:
    if 1 in curve.users_by_epsilon:
        return (
            f"target {target} cannot be reached: a user with epsilon = 1 receives nothing. "
            "Leave that user out."
        )
    verdict = "cannot be reached" if outlook.first_N(target)[1] is None else "cannot be guaranteed"
    return (
        f"target {target} {verdict} within the limit of N = K + {OVERHEAD_LIMIT} = {curve.last_N}. "
        "Lower the target, K, L or epsilon."
    )
