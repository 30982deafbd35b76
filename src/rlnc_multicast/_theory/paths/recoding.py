"""One relay that recodes for one user, exactly; see docs/proofs/relays.md."""

import numpy as np

from ..._model import Curve, Relays
from ..binomial import Floats, Integers, log_probability
from ..precision import NEGLIGIBLE

# Each slot updates K² states.
LONGEST = 128


def two_ranks(curve: Curve, relays: Relays, last_N: int, resolution: float) -> Floats:
    """log P for N from K, until it rounds to 1. In each slot the relay's rank ρ rises with
    probability (1 − ε_relay)(1 − q^(ρ−K)), and then the user's u with (1 − ε)(1 − q^(u−ρ))."""
    K, rank = curve.K, np.arange(curve.K + 1)
    relay_rises, relay_stays = _step(curve, relays.link.epsilon, (K - rank)[:, None])
    user_rises, user_stays = _step(curve, curve.users.worst.epsilon, rank[:, None] - rank)
    mass, sums = np.zeros((K + 1, K + 1)), []  # [ρ, u]
    mass[0, 0] = 1
    for _ in range(last_N):
        mass, rising = mass * relay_stays, mass * relay_rises
        mass[1:] += rising[:-1]
        mass, rising = mass * user_stays, mass * user_rises
        mass[:, 1:] += rising[:, :-1]
        mass[mass < NEGLIGIBLE**2] = 0  # subnormal numbers are slow
        sums.append((mass[K, K], mass[:, :K].sum()))
        if sums[-1][1] <= resolution:
            break
    return log_probability(*np.array(sums[K - 1 :]).T)


def _step(curve: Curve, epsilon: float, lacking: Integers) -> tuple[Floats, Floats]:
    """The chances that a rank rises and that it stays, if it is so far below the sender's."""
    useless = 1.0 * (lacking <= 0) if curve.ideal else float(curve.field_size) ** -lacking.clip(0)
    return (1 - epsilon) * (1 - useless), np.where(
        lacking > 0, epsilon + (1 - epsilon) * useless, 1
    )
