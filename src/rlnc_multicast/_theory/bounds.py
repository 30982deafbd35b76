"""Every computed column of a curve's points."""

import numpy as np

from .._curve import Curve
from .bracket import bracket
from .common_packets import common_packet_bound
from .one_user import links

Columns = dict[str, list[float] | None]


def bounds(curve: Curve, max_overhead: int) -> Columns:
    """The bounds for N = K … K + `max_overhead`; None for one that does not apply."""
    each = links(curve, curve.K + max_overhead)
    proven = bracket(curve, each)
    lower = np.exp(proven.log_lower).tolist()
    return {
        "product_bound": np.exp(each.log_product_bound).tolist(),
        "common_packet_bound": (
            None if curve.systematic else common_packet_bound(curve, each).tolist()
        ),
        "exact": lower if curve.L <= 2 else None,
        "lower_bound": lower,
        "upper_bound": np.exp(proven.log_upper).tolist(),
    }
