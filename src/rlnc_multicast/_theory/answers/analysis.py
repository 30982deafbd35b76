"""The bounds of a curve at every N, computed once, and the mean delay that follows from them.

The proofs are in docs/proofs/answers.md.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._model import NON_SYSTEMATIC, OVERHEAD_LIMIT, Curve, Link, Users, named_code
from ..._model.link import as_typed
from ..binomial import Floats, binomial
from ..links.chernoff import failure_bound, settled_from, user_counts, without_worst
from ..messages import longest_memory, message
from ..paper.one_user import marginals
from ..paths.generation import has_proof
from ..precision import ROUNDING

# `max_overhead: auto` stops at the first N whose lower bound reaches this.
NEAR_CERTAIN = 1 - 1e-6

# How far `auto` follows a curve that stays at zero.
_OVERHEAD_IF_NEVER = 256
# The packets that a binary code needs, beyond an ideal one, to be near certain.
_BINARY_SURPLUS = 20
_NEGLIGIBLE_TAIL = 1e-12
_MOST_TAIL_LEVELS = 32


@dataclass(frozen=True)
class Analysis:
    """The logarithms of a curve's bounds, from N = K until they round to 1 or to the last N.

    Each entry holds for its own N alone, since a message's probability can fall as N grows. Past
    the end of the lists, the last lower bound holds and the upper bound is 1.
    """

    K: int
    log_lower: list[float] | None
    log_upper: list[float]
    log_product: list[float] | None
    log_ideal: list[float]
    exact: bool  # whether the two sides are P itself
    delay_lower: float | None = None  # of one generation only
    delay_upper: float | None = None
    overhead_limit: int = OVERHEAD_LIMIT

    @property
    def proven(self) -> bool:
        """Whether there is a lower bound at all."""
        return self.log_lower is not None

    @property
    def auto_overhead(self) -> int:
        """Without a lower bound it is a guess, some way past where the upper one is near 1."""
        overhead, earliest = self.overhead_limit, _near_certain_from(self.log_upper)
        if (certain := _near_certain_from(self.log_lower or [])) is not None:
            overhead = certain
        elif earliest is not None and not self.proven:
            overhead = earliest * 3 // 2 + _BINARY_SURPLUS
        elif self.log_upper[-1] == -math.inf:
            overhead = _OVERHEAD_IF_NEVER
        return min(overhead, self.overhead_limit)


def _near_certain_from(logarithms: list[float]) -> int | None:
    least = math.log1p(as_typed(NEAR_CERTAIN) - 1) * (1 + ROUNDING)
    return next((overhead for overhead, value in enumerate(logarithms) if value >= least), None)


def analyse(curve: Curve, generations: int = 1, *, delay: bool = True) -> Analysis:
    """Bound the delivery of a message, with N packets sent for each of its generations."""
    logs = message(curve, generations, curve.last_N)
    lower = logs.lower.tolist() if has_proof(curve) else None
    product = None if logs.product is None else logs.product.tolist()
    sides = lower, logs.upper.tolist(), product, logs.ideal.tolist()
    analysis = Analysis(curve.K, *sides, logs.exact, overhead_limit=curve.last_N - curve.K)
    return with_delay(curve, analysis) if delay and generations == 1 else analysis


def with_delay(curve: Curve, analysis: Analysis) -> Analysis:
    """Add the bounds on the mean delay to the analysis of one generation, if it lacks them."""
    if analysis.delay_lower is not None:
        return analysis
    lower = analysis.log_lower or [-math.inf] * len(analysis.log_upper)
    least, most = mean_delay(curve, np.array(lower), np.array(analysis.log_upper))
    return replace(analysis, delay_lower=least, delay_upper=most)


def cut_off(curve: Curve) -> bool:
    """Whether too many users receive nothing, however much is sent."""
    deaf_relay = curve.relays is not None and curve.relays.link.epsilon == 1
    return deaf_relay or curve.users.deaf > curve.may_fail


def mean_delay(curve: Curve, log_lower: Floats, log_upper: Floats) -> tuple[float, float]:
    """Bound the mean number of packets sent until delivery, K + Σ (1 − P(N)) over all N ≥ K."""
    if cut_off(curve):
        return math.inf, math.inf
    last_N, failure = curve.K + len(log_lower) - 1, -math.expm1(log_lower[-1])
    direct = curve.has_rank_formula
    least, most = 0.0, (_chernoff_tail if direct else _restart_tail)(curve, last_N, failure)
    if most > _NEGLIGIBLE_TAIL and direct and curve.users.independent and not curve.may_fail:
        least, union = _tail_from_means(curve, last_N)
        most = max(least, min(most, union))
    return (
        curve.K - float(np.expm1(log_upper).sum()) + least,
        curve.K - float(np.expm1(log_lower).sum()) + most,
    )


def _chernoff_tail(curve: Curve, last_N: int, failure: float) -> float:
    """Σ_{n≥1} min(`failure`, c ρ^n), where c ρ^n bounds the chance that one of the best users who
    must decode has not done so n packets after `last_N`."""
    if failure == 0:
        return 0.0
    users = without_worst(user_counts(curve), settled_from(curve, _NEGLIGIBLE_TAIL), curve.may_fail)
    bound, kept = failure_bound(curve), users > 0
    at_last = np.log(users[kept, None]) + (bound.offset + bound.slope * last_N)[kept]
    log_c, log_rho = np.logaddexp.reduce(at_last), bound.slope[kept].max(axis=0)
    log_c, log_rho = log_c[log_rho < 0], log_rho[log_rho < 0]
    steps = (log_c - math.log(failure)).clip(0) / -log_rho - 1 / np.expm1(log_rho)
    return float((np.exp(log_c.clip(max=math.log(failure))) * steps).min(initial=math.inf))


def _restart_tail(curve: Curve, last_N: int, failure: float) -> float:
    """Any later block of random packets may deliver on its own. If one fails with probability φ,
    then t of them all fail with probability at most ρ^t, where ρ = Λ + (1 − Λ) φ."""
    if failure == 0:
        return 0.0
    if curve.code.length or failure == 1:  # a matrix ends, and failure is 1 without a proof
        return math.inf
    block, block_failure, first_block = last_N, failure, 0
    if curve.systematic:  # its later blocks are those of the non-systematic code
        coded = replace(
            curve, code=named_code(NON_SYSTEMATIC, curve.q, curve.K, curve.code.density)
        )
        log_lower = message(coded, 1, coded.last_N).lower
        block, block_failure = curve.K + len(log_lower) - 1, -math.expm1(log_lower[-1])
        first_block = 1
    fading = (1 - longest_memory(curve)) * (1 - block_failure)
    if fading <= 0:
        return math.inf
    return block * failure * (first_block + (1 - math.log(failure)) / fading)


def _tail_from_means(curve: Curve, last_N: int) -> tuple[float, float]:
    """The worst user's own tail, and the sum over all users. One user's is its mean, less the
    terms up to `last_N`."""
    # Each run of users takes the loss rate of its first, the worst.
    epsilon = np.array([link.epsilon for link in curve.users.by_link])
    starts = np.arange(0, len(epsilon), math.ceil(len(epsilon) / _MOST_TAIL_LEVELS))
    epsilon, users = epsilon[starts, None], np.add.reduceat(user_counts(curve), starts)

    # A packet that arrives helps a user who lacks d with probability 1 − q^−d.
    lacking = np.arange(1, curve.K + 1)
    helps = np.ones(curve.K) if curve.ideal else 1 - float(curve.field_size) ** -lacking
    wait = np.cumsum(1 / helps) / (1 - epsilon)
    overhead = wait[:, -1] - curve.K
    if curve.systematic:
        overhead = (binomial(lacking, curve.K, epsilon, 1 - epsilon) * wait).sum(axis=1)

    rates, level = np.unique(-epsilon[:, 0], return_inverse=True)
    levels = replace(curve, users=Users.of_links(Link(float(-rate)) for rate in rates))
    failures = -np.expm1(marginals(levels, range(curve.K, last_N + 1)).log_decodes)
    tails, rounding = (overhead - failures.sum(axis=1)[level]).clip(0), 1e-11 * wait[:, -1]
    return float(max(tails[0] - rounding[0], 0)), float(users @ (tails + rounding))
