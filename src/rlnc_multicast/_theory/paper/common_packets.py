"""The paper's bound for non-systematic codes: Lemma III.2, (15), and Theorem III.1, (17).

As printed, (17) has exponentially many terms of alternating sign. This module sums the same
quantity from positive terms in polynomial time; docs/proofs/paper.md gives the method.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers, binomial, log_choose, log_complement, ratio
from ..precision import ENTRIES_PER_BLOCK, RESOLUTION
from ..rank import full_rank, rank_deficient, rank_probability
from .one_user import Marginals

# A term under this share of an ideal code's probability is not evaluated.
_CUTOFF = 1e-20


def common_rows_bound(m: Sequence[int], mu: int, K: int, q: int) -> float:
    """Return the paper's bound on the probability that several matrices all have rank K.

    Matrix j has m_j uniformly random rows over GF(q), of which μ are common to all the matrices.
    This is Lemma III.2, equation (15): Σ_i Rk(i; μ, K) Π_j F(m_j − μ, K − i), where Rk is equation
    (8) and F is equation (3).

    >>> round(common_rows_bound([6, 6, 6], mu=4, K=5, q=2), 6)
    0.271085
    """
    i = np.arange(min(mu, K) + 1)
    own_rows = np.array(m)[:, None] - mu
    return float(rank_probability(i, mu, K, q) @ full_rank(own_rows, K - i, q).prod(axis=0))


def common_packet_bound(users: Marginals) -> Floats:
    """Return the paper's bound on the probability that all users decode, for each N from K on.

    This is Theorem III.1, equation (17): the mean of (15) when μ packets reach every user and m_j
    reach user j. It is summed as

        Σ_μ B(μ; N, Π_j (1 − ε_j)) Σ_i Rk(i; μ, K) Y(N − μ, K − i),

    where Y(n, d) is the mean of Π_j F(m_j − μ, d), given that none of n packets reaches everyone.

    >>> from rlnc_multicast._model import Link, UniformCode, Users
    >>> from .one_user import marginals
    >>> curve = Curve(UniformCode(K=5, q=2), Users.alike(Link(0.01), 6))
    >>> round(float(common_packet_bound(marginals(curve, range(5, 8)))[-1]), 6)  # at N = 7
    0.694934
    """
    bound, terms = np.exp(users.log_product_bound), dict(_terms(users))
    outcomes = _outcomes(
        users.curve, sorted({at for chances, _ in terms.values() for at in chances})
    )
    for N, (chances, settled) in terms.items():
        decode, fail = sum((chance * outcomes[at] for at, chance in chances.items()), settled)
        at = N - users.curve.K
        # (5) is never above it, and keeps its digits where every term was too small to follow.
        bound[at] = 1 - fail if fail < 0.5 else max(decode, bound[at])
    return bound


def _terms(users: Marginals) -> Iterator[tuple[int, tuple[dict[tuple[int, int], float], Floats]]]:
    """Yield each N where (17) departs visibly from (5). With it come the probability of every
    (n, d) = (N − μ, K − i) whose outcome is in doubt, and those that the others decode and fail."""
    curve, floor, ceiling = users.curve, users.log_product_bound, users.log_all_have_enough
    K, q = curve.K, curve.field_size
    log_common = (users.users * log_complement(users.epsilon)).sum()
    common, not_common = np.exp(log_common), -np.expm1(log_common)
    # One packet's factor in E[q^(μ − m_j)], and, if it is not common, in E[q^(user 0's losses)].
    not_own = 1 - (1 - users.epsilon - common) * (1 - 1 / q)
    growth = 1 + (q - 1) * ratio(users.epsilon[0], not_common)

    mu, i = np.ogrid[: K + len(floor), : K + 1]
    of_rank = rank_probability(np.minimum(i, mu), mu, K, q) * (i <= mu)

    for N, low, high in zip(range(K, K + len(floor)), floor, ceiling, strict=True):
        cutoff, departure = _CUTOFF * np.exp(high), users.users @ not_own**N / (q - 1)
        if cutoff == 0 or N * common < cutoff:
            continue
        if high - low < RESOLUTION or departure < RESOLUTION * np.exp(high):
            continue
        n = np.maximum(N - mu, 0)
        chance = np.exp(log_choose(N, mu)) * common**mu * not_common**n * of_rank
        hopeless = chance * full_rank(n, K - i, q) ** curve.L <= cutoff
        log_failure = math.log(curve.L) + (K - i - n) * math.log(q) + n * np.log(growth)
        sure = chance * np.exp(log_failure.clip(max=0)) <= cutoff
        in_doubt = np.argwhere(~(hopeless | sure) & (of_rank > _CUTOFF)).tolist()
        chances = {(N - packets, K - rank): chance[packets, rank] for packets, rank in in_doubt}
        settled = np.array([chance[sure & ~hopeless].sum(), chance[hopeless & ~sure].sum()])
        yield N, (chances, settled)


class _Group(NamedTuple):
    """Some users, for several terms (n, d) in rising order of n. Given that just t of the n packets
    are lost by any of these users, all reach rank d with probability `decode[t, term]`."""

    n: Integers
    log_common: float  # A packet reaches all of these users.
    decode: Floats
    fail: Floats  # 1 − `decode`, which keeps its digits when it is tiny


def _outcomes(curve: Curve, terms: list[tuple[int, int]]) -> dict[tuple[int, int], Floats]:
    """Return Y(n, d) and 1 − Y(n, d) for each of the sorted terms."""
    outcomes: dict[tuple[int, int], Floats] = {}
    size = ENTRIES_PER_BLOCK // 8 // (1 + max(terms, default=(0, 0))[0])
    for batch in (terms[at : at + size] for at in range(0, len(terms), size)):
        n, d = np.array(batch).T
        received = n - np.arange(n[-1] + 1)[:, None]
        one_user = [side(received, d, curve.field_size) for side in (full_rank, rank_deficient)]
        groups = (
            _copies(_Group(n, float(log_complement(np.array(link.epsilon))), *one_user), count)
            for link, count in curve.users.by_link.items()
        )
        everyone, all_lost = reduce(_joined, groups), (n, np.arange(len(n)))
        sides = np.array([everyone.decode[all_lost], everyone.fail[all_lost]])
        outcomes.update(zip(batch, sides.T, strict=True))
    return outcomes


def _copies(user: _Group, count: int) -> _Group:
    """Return a group of `count` such users, by doubling."""
    if count == 1:
        return user
    half = _copies(user, count // 2)
    return _joined(_joined(half, half), user) if count % 2 else _joined(half, half)


def _joined(first: _Group, second: _Group) -> _Group:
    """Return both groups as one. Of the t packets that it loses, the first group loses a binomial
    number u. The second loses the other t − u, and a binomial number of those u."""
    log_common, t = first.log_common + second.log_common, np.arange(len(first.decode))
    loses = -np.expm1([first.log_common, second.log_common])
    receives = np.exp([first.log_common, second.log_common])
    shares = ratio(np.array([loses, (loses * receives[::-1])[::-1]]), -np.expm1(log_common))
    by_first, by_second = binomial(t, t[:, None], *shares[:, :, None, None])
    second_receives = binomial(t, t[:, None], receives[1], loses[1])

    decode, fail = np.zeros_like(first.decode), by_second @ second.fail
    backwards = second.decode[::-1].copy()
    for lost, start in enumerate(np.searchsorted(first.n, t)):
        end = lost + 1  # Only the terms from `start` on have this many packets to lose.
        second_decodes = second_receives[:end, :end] @ backwards[-end:, start:]
        weights = by_first[lost, :end]
        decode[lost, start:] = weights @ (first.decode[:end, start:] * second_decodes)
        fail[lost, start:] += weights @ (first.fail[:end, start:] * second_decodes)
    # Doubling would magnify the rounding of a probability near 1.
    return _Group(first.n, log_common, np.where(fail < 0.5, 1 - fail, decode), fail)
