"""A curve: one code, one field, one message length and one set of users."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

NON_SYSTEMATIC = "non-systematic"
SYSTEMATIC = "systematic"

# The most packets beyond K that any bound, plan or simulated trial considers.
OVERHEAD_LIMIT = 256


@dataclass(frozen=True)
class Curve:
    """What is sent, and to whom. `epsilon` is the common PER, or a tuple with one for each user.

    >>> Curve("systematic", q=256, K=5, L=2, epsilon=(0.1, 0.1)).name
    'systematic_q256_K5_L2_eps0.1'
    """

    code: str
    q: int
    K: int
    L: int
    epsilon: float | tuple[float, ...]

    def __post_init__(self) -> None:
        # Equal PERs written one by one are the same curve as their common value.
        if isinstance(self.epsilon, tuple) and len(set(self.epsilon)) == 1:
            object.__setattr__(self, "epsilon", self.epsilon[0])

    @property
    def systematic(self) -> bool:
        return self.code == SYSTEMATIC

    @property
    def last_N(self) -> int:
        return self.K + OVERHEAD_LIMIT

    @property
    def epsilons(self) -> tuple[float, ...]:
        """Every user's PER, in the order given."""
        return self.epsilon if isinstance(self.epsilon, tuple) else (self.epsilon,) * self.L

    @cached_property
    def users_by_epsilon(self) -> dict[float, int]:
        """How many users have each PER, the worst PER first."""
        if isinstance(self.epsilon, tuple):
            return dict(sorted(Counter(self.epsilon).items(), reverse=True))
        return {self.epsilon: self.L}

    @cached_property
    def name(self) -> str:
        """Names the curve's files and seeds its trials, so it must never change or collide."""
        if isinstance(self.epsilon, tuple):
            digest = hashlib.sha256(" ".join(map(repr, self.epsilon)).encode()).hexdigest()
            losses = f"{min(self.epsilon):g}to{max(self.epsilon):g}_{digest[:16]}"
        else:
            losses = repr(self.epsilon)
        return f"{self.code}_q{self.q}_K{self.K}_L{self.L}_eps{losses}"

    @property
    def sort_key(self) -> tuple[object, ...]:
        unequal = isinstance(self.epsilon, tuple)
        return self.code, self.q, self.K, self.L, unequal, self.epsilon
