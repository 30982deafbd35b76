"""The users of a multicast: groups, each a count and a link. Users are independent."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import TypeVar

from .link import Link

T = TypeVar("T")

# Up to this many users, the identifier and the tables list every user's rate.
MOST_LISTED = 10_000


@dataclass(frozen=True)
class Group:
    link: Link
    count: int = 1
    name: str | None = None
    sent: int | None = None  # the packets that its erasure rate was measured on


@dataclass(frozen=True, eq=False)
class Users:
    """Equal when each user in turn has the same link, whatever the names and the grouping.

    >>> Users.of_links([Link(0.1), Link(0.1)]) == Users.alike(Link(0.1), 2)
    True
    """

    groups: tuple[Group, ...]

    @classmethod
    def alike(cls, link: Link, L: int) -> "Users":
        return cls((Group(link, L),))

    @classmethod
    def of_links(cls, links: Iterable[Link]) -> "Users":
        return cls(tuple(map(Group, links)))

    def interleaved(self, depth: int) -> "Users":
        if depth == self.worst.interleave:
            return self
        links = {link: replace(link, interleave=depth) for link in self.by_link}
        return Users(tuple(Group(links[g.link], g.count, g.name, g.sent) for g in self.groups))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Users) and (self.L, self.name) == (other.L, other.name)

    def __hash__(self) -> int:
        return hash((self.L, self.name))

    @cached_property
    def L(self) -> int:
        return sum(group.count for group in self.groups)

    @cached_property
    def runs(self) -> tuple[tuple[Link, int], ...]:
        """The users in the order given, as (link, count), with equal neighbours joined."""
        alike = groupby(self.groups, lambda group: group.link)
        return tuple((link, sum(group.count for group in run)) for link, run in alike)

    @cached_property
    def by_link(self) -> dict[Link, int]:
        """How many users have each link, the highest erasure rate first."""
        counts: Counter[Link] = Counter()
        for link, count in self.runs:
            counts[link] += count
        return dict(sorted(counts.items(), key=lambda item: item[0].sort_key, reverse=True))

    @property
    def worst(self) -> Link:
        """The link with the highest erasure rate."""
        return next(iter(self.by_link))

    @cached_property
    def deaf(self) -> int:
        """How many users receive nothing."""
        return sum(count for link, count in self.by_link.items() if link.epsilon == 1)

    @cached_property
    def independent(self) -> bool:
        return all(link.independent for link in self.by_link)

    @cached_property
    def epsilon(self) -> float | None:
        """The mean erasure rate, if all users have the same."""
        return _common(link.epsilon for link in self.by_link)

    @cached_property
    def burst(self) -> float | None:
        """The `burst`, if all users were given the same."""
        return _common(link.burst for link in self.by_link)

    @property
    def epsilons(self) -> tuple[float, ...]:
        """Every user's mean erasure rate, in the order given."""
        return tuple(link.epsilon for link, count in self.runs for _ in range(count))

    @cached_property
    def name(self) -> str:
        """Part of a curve's identifier."""
        if len(self.by_link) == 1:
            return self.worst.name
        if self.L <= MOST_LISTED and all(link.plain for link in self.by_link):
            listed = " ".join(map(repr, self.epsilons))
        else:
            listed = " ".join(f"{count}x{link.name}" for link, count in self.runs)
        digest = hashlib.sha256(listed.encode()).hexdigest()
        rates = f"eps{self._least_epsilon:g}to{self.worst.epsilon:g}"
        return f"{rates}_{digest[:16]}{self.worst.interleave_name}"

    @property
    def label(self) -> str:
        """
        >>> Users.of_links([Link(0.1, burst=3.0), Link(0.2)]).label
        'epsilon from 0.1 to 0.2, bursts up to 3'
        """
        if len(self.by_link) == 1:
            return self.worst.label
        rates = f"from {self._least_epsilon:g} to {self.worst.epsilon:g}"
        rates = f"epsilon {rates if self.epsilon is None else f'= {self.epsilon}'}"
        if self.burst:
            return f"{rates}, burst = {self.burst:.10g}"
        longest = max(link.burst or 0 for link in self.by_link)
        return f"{rates}, bursts up to {longest:.4g}" if longest else rates

    @property
    def sort_key(self) -> tuple[object, ...]:
        if len(self.by_link) == 1:
            return self.L, False, self.worst.sort_key
        return self.L, True, self.epsilons if self.L <= MOST_LISTED else (), self.burst or 0

    @property
    def _least_epsilon(self) -> float:
        return next(reversed(self.by_link)).epsilon


def _common(values: Iterable[T]) -> T | None:
    first, *others = set(values)
    return None if others else first
