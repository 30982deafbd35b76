"""A curve: a code, its users, and the share of them that must decode."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from .link import Link, as_typed
from .matrix import Matrix
from .relays import Relays
from .users import Users

NON_SYSTEMATIC = "non-systematic"
SYSTEMATIC = "systematic"
MDS = "mds"  # ideal: any K packets decode
FIXED = "matrix"  # the curve's own `matrix`

# The most packets beyond K that any bound, plan or simulated trial considers.
OVERHEAD_LIMIT = 16_384


@dataclass(frozen=True)
class Curve:
    """What is sent, and to whom. An ideal code has no q, whatever it is given.

    >>> from . import Link
    >>> Curve("systematic", q=256, K=5, users=Users.alike(Link(0.1), 2)).name
    'systematic_q256_K5_L2_eps0.1'
    >>> Curve("mds", q=2, K=5, users=Users.alike(Link(0.1, burst=4.0), 20), coverage=0.95).name
    'mds_K5_L20_eps0.1_burst4.0_coverage0.95'
    """

    code: str
    q: int | None
    K: int
    users: Users
    coverage: float = 1.0
    density: float | None = None  # the chance that a random coefficient is not zero
    matrix: Matrix | None = None  # just when the code is FIXED
    relays: Relays | None = None

    def __post_init__(self) -> None:
        if self.ideal:
            object.__setattr__(self, "q", None)

    @property
    def systematic(self) -> bool:
        return self.code == SYSTEMATIC

    @property
    def ideal(self) -> bool:
        return self.code == MDS

    @property
    def field_size(self) -> int:
        """q, for code that serves the random codes only."""
        if self.q is None:
            raise TypeError("an ideal code has no field")
        return self.q

    @property
    def L(self) -> int:
        return self.users.L

    @cached_property
    def may_fail(self) -> int:
        """Delivery means that no more users than this fail: L − ⌈coverage · L⌉, in decimal."""
        return self.L - math.ceil(as_typed(self.coverage) * self.L)

    @property
    def interleave(self) -> int:
        """Every link of the curve has the same, and its `chain` allows for it."""
        return self.users.worst.interleave

    @property
    def links(self) -> list[Link]:
        """The distinct ones of the users, and that into the relays."""
        return [*self.users.by_link, *([self.relays.link] if self.relays else [])]

    def interleaved(self, depth: int) -> "Curve":
        relays = self.relays
        if relays:
            relays = replace(relays, link=replace(relays.link, interleave=depth))
        return replace(self, users=self.users.interleaved(depth), relays=relays)

    @property
    def classic(self) -> bool:
        """A uniform or an ideal code, sent straight to the users."""
        return self.density is None and self.matrix is None and self.relays is None

    @property
    def in_papers_model(self) -> bool:
        return self.classic and not self.ideal and self.users.independent and self.coverage == 1

    @property
    def last_N(self) -> int:
        return len(self.matrix.rows) if self.matrix else self.K + OVERHEAD_LIMIT

    @cached_property
    def name(self) -> str:
        """Names the curve's files and seeds its trials, so it must never change or collide."""
        parts = [
            self.code,
            self.matrix and self.matrix.digest,
            self.q and f"q{self.q}",
            f"K{self.K}_L{self.L}_{self.users.name}",
            self.coverage != 1 and f"coverage{self.coverage!r}",
            self.density and f"density{self.density!r}",
            self.relays and self.relays.name,
        ]
        return "_".join(str(part) for part in parts if part)

    @property
    def sort_key(self) -> tuple[object, ...]:
        return self.code, self.q or 0, self.K, self.users.sort_key, -self.coverage, self.name
