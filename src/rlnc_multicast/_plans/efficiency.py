"""The share of the bytes sent that are the message's."""

from .._model import Curve, Goal


def efficiency(curve: Curve, goal: Goal, N: int) -> float | None:
    """At the source; None without `packet_bytes`."""
    if not (goal.packet_bytes and (useful := goal.message_bytes(curve.K))):
        return None
    coefficients = 0
    if not (curve.ideal or curve.matrix):
        coded = N - curve.K * curve.systematic
        coefficients = coded * coefficient_bytes(curve.K, curve.field_size)
    return useful / (goal.generations(curve.K) * (N * goal.packet_bytes + coefficients))


def coefficient_bytes(K: int, q: int) -> int:
    """⌈K log₂ q / 8⌉, in whole numbers.

    >>> coefficient_bytes(16, 2), coefficient_bytes(17, 2), coefficient_bytes(5, 3)
    (2, 3, 1)
    """
    vectors: int = q**K
    return -(-(vectors - 1).bit_length() // 8)
