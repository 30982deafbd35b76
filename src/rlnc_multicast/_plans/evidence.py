"""What trials say about a plan. This is evidence, never proof."""

import math
from fractions import Fraction
from typing import NamedTuple

from .._model import Curve, Goal
from .._simulation.counts import Counts

# A plan that has no proof runs enough trials to expect this many failures at its target.
_FAILURES, _FEWEST_TRIALS = 1000, 10_000


class Evidence(NamedTuple):
    N_simulated: int | None = None  # the smallest N whose 95% interval lies above the target
    trials_needed: int | None = None  # set when the trials are too few for any N to show that


def can_be_shown(curve: Curve, goal: Goal) -> bool:
    """A trial is one generation, and does not say which users failed, or what they lack."""
    return not goal.residual and not (curve.may_fail and goal.generations(curve.K) > 1)


def evidence(curve: Curve, counts: Counts, goal: Goal, at_least: int = 0) -> Evidence:
    if not counts.trials or not can_be_shown(curve, goal):
        return Evidence()
    failure = goal.failure(curve.K)
    if counts.trials < (fewest := fewest_trials(failure)):
        return Evidence(None, fewest)
    skipped = max(at_least - curve.K, 0)
    last = min(max(len(counts.waiting), skipped), curve.last_N - curve.K)
    for N, successes in enumerate(counts.successes(last)[skipped:], curve.K + skipped):
        if clopper_pearson(successes, counts.trials)[0] > 1 - failure:
            return Evidence(N)
    return Evidence()


def fewest_trials(failure: Fraction) -> int:
    """With no failure in n trials, the interval starts at 0.025^(1/n).

    >>> fewest_trials(Fraction(1, 100))
    368
    """
    return math.floor(math.log(0.025) / math.log1p(-min(failure, Fraction(99, 100)))) + 1


def usual_trials(failure: Fraction) -> int:
    """Their interval then reaches about 6% to either side of `failure`."""
    return max(math.ceil(_FAILURES / failure), _FEWEST_TRIALS)


def clopper_pearson(successes: int, trials: int) -> tuple[float, float]:
    """The exact 95% interval, which keeps its coverage at no and at all successes.

    >>> [round(end, 4) for end in clopper_pearson(0, 100)]
    [0.0, 0.0362]
    """
    from scipy.special import betaincinv  # `bound` starts faster without it

    failures = trials - successes
    low = betaincinv(successes, failures + 1, 0.025) if successes else 0.0
    high = betaincinv(successes + 1, failures, 0.975) if failures else 1.0
    return float(low), float(high)
