"""The three ways to give the users' PERs, and the curve that results."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from .._errors import InputError, wrong
from .._model import Curve, Link, Users
from . import values
from .schema import LIMITS


@dataclass(frozen=True)
class Spread:
    first: float
    last: float

    def over(self, L: int) -> tuple[float, ...]:
        """Steps are taken in decimal, so that the PERs are those that a person would type.

        >>> Spread(0.01, 0.1).over(4)
        (0.01, 0.04, 0.07, 0.1)
        """
        first, last = Fraction(repr(self.first)), Fraction(repr(self.last))
        return tuple(float(first + (last - first) * j / (L - 1)) for j in range(L))


Losses = float | Spread | tuple[float, ...]


def read_losses(key: str, value: object) -> Losses:
    forms = "Write a number, {from: a, to: b} or {users: [a, b, c]}"
    if isinstance(value, list):
        raise wrong(key, value, "is a list inside a list", forms)
    if not isinstance(value, Mapping):
        return values.probability(key, value)
    entries = values.known_keys(key, value, ("from", "to", "users"))
    if entries.keys() == {"from", "to"}:
        first, last = (values.probability(f"{key} {end}", entries[end]) for end in ("from", "to"))
        return first if first == last else Spread(first, last)
    if entries.keys() != {"users"}:
        raise wrong(key, value, "is incomplete or mixes two forms", forms)
    users = entries["users"] if isinstance(entries["users"], list) else [entries["users"]]
    if not users:
        raise wrong(key, value, "has no users", "Give a PER for each user")
    return tuple(values.probability(key, rate) for rate in users)


def make_curve(code: str, q: int, K: int, L: int | None, losses: Losses) -> Curve:
    if isinstance(losses, tuple):
        if L not in (None, len(losses)):
            problem = f"contradicts the {len(losses)} PERs in epsilon"
            raise wrong("L", L, problem, f"Set L to {len(losses)}, or leave it out")
        L = len(losses)
    if L is None:
        raise InputError("L is missing. Give the number of users, or a PER for each of them.")
    if not isinstance(losses, float) and (most := LIMITS["users_with_own_rate"]) < L:
        problem = f"is past the limit of {most:,} users with PERs of their own"
        raise wrong("L", L, problem, "Use one common epsilon; the worst gives a lower bound")
    if isinstance(losses, float):
        return Curve(code, q, K, Users.alike(Link(losses), L))
    if isinstance(losses, tuple):
        return Curve(code, q, K, Users.each(map(Link, losses)))
    if L == 1:
        problem = f"is too few to spread epsilon from {losses.first} to {losses.last}"
        raise wrong("L", L, problem, "Use at least 2 users, or a single epsilon")
    return Curve(code, q, K, Users.each(map(Link, losses.over(L))))


def check_simulated_users(L: int, fix: str) -> None:
    if (most := LIMITS["simulated_users"]) < L:
        raise wrong("L", L, f"is past the limit of {most:,} simulated users", fix)
