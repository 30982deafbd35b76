"""The ways to give the users' losses, and the users that result."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from .._errors import InputError, in_file, printable, wrong
from .._model import Link, Users
from . import limits, values
from .keys import KEYS
from .links import make_link, read_gemodel
from .logs import LOG_OPTIONS, Logs, read_logs
from .users_table import UsersTable, read_table

LOSS_KEYS = ("from", "to", "users", "gemodel", "file", "logs", *LOG_OPTIONS)
_FORMS = (
    "Write a number, {from: a, to: b}, {users: [a, b, c]}, {gemodel: [1%, 10%]}, "
    "{file: users.csv} or {logs: ping.log}"
)


@dataclass(frozen=True)
class Spread:
    first: float
    last: float

    def over(self, L: int) -> tuple[float, ...]:
        """Steps are taken in decimal, so that the rates are those that a person would type.

        >>> Spread(0.01, 0.1).over(4)
        (0.01, 0.04, 0.07, 0.1)
        """
        first, last = Fraction(repr(self.first)), Fraction(repr(self.last))
        return tuple(float(first + (last - first) * j / (L - 1)) for j in range(L))


# A common rate, a spread, a rate for each user, a common gemodel, a table, or logs.
Losses = float | Spread | tuple[float, ...] | Link | UsersTable | Logs


def read_all_losses(given: Mapping[str, object]) -> tuple[Losses, ...]:
    """The axis `epsilon`."""
    if "epsilon" not in given:
        raise InputError("epsilon is missing. Add it, for example `epsilon: 0.01`.")
    items = values.expand_ranges("epsilon", given["epsilon"], needs_step=True)
    return values.one_or_more("epsilon", items, _read_losses)


def _read_losses(key: str, value: object) -> Losses:
    if isinstance(value, Logs):  # the command line has read them, with its flags
        return value
    if isinstance(value, list | tuple):
        raise wrong(key, value, "is a list inside a list", _FORMS)
    if not isinstance(value, Mapping):
        return values.probability(key, value)
    entries = values.known_keys(key, value, LOSS_KEYS)
    if entries.keys() - set(LOG_OPTIONS) == {"logs"}:
        return read_logs(entries, as_keys=True)
    if entries.keys() == {"from", "to"}:
        first, last = (values.probability(f"{key} {end}", entries[end]) for end in ("from", "to"))
        return first if first == last else Spread(first, last)
    if entries.keys() == {"gemodel"}:
        return read_gemodel(entries["gemodel"])
    if entries.keys() == {"file"}:
        return read_table(entries["file"])
    if entries.keys() != {"users"}:
        raise wrong(key, value, "is incomplete or mixes two forms", _FORMS)
    if not (users := values.expand_ranges(key, entries["users"], needs_step=True)):
        raise wrong(key, value, "has no users", "Give an erasure rate for each user")
    if len(users) > (most := KEYS["L"].type.most):
        raise InputError(f"{key} has {len(users):,} users, past the limit of {most:,}. Use fewer.")
    return tuple(values.probability(key, rate) for rate in users)


def make_users(L: int | None, losses: Losses, burst: float | None) -> Users:
    if isinstance(losses, UsersTable):
        _check_implied(L, losses.L, f"users in {printable(losses.path)}")
        with in_file(losses.path):
            if burst is not None and losses.has_bursts:
                raise _given_twice(burst, "the table's burst column")
            return _with_burst(losses.users, burst)
    if isinstance(losses, Logs):
        _check_implied(L, losses.L, f"users in {printable(losses.name)}")
        _check_distinct(len(losses.users.by_link))
        if burst is not None and losses.replayable:
            raise _given_twice(burst, "the logs, which show their own")
        return _with_burst(losses.users, burst)
    if isinstance(losses, tuple):
        _check_implied(L, len(losses), "rates in epsilon")
        return _each(losses, burst)
    if L is None:
        raise InputError("L is missing. Give the number of users, or a rate for each of them.")
    if isinstance(losses, Link):
        if burst is not None:
            raise _given_twice(burst, "the gemodel, which sets its own")
        return Users.alike(losses, L)
    if isinstance(losses, float):
        return Users.alike(make_link(losses, burst), L)
    if L == 1:
        problem = f"is too few to spread epsilon from {losses.first} to {losses.last}"
        raise wrong("L", L, problem, "Use at least 2 users, or a single epsilon")
    _check_distinct(L)
    return _each(losses.over(L), burst)


def _each(rates: tuple[float, ...], burst: float | None) -> Users:
    distinct = sorted(set(rates), reverse=True)  # so that a refusal names a burst that suits all
    _check_distinct(len(distinct))
    links = {rate: make_link(rate, burst) for rate in distinct}
    return Users.of_links(links[rate] for rate in rates)


def _with_burst(users: Users, burst: float | None) -> Users:
    if burst is None:
        return users
    links = {link: make_link(link.epsilon, burst) for link in users.by_link}
    return Users(tuple(replace(group, link=links[group.link]) for group in users.groups))


def _given_twice(burst: float, other: str) -> InputError:
    return InputError(f"burst is given twice: as {burst:.15g}, and by {other}. Keep one of them.")


def _check_implied(L: int | None, implied: int, what: str) -> None:
    if L not in (None, implied):
        fix = f"Set L to {implied}, or leave it out"
        raise wrong("L", L, f"contradicts the {implied} {what}", fix)


def _check_distinct(count: int) -> None:
    if count > (most := limits.DISTINCT_LINKS):
        raise InputError(
            f"epsilon gives {count:,} users rates of their own, past the limit of {most:,}. Round "
            "them up to fewer values, or use one common epsilon; the worst gives a lower bound."
        )


def check_simulated(K: int, fix: str) -> None:
    if (most := limits.SIMULATED_K) < K:
        raise wrong("K", K, f"is past the limit of {most:,} for simulation", fix)
