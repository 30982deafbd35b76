"""Bounds on the probability that at most a users fail, as logarithms; see docs/proofs.md."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .binomial import Floats, Integers, log_complement, log_probability, ratio
from .one_user import Marginals
from .pairs import Pairs
from .short_users import Law, short_users

# The relative error of a binomial tail, with room to spare.
_TAIL_ROUNDING = 1e-11
# An unlike user who fails more often than this is counted as failing.
_WRITTEN_OFF = 0.9


def log_few_are_short(users: Integers, log_enough: Floats, may_fail: int) -> Floats:
    """Pr[X ≤ a], where X users are short of K packets: exactly P, for an ideal code."""
    laws = (short_users(users, column, may_fail) for column in log_enough.T)
    sides = [[part.sum() for part in _split(law, may_fail)] for law in laws]
    return log_probability(*np.array(sides).T)


@dataclass(frozen=True)
class Coverage:
    each: Marginals
    may_fail: int  # a

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs(self.each)


def markov(case: Coverage) -> Floats:
    """Given that x users are short, more than a − x others fail with probability at most
    Σ E[z_j] / (a − x + 1)."""
    each, a = case.each, case.may_fail
    given_enough, overall = each.total(each.risk), each.total(each.risk * np.exp(each.log_enough))
    sides = np.empty((2, len(each.N)))
    for at, full_rank in enumerate(1 - each.deficient):
        law = short_users(each.users, each.log_enough[:, at], a)
        few, many = _split(law, a)
        or_one_more = few + np.append(law.mass, 0)[1 : len(few) + 1]
        failing = np.minimum(given_enough[at] * few, overall[at] * or_one_more)
        failing = np.minimum(failing / (a + 1 - law.least - np.arange(len(few))), full_rank * few)
        failure = each.deficient[at] + full_rank * many.sum() + failing.sum()
        sides[:, at] = (full_rank * few - failing).sum(), failure
    return log_probability(*sides)


def cantelli_lower(case: Coverage) -> Floats:
    """1 − P ≤ δ + u₀ E[Pr[Bin(L, f) > a]], where Cantelli's and Markov's inequalities bound the
    upper tail of f, the users' mean failure probability given G."""
    each = case.each
    unlike = len(each.users) > 1
    hopeless = unlike & (_failure(each) > _WRITTEN_OFF)
    users = each.users[:, None] * ~hopeless
    L, a = users.sum(axis=0), case.may_fail - (each.users[:, None] * hopeless).sum(axis=0)
    least, mean, deviation, f = _mean_failure(case, users, a)
    # For unlike users, Hoeffding's comparison with the binomial holds above the mean only.
    tail = np.where((a < 0) | (unlike & (L * f > a)), 1, _binomial_tail(L, a, f))
    excess = (f - mean).clip(0)
    cantelli = 1 - ratio(excess**2, excess**2 + deviation**2)
    cantelli = np.where(cantelli < 0.5, ratio(deviation**2, excess**2 + deviation**2), cantelli)
    beyond = np.minimum(cantelli, np.where(f > mean, ratio(mean - least, f - least), 1))
    failure = tail[0] + (np.diff(tail, axis=0) * beyond[:-1]).sum(axis=0)
    return log_complement(each.deficient) + log_complement(failure * (1 + _TAIL_ROUNDING))


def cantelli_upper(case: Coverage) -> Floats:
    """1 − P ≥ δ + u₀ E[Pr[Bin(L, f) > a]], where Cantelli's inequality bounds f's lower tail."""
    each, a = case.each, np.array(case.may_fail)
    _, mean, deviation, f = _mean_failure(case, each.users[:, None], a)
    unlike = len(each.users) > 1
    tail = np.where(unlike & (each.L * f < a + 1), 0, _binomial_tail(np.array(each.L), a, f))
    shortfall = (mean - f).clip(0)
    reached = ratio(shortfall**2, shortfall**2 + deviation**2)
    failure = tail[0] + (np.diff(tail, axis=0) * reached[1:]).sum(axis=0)
    return log_complement(each.deficient) + log_complement(failure * (1 - _TAIL_ROUNDING))


def _split(law: Law, may_fail: int) -> list[Floats]:
    return np.split(law.mass, [max(may_fail + 1 - law.least, 0)])


def _failure(each: Marginals) -> Floats:
    """Each user's failure probability, given that G has rank K."""
    return np.exp(each.log_enough) * each.risk / (1 - each.deficient) - np.expm1(each.log_enough)


def _mean_failure(case: Coverage, users: Integers, a: Integers) -> tuple[Floats, ...]:
    """Of f, given that G has rank K: its least value, its mean, at least its standard deviation,
    and `[k, N]`, rising values from the least to 1, dense where f or the binomial tail changes."""
    each, L, full_rank = case.each, users.sum(axis=0).clip(1), 1 - case.each.deficient
    variance = (case.pairs.both_fail / full_rank - (each.risk / full_rank) ** 2).clip(0)
    parts = -np.expm1(each.log_enough), _failure(each), np.exp(each.log_enough) * np.sqrt(variance)
    least, mean, deviation = ((users * part).sum(axis=0) / L for part in parts)

    steps = 2.0 ** np.arange(-1, 20, 1.5)[:, None]
    share = (a + 0.5).clip(0.5, L - 0.5) / L
    grids = (
        least,
        mean + deviation * steps,
        mean - deviation * steps[:8],
        mean.clip(1e-300) ** np.linspace(0, 1, 24)[:, None],
        share + np.sqrt(share * (1 - share) / L) * np.linspace(-7, 4, 34)[:, None],
    )
    f = np.vstack([grid + 0 * mean for grid in grids]).clip(least, 1)
    return least, mean, deviation, np.sort(f, axis=0)


def _binomial_tail(L: Integers, a: Integers, f: Floats) -> Floats:
    """Pr[Bin(L, f) > a]"""
    from scipy.special import betainc  # slow to import, and only coverage needs it

    return np.asarray(betainc(a.clip(0) + 1, (L - a).clip(1), f))
