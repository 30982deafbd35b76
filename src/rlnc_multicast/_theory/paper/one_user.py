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
    """Return what the curve's links do to one user, for the N that are `sent`."""
    if curve.users.independent:
        return IndependentLosses(curve, resolution)
    return BurstyLosses(curve, sent, resolution)


@dataclass(frozen=True)
class Marginals:
    """The probabilities that concern one user at a time.

    Each array has a row for each distinct link, the highest loss rate first, and a column for each
    N. A user decodes when it receives K packets and they have rank K. The two are kept apart
    because users share only the second hazard. The names are those of docs/proofs.md.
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
        """Return the same for fewer users of each link."""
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
        """The logarithm of the probability that one user decodes.

        For a non-systematic code this is equation (2) of the paper, the mean of (3) over the m
        packets received: Σ_m B(m; N, 1 − ε) F(m, K). For a systematic code it is equation (4), in
        which h of them are source packets: Σ_h Σ_m B(h; K, 1 − ε) B(m − h; N − K, 1 − ε)
        F(m − h, K − h). Under bursts, the link's own law takes the place of the binomials.

        >>> from rlnc_multicast._model import UniformCode, Users
        >>> curve = Curve(UniformCode(K=2, q=2), Users.alike(Link(0.5), 1))
        >>> np.exp(marginals(curve, range(2, 3)).log_decodes).round(12).tolist()  # (1/4) (3/8)
        [[0.09375]]
        """
        return self.log_enough + log_complement(self.singular)

    def total(self, per_user: Floats) -> Floats:
        """Return the sum over all users."""
        return np.asarray((self.users[:, None] * per_user).sum(axis=0))

    @cached_property
    def log_all_have_enough(self) -> Floats:
        return self.total(self.log_enough)

    @property
    def log_product_bound(self) -> Floats:
        """The logarithm of the probability that all users would decode, each with its own matrix.

        This is equation (5) of the paper, the product of (2) over the users. For a systematic code
        it is equation (28), the product of (4).

        >>> from rlnc_multicast._model import UniformCode, Users
        >>> curve = Curve(UniformCode(K=2, q=2), Users.alike(Link(0.0), 2))
        >>> np.exp(marginals(curve, range(2, 3)).log_product_bound).round(12).tolist()  # (3/8)²
        [0.140625]
        """
        return self.total(self.log_decodes)


def marginals(curve: Curve, sent: range, resolution: float = RESOLUTION) -> Marginals:
    """Return each user's probabilities at the N that are `sent`."""
    losses, N = losses_of(curve, sent, resolution), np.array(sent)
    return Marginals.of(curve, losses, N, losses.log_enough(N))
