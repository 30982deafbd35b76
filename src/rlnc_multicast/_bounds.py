"""The table of the bounds that have a column in points.parquet.

A row is all that the tables, the MSE, `show` and the figures know of a bound, and a user's own
bound is one more row. The proofs behind `lower_bound` and `upper_bound` have tables of their own,
in `_theory/bracket` and `_theory/paths`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

from ._model import Curve, UserFunction

Side = Literal["lower", "upper"]

# What `show` calls `lower_bound` and `upper_bound` together.
BRACKET = "bracket"
# (17) is computed up to this K and this overhead.
LONGEST_FOR_COMMON_PACKETS = 256


def _never(_: Curve) -> None:
    return None


@dataclass(frozen=True)
class Bound:
    """A bound on the probability of delivery, or an approximation of it.

    Attributes:
        name: Its column, and its value for `show`.
        function: A user's function of one point. Or else `module:function` within `_theory`, which
            takes a curve, its analysis and the last overhead, and returns a value for each N. It is
            named and not imported, so that reading a config imports no theory.
        label: Its entry in a legend.
        side: The side of the true probability on which it is said to lie.
        why_not: Completes "it does not exist …" for a curve that it does not apply to.
        equation: Its number in the paper, for a curve that the paper covers.
        in_bracket: Whether it is drawn as a part of the bracket, and not by its own name.
        since: The format version of the tables that added its column.
    """

    name: str
    function: str | UserFunction
    label: str
    side: Side | None = None
    # A figure's stamp is a digest of its bounds' repr, and a function's repr is its address.
    why_not: Callable[[Curve], str | None] = field(default=_never, repr=False)
    equation: Callable[[Curve], int | None] = field(default=_never, repr=False)
    in_bracket: bool = False
    since: int = 1

    def label_for(self, curves: Iterable[Curve]) -> str:
        """The paper's numbers, if it covers all the curves that have this bound."""
        numbers = {self.equation(curve) for curve in curves if not self.why_not(curve)}
        if not numbers or None in numbers:
            return self.label
        return f"bound {' or '.join(f'({number})' for number in sorted(filter(None, numbers)))}"


def _why_no_product(curve: Curve) -> str | None:
    if curve.coverage < 1:
        return "for a coverage below 1"
    if not curve.has_rank_formula:
        return "for a density, a matrix or relays"
    return None


def _why_no_common_packets(curve: Curve) -> str | None:
    if reason := _why_no_product(curve):
        return reason
    if curve.systematic or curve.ideal:
        return f"for {'an ideal' if curve.ideal else 'a systematic'} code"
    if curve.K > LONGEST_FOR_COMMON_PACKETS:
        return f"for a K above {LONGEST_FOR_COMMON_PACKETS}"
    return None if curve.in_papers_model else "for bursty losses"


def _product_equation(curve: Curve) -> int | None:
    return (28 if curve.systematic else 5) if curve.in_papers_model else None


def _common_packets_equation(_: Curve) -> int:
    return 17


BOUNDS = {
    bound.name: bound
    for bound in (
        # With unlike users the product can lie above the truth, so it has no side.
        Bound(
            "product_bound",
            "answers.points:product_bound",
            "product bound",
            why_not=_why_no_product,
            equation=_product_equation,
        ),
        Bound(
            "common_packet_bound",
            "answers.points:equation_17",
            "bound (17)",
            why_not=_why_no_common_packets,
            equation=_common_packets_equation,
        ),
        Bound("exact", "answers.points:exact", "exact", in_bracket=True),
        Bound("lower_bound", "answers.points:lower_bound", "lower", "lower", in_bracket=True),
        Bound("upper_bound", "answers.points:upper_bound", "upper", "upper", in_bracket=True),
    )
}
