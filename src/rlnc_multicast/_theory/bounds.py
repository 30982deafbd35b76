"""Every computed column of a curve's points."""

import numpy as np

from .._model import Curve
from .analysis import Analysis, analyse
from .common_packets import common_packet_bound
from .one_user import links

Columns = dict[str, list[float] | None]


def bounds(curve: Curve, max_overhead: int, analysis: Analysis | None = None) -> Columns:
    """The bounds for N = K … K + `max_overhead`; None for one that does not apply."""
    analysis = analysis or analyse(curve)

    def column(logarithms: list[float]) -> list[float]:
        # An analysis ends where every bound rounds to 1.
        known: list[float] = np.exp(logarithms[: max_overhead + 1]).tolist()
        return known + [1.0] * (max_overhead + 1 - len(known))

    return {
        "product_bound": column(analysis.log_product),
        "common_packet_bound": (
            None
            if curve.systematic
            else common_packet_bound(curve, links(curve, curve.K + max_overhead)).tolist()
        ),
        "exact": column(analysis.log_lower) if curve.L <= 2 else None,
        "lower_bound": column(analysis.log_lower),
        "upper_bound": column(analysis.log_upper),
    }
