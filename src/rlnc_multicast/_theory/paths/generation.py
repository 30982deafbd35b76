"""The bracket of one generation, from the table of bounds for each kind of code and path.

Proofs: docs/proofs/relays.md and docs/proofs/codes.md.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._model import (
    NON_SYSTEMATIC,
    Curve,
    FixedCode,
    Group,
    IdealCode,
    Link,
    SparseCode,
    Users,
    named_code,
)
from ..binomial import Floats
from ..bracket.sweep import Sweep, ordered, sweep
from ..links.pooling import pooled
from ..links.transfer import Transfer, loses_just_when_bad
from . import fixed_codes, random_codes, recoding
from .each_user import (
    UserBounds,
    delivery_at_least,
    delivery_at_most,
    each_alone,
    independent_users,
    pad_lower_bound,
    pad_upper_bound,
)
from .fixed_codes import first_possible_N
from .forwarding import in_line, mixed, only_count_matters, to_worst_user

_MOST_WORK = 2e8  # for all distinct links together: about two seconds
_FEWEST_LINKS, _MOST_LINKS = 4, 256
_NO_LOWER_BOUND = np.full(1, -np.inf)


@dataclass(frozen=True)
class _Case:
    """A curve, the N that are asked for, and the failure probability to follow it down to."""

    curve: Curve
    sent: range
    resolution: float

    @property
    def last_N(self) -> int:
        return self.sent.stop - 1

    @property
    def length(self) -> int:
        """Of an array that runs from N = K."""
        return self.sent.stop - self.curve.K

    @cached_property
    def ideal(self) -> Sweep:
        return generation(ideal_of(self.curve), self.last_N, 0, self.resolution)

    def upper_bound_of(self, other: Curve) -> Floats:
        upper = generation(other, self.last_N, 0, self.resolution).upper
        return pad_upper_bound(upper, self.length)

    def enough_pass(self, path: Transfer) -> Floats:
        """The logarithm of the probability that K packets pass."""
        logs = mixed(path, self.curve.K, np.zeros((1, 1)), self.last_N, self.resolution)
        return pad_upper_bound(logs[0], self.length)


def has_proof(curve: Curve) -> bool:
    """Whether the curve has a lower bound."""
    return any(method.applies(curve) for method in ONE_USER)


def ideal_of(curve: Curve) -> Curve:
    """An ideal code on the same path."""
    return replace(curve, code=IdealCode(curve.K))


def generation(curve: Curve, last_N: int, first_N: int, resolution: float) -> Sweep:
    """The bounds from N = K to `last_N`, or to where 1 − P is under `resolution`. Those before
    `first_N` may be trivial. A lower bound that is not proven is log 0."""
    case = _Case(curve, range(max(first_N, curve.K), last_N + 1), resolution)
    for applies, bracket in WHOLE_BRACKETS:
        if applies(curve):
            return bracket(case)

    lower, upper = _from_each_user(case)
    if (settled := np.flatnonzero(lower >= -resolution)).size:
        case = replace(case, sent=range(case.sent.start, curve.K + settled[0] + 1))
    lower, upper = pad_lower_bound(lower, case.length), pad_upper_bound(upper, case.length)
    exact = np.array_equal(lower, upper)
    if not exact:
        lower = np.max([lower, *_values(LOWER_BOUNDS, case)], axis=0)
        upper = np.min([upper, *_values(UPPER_BOUNDS, case)], axis=0)
        # One more packet never hurts one generation, so each bound carries over to one side.
        lower, upper = np.maximum.accumulate(lower), np.minimum.accumulate(upper[::-1])[::-1]
    lower, upper = ordered(curve, lower, upper, resolution)

    ideal = (lower if exact else _NO_LOWER_BOUND) if curve.ideal else case.ideal.ideal
    end = case.length
    if not has_proof(curve):
        end = min(end, max(int((upper < -resolution).sum()) + 1, len(ideal)))
    return Sweep(lower[:end], upper[:end], None, pad_lower_bound(ideal, end), exact)


def user_failures(curve: Curve, last_N: int, resolution: float, first_N: int = 0) -> Floats:
    """`[link, N − K]`: at least the probability that one user fails. The last column also holds
    for every later N."""
    case = _Case(curve, range(max(first_N, curve.K), last_N + 1), resolution)
    return -np.expm1(_each_user(case, residual=False).lower)


def user_residuals(
    curve: Curve, last_N: int, resolution: float, first_N: int = 0
) -> tuple[Floats, Floats]:
    """`[link, N − K]`, up to `last_N`: a lower and an upper bound on one user's residual loss."""
    case = _Case(curve, range(max(first_N, curve.K), last_N + 1), resolution)
    one_user = _each_user(case, residual=True)
    least = np.array([pad_upper_bound(row, case.length) for row in one_user.upper])
    return -np.expm1(least), -np.expm1(pad_lower_bound(one_user.lower, case.length))


def worse_and_better(curve: Curve) -> tuple[Curve, Curve]:
    """The curve twice. Or, if a pass for each of its distinct links would take too long, curves
    with fewer links whose users do no better, and no worse."""
    links = curve.users.by_link
    if len(links) <= _FEWEST_LINKS or not all(map(loses_just_when_bad, links)):
        return curve, curve
    affordable = int(np.clip(_MOST_WORK / _method(curve).work(curve), _FEWEST_LINKS, _MOST_LINKS))
    if len(links) <= affordable:
        return curve, curve

    def exactly_independent(side: Curve) -> Curve:
        groups = (Group(Link(group.link.epsilon), group.count) for group in side.users.groups)
        return replace(side, users=Users(tuple(groups))) if curve.users.independent else side

    worse, better = map(exactly_independent, pooled(curve, affordable))
    return worse, better


