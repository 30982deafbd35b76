"""Every computed column of a curve's points, with the bracket rounded outward."""

from collections.abc import Sequence
from pkgutil import resolve_name

import numpy as np

from ..._bounds import BOUNDS, LONGEST_FOR_COMMON_PACKETS
from ..._model import Curve, Link
from ..binomial import Floats
from ..links.chernoff import decisive
from ..paper.common_packets import common_packet_bound
from ..paper.one_user import marginals
from ..paths.each_user import pad_lower_bound, pad_upper_bound
from ..paths.fixed_codes import first_possible_N
from ..precision import DROPPED, ROUNDING
from .analysis import Analysis, analyse
from .residual import residual_column

Column = Sequence[float | None] | None
Columns = dict[str, Column]

# All that a sum of some thousand terms can lose to underflow.
UNDERFLOW = 1e-318


def bounds(curve: Curve, max_overhead: int, analysis: Analysis | None = None) -> Columns:
    """Every column for N = K … K + `max_overhead`, or to the curve's last N. One that does not
    apply is None."""
    analysis = analysis or analyse(curve)
    max_overhead = min(max_overhead, curve.last_N - curve.K)
    columns: Columns = {}
    for name, bound in BOUNDS.items():
        compute = resolve_name(f"rlnc_multicast._theory.{bound.function}")
        columns[name] = None if bound.why_not(curve) else compute(curve, analysis, max_overhead)
    return columns | {"residual": residual_column(curve, max_overhead)}


def product_bound(curve: Curve, analysis: Analysis, max_overhead: int) -> Column:
    return _nearest(analysis.log_product, max_overhead)


def equation_17(curve: Curve, analysis: Analysis, max_overhead: int) -> Column:
    sent = range(curve.K, curve.K + min(max_overhead, LONGEST_FOR_COMMON_PACKETS) + 1)
    known: list[float | None] = common_packet_bound(marginals(curve, sent)).tolist()
    return known + [None] * (max_overhead + 1 - len(known))


def exact(curve: Curve, analysis: Analysis, max_overhead: int) -> Column:
    return _nearest(analysis.log_lower, max_overhead) if analysis.exact else None


def lower_bound(curve: Curve, analysis: Analysis, max_overhead: int) -> Column:
    log_lower = analysis.log_lower
    return log_lower and _rounded_down(
        curve, pad_lower_bound(np.array(log_lower), max_overhead + 1)
    )


def upper_bound(curve: Curve, analysis: Analysis, max_overhead: int) -> Column:
    return _rounded_up(curve, pad_upper_bound(np.array(analysis.log_upper), max_overhead + 1))


def _nearest(logarithms: list[float] | None, max_overhead: int) -> Column:
    # An analysis ends where every bound rounds to 1.
    return logarithms and np.exp(pad_upper_bound(np.array(logarithms), max_overhead + 1)).tolist()


def _rounded_down(curve: Curve, logarithms: Floats) -> list[float]:
    """1 only where delivery is certain."""
    below = np.nextafter(np.exp(logarithms * (1 + ROUNDING)) - dropped(curve), 0).clip(0)
    certain = curve.K + np.arange(len(below)) >= _certain_from(curve)
    return list(np.where(certain, 1.0, below).tolist())


def _rounded_up(curve: Curve, logarithms: Floats) -> list[float]:
    """0 only where delivery is impossible."""
    above = np.nextafter(np.exp(logarithms * (1 - ROUNDING)) + dropped(curve), 1).clip(max=1)
    N = curve.K + np.arange(len(above))
    possible = max(_impossible_before(curve), first_possible_N(curve.code)) <= N
    return list((above * possible).tolist())


def dropped(curve: Curve) -> float:
    """The most by which dropped terms can move either bound on one generation's P."""
    plain_sums = curve.has_rank_formula and curve.users.independent and not curve.may_fail
    return UNDERFLOW if plain_sums and not drops_pairs(curve) else DROPPED * (curve.L + 1)


def drops_pairs(curve: Curve) -> bool:
    """Whether rare patterns of two users' losses are dropped."""
    return curve.systematic and curve.L > 1


def _certain_from(curve: Curve) -> float:
    """An N from which delivery cannot fail; it may be infinite."""
    relays = curve.relays
    # Even a relay that loses nothing can recode into dependent packets.
    if relays and (relays.link.epsilon or (relays.recode and not curve.ideal)):
        return np.inf
    losing = np.array([_most_often(link, lost=True) for link in curve.users.by_link])
    if not curve.ideal:
        return decisive(curve, np.where(curve.systematic & (losing == 0), curve.K, np.inf))
    return decisive(curve, _packets_for(curve.K, 1 - losing))


def _impossible_before(curve: Curve) -> float:
    """An N before which delivery cannot succeed; it may be infinite."""

    def first(links: list[Link]) -> Floats:
        arriving = np.array([_most_often(link, lost=False) for link in links])
        return _packets_for(curve.K - 1, arriving) + 1

    by_relays = first([curve.relays.link])[0] if curve.relays else 0
    return max(decisive(curve, first(list(curve.users.by_link))), by_relays)


def _packets_for(arrivals: int, share: Floats) -> Floats:
    return np.where(share > 0, arrivals / share.clip(0.5), np.inf)


def _most_often(link: Link, lost: bool) -> float:
    """Whether no packet, every second one at most, or every one can be lost, or else arrive."""
    if link.independent:
        return float(link.epsilon != (not lost))
    p, r, loss_bad, loss_good = link.chain
    leaving = [leave for leave, loss in ((p, loss_good), (r, loss_bad)) if loss != (not lost)]
    return 0.5 if leaving == [1] else 1.0
