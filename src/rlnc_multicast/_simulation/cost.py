"""Roughly how long a trial takes. This sizes pieces of work, and never affects a count."""

from .._model import Curve


def seconds_per_trial(curve: Curve) -> float:
    K, L, epsilon = curve.K, curve.L, min(curve.users.worst.epsilon, 0.9)
    if curve.q == 2:
        packets = min(curve.last_N, (K + 12) / (1 - epsilon))
        return 1e-9 * L * packets * (0.04 + 0.001 * K * K)
    packets, lost = min(curve.last_N, (K + 5) / (1 - epsilon)), epsilon * K + 1
    per_entry = 0.1 if (curve.q or 2) % 2 == 0 else 2
    return 1e-9 * (200 + per_entry * K * K * packets + L * (15 + 5 * lost**2 + 0.3 * lost**3))


def sliced_is_faster(curve: Curve) -> bool:
    return curve.K <= 32


def trials_at_once(curve: Curve) -> int:
    """So many trials share their draws, and fewer cost nearly as much."""
    return 512 if curve.q == 2 and curve.K <= 256 and curve.L <= 10_000 else 1


def duration(seconds: float) -> str:
    """
    >>> duration(400), duration(10_000)
    ('about 7 minutes', 'about 3 hours')
    """
    units = [("years", 365 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60)]
    unit, length = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"about {float(f'{seconds / length:.2g}'):,.0f} {unit}"
