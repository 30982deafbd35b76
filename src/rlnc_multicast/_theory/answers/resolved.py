"""Refuse a goal that the arithmetic cannot resolve; see docs/proofs/answers.md."""

import math

import numpy as np

from ..._errors import InputError, wrong
from ..._model import Curve, Goal
from ..binomial import log_complement, log_probability
from ..paper.one_user import marginals
from ..precision import DROPPED
from .analysis import analyse, log_goal

# All that a sum of some thousand terms can lose to underflow.
_UNDERFLOW = 1e-318
# An error that is so many times smaller than a value is no more than its rounding.
_MARGIN = 1e9
_LEAST_RESIDUAL = 1e-24
# For messages, relays and other codes, whose bounds subtract numbers near 1.
_LEAST_TARGET = 1e-6
_MOST_GENERATIONS = 10**11


def dropped(curve: Curve) -> float:
    """The most by which dropped terms can move either bound on one generation's P."""
    if curve.classic and curve.users.independent and not (curve.may_fail or _by_pairs(curve)):
        return _UNDERFLOW
    return DROPPED * (curve.L + 1)


def check_resolved(curve: Curve, goal: Goal) -> None:
    """Raises InputError unless a plan for the goal can be trusted."""
    check_range(curve, goal)
    if (target := goal.target) is None or target >= _MARGIN * dropped(curve):
        return
    analysis = analyse(curve)
    N, N_at_least, *_ = analysis.first_N(target)
    if N and analysis.log_lower:
        check_side(curve, N, analysis.log_lower[N - curve.K], target)
    if (missing := (N_at_least or curve.last_N + 1) - 1) >= curve.K:
        check_side(curve, missing, analysis.log_upper[missing - curve.K], target)


def check_range(curve: Curve, goal: Goal) -> None:
    """The limits that do not depend on the users' links."""
    generations = goal.generations(curve.K)
    if goal.residual is not None and goal.residual < _LEAST_RESIDUAL:
        raise _too_small("residual", goal.residual, _LEAST_RESIDUAL)
    if generations > _MOST_GENERATIONS:
        raise InputError(
            f"message makes {generations:,} generations, which is too many to resolve. "
            f"Use a larger K or a shorter message, for {_MOST_GENERATIONS:,} at most."
        )
    if goal.target and goal.target < _LEAST_TARGET and (generations > 1 or not curve.classic):
        raise _too_small("target", goal.target, _LEAST_TARGET)


def check_side(curve: Curve, N: int, log_bound: float, target: float) -> None:
    """Raises InputError if dropped terms may have put a classic curve's bound at N on the wrong
    side of the target."""
    error, goal = dropped(curve), log_goal(target)
    if target >= _MARGIN * error or abs(math.exp(log_bound) - target) > error:
        return
    # Many users make P tiny, although each one's own chances are known well.
    each = marginals(curve, range(N, N + 1))
    if target >= _MARGIN * _UNDERFLOW and not curve.may_fail:
        rarest = (1 + _by_pairs(curve)) * each.log_enough.min()
        if rarest >= math.log(_MARGIN * error / curve.L):
            return
    own_error = _UNDERFLOW if curve.users.independent else DROPPED
    if log_bound >= goal:  # the product bound, for like users or an ideal code
        decodes = (np.exp(each.log_decodes) - own_error).clip(0)
        holds = not curve.may_fail and (curve.ideal or len(each.users) == 1)
        sure = holds and each.total(log_probability(decodes, 1 - decodes))[0] >= goal
    else:  # Chernoff's bound on the chance that L − a users get K packets
        theta, enough = np.geomspace(1e-3, 1e3, 200), np.exp(each.log_enough) + own_error
        moments = each.total(np.logaddexp(log_complement(enough), np.log(enough) + theta))
        sure = (moments - theta * (curve.L - curve.may_fail)).min() < goal
    if not sure:
        raise _too_small("target", target, _MARGIN * error)


def _by_pairs(curve: Curve) -> bool:
    """Whether rare patterns of two users' losses are dropped."""
    return curve.systematic and curve.L > 1


def _too_small(key: str, value: float, least: float) -> InputError:
    fix = f"Use {10.0 ** math.ceil(math.log10(least) - 1e-9):.0e} or more"
    return wrong(key, value, "is too small to resolve for this curve", fix)
