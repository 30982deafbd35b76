"""Every computed column of a curve's points."""

from collections.abc import Sequence
from pkgutil import resolve_name

import numpy as np

from ..._bounds import BOUNDS, LONGEST_FOR_COMMON_PACKETS
from ..._model import Curve
from ..binomial import Floats
from ..paper.common_packets import common_packet_bound
from ..paper.one_user import marginals
from ..paths.columns import no_empty_column
from ..paths.generation import carried, released
from ..precision import ROUNDING
from .analysis import Analysis, analyse
from .certainty import certain_from, impossible_before
from .residual import residual_column
from .resolved import dropped

Column = Sequence[float | None] | None
Columns = dict[str, Column]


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
    return log_lower and _rounded_down(curve, carried(np.array(log_lower), max_overhead + 1))


def upper_bound(curve: Curve, analysis: Analysis, max_overhead: int) -> Column:
    return _rounded_up(curve, released(np.array(analysis.log_upper), max_overhead + 1))


def _nearest(logarithms: list[float] | None, max_overhead: int) -> Column:
    # An analysis ends where every bound rounds to 1.
    return logarithms and np.exp(released(np.array(logarithms), max_overhead + 1)).tolist()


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
