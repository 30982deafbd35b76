"""Bounds on the chance that at most a users fail, as logarithms; see docs/proofs/coverage.md."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..binomial import Floats, log_complement, log_probability
from ..paper.one_user import Marginals
from ..precision import ROUNDING, TAIL_ROUNDING
from .pairs import Pairs
from .short_users import Law, short_users


def log_at_most(laws: list[Law], may_fail: int) -> Floats:
    """Pr[X ≤ a] under each law. Where X users are short of K packets, it is an ideal code's P."""
    sides = [[part.sum() for part in _split(law, may_fail)] for law in laws]
    return log_probability(*np.array(sides).T)


@dataclass(frozen=True)
class Coverage:
    each: Marginals
    may_fail: int  # a
    known_short: list[Law] | None = None  # spares `short` its work

    @cached_property
    def short(self) -> list[Law]:
        """The law of X at each N."""
        return self.known_short or short_users(self.each.users, self.each.log_enough, self.may_fail)

    @cached_property
    def failure(self) -> Floats:
        """E[f_j]: each user's failure probability, given that G has rank K."""
        each = self.each
        singular = np.exp(each.log_enough) * each.risk / (1 - each.deficient)
        return np.asarray(singular - np.expm1(each.log_enough))

    @cached_property
    def deviation(self) -> Floats:
        """σ_j: at least the standard deviation of f_j over the matrices of rank K."""
        each, pairs, full_rank = self.each, Pairs(self.each), 1 - self.each.deficient
        of_z = (pairs.both_fail / full_rank - (each.risk / full_rank) ** 2).clip(0)
        variance = np.minimum(np.exp(2 * each.log_enough) * of_z, pairs.cap / full_rank)
        return np.asarray(np.sqrt(variance))

    @cached_property
    def dependence(self) -> Floats:
        """The most that sharing G can move the probability of delivery."""
        first, squares = self.each.total(self.deviation), self.each.total(self.deviation**2)
        return np.asarray(np.minimum(first, (first**2 * (1 + ROUNDING) - squares) / 2))

    @cached_property
    def failure_if_independent(self) -> Floats:
        """Pr[more than a users fail], if each failed on its own with probability E[f_j]."""
        laws = short_users(self.each.users, log_complement(self.failure), self.may_fail)
        return -np.expm1(log_at_most(laws, self.may_fail))


def markov(case: Coverage) -> Floats:
    """Given that n users are short, more than a − n others fail with probability at most
    Σ E[z_j] / (a − n + 1)."""
    each, a = case.each, case.may_fail
    given_enough, overall = each.total(each.risk), each.total(each.risk * np.exp(each.log_enough))
    sides = np.empty((2, len(each.N)))
    for at, (law, full_rank) in enumerate(zip(case.short, 1 - each.deficient, strict=True)):
        few, many = _split(law, a)
        or_one_more = few + np.append(law.mass, 0)[1 : len(few) + 1]
        failing = np.minimum(given_enough[at] * few, overall[at] * or_one_more)
        failing = np.minimum(failing / (a + 1 - law.least - np.arange(len(few))), full_rank * few)
        failure = each.deficient[at] + full_rank * many.sum() + failing.sum()
        sides[:, at] = (full_rank * few - failing).sum(), failure
    return log_probability(*sides)


def coupling_lower(case: Coverage) -> Floats:
    """Given that G has rank K, P differs from that of independent users by at most
    min(Σ σ_j, Σ_{j<k} σ_j σ_k)."""
    failure = case.failure_if_independent * (1 + TAIL_ROUNDING) + case.dependence
    return log_complement(case.each.deficient) + log_complement(failure)


def coupling_upper(case: Coverage) -> Floats:
    """The other side of `coupling_lower`."""
    failure = case.failure_if_independent * (1 - TAIL_ROUNDING) - case.dependence
    return log_complement(case.each.deficient) + log_complement(failure)


def ideal_code(case: Coverage) -> Floats:
    """P ≤ u₀ Pr[X ≤ a]: no code does better than an ideal one."""
    return log_complement(case.each.deficient) + log_at_most(case.short, case.may_fail)


def _split(law: Law, may_fail: int) -> list[Floats]:
    return np.split(law.mass, [max(may_fail + 1 - law.least, 0)])
