"""Bounds on the chance that at most a users fail, as logarithms; see docs/proofs/coverage.md."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..binomial import Floats, Integers, log_complement, log_probability, ratio
from ..paper.one_user import Marginals
from ..precision import ROUNDING, TAIL_ROUNDING
from .failure_counts import Law, failure_counts, log_at_most
from .inequalities import cantelli
from .moments import Pairs

# An unlike user who fails more often than this is counted as failing.
_WRITTEN_OFF = 0.9


@dataclass(frozen=True)
class Coverage:
    """What the bounds for a coverage share, computed once."""

    marginals: Marginals
    may_fail: int  # a
    known_laws: list[Law] | None = None  # `too_few_packets`, if the caller has computed it

    @cached_property
    def too_few_packets(self) -> list[Law]:
        """At each N, the law of X, the number of users who have fewer than K packets."""
        return self.known_laws or failure_counts(
            self.marginals.users, self.marginals.log_enough, self.may_fail
        )

    @cached_property
    def failure(self) -> Floats:
        """E[f_j]: each user's failure probability, given that G has rank K."""
        marginals = self.marginals
        singular = np.exp(marginals.log_enough) * marginals.risk / (1 - marginals.deficient)
        return np.asarray(singular - np.expm1(marginals.log_enough))

    @cached_property
    def deviation(self) -> Floats:
        """σ_j: at least the standard deviation of f_j over the matrices of rank K."""
        marginals, pairs, full_rank = (
            self.marginals,
            Pairs(self.marginals),
            1 - self.marginals.deficient,
        )
        of_z = (pairs.both_fail / full_rank - (marginals.risk / full_rank) ** 2).clip(0)
        variance = np.minimum(np.exp(2 * marginals.log_enough) * of_z, pairs.cap / full_rank)
        return np.asarray(np.sqrt(variance))

    @cached_property
    def dependence(self) -> Floats:
        """The most that sharing G can move the probability of delivery."""
        first, squares = (
            self.marginals.total(self.deviation),
            self.marginals.total(self.deviation**2),
        )
        return np.asarray(np.minimum(first, (first**2 * (1 + ROUNDING) - squares) / 2))

    @cached_property
    def failure_if_independent(self) -> Floats:
        """Pr[more than a users fail], if each failed on its own with probability E[f_j]."""
        laws = failure_counts(self.marginals.users, log_complement(self.failure), self.may_fail)
        return -np.expm1(log_at_most(laws, self.may_fail))


def markov(case: Coverage) -> Floats:
    """Given that n users have fewer than K packets, more than a − n others fail with probability
    at most Σ E[z_j] / (a − n + 1)."""
    marginals, a = case.marginals, case.may_fail
    given_enough, overall = (
        marginals.total(marginals.risk),
        marginals.total(marginals.risk * np.exp(marginals.log_enough)),
    )
    sides = np.empty((2, len(marginals.N)))
    for at, (law, full_rank) in enumerate(
        zip(case.too_few_packets, 1 - marginals.deficient, strict=True)
    ):
        few, many = law.split(a)
        or_one_more = few + np.append(law.mass, 0)[1 : len(few) + 1]
        failing = np.minimum(given_enough[at] * few, overall[at] * or_one_more)
        failing = np.minimum(failing / (a + 1 - law.least - np.arange(len(few))), full_rank * few)
        failure = marginals.deficient[at] + full_rank * many.sum() + failing.sum()
        sides[:, at] = (full_rank * few - failing).sum(), failure
    return log_probability(*sides)


def coupling_lower(case: Coverage) -> Floats:
    """Given that G has rank K, P differs from that of independent users by at most
    min(Σ σ_j, Σ_{j<k} σ_j σ_k)."""
    failure = case.failure_if_independent * (1 + TAIL_ROUNDING) + case.dependence
    return log_complement(case.marginals.deficient) + log_complement(failure)


def coupling_upper(case: Coverage) -> Floats:
    """The other side of `coupling_lower`."""
    failure = case.failure_if_independent * (1 - TAIL_ROUNDING) - case.dependence
    return log_complement(case.marginals.deficient) + log_complement(failure)


def ideal_code(case: Coverage) -> Floats:
    """P ≤ u₀ Pr[X ≤ a]: no code does better than an ideal one."""
    return log_complement(case.marginals.deficient) + log_at_most(
        case.too_few_packets, case.may_fail
    )