def _method(curve: Curve) -> "_OneUser":
    return next(method for method in ONE_USER if method.applies(curve))


def _each_user(case: _Case, residual: bool) -> UserBounds:
    """A row for each distinct link."""
    bounds, resolution = _method(case.curve).bounds, case.resolution / case.curve.L / 2
    rows = [bounds(user, case.sent, resolution, residual) for user in each_alone(case.curve)]
    length = max(len(row.lower) for row in rows)
    return UserBounds(
        np.array([pad_lower_bound(row.lower, length) for row in rows]),
        np.array([pad_upper_bound(row.upper, length) for row in rows]),
        pad_upper_bound(max(rows, key=lambda row: len(row.lower)).shared, length),
    )


def _from_each_user(case: _Case) -> tuple[Floats, Floats]:
    if not has_proof(case.curve):
        return _NO_LOWER_BOUND, np.zeros(1)
    worse, better = worse_and_better(case.curve)
    of_worse = _each_user(replace(case, curve=worse), residual=False)
    of_better = of_worse if better is worse else _each_user(replace(case, curve=better), False)
    if isinstance(worse.code, FixedCode) and not worse.relays:
        return independent_users(worse, of_worse.lower), independent_users(better, of_better.upper)
    return delivery_at_least(worse, of_worse), delivery_at_most(better, of_better)


def _values(table: "_Bounds", case: _Case) -> list[Floats]:
    return [bound(case) for applies, bound in table if applies(case.curve)]


def _direct(case: _Case) -> Sweep:
    return sweep(case.curve, case.last_N, case.sent.start, case.resolution)


def _mixed(case: _Case) -> Sweep:
    """The bracket without relays, averaged over the number of packets that pass them."""
    curve, resolution = case.curve, case.resolution
    assert curve.relays
    direct = generation(replace(curve, relays=None), case.last_N, 0, resolution / 2)
    rows = np.array([direct.lower, direct.upper, direct.ideal])
    lower, upper, ideal = mixed(in_line(curve.relays), curve.K, rows, case.last_N, resolution)
    return Sweep(lower, lower if direct.exact else upper, None, ideal, direct.exact)


def _shared_codewords(case: _Case) -> Floats:
    worse = worse_and_better(case.curve)[0]
    return random_codes.shared_codewords(worse, case.last_N, case.resolution)


def _ideal_code(case: _Case) -> Floats:
    return pad_upper_bound(case.ideal.upper, case.length)


def _lightest_column(case: _Case) -> Floats:
    return random_codes.lightest_column(case.curve, _ideal_code(case))


def _rank_of_rows(case: _Case) -> Floats:
    N = case.curve.K + np.arange(case.length)
    return np.where(first_possible_N(case.curve.code) <= N, 0, -np.inf)


def _relays_and_last_hop(case: _Case) -> Floats:
    curve = case.curve
    assert curve.relays
    last_hop = case.upper_bound_of(replace(curve, relays=None))
    upper = last_hop + case.enough_pass(in_line(curve.relays))
    return upper if curve.may_fail else np.minimum(upper, case.enough_pass(to_worst_user(curve)))


def _every_hop(case: _Case) -> Floats:
    curve = case.curve
    assert curve.relays
    relay, later = Users.alike(curve.relays.link, 1), curve.relays.count - 1
    upper = case.upper_bound_of(Curve(curve.code, relay))
    if later:
        upper += later * case.upper_bound_of(
            Curve(named_code(NON_SYSTEMATIC, curve.q, curve.K), relay)
        )
    return upper + case.upper_bound_of(replace(ideal_of(curve), relays=None))


def _recodes(curve: Curve) -> bool:
    return curve.relays is not None and curve.relays.recode


def _forwards(curve: Curve) -> bool:
    return curve.relays is not None and not curve.relays.recode


def _sparse(curve: Curve) -> bool:
    return isinstance(curve.code, SparseCode) and not _recodes(curve)


def _random(curve: Curve) -> bool:
    return _sparse(curve) or (curve.code.has_rank_formula and not _recodes(curve))


class _OneUser(NamedTuple):
    applies: Callable[[Curve], bool]
    bounds: Callable[[Curve, range, float, bool], UserBounds]
    work: Callable[[Curve], float]


_Bounds = list[tuple[Callable[[Curve], bool], Callable[[_Case], Floats]]]

# The table of bounds. Each row says to which curves it applies, and then what it computes.
# A curve that has one of these needs nothing else.
WHOLE_BRACKETS: list[tuple[Callable[[Curve], bool], Callable[[_Case], Sweep]]] = [
    (lambda curve: curve.has_rank_formula, _direct),
    (only_count_matters, _mixed),
]
# Any other starts from both bounds on each user alone. With no row here, it has no lower bound.
ONE_USER = [
    _OneUser(_random, random_codes.one_user, random_codes.work),
    _OneUser(fixed_codes.can_enumerate, fixed_codes.one_user, fixed_codes.work),
    _OneUser(recoding.has_chain, recoding.one_user, recoding.work),
]
# Unless that is exact, every row that applies then tightens its side.
LOWER_BOUNDS: _Bounds = [
    (lambda curve: _sparse(curve) and curve.L > 1, _shared_codewords),
]
UPPER_BOUNDS: _Bounds = [
    (lambda curve: not curve.ideal, _ideal_code),
    (lambda curve: _sparse(curve) and not curve.relays, _lightest_column),
    (lambda curve: isinstance(curve.code, FixedCode), _rank_of_rows),
    (_forwards, _relays_and_last_hop),
    (_recodes, _every_hop),
]
