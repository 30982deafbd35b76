"""The inverse question: how many packets reach a given probability of delivery?"""

from dataclasses import dataclass

from .._errors import InputError
from .._model import OVERHEAD_LIMIT, Curve
from .analysis import Analysis, analyse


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
        N_ideal: What an ideal code, such as Reed–Solomon, needs.
        N_simulated: With trials, the smallest N whose 95% interval lies above the target. This is
            evidence, not proof.
        trials_needed: If the trials were too few to give `N_simulated`, how many it takes at least.
    """

    target: float
    N: int
    N_at_least: int
    N_product: int | None
    overhead: int
    delay_lower: float
    delay_upper: float
    N_ideal: int | None = None
    N_simulated: int | None = None
    trials_needed: int | None = None


def plan_for(curve: Curve, target: float) -> Plan:
    """Raises InputError if no N within the limit is proven to reach `target`."""
    analysis = analyse(curve)
    N, N_at_least, N_product, N_ideal = analysis.first_N(target)
    if N is None or N_at_least is None:
        raise InputError(why_unreachable(curve, analysis, target))
    delay = analysis.delay_lower, analysis.delay_upper
    return Plan(target, N, N_at_least, N_product, N - analysis.K, *delay, N_ideal)


def why_unreachable(curve: Curve, analysis: Analysis, target: float) -> str:
    if curve.users.worst.epsilon == 1:
        return (
            f"target {target} cannot be reached: a user with epsilon = 1 receives nothing. "
            "Leave that user out."
        )
    verdict = (
        "cannot be reached"
        if analysis.first_N(target).N_at_least is None
        else "cannot be guaranteed"
    )
    return (
        f"target {target} {verdict} within the limit of N = K + {OVERHEAD_LIMIT} = {curve.last_N}. "
        "Lower the target, K, L or epsilon."
    )
