"""A plan as the API returns it, and what it costs."""

from dataclasses import dataclass
from typing import Literal

from .._model import Curve, Goal

LONGEST_REED_SOLOMON = 255

Basis = Literal["proof", "replay", "simulation"]


@dataclass(frozen=True)
class Plan:
    """How many packets to send for each generation, and why.

    Attributes:
        target: The probability of delivery asked for; None if a `residual` was.
        N: The packets to send. For a message under long bursts, a larger N can miss the target.
        N_at_least: Any fewer than this are proven to miss the goal, for the model.
        N_product: What the product bound, (5) or (28), demands; None where there is none.
        overhead: N − K, the number of repair packets.
        delay_lower: A lower bound on the mean number of packets sent until delivery; None for a
            message of several generations, or a residual.
        delay_upper: An upper bound on the same.
        N_ideal: What an ideal code, such as Reed–Solomon, needs.
        N_simulated: With trials, the smallest N whose 95% interval lies above the target. This is
            evidence, not proof.
        trials_needed: If the trials were too few to give `N_simulated`, how many it takes at least.
        basis: What N rests on, before any `margin`. It is "proof" for `N_model`, "replay" for
            `N_replayed` where that is more, and "simulation" for `N_simulated` where a sparse code,
            a matrix or relays have no proof, or one that needs more.
        N_model: The fewest packets that are proven to reach the goal, for the model.
        N_replayed: With logs, the fewest that reach it on the logs themselves.
        trials: How many trials were run.
        residual: The residual loss asked for.
        generations: How many the message makes.
        total: The packets to send in all, N · generations.
        efficiency: With `packet_bytes`, the message's bytes over all the bytes sent.
        margin: With logs, the packets that a one-sided 95% allowance for their length adds, so that
            N = max(`N_model`, `N_replayed`) + `margin`.
    """

    target: float | None
    N: int
    N_at_least: int
    N_product: int | None
    overhead: int
    delay_lower: float | None
    delay_upper: float | None
    N_ideal: int | None = None
    N_simulated: int | None = None
    trials_needed: int | None = None
    basis: Basis = "proof"
    N_model: int | None = None
    N_replayed: int | None = None
    trials: int | None = None
    residual: float | None = None
    generations: int = 1
    total: int | None = None
    efficiency: float | None = None
    margin: int | None = None


def efficiency(curve: Curve, goal: Goal, N: int) -> float | None:
    """The share of the bytes sent by the source that are the message's, or None without
    `packet_bytes`."""
    if not (goal.packet_bytes and (useful := goal.message_bytes(curve.K))):
        return None
    coded = curve.code.packets_with_coefficients(N)
    coefficients = coded and coded * coefficient_bytes(curve.K, curve.field_size)
    return useful / (goal.generations(curve.K) * (N * goal.packet_bytes + coefficients))


def coefficient_bytes(K: int, q: int) -> int:
    """⌈K log₂ q / 8⌉, in whole numbers.

    >>> coefficient_bytes(16, 2), coefficient_bytes(17, 2), coefficient_bytes(5, 3)
    (2, 3, 1)
    """
    vectors: int = q**K
    return -(-(vectors - 1).bit_length() // 8)


def reed_solomon_note(N_ideal: int | None) -> str | None:
    if N_ideal is None or N_ideal <= LONGEST_REED_SOLOMON:
        return None
    return (
        f"N = {N_ideal} is too long for Reed–Solomon over GF(256), which stops at "
        f"{LONGEST_REED_SOLOMON}: use a larger field or a smaller K."
    )
