"""The other inverse question: how much loss does a given N survive?"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from .._errors import InputError
from .._model import Curve, Goal, Link, Users
from .._model.link import as_typed
from .._theory.answers.residual import residual_bounds
from .._theory.messages import message
from .._theory.paths.generation import has_proof
from .refusals import check_range, check_side
from .search import log_goal, residual_goal

# The loss rates of four significant digits, 9,000 to a decade, from 1e-24 up to 1.
_PER_DECADE, _DECADES = 9_000, 24


@dataclass(frozen=True)
class Tolerance:
    """How high a common loss rate N packets survive, for a `target` or for a `residual`.

    Less loss never hurts: every rate under `epsilon` is survived, and none from `epsilon_at_most`
    on. With a `burst` b, that is proven only where the lower of two rates is at most 1 − 1/b.
    Above that, losses are more evenly spaced than independent ones, and more can do better.

    Attributes:
        target: The probability asked for, if any.
        N: The packets sent for each generation.
        epsilon: A rate of four digits that is proven to be survived, while the next is not proven.
        epsilon_at_most: A higher one that is proven to be too much, or to leave no room for the
            `burst`.
        residual: The residual loss allowed, if that was the goal.
    """

    target: float | None
    N: int
    epsilon: float
    epsilon_at_most: float
    residual: float | None = None


def monotone_up_to(curve: Curve) -> Fraction:
    """A loss rate up to this does at least as well as any higher one, with the curve's `burst`."""
    burst = curve.users.burst
    return Fraction(1) if burst is None else 1 - 1 / as_typed(burst)


def tolerance_for(curve: Curve, N: int, goal: Goal) -> Tolerance:
    """Bisect the loss rate that all users share; the curve's own is ignored.

    Both rates of the answer are ones that were tried, so they hold even where the bounds are not
    monotone. docs/proofs/answers.md proves what follows for the other rates.
    """
    check_range(curve, goal)

    def at(step: int) -> Curve:
        return _losing(curve, _epsilon(step))

    if not has_proof(_losing(curve, 0.25)):
        raise InputError(
            "tolerance needs a proof, and there is none for this code and these relays. Run `plan` "
            "or `simulate` at the loss rates that you have in mind."
        )

    @cache
    def log_bracket(step: int) -> tuple[float, float]:
        logs = message(at(step), goal.generations(curve.K), N, first_N=N)
        return logs.lower[-1], logs.upper[-1]

    def verdict(step: int) -> tuple[bool, bool]:
        """Whether the goal is proven to be reached, and whether it is proven to be missed."""
        if goal.target is not None:
            (lower, upper), least = log_bracket(step), log_goal(goal.target)
            return lower >= least, upper < least
        assert goal.residual
        lower, upper = (side[-1] for side in residual_bounds(at(step), goal.residual, N, first_N=N))
        return upper <= residual_goal(goal.residual), lower > residual_goal(goal.residual)

    reached, missed = verdict(0)
    if not reached:
        raise _not_even_without_loss(curve, N, goal, missed)
    steps = range(_PER_DECADE * _DECADES + 1)
    steps = steps[: bisect_left(steps, True, key=lambda step: not _has_room(curve, _epsilon(step)))]
    too_much = unproven = bisect_left(steps, True, lo=1, key=lambda step: not verdict(step)[0])
    if unproven < len(steps) and not verdict(unproven)[1]:
        too_much = bisect_left(steps, True, lo=unproven, key=lambda step: verdict(step)[1])
    for step, side in (unproven - 1, 0), (too_much, 1):
        if goal.target is not None and step < len(steps):
            check_side(at(step), N, log_bracket(step)[side], goal.target)
    return Tolerance(goal.target, N, _epsilon(unproven - 1), _epsilon(too_much), goal.residual)


def _losing(curve: Curve, epsilon: float) -> Curve:
    link = Link(epsilon, curve.users.burst, interleave=curve.interleave)
    return replace(curve, users=Users.alike(link, curve.L))


def _not_even_without_loss(curve: Curve, N: int, goal: Goal, missed: bool) -> InputError:
    name, fix = ("target", "lower") if goal.residual is None else ("residual", "raise")
    return InputError(
        f"{name} {goal.target or goal.residual} cannot be {'reached' if missed else 'guaranteed'} "
        f"with N = {N} even if no packet is lost{' on the last hop' if curve.relays else ''}. "
        f"Raise N{'' if curve.ideal else ' or q'}, or {fix} the {name}."
    )


def _has_room(curve: Curve, epsilon: float) -> bool:
    """Bursts of a given length leave room for only so much loss."""
    if (burst := curve.users.burst) is None:
        return True
    if (burst, epsilon) == (1, 0.5):  # every second packet: an even depth meets all of them or none
        return curve.interleave % 2 == 1
    return as_typed(epsilon) <= as_typed(burst) / (as_typed(burst) + 1)


def _epsilon(step: int) -> float:
    """
    >>> [_epsilon(step) for step in (0, 1, 2, 216_000, 216_001)]
    [0.0, 1e-24, 1.001e-24, 0.9999, 1.0]
    """
    decade, digits = divmod(step - 1, _PER_DECADE)
    return float(f"{1000 + digits}e{decade - _DECADES - 3}") if step else 0.0
