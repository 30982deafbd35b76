"""The other inverse question: how much loss does a given N survive?"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

from ..._errors import InputError
from ..._model import Curve, Goal, Link, Users
from ..._model.link import as_typed
from ..bracket.sweep import sweep
from .analysis import log_goal

# The PERs of four significant digits, 9,000 to a decade, from 1e-24 up to 1.
_PER_DECADE, _DECADES = 9_000, 24


@dataclass(frozen=True)
class Tolerance:
    """The largest common PER at which N packets deliver with probability `target`.

    Attributes:
        target: The probability asked for.
        N: The packets sent.
        epsilon: A PER that is proven to be survived, rounded down to four digits.
        epsilon_at_most: The least PER of four digits that is proven to be too much, or to leave no
            room for the `burst`.
    """

    target: float
    N: int
    epsilon: float
    epsilon_at_most: float


def tolerance_for(curve: Curve, N: int, goal: Goal) -> Tolerance:
    """`curve` has like users, whose burst is kept and whose PER is ignored."""
    target = goal.target or 0.0
    burst, least = curve.users.burst, log_goal(target)

    @cache
    def log_bracket(step: int) -> tuple[float, float]:
        users = Users.alike(Link(_epsilon(step), burst), curve.L)
        logs = sweep(replace(curve, users=users), N, first_N=N)
        return logs.lower[-1], logs.upper[-1]

    if log_bracket(0)[0] < least:
        verdict = "reached" if log_bracket(0)[1] < least else "guaranteed"
        raise InputError(
            f"target {target} cannot be {verdict} with N = {N} even if no packet is lost. "
            "Raise N or q, or lower the target."
        )
    # Bursts of a given length leave room for only so much loss.
    most = 1 if burst is None else as_typed(burst) / (as_typed(burst) + 1)
    steps = range(_PER_DECADE * _DECADES + 1)
    steps = steps[: bisect_left(steps, True, key=lambda step: as_typed(_epsilon(step)) > most)]

    unproven = bisect_left(steps, True, lo=1, key=lambda step: log_bracket(step)[0] < least)
    missed = unproven
    if missed < len(steps) and log_bracket(missed)[1] >= least:
        missed = bisect_left(steps, True, lo=missed, key=lambda step: log_bracket(step)[1] < least)
    return Tolerance(target, N, _epsilon(unproven - 1), _epsilon(missed))


def _epsilon(step: int) -> float:
    """
    >>> [_epsilon(step) for step in (0, 1, 2, 216_000, 216_001)]
    [0.0, 1e-24, 1.001e-24, 0.9999, 1.0]
    """
    decade, digits = divmod(step - 1, _PER_DECADE)
    return float(f"{1000 + digits}e{decade - _DECADES - 3}") if step else 0.0
