"""Roughly how long a trial takes. This sizes pieces of work, and never affects a count."""

from .._model import Curve


def seconds_per_trial(curve: Curve) -> float:
    K, L, epsilon = curve.K, curve.L, min(curve.users.worst.epsilon, 0.9)
    if curve.q == 2:
        packets = min(curve.last_N, (K + 12) / (1 - epsilon))
        return 1e-9 * L * packets * (0.04 + 0.001 * K * K)
    packets, lost = min(curve.last_N, (K + 5) / (1 - epsilon)), epsilon * K + 1
    per_entry = 0.1 if curve.field_size % 2 == 0 else 2
    return 1e-9 * (200 + per_entry * K * K * packets + L * (15 + 5 * lost**2 + 0.3 * lost**3))
