"""The paper's bound for non-systematic codes: Lemma III.2, (15), and Theorem III.1, (17).

As printed, (17) has exponentially many terms of alternating sign. This module sums the same
quantity from positive terms in polynomial time; docs/proofs.md gives the method.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers, binomial, log_choose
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

    Σ_μ C(N, μ) (Π p_j)^μ Σ_i Rk(i; μ, K) · (T_1 ⋯ T_L)[N − μ, 0]
    """
    bound = np.exp(each.log_product_bound)
    terms = _terms(each)
    walks = _walk(each.curve, {state for weights in terms.values() for state in weights})
    for N, weights in terms.items():
        decode, fail = np.array(list(weights.values())) @ np.array([walks[at] for at in weights])
        bound[N - each.curve.K] = 1 - fail if fail < 0.5 else decode
    return bound


def _terms(each: Marginals) -> dict[int, dict[tuple[int, int], float]]:
    """For each N, the weight of every (n, d) = (N − μ, K − i) that matters.

    (17) lies between (5) and the chance that everyone gets K packets, and departs from (5) only
    through packets that reach everyone. An N is left out when either fact settles its value.
    """
    curve = each.curve
    K, floor, ceiling = curve.K, each.log_product_bound, each.log_all_have_enough
    with np.errstate(divide="ignore"):
        log_common = (each.users * np.log1p(-each.epsilon)).sum()
    common, not_common = np.exp(log_common), -np.expm1(log_common)

    mu, i = np.ogrid[: K + len(floor), : K + 1]
    of_rank = rank_probability(np.minimum(i, mu), mu, K, curve.field_size) * (i <= mu)

    terms = {}
    for N, low, high in zip(range(K, K + len(floor)), floor, ceiling, strict=True):
        cutoff = _NEGLIGIBLE * np.exp(high)
        if cutoff == 0 or high - low < 1e-17 or N * common < cutoff:
            continue
        weight = np.exp(log_choose(N, mu)) * common**mu * of_rank
        chance = weight * not_common ** np.maximum(N - mu, 0)
        kept = np.argwhere((chance > cutoff) & (of_rank > _NEGLIGIBLE)).tolist()
        terms[N] = {(N - packets, K - rank): weight[packets, rank] for packets, rank in kept}
    return terms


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
        """Multiply by T^users, where `received` is the binomial table of those users' PER."""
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
