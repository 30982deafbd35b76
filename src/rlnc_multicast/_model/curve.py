"""A curve: a code, its users, and the share of them that must decode."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from .codes import Code, UniformCode
from .link import Link, as_typed
from .users import Users

FORWARD, RECODE = "forward", "recode"

# The most packets beyond K that any bound, plan or simulated trial considers.
OVERHEAD_LIMIT = 16_384


@dataclass(frozen=True)
class Relays:
    """Relays in a line between the source and the last hop, on which the users listen.

    Each relay is reached over its own copy of `link`, independent of all other links. One that
    forwards repeats what it receives, and is silent for what it loses. One that recodes sends, in
    every slot, a uniform combination of all that it has received, that slot's packet included.
    """

    count: int  # at least 1
    link: Link
    relaying: str = FORWARD

    @property
    def recode(self) -> bool:
        return self.relaying == RECODE

    @property
    def name(self) -> str:
        """Part of a curve's identifier."""
        return f"{self.relaying}{self.count}_{self.link.name}"


@dataclass(frozen=True)
class Curve:
    """What is sent, and to whom. Its points are the numbers of packets sent, N = K, K + 1, …

    >>> from . import IdealCode
    >>> Curve(UniformCode(K=5, q=256, systematic=True), Users.alike(Link(0.1), 2)).name
    'systematic_q256_K5_L2_eps0.1'
    >>> Curve(IdealCode(K=5), Users.alike(Link(0.1, burst=4.0), 20), coverage=0.95).name
    'mds_K5_L20_eps0.1_burst4.0_coverage0.95'
    """

    code: Code
    users: Users
    coverage: float = 1.0
    relays: Relays | None = None

    @property
    def K(self) -> int:
        return self.code.K

    @property
    def q(self) -> int | None:
        return self.code.q

    @property
    def field_size(self) -> int:
        """q, where the code is known to have a field."""
        if self.code.q is None:
            raise TypeError("an ideal code has no field")
        return self.code.q

    @property
    def systematic(self) -> bool:
        return self.code.systematic

    @property
    def ideal(self) -> bool:
        return self.code.ideal

    @property
    def L(self) -> int:
        return self.users.L

    @cached_property
    def may_fail(self) -> int:
        """Delivery means that no more users than this fail: L − ⌈coverage · L⌉, in decimal."""
        return self.L - math.ceil(as_typed(self.coverage) * self.L)

    @property
    def interleave(self) -> int:
        """The interleaving depth, which all the links share. Their `chain` allows for it."""
        return self.users.worst.interleave

    @property
    def links(self) -> list[Link]:
        """The users' distinct links, and the link into the relays."""
        return [*self.users.by_link, *([self.relays.link] if self.relays else [])]

    def interleaved(self, depth: int) -> "Curve":
        relays = self.relays
        if relays:
            relays = replace(relays, link=replace(relays.link, interleave=depth))
        return replace(self, users=self.users.interleaved(depth), relays=relays)

    @property
    def has_rank_formula(self) -> bool:
        """Whether a uniform or an ideal code goes straight to the users. Each user's probability
        of decoding, and its residual loss, then follow exactly from (3)."""
        return self.code.has_rank_formula and self.relays is None

    @property
    def in_papers_model(self) -> bool:
        """Whether a uniform code goes straight to users with independent losses, who must all
        decode."""
        direct = isinstance(self.code, UniformCode) and self.relays is None
        return direct and self.users.independent and self.coverage == 1

    @property
    def last_N(self) -> int:
        return self.code.length or self.K + OVERHEAD_LIMIT

    @cached_property
    def name(self) -> str:
        """The identifier. It names the curve's files, so it must never change or collide."""
        return self._name_with(self.code.identifier)

    @cached_property
    def stream_name(self) -> str:
        """Seeds the trials. It is the identifier, for every code but a user's function."""
        return self._name_with(self.code.stream_name)

    def _name_with(self, code_name: Callable[[str], str]) -> str:
        coverage = "" if self.coverage == 1 else f"_coverage{self.coverage!r}"
        relays = f"_{self.relays.name}" if self.relays else ""
        return code_name(f"L{self.L}_{self.users.name}{coverage}") + relays

    @property
    def sort_key(self) -> tuple[object, ...]:
        return self.code.kind, self.q or 0, self.K, self.users.sort_key, -self.coverage, self.name
