"""Each user alone, equations (2) and (4), and the product bounds (5) and (28) built from them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._model import Curve, Link
from ..binomial import Floats, Integers, log_complement, ratio
from ..links.bursty import BurstyLosses
from ..links.chernoff import user_counts
from ..links.independent import IndependentLosses
from ..precision import RESOLUTION, allowance
from ..rank import code_deficient

Losses = IndependentLosses | BurstyLosses


def losses_of(curve: Curve, sent: range, resolution: float = RESOLUTION) -> Losses:
    if curve.users.independent:
        return IndependentLosses(curve, resolution)
    return BurstyLosses(curve, sent, resolution)


@dataclass(frozen=True)
class Marginals:
    """A row for each distinct link, the highest PER first, and a column for each N.

    A user decodes when it gets K packets and they have rank K. The two are kept apart because users
    share only the second hazard. The names are those of docs/proofs.md.
    """

    curve: Curve
    losses: Losses
    N: Integers
    rows: Integers  # which of the curve's links these are
    users: Integers  # how many users have each
    log_enough: Floats  # log T: the user gets at least K packets
    deficient: Floats  # δ, one row: all N packets together have rank below K
    risk: Floats  # E[z]: given K packets, all N have rank K but those received do not

    @classmethod
    def of(cls, curve: Curve, losses: Losses, N: Integers, log_enough: Floats) -> "Marginals":
        if curve.ideal:
            deficient, risk = np.zeros(len(N)), np.zeros_like(log_enough)
        else:
            deficient = code_deficient(curve, N)
            risk = ratio(losses.singular_by_losses(N), np.exp(log_enough))
            # No user with K packets fails more often than one with exactly K.
            risk = risk.clip(max=(0.75 - deficient))
        rows = np.arange(len(log_enough))
        return cls(curve, losses, N, rows, user_counts(curve), log_enough, deficient, risk)

    def with_users(self, users: Integers) -> "Marginals":
        """The same for fewer users of each link."""
        kept = users > 0
        fields = {name: getattr(self, name)[kept] for name in ("rows", "log_enough", "risk")}
        return replace(self, users=users[kept], **fields)

    @cached_property
    def links(self) -> list[Link]:
        every = list(self.curve.users.by_link)
        return [every[row] for row in self.rows]

    @cached_property
    def independent(self) -> bool:
        return all(link.independent for link in self.links)

    @cached_property
    def epsilon(self) -> Floats:
        return np.array([link.epsilon for link in self.links])

    @property
    def L(self) -> int:
        return int(self.users.sum())

    @property
    def pair_allowance(self) -> float:
        """What a second moment may drop, as a bound adds up as many as L² of them."""
        return allowance(self.losses.resolution, self.curve.L**2)

    @cached_property
    def singular(self) -> Floats:
        """1 − E[y]: given that the user gets at least K packets, they have rank below K."""
        return self.deficient + self.risk

    @property
    def log_decodes(self) -> Floats:
        """The logarithm of equation (2), or of (4) for a systematic code."""
        return self.log_enough + log_complement(self.singular)

    def total(self, each: Floats) -> Floats:
        """The sum over all users."""
        return np.asarray((self.users[:, None] * each).sum(axis=0))

    @cached_property
    def log_all_have_enough(self) -> Floats:
        return self.total(self.log_enough)

    @property
    def log_product_bound(self) -> Floats:
        """The logarithm of equation (5), or of (28) for a systematic code."""
        return self.total(self.log_decodes)


def marginals(curve: Curve, sent: range, resolution: float = RESOLUTION) -> Marginals:
    losses, N = losses_of(curve, sent, resolution), np.array(sent)
    return Marginals.of(curve, losses, N, losses.log_enough(N))
