"""The bracket: at each N, the best of the proven bounds that apply. Proofs: docs/proofs.md.

Everything is a logarithm, which stays precise both near 1 and when raised to the power L.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..binomial import Floats
from ..links.chernoff import without_worst
from ..paper.one_user import Marginals
from .burst_codewords import bursts_lower, bursts_upper, losses_attract
from .cantelli import cantelli_lower, cantelli_upper
from .codewords import codewords_lower, codewords_upper, message_words
from .coverage import Coverage, coupling_lower, coupling_upper, ideal_code, markov
from .moments_lower import compounding, effective_users, hunter, union
from .moments_upper import average_user, bonferroni, holder, two_points, worst_pair
from .pairs import LOG_TOO_RARE, Pairs

Case = TypeVar("Case")
# Each bound, and when it applies.
Bounds = dict[Callable[[Case], Floats], Callable[[Case], bool]]


def _always(_: object) -> bool:
    return True


def _independent(pairs: Pairs) -> bool:
    return pairs.each.independent


def _in_bursts(pairs: Pairs) -> bool:
    """Not independent, and a loss makes no other loss less likely."""
    return not _independent(pairs) and all(map(losses_attract, pairs.each.links))


def _unlike(pairs: Pairs) -> bool:
    return len(pairs.each.users) > 1


def _independent_and_unequal(pairs: Pairs) -> bool:
    return _independent(pairs) and pairs.each.epsilon[0] > pairs.each.epsilon[-1]


def best_users(case: Coverage) -> Floats:
    """P ≥ the probability that the best L − a users all decode."""
    each = case.each
    badness = -np.expm1(each.log_decodes).sum(axis=1)
    return all_decode(each.with_users(without_worst(each.users, badness, case.may_fail)))[0]


LOWER: Bounds[Pairs] = {
    union: _always,
    hunter: _independent,
    compounding: _independent_and_unequal,
    effective_users: _independent_and_unequal,
    codewords_lower: _independent,
    bursts_lower: _in_bursts,
}
UPPER: Bounds[Pairs] = {
    two_points: _always,
    worst_pair: lambda pairs: pairs.exact,
    holder: _independent_and_unequal,
    average_user: _unlike,
    bonferroni: _unlike,
    codewords_upper: _always,
    bursts_upper: lambda pairs: (
        _in_bursts(pairs) and not (_unlike(pairs) or pairs.each.links[0].gemodel)
    ),
    message_words: lambda pairs: not pairs.each.curve.systematic,
}
LOWER_WITH_COVERAGE: Bounds[Coverage] = {
    best_users: _always,
    markov: _always,
    cantelli_lower: _always,
    coupling_lower: _always,
}
UPPER_WITH_COVERAGE: Bounds[Coverage] = {
    ideal_code: _always,
    cantelli_upper: _always,
    coupling_upper: _always,
}


def is_exact(independent: bool, L: int) -> bool:
    """Whether `all_decode` gives P itself."""
    return L == 1 or (L == 2 and independent)


def all_decode(each: Marginals) -> tuple[Floats, Floats]:
    """The lower and the upper bound for a random code, when every user must decode."""
    if each.L == 1:
        return each.log_decodes[0], each.log_decodes[0]
    too_rare = each.log_enough.min(axis=0) < LOG_TOO_RARE
    if too_rare.all():
        return np.full(len(each.N), -np.inf), each.log_all_have_enough
    pairs = Pairs(each)
    if is_exact(each.independent, each.L):
        lower = upper = worst_pair(pairs)
    else:
        lower, upper = _best_of(LOWER, UPPER, pairs)
    return np.where(too_rare, -np.inf, lower), np.where(too_rare, each.log_all_have_enough, upper)


def enough_decode(case: Coverage) -> tuple[Floats, Floats]:
    """The same when some users may fail."""
    return _best_of(LOWER_WITH_COVERAGE, UPPER_WITH_COVERAGE, case)


def _best_of(lower: Bounds[Case], upper: Bounds[Case], case: Case) -> tuple[Floats, Floats]:
    def values(bounds: Bounds[Case]) -> list[Floats]:
        return [bound(case) for bound, applies in bounds.items() if applies(case)]

    return np.max(values(lower), axis=0), np.min(values(upper), axis=0)