class Tails:
    """Bounds on the tails of f, the users' mean failure probability given a G of rank K.

    These come from its mean and variance. A subclass that knows more of the code improves them.
    Arrays of values of f are `[point, N]`.
    """

    def __init__(self, case: Coverage, users: Integers) -> None:
        """Only `users[link, N]` are counted."""
        self.L = users.sum(axis=0).clip(1)
        parts = -np.expm1(case.marginals.log_enough), case.failure, case.deviation
        self.least, self.mean, self.deviation = ((users * x).sum(axis=0) / self.L for x in parts)

    def points(self) -> Floats:
        """Values of f around which the bounds change."""
        steps = 2.0 ** np.arange(-1, 20, 1.5)[:, None]
        return np.vstack(
            [
                self.least,
                self.mean + self.deviation * steps,
                self.mean - self.deviation * steps[:8],
                self.mean.clip(1e-300) ** np.linspace(0, 1, 24)[:, None],
            ]
        )

    def exceeds(self, f: Floats) -> Floats:
        """At least Pr[the mean failure > f], by Cantelli's and Markov's inequalities."""
        by_mean = np.where(f > self.mean, ratio(self.mean - self.least, f - self.least), 1)
        return np.asarray(np.minimum(cantelli(f - self.mean, self.deviation**2), by_mean))

    def reaches(self, f: Floats) -> Floats:
        """At most Pr[the mean failure ≥ f], by Cantelli's inequality."""
        shortfall = (self.mean - f).clip(0)
        return ratio(shortfall**2, shortfall**2 + self.deviation**2)


def cantelli_lower(case: Coverage, kind: type[Tails] = Tails) -> Floats:
    """1 − P ≤ δ + u₀ E[ψ(f)], where ψ(f) = Pr[Bin(L, f) > a], from the upper tail of f."""
    marginals = case.marginals
    unlike = len(marginals.users) > 1
    users, a = write_off(case)
    tails = kind(case, users)
    f = _grid(tails, a)
    # For unlike users, Hoeffding's comparison with the binomial holds above the mean only.
    psi = np.where((a < 0) | (unlike & (tails.L * f > a)), 1, binomial_tail(tails.L, a, f))
    failure = psi[0] + (np.diff(psi, axis=0) * tails.exceeds(f)[:-1]).sum(axis=0)
    return log_complement(marginals.deficient) + log_complement(failure * (1 + TAIL_ROUNDING))


def cantelli_upper(case: Coverage, kind: type[Tails] = Tails) -> Floats:
    """1 − P ≥ δ + u₀ E[ψ(f)], from the lower tail of f."""
    marginals, a = case.marginals, np.array(case.may_fail)
    tails = kind(case, np.broadcast_to(marginals.users[:, None], marginals.risk.shape))
    f, unlike = _grid(tails, a), len(marginals.users) > 1
    psi = np.where(unlike & (tails.L * f < a + 1), 0, binomial_tail(tails.L, a, f))
    failure = psi[0] + (np.diff(psi, axis=0) * tails.reaches(f)[1:]).sum(axis=0)
    return log_complement(marginals.deficient) + log_complement(failure * (1 - TAIL_ROUNDING))


def write_off(case: Coverage) -> tuple[Integers, Integers]:
    """Count the hopeless among unlike users as failed. Return the users that are left, `[link, N]`,
    and how many of them may fail."""
    users = case.marginals.users[:, None]
    hopeless = users * ((len(users) > 1) & (case.failure > _WRITTEN_OFF))
    return users - hopeless, case.may_fail - hopeless.sum(axis=0)


def binomial_tail(L: ArrayLike, a: ArrayLike, f: Floats) -> Floats:
    """ψ(f) = Pr[Bin(L, f) > a]"""
    from scipy.special import betainc  # slow to import, and only a coverage needs it

    return np.asarray(betainc(np.maximum(a, 0) + 1, np.subtract(L, a).clip(1), f))


def _grid(tails: Tails, a: Integers) -> Floats:
    """Rising values of f from its least to 1, which are dense where its tails or ψ change."""
    share = (a + 0.5).clip(0.5, tails.L - 0.5) / tails.L
    of_psi = share + np.sqrt(share * (1 - share) / tails.L) * np.linspace(-7, 4, 34)[:, None]
    return np.sort(np.vstack([tails.points(), of_psi]).clip(tails.least, 1), axis=0)
