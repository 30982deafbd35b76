"""The inverse question: how many packets reach a given probability of delivery?"""

from dataclasses import dataclass

from .._errors import InputError
from .._model import Curve, Goal
from .._theory.answers.analysis import Analysis, analyse
from .._theory.answers.unreachable import explain, hopeless

_LONGEST_REED_SOLOMON = 255


@dataclass(frozen=True)
class Plan:
    """How many packets to send so that delivery succeeds with probability `target`.

    Attributes:
        target: The probability asked for.
        N: The fewest packets that are proven to reach it.
        N_at_least: Any fewer than this are proven to miss it.
        N_product: What the product bound, (5) or (28), demands; None if that is past the limit,
            or with a coverage below 1.
        overhead: N − K.
        delay_lower: A lower bound on the mean number of packets sent until delivery.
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
    if hopeless(curve, Goal(target)):
        raise InputError(explain(curve, Goal(target), proven_to_miss=True))
    analysis = analyse(curve)
    N, N_at_least, N_product, N_ideal = analysis.first_N(target)
    if N is None or N_at_least is None:
        raise InputError(why_unreachable(curve, analysis, target))
    delay = analysis.delay_lower, analysis.delay_upper
    return Plan(target, N, N_at_least, N_product, N - analysis.K, *delay, N_ideal)


def why_unreachable(curve: Curve, analysis: Analysis, target: float) -> str:
    return explain(curve, Goal(target), analysis.first_N(target).N_at_least is None)


def reed_solomon_note(N_ideal: int | None) -> str | None:
    if N_ideal is None or N_ideal <= _LONGEST_REED_SOLOMON:
        return None
    return (
        f"N = {N_ideal} is too long for Reed–Solomon over GF(256), which stops at "
        f"{_LONGEST_REED_SOLOMON}: use a larger field or a smaller K."
    )
