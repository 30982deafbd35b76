"""A curve's bounds over the stretch of N in which anything happens, a block of N at a time."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers
from ..links.chernoff import decisive, possible_from, settled_from, user_counts
from ..links.pooling import pooled_sides
from ..paper.one_user import Losses, Marginals, losses_of
from ..precision import NEGLIGIBLE, RESOLUTION, ROUNDING
from .best import all_decode, enough_decode, is_exact
from .coverage import Coverage, log_at_most
from .short_users import Law, short_users

_UNDERFLOW = 5e-324
_ENTRIES_PER_BLOCK = 1_000_000
# Rounding moves a bound by less than this share of P or of 1 − P, whichever is smaller, and
# by ROUNDING more for each user.
_MOST_CROSSING = 1e-9


@dataclass(frozen=True)
class Sweep:
    """Logarithms, for N = K, K + 1, …"""

    lower: Floats
    upper: Floats
    product: Floats | None
    ideal: Floats  # a lower bound on an ideal code's P; exact unless links were pooled
    exact: bool  # whether `lower` is P itself


def stretch(curve: Curve, last_N: int, resolution: float = RESOLUTION) -> range:
    """Before it P is negligible, and after it, up to `last_N`, 1 − P is under `resolution`."""
    last = int(min(last_N, decisive(curve, settled_from(curve, resolution / curve.L))))
    # The binomial sums keep their digits down to underflow.
    floor = _UNDERFLOW if curve.users.independent else NEGLIGIBLE
    return range(int(min(last + 1, decisive(curve, possible_from(curve, floor)))), last + 1)


def sweep(curve: Curve, last_N: int, first_N: int = 0, resolution: float = RESOLUTION) -> Sweep:
    """Up to `last_N`, or to where 1 − P is under `resolution`. The N before `first_N` are skipped.

    What is dropped moves no bound by a tenth of `resolution`.
    """
    sent = _from(stretch(curve, last_N, resolution), first_N)
    if (sides := pooled_sides(curve, sent)) is None:
        return _sweep(curve, last_N, first_N, resolution)
    worse, better = (_sweep(side, last_N, first_N, resolution) for side in sides)
    upper = np.pad(better.upper, (0, len(worse.lower)))[: len(worse.lower)]
    return Sweep(*ordered(curve, worse.lower, upper, resolution), None, worse.ideal, exact=False)


def _from(sent: range, first_N: int) -> range:
    return range(max(sent.start, min(first_N, sent.stop - 1)), sent.stop)


def _sweep(curve: Curve, last_N: int, first_N: int, resolution: float) -> Sweep:
    sent = _from(stretch(curve, last_N, resolution), first_N)
    losses = losses_of(curve, sent, resolution)
    size = _ENTRIES_PER_BLOCK // len(curve.users.by_link)
    if len(sent) > size:  # many users together start far later than the worst of them alone

        def possible(N: int) -> bool:
            return bool(np.exp(_ideal(curve, losses.log_enough(np.array([N])))[0][0]) > 0)

        sent = _from(sent, sent.start + bisect_left(sent, True, key=possible))
    blocks = (np.array(sent[at : at + size]) for at in range(0, len(sent), size))
    before = np.full((4, sent.start - curve.K), -np.inf)
    lower, upper, product, ideal = np.hstack([before, *(_block(curve, losses, N) for N in blocks)])

    exact = curve.ideal or (not curve.may_fail and is_exact(curve.users.independent, curve.L))
    if not exact:
        if sent.stop <= last_N:  # the stretch ended because Chernoff's bound says so
            lower[-1] = max(lower[-1], -resolution)
        # One more packet never hurts, so a bound carries over to one side.
        lower, upper = np.maximum.accumulate(lower), np.minimum.accumulate(upper[::-1])[::-1]
    lower, upper = ordered(curve, lower, upper, resolution)
    return Sweep(lower, upper, product if curve.coverage == 1 else None, ideal, exact)


def ordered(curve: Curve, lower: Floats, upper: Floats, resolution: float) -> tuple[Floats, Floats]:
    """Bounds that rounding has crossed change places. Any more means that one of them is wrong."""
    low, high = np.exp(lower), np.exp(upper)
    crossing = np.where(high < 0.5, low - high, np.expm1(lower) - np.expm1(upper))
    share = _MOST_CROSSING + curve.L * ROUNDING
    sound = crossing <= share * np.minimum(low, -np.expm1(upper)) + resolution
    if not sound.all():
        at = int(sound.argmin())
        raise ArithmeticError(
            f"the bounds for {curve.name} contradict each other at N = {curve.K + at}: "
            f"{lower[at]} ≤ log P ≤ {upper[at]}. "
            "This is a fault in rlnc-multicast; please report it."
        )
    return np.minimum(lower, upper), np.maximum(lower, upper)


def _ideal(curve: Curve, log_enough: Floats) -> tuple[Floats, list[Law]]:
    """An ideal code's P: Π T_j, or with a coverage the chance that few enough users are short.
    Then also the law of their number."""
    if not curve.may_fail:
        return (user_counts(curve)[:, None] * log_enough).sum(axis=0), []
    short = short_users(user_counts(curve), log_enough, curve.may_fail)
    return log_at_most(short, curve.may_fail), short


def _block(curve: Curve, losses: Losses, N: Integers) -> Floats:
    """The rows of a Sweep."""
    log_enough = losses.log_enough(N)
    ideal, short = _ideal(curve, log_enough)
    rows = np.tile(ideal, (4, 1))
    possible = np.exp(ideal) > 0
    rows[:, ~possible] = -np.inf
    if not curve.ideal and possible.any():
        each = Marginals.of(curve, losses, N[possible], log_enough[:, possible])
        if curve.may_fail:
            case = Coverage(each, curve.may_fail, list(compress(short, possible)))
            rows[:2, possible] = enough_decode(case)
        else:
            rows[:3, possible] = *all_decode(each), each.log_product_bound
    return rows
