"""A curve's bounds over the stretch of N in which anything happens, a block of N at a time."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from ..._model import Curve
from ..binomial import NEGLIGIBLE, Floats, Integers
from ..links.chernoff import decisive, possible_from, settled_from, user_counts
from ..links.pooling import pooled_sides
from ..paper.one_user import Losses, Marginals, losses_of
from .best import all_decode, enough_decode, is_exact
from .coverage import log_few_are_short

# Under the gap between 1 and the float below it.
_CERTAIN = 1e-17
_UNDERFLOW = 5e-324
_ENTRIES_PER_BLOCK = 1_000_000


@dataclass(frozen=True)
class Sweep:
    """Logarithms, for N = K, K + 1, …"""

    lower: Floats
    upper: Floats
    product: Floats | None
    ideal: Floats  # a lower bound on an ideal code's P; exact unless links were pooled
    exact: bool  # whether `lower` is P itself


def stretch(curve: Curve, last_N: int) -> range:
    """Before it P is negligible, and after it, up to `last_N`, so is 1 − P."""
    last = int(min(last_N, decisive(curve, settled_from(curve, _CERTAIN / curve.L))))
    # The binomial sums keep their digits down to underflow.
    floor = _UNDERFLOW if curve.users.independent else NEGLIGIBLE
    return range(int(min(last + 1, decisive(curve, possible_from(curve, floor)))), last + 1)


def sweep(curve: Curve, last_N: int, first_N: int = 0) -> Sweep:
    """Up to `last_N`, or to where every bound rounds to 1. The N before `first_N` are skipped."""
    if (sides := pooled_sides(curve, _from(stretch(curve, last_N), first_N))) is None:
        return _sweep(curve, last_N, first_N)
    worse, better = (_sweep(side, last_N, first_N) for side in sides)
    upper = np.pad(better.upper, (0, len(worse.lower)))[: len(worse.lower)]
    return Sweep(worse.lower, np.maximum(upper, worse.lower), None, worse.ideal, exact=False)


def _from(sent: range, first_N: int) -> range:
    return range(max(sent.start, min(first_N, sent.stop - 1)), sent.stop)


def _sweep(curve: Curve, last_N: int, first_N: int) -> Sweep:
    sent = _from(stretch(curve, last_N), first_N)
    losses, size = losses_of(curve, sent), _ENTRIES_PER_BLOCK // len(curve.users.by_link)
    if len(sent) > size:  # many users together start far later than the worst of them alone

        def possible(N: int) -> bool:
            return bool(np.exp(_ideal(curve, losses.log_enough(np.array([N])))[0]) > 0)

        sent = _from(sent, sent.start + bisect_left(sent, True, key=possible))
    blocks = (np.array(sent[at : at + size]) for at in range(0, len(sent), size))
    before = np.full((4, sent.start - curve.K), -np.inf)
    lower, upper, product, ideal = np.hstack([before, *(_block(curve, losses, N) for N in blocks)])

    exact = curve.ideal or (not curve.may_fail and is_exact(curve.users.independent, curve.L))
    if not exact:
        if sent.stop <= last_N:  # the stretch ended because Chernoff's bound says so
            lower[-1] = max(lower[-1], -_CERTAIN)
        # One more packet never hurts, so a bound carries over to one side.
        lower = np.maximum.accumulate(lower)
        upper = np.maximum(np.minimum.accumulate(upper[::-1])[::-1], lower)
    return Sweep(
        lower, lower if exact else upper, product if curve.coverage == 1 else None, ideal, exact
    )


def _ideal(curve: Curve, log_enough: Floats) -> Floats:
    """An ideal code's P: Π T_j, or with a coverage the chance that few enough users are short."""
    if curve.may_fail:
        return log_few_are_short(user_counts(curve), log_enough, curve.may_fail)
    return np.asarray((user_counts(curve)[:, None] * log_enough).sum(axis=0))


def _block(curve: Curve, losses: Losses, N: Integers) -> Floats:
    """The rows of a Sweep."""
    log_enough = losses.log_enough(N)
    ideal = _ideal(curve, log_enough)
    rows = np.tile(ideal, (4, 1))
    possible = np.exp(ideal) > 0
    rows[:, ~possible] = -np.inf
    if not curve.ideal and possible.any():
        each = Marginals.of(curve, losses, N[possible], log_enough[:, possible])
        if curve.may_fail:
            rows[:2, possible] = enough_decode(each, curve.may_fail)
        else:
            rows[:3, possible] = *all_decode(each), each.log_product_bound

    return rows
