"""A plan, as the API returns it."""

from dataclasses import dataclass
from typing import Literal

Basis = Literal["proof", "replay", "simulation"]


@dataclass(frozen=True)
class Plan:
    """How many packets to send for each generation, and why.

    Attributes:
        target: The probability of delivery asked for; None if a `residual` was.
        N: The packets to send.
        N_at_least: Any fewer than this are proven to miss the goal, for the model.
        N_product: What the product bound, (5) or (28), demands; None where there is none.
        overhead: N − K.
        delay_lower: A lower bound on the mean number of packets sent until delivery; None for a
            message of several generations, or a residual.
        delay_upper: An upper bound on the same.
        N_ideal: What an ideal code, such as Reed–Solomon, needs.
        N_simulated: With trials, the smallest N whose 95% interval lies above the target. This is
            evidence, not proof.
        trials_needed: If the trials were too few to give `N_simulated`, how many it takes at least.
        basis: "proof" if N is `N_model`, "replay" if it is `N_replayed` because that is more, and
            "simulation" if it is `N_simulated` because the curve has no proof.
        N_model: The fewest packets that are proven to reach the goal, for the model.
        N_replayed: With logs, the fewest that reach it on the logs themselves.
        trials: How many trials were run.
        residual: The residual loss asked for.
        generations: How many the message makes.
        total: The packets to send in all, N · generations.
        efficiency: With `packet_bytes`, the message's bytes over all the bytes sent.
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
