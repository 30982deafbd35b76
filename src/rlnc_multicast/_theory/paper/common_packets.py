"""The paper's bound for non-systematic codes: Lemma III.2, (15), and Theorem III.1, (17).

As printed, (17) has exponentially many terms of alternating sign. This module sums the same
quantity from positive terms in polynomial time; docs/proofs/paper.md gives the method.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers, binomial, log_choose, ratio
from ..precision import RESOLUTION
from ..rank import full_rank, rank_deficient, rank_probability
from .one_user import Marginals

# Past this K or overhead, the sum costs minutes.
LONGEST = 256

_NEGLIGIBLE = 1e-20
_ENTRIES_PER_BATCH = 40_000  # stays in the processor's cache


def common_rows_bound(m: Sequence[int], mu: int, K: int, q: int) -> float:
    """Lemma III.2, equation (15), for matrices of m_j rows of which μ are common to all.

    >>> round(common_rows_bound([6, 6, 6], mu=4, K=5, q=2), 6)
    0.271085
    """
    i = np.arange(min(mu, K) + 1)
    own_rows = np.array(m)[:, None] - mu
    return float(rank_probability(i, mu, K, q) @ full_rank(own_rows, K - i, q).prod(axis=0))


def common_packet_bound(each: Marginals) -> Floats:
    """Theorem III.1, equation (17), for each N of `each`, from K on:

    Σ_μ C(N, μ) Π_j (1 − ε_j)^μ Σ_i Rk(i; μ, K) · (W_0 ⋯ W_(L−1))[N − μ, 0]
    """
    bound, terms = np.exp(each.log_product_bound), dict(_terms(each))
    walks = _walk(each.curve, {state for weights, _ in terms.values() for state in weights})
    for N, (weights, settled) in terms.items():
        decode, fail = sum((weight * walks[state] for state, weight in weights.items()), settled)
        at = N - each.curve.K
        # (5) is never above it, and keeps its digits where every term was too small to follow.
        bound[at] = 1 - fail if fail < 0.5 else max(decode, bound[at])
    return bound


def _terms(each: Marginals) -> Iterator[tuple[int, tuple[dict[tuple[int, int], float], Floats]]]:
    """For each N where (17) departs visibly from (5): the weight of every (n, d) = (N − μ, K − i)
    whose outcome is in doubt, and the chances that the others decode and fail."""
    curve = each.curve
    K, q, floor, ceiling = (
        curve.K,
        curve.field_size,
        each.log_product_bound,
        each.log_all_have_enough,
    )
    with np.errstate(divide="ignore"):
        log_common = (each.users * np.log1p(-each.epsilon)).sum()
    common, not_common = np.exp(log_common), -np.expm1(log_common)
    # One packet's factor in E[q^(μ − m_j)], and, if it is not common, in E[q^(user 0's losses)].
    not_own = 1 - (1 - each.epsilon - common) * (1 - 1 / q)
    growth = 1 + (q - 1) * ratio(each.epsilon[0], not_common)

    mu, i = np.ogrid[: K + len(floor), : K + 1]
    of_rank = rank_probability(np.minimum(i, mu), mu, K, q) * (i <= mu)

    for N, low, high in zip(range(K, K + len(floor)), floor, ceiling, strict=True):
        cutoff, departure = _NEGLIGIBLE * np.exp(high), each.users @ not_own**N / (q - 1)
        if cutoff == 0 or N * common < cutoff:
            continue
        if high - low < RESOLUTION or departure < RESOLUTION * np.exp(high):
            continue
        n, weight = np.maximum(N - mu, 0), np.exp(log_choose(N, mu)) * common**mu * of_rank
        chance = weight * not_common**n
        hopeless = chance * full_rank(n, K - i, q) ** curve.L <= cutoff
        log_failure = math.log(curve.L) + (K - i - n) * math.log(q) + n * np.log(growth)
        sure = chance * np.exp(log_failure.clip(max=0)) <= cutoff
        in_doubt = np.argwhere(~(hopeless | sure) & (of_rank > _NEGLIGIBLE)).tolist()
        weights = {(N - packets, K - rank): weight[packets, rank] for packets, rank in in_doubt}
        yield (
            N,
            (weights, np.array([chance[sure & ~hopeless].sum(), chance[hopeless & ~sure].sum()])),
        )


@dataclass
class _Batch:
    """Walks that share d. Entry [walk, 0, c] is the probability that every user so far received
    c of the walk's n packets, and that all of those users decode, or that one fails."""

    d: int
    n: Integers
    decoding: Floats
    failing: Floats

    @classmethod
    def start(cls, d: int, n: Sequence[int]) -> "_Batch":
        at_n = np.eye(max(n) + 1)[n, None]
        return cls(d, np.array(n), at_n, np.zeros_like(at_n))

    def add_users(self, users: int, received: Floats, q: int) -> None:
        """Multiply by W^users, where `received` is the binomial table of those users' PER."""
        c = np.arange(self.decoding.shape[-1])
        keep = received[: len(c), : len(c)]
        held, others = np.minimum(c[:, None] + c, c[-1]), (self.n[:, None] - c).clip(0)
        decode = keep * (keep @ full_rank(held, self.d, q))[others]
        fail = keep * (keep @ rank_deficient(held, self.d, q))[others]
        while users:
            # Squaring pays only while it saves more vector products than it costs.
            steps = users if users <= len(c) // 8 + 1 else users % 2
            for _ in range(steps):
                self.failing = self.failing @ keep + self.decoding @ fail
                self.decoding = self.decoding @ decode
            users = (users - steps) // 2
            if users:
                decode, fail, keep = decode @ decode, decode @ fail + fail @ keep, keep @ keep


def _walk(curve: Curve, states: Iterable[tuple[int, int]]) -> dict[tuple[int, int], Floats]:
    """For each (n, d): none of n packets reaches everyone, and all, or not all, reach rank d."""
    by_d = defaultdict(list)
    for n, d in sorted(states):
        by_d[d].append(n)
    most = max((n[-1] for n in by_d.values()), default=0)
    size = max(1, _ENTRIES_PER_BATCH // (most + 1) ** 2)
    batches = [
        _Batch.start(d, n[at : at + size]) for d, n in by_d.items() for at in range(0, len(n), size)
    ]
    count = np.arange(most + 1)
    for link, users in curve.users.by_link.items():
        received = binomial(count, count[:, None], 1 - link.epsilon, link.epsilon)
        for batch in batches:
            batch.add_users(users, received, curve.field_size)
    return {
        (int(n), batch.d): np.array([batch.decoding[walk, 0, 0], batch.failing[walk, 0, 0]])
        for batch in batches
        for walk, n in enumerate(batch.n)
    }
