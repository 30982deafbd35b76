"""The bracket: at each N, the best of the proven bounds that apply. Proofs: docs/proofs.md.

Everything is a logarithm, which stays precise both near 1 and when raised to the power L.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..binomial import Floats
from ..links.chernoff import without_worst
from ..links.transfer import loses_just_when_bad, losses_attract
from ..paper.one_user import Marginals
from .burst_codewords import bursts_lower, bursts_upper
from .cantelli import cantelli_lower, cantelli_upper, light_words_lower, light_words_upper
from .codewords import codewords_lower, codewords_upper, message_words
from .coverage import Coverage, coupling_lower, coupling_upper, ideal_code, markov
from .moments_lower import compounding, effective_users, hunter, union
from .moments_upper import average_user, bonferroni, holder, two_points, worst_pair
from .pairs import LOG_TOO_RARE, Pairs
from .words import Words

Case = TypeVar("Case", Pairs, Words, Coverage)
# Each bound, and when it applies.
Bounds = dict[Callable[[Case], Floats], Callable[[Marginals], bool]]


def _always(_: Marginals) -> bool:
    return True


def _independent(each: Marginals) -> bool:
    return each.independent


def _bursty(each: Marginals) -> bool:
    return not each.independent


def _attracting(each: Marginals) -> bool:
    """Not independent, and a loss makes no other loss less likely."""
    return _bursty(each) and all(map(losses_attract, each.links))


def _unlike(each: Marginals) -> bool:
    return len(each.users) > 1


def _independent_and_unequal(each: Marginals) -> bool:
    return each.independent and each.epsilon[0] > each.epsilon[-1]


def best_users(case: Coverage) -> Floats:
    """P ≥ the probability that the best L − a users all decode."""
    badness = -np.expm1(case.each.log_decodes).sum(axis=1)
    best = case.each.with_users(without_worst(case.each.users, badness, case.may_fail))
    return _all_decode_lower(Pairs(best), Words(best))


MOMENTS_LOWER: Bounds[Pairs] = {
    union: _always,
    hunter: _independent,
    compounding: _independent_and_unequal,
    effective_users: _independent_and_unequal,
}
MOMENTS_UPPER: Bounds[Pairs] = {
    two_points: _always,
    worst_pair: lambda each: Pairs(each).exact,
    holder: _independent_and_unequal,
    average_user: _unlike,
    bonferroni: _unlike,
}
WORDS_LOWER: Bounds[Words] = {
    codewords_lower: _always,
    bursts_lower: _attracting,
}
WORDS_UPPER: Bounds[Words] = {
    codewords_upper: _always,
    message_words: lambda each: not each.curve.systematic,
    bursts_upper: lambda each: (
        _attracting(each) and not _unlike(each) and loses_just_when_bad(each.links[0])
    ),
}
COVERAGE_LOWER: Bounds[Coverage] = {
    best_users: _always,
    markov: _always,
    coupling_lower: _always,
    cantelli_lower: _bursty,
    light_words_lower: _independent,
}
COVERAGE_UPPER: Bounds[Coverage] = {
    ideal_code: _always,
    coupling_upper: _always,
    cantelli_upper: _bursty,
    light_words_upper: _independent,
}


def is_exact(independent: bool, L: int) -> bool:
    """Whether `all_decode` gives P itself."""
    return L == 1 or (L == 2 and independent)


def all_decode(each: Marginals) -> tuple[Floats, Floats]:
    """The lower and the upper bound for a random code, when every user must decode."""
    pairs, words, too_rare = Pairs(each), Words(each), _too_rare(each)
    lower = upper = _all_decode_lower(pairs, words)
    if each.L == 1:
        return lower, upper
    if not (is_exact(each.independent, each.L) or too_rare.all()):
        upper = np.min(_values(MOMENTS_UPPER, pairs) + _values(WORDS_UPPER, words), axis=0)
    return lower, np.where(too_rare, each.log_all_have_enough, upper)


def enough_decode(case: Coverage) -> tuple[Floats, Floats]:
    """The same when some users may fail."""
    lower, upper = _values(COVERAGE_LOWER, case), _values(COVERAGE_UPPER, case)
    return np.max(lower, axis=0), np.min(upper, axis=0)


def _all_decode_lower(pairs: Pairs, words: Words) -> Floats:
    each, too_rare = pairs.each, _too_rare(pairs.each)
    if each.L == 1:
        return np.asarray(each.log_decodes[0])
    if too_rare.all():
        return np.full(len(each.N), -np.inf)
    if is_exact(each.independent, each.L):
        values = [worst_pair(pairs)]
    else:
        values = _values(MOMENTS_LOWER, pairs) + _values(WORDS_LOWER, words)
    return np.where(too_rare, -np.inf, np.max(values, axis=0))


def _too_rare(each: Marginals) -> NDArray[np.bool]:
    return np.asarray(each.log_enough.min(axis=0) < LOG_TOO_RARE)


def _values(bounds: Bounds[Case], case: Case) -> list[Floats]:
    return [bound(case) for bound, applies in bounds.items() if applies(case.each)]
