"""Every computed column of a curve's points."""

from collections.abc import Sequence

import numpy as np

from ..._model import Curve
from ..paper.common_packets import LONGEST, common_packet_bound
from ..paper.one_user import marginals
from .analysis import Analysis, analyse

Columns = dict[str, Sequence[float | None] | None]


def bounds(curve: Curve, max_overhead: int, analysis: Analysis | None = None) -> Columns:
    """The bounds for N = K … K + `max_overhead`; None for one that does not apply."""
    analysis = analysis or analyse(curve)

    def column(logarithms: list[float]) -> list[float]:
        # An analysis ends where every bound rounds to 1.
        known: list[float] = np.exp(logarithms[: max_overhead + 1]).tolist()
        return known + [1.0] * (max_overhead + 1 - len(known))

    return {
        "product_bound": analysis.log_product and column(analysis.log_product),
        "common_packet_bound": _equation_17(curve, max_overhead),
        "exact": column(analysis.log_lower) if analysis.exact else None,
        "lower_bound": column(analysis.log_lower),
        "upper_bound": column(analysis.log_upper),
    }


def _equation_17(curve: Curve, max_overhead: int) -> list[float | None] | None:
    if curve.systematic or not curve.in_papers_model or curve.K > LONGEST:
        return None
    sent = range(curve.K, curve.K + min(max_overhead, LONGEST) + 1)
    known: list[float | None] = common_packet_bound(marginals(curve, sent)).tolist()
    return known + [None] * (max_overhead + 1 - len(known))
