"""Every computed column of a curve's points."""

from collections.abc import Sequence

import numpy as np

from ..._model import Curve
from ..binomial import Floats
from ..paper.common_packets import LONGEST, common_packet_bound
from ..paper.one_user import marginals
from ..paths.columns import no_empty_column
from ..paths.generation import carried, released
from ..precision import ROUNDING
from .analysis import Analysis, analyse
from .certainty import certain_from, impossible_before
from .residual import residual_column
from .resolved import dropped

Columns = dict[str, Sequence[float | None] | None]


def bounds(curve: Curve, max_overhead: int, analysis: Analysis | None = None) -> Columns:
    """The bounds for N = K … K + `max_overhead`, or to the curve's last N; None for one that does
    not apply."""
    analysis = analysis or analyse(curve)
    max_overhead = min(max_overhead, curve.last_N - curve.K)
    count, log_lower = max_overhead + 1, analysis.log_lower

    def nearest(logarithms: list[float] | None) -> list[float] | None:
        # An analysis ends where every bound rounds to 1.
        return logarithms and np.exp(released(np.array(logarithms), count)).tolist()

    return {
        "product_bound": nearest(analysis.log_product),
        "common_packet_bound": _equation_17(curve, max_overhead),
        "exact": nearest(log_lower) if analysis.exact else None,
        "lower_bound": log_lower and _rounded_down(curve, carried(np.array(log_lower), count)),
        "upper_bound": _rounded_up(curve, released(np.array(analysis.log_upper), count)),
        "residual": residual_column(curve, max_overhead),
    }


def _rounded_down(curve: Curve, logarithms: Floats) -> list[float]:
    """1 only where delivery is certain."""
    below = np.nextafter(np.exp(logarithms * (1 + ROUNDING)) - dropped(curve), 0).clip(0)
    certain = curve.K + np.arange(len(below)) >= certain_from(curve)
    return list(np.where(certain, 1.0, below).tolist())


def _rounded_up(curve: Curve, logarithms: Floats) -> list[float]:
    """0 only where delivery is impossible."""
    above = np.nextafter(np.exp(logarithms * (1 - ROUNDING)) + dropped(curve), 1).clip(max=1)
    N = curve.K + np.arange(len(above))
    possible = impossible_before(curve) <= N
    if curve.matrix:
        possible &= no_empty_column(curve, int(N[-1])) == 0
    return list((above * possible).tolist())


def _equation_17(curve: Curve, max_overhead: int) -> list[float | None] | None:
    if curve.systematic or not curve.in_papers_model or curve.K > LONGEST:
        return None
    sent = range(curve.K, curve.K + min(max_overhead, LONGEST) + 1)
    known: list[float | None] = common_packet_bound(marginals(curve, sent)).tolist()
    return known + [None] * (max_overhead + 1 - len(known))
