"""The table of proven bounds for a uniform random code. The bracket is the best of each side.

Every bound is the logarithm of a bound on P, which stays precise both near 1 and when raised to the
power L. It has a value for each N, and its proof has its name; see docs/proofs.md.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._bounds import Side
from ..binomial import Floats
from ..links.chernoff import without_worst
from ..links.transfer import loses_just_when_bad, losses_attract
from ..paper.one_user import Marginals
from . import bursty_coverage, codewords, coverage, low_weight, moments
from .codewords import Codewords
from .coverage import Coverage
from .moments import LOG_TOO_RARE, Pairs


class ProvenBound(NamedTuple):
    function: Callable[[Any], Floats]
    side: Side
    takes: type  # Pairs or Codewords if every user must decode, and Coverage if some may fail
    applies: Callable[[Marginals], bool]


def _always(_: Marginals) -> bool:
    return True


def _independent(marginals: Marginals) -> bool:
    return marginals.independent


def _bursty(marginals: Marginals) -> bool:
    return not marginals.independent


def _attracting(marginals: Marginals) -> bool:
    """Losses are not independent, and a loss makes no other loss less likely."""
    return _bursty(marginals) and all(map(losses_attract, marginals.links))


def _one_gilbert_link(marginals: Marginals) -> bool:
    """All users have the same attracting link, which loses packets just in its bad state."""
    links = marginals.links
    return _attracting(marginals) and len(links) == 1 and loses_just_when_bad(links[0])


def _unlike(marginals: Marginals) -> bool:
    return len(marginals.users) > 1


def _independent_and_unequal(marginals: Marginals) -> bool:
    return marginals.independent and marginals.epsilon[0] > marginals.epsilon[-1]


def _exact_pairs(marginals: Marginals) -> bool:
    return Pairs(marginals).exact


def _non_systematic(marginals: Marginals) -> bool:
    return not marginals.curve.systematic


def best_users(case: Coverage) -> Floats:
    """P ≥ the probability that the best L − a users all decode."""
    marginals = case.marginals
    badness = -np.expm1(marginals.log_decodes).sum(axis=1)
    best = marginals.with_users(without_worst(marginals.users, badness, case.may_fail))
    return _all_decode_lower(Pairs(best), Codewords(best))


BOUNDS = [
    ProvenBound(moments.union, "lower", Pairs, _always),
    ProvenBound(moments.hunter, "lower", Pairs, _independent),
    ProvenBound(moments.compounding, "lower", Pairs, _independent_and_unequal),
    ProvenBound(moments.effective_users, "lower", Pairs, _independent_and_unequal),
    ProvenBound(moments.two_points, "upper", Pairs, _always),
    ProvenBound(moments.worst_pair, "upper", Pairs, _exact_pairs),
    ProvenBound(moments.holder, "upper", Pairs, _independent_and_unequal),
    ProvenBound(moments.average_user, "upper", Pairs, _unlike),
    ProvenBound(moments.bonferroni, "upper", Pairs, _unlike),
    ProvenBound(codewords.codewords_lower, "lower", Codewords, _always),
    ProvenBound(codewords.bursts_lower, "lower", Codewords, _attracting),
    ProvenBound(codewords.codewords_upper, "upper", Codewords, _always),
    ProvenBound(codewords.message_codewords, "upper", Codewords, _non_systematic),
    ProvenBound(codewords.bursts_upper, "upper", Codewords, _one_gilbert_link),
    ProvenBound(best_users, "lower", Coverage, _always),
    ProvenBound(coverage.markov, "lower", Coverage, _always),
    ProvenBound(coverage.coupling_lower, "lower", Coverage, _always),
    ProvenBound(coverage.cantelli_lower, "lower", Coverage, _bursty),
    ProvenBound(bursty_coverage.convex_order, "lower", Coverage, _bursty),
    ProvenBound(bursty_coverage.fourth_moment, "lower", Coverage, _bursty),
    ProvenBound(low_weight.low_weight_lower, "lower", Coverage, _independent),
    ProvenBound(coverage.ideal_code, "upper", Coverage, _always),
    ProvenBound(coverage.coupling_upper, "upper", Coverage, _always),
    ProvenBound(coverage.cantelli_upper, "upper", Coverage, _bursty),
    ProvenBound(bursty_coverage.burst_codewords, "upper", Coverage, _bursty),
    ProvenBound(low_weight.low_weight_upper, "upper", Coverage, _independent),
]


def evaluate(side: Side, *cases: Pairs | Codewords | Coverage) -> dict[ProvenBound, Floats]:
    """The values of the bounds of one side that take these cases and apply to them."""
    return {
        bound: bound.function(case)
        for bound in BOUNDS
        for case in cases
        if bound.side == side and isinstance(case, bound.takes) and bound.applies(case.marginals)
    }


def is_exact(independent: bool, L: int) -> bool:
    """Whether `all_decode` gives P itself."""
    return L == 1 or (L == 2 and independent)


def all_decode(marginals: Marginals) -> tuple[Floats, Floats]:
    """The lower and the upper bound when every user must decode."""
    cases, too_rare = (Pairs(marginals), Codewords(marginals)), _too_rare(marginals)
    lower = upper = _all_decode_lower(*cases)
    if marginals.L == 1:
        return lower, upper
    if not (is_exact(marginals.independent, marginals.L) or too_rare.all()):
        upper = _best("upper", *cases)
    return lower, np.where(too_rare, marginals.log_all_have_enough, upper)


def enough_decode(case: Coverage) -> tuple[Floats, Floats]:
    """The lower and the upper bound when some users may fail."""
    return _best("lower", case), _best("upper", case)


def _best(side: Side, *cases: Pairs | Codewords | Coverage) -> Floats:
    values = np.array(list(evaluate(side, *cases).values()))
    return np.asarray(values.max(axis=0) if side == "lower" else values.min(axis=0))


def _all_decode_lower(pairs: Pairs, shared: Codewords) -> Floats:
    marginals, too_rare = pairs.marginals, _too_rare(pairs.marginals)
    if marginals.L == 1:
        return np.asarray(marginals.log_decodes[0])
    if too_rare.all():
        return np.full(len(marginals.N), -np.inf)
    exact = is_exact(marginals.independent, marginals.L)
    lower = moments.worst_pair(pairs) if exact else _best("lower", pairs, shared)
    return np.where(too_rare, -np.inf, lower)


def _too_rare(marginals: Marginals) -> NDArray[np.bool]:
    return np.asarray(marginals.log_enough.min(axis=0) < LOG_TOO_RARE)
