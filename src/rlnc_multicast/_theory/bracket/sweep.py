"""A curve's bracket for one generation, over the range of N in which P rises from 0 to 1.

Every step from one N to another rests on one fact, which docs/proofs.md proves under "Monotonicity
in N": the true P of one generation never falls as N grows. No bound is assumed to be monotone.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers
from ..links.chernoff import decisive, possible_from, settled_from, user_counts
from ..links.pooling import pooled_sides
from ..paper.one_user import Losses, Marginals, losses_of
from ..precision import ENTRIES_PER_BLOCK, NEGLIGIBLE, RESOLUTION, ROUNDING
from .best import all_decode, enough_decode, is_exact
from .coverage import Coverage
from .failure_counts import Law, failure_counts, log_at_most

_UNDERFLOW = 5e-324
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
    exact: bool  # whether `lower` is P itself, at every N that was not skipped


def transition_range(curve: Curve, last_N: int, resolution: float = RESOLUTION) -> range:
    """Before this range P is negligible. After it, up to `last_N`, 1 − P is under `resolution`."""
    last = int(min(last_N, decisive(curve, settled_from(curve, resolution / curve.L))))
    # The binomial sums keep their digits down to underflow.
    floor = _UNDERFLOW if curve.users.independent else NEGLIGIBLE
    return range(int(min(last + 1, decisive(curve, possible_from(curve, floor)))), last + 1)


def sweep(curve: Curve, last_N: int, first_N: int = 0, resolution: float = RESOLUTION) -> Sweep:
    """The bracket up to `last_N`, or to where 1 − P is under `resolution`.

    The N before `first_N` are skipped, and get bounds that hold but say little. What is dropped
    moves no bound by a tenth of `resolution`.
    """
    sent = _from(transition_range(curve, last_N, resolution), first_N)
    if (sides := pooled_sides(curve, sent)) is None:
        return _sweep(curve, last_N, first_N, resolution)
    worse, better = (_sweep(side, last_N, first_N, resolution) for side in sides)
    upper = np.pad(better.upper, (0, len(worse.lower)))[: len(worse.lower)]
    return Sweep(*ordered(curve, worse.lower, upper, resolution), None, worse.ideal, exact=False)


def ordered(curve: Curve, lower: Floats, upper: Floats, resolution: float) -> tuple[Floats, Floats]:
    """Swap the bounds where rounding has crossed them. Any more means that one of them is wrong."""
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


def _from(sent: range, first_N: int) -> range:
    return range(max(sent.start, min(first_N, sent.stop - 1)), sent.stop)


def _sweep(curve: Curve, last_N: int, first_N: int, resolution: float) -> Sweep:
    whole = transition_range(curve, last_N, resolution)
    sent = _from(whole, first_N)
    skipped = slice(whole.start - curve.K, sent.start - curve.K)
    losses = losses_of(curve, sent, resolution)
    size = ENTRIES_PER_BLOCK // len(curve.users.by_link)
    if len(sent) > size:  # many users together start far later than the worst of them alone

        def possible(N: int) -> bool:
            return bool(np.exp(_ideal(curve, losses.log_enough(np.array([N])))[0][0]) > 0)

        # The search ends just after an N at which P is negligible, so it is at all earlier N too.
        sent = _from(sent, sent.start + bisect_left(sent, True, key=possible))
    blocks = (np.array(sent[at : at + size]) for at in range(0, len(sent), size))
    before = np.full((4, sent.start - curve.K), -np.inf)
    lower, upper, product, ideal = np.hstack([before, *(_block(curve, losses, N) for N in blocks)])
    upper[skipped] = upper[skipped.stop : skipped.stop + 1]

    exact = curve.ideal or (not curve.may_fail and is_exact(curve.users.independent, curve.L))
    if not exact:
        if sent.stop <= last_N:  # the range ended because Chernoff's bound says so
            lower[-1] = max(lower[-1], -resolution)
        # A lower bound holds for every larger N, and an upper bound for every smaller one.
        lower, upper = np.maximum.accumulate(lower), np.minimum.accumulate(upper[::-1])[::-1]
    lower, upper = ordered(curve, lower, upper, resolution)
    return Sweep(lower, upper, product if curve.coverage == 1 else None, ideal, exact)


def _ideal(curve: Curve, log_enough: Floats) -> tuple[Floats, list[Law]]:
    """An ideal code's P, and with a coverage the law of the number of users who have fewer than K
    packets."""
    if not curve.may_fail:
        return (user_counts(curve)[:, None] * log_enough).sum(axis=0), []
    laws = failure_counts(user_counts(curve), log_enough, curve.may_fail)
    return log_at_most(laws, curve.may_fail), laws


def _block(curve: Curve, losses: Losses, N: Integers) -> Floats:
    """The rows of a Sweep, for consecutive N."""
    log_enough = losses.log_enough(N)
    ideal, laws = _ideal(curve, log_enough)
    rows = np.tile(ideal, (4, 1))
    # The bounds need consecutive N, so they start after the last N at which P is negligible.
    first = int(np.flatnonzero(np.exp(ideal) == 0).max(initial=-1)) + 1
    rows[:, :first] = -np.inf
    if not curve.ideal and first < len(N):
        marginals = Marginals.of(curve, losses, N[first:], log_enough[:, first:])
        if curve.may_fail:
            rows[:2, first:] = enough_decode(Coverage(marginals, curve.may_fail, laws[first:]))
        else:
            rows[:3, first:] = *all_decode(marginals), marginals.log_product_bound
    return rows
