"""Two users, exactly: equation (6), and its counterpart for systematic codes.

Both come from one sum, derived in docs/proofs.md. Of the K unknowns, both users lack a and user j
alone lacks b_j more; a non-systematic code is the case a = K. Of the coded packets, μ reach both
users and c_j reach user j alone.
"""

from collections.abc import Iterator

import numpy as np

from .._model import Curve
from .binomial import Floats, binomial_table
from .rank import full_rank, likely_ranks, rank_deficient, rank_probability

_NEGLIGIBLE = 1e-30


def only_first_decodes(curve: Curve, first: float, second: float, last_N: int) -> Floats:
    """The probability that a user with PER `first` decodes while a user with PER `second` holds
    K or more packets and does not, for N = K … `last_N`.

    The probability that both decode, equation (6), follows by one subtraction. Computing this
    remainder instead keeps its digits when it is tiny.
    """
    coded = last_N - curve.K if curve.systematic else last_N
    heard, both, own = _split(first, second, coded)
    # A user's own packets are among the other's losses, which bounds how many matter.
    c1, c2 = np.ogrid[: _most_losses(coded, second) + 1, : _most_losses(coded, first) + 1]
    owned = np.minimum(c1 + c2, coded)
    shares = own[owned, c1] * (c1 + c2 <= coded)

    outcome = np.zeros((coded + 1, coded + 1))  # [μ, c₁ + c₂]
    for a, own_unknowns in _unknowns(curve, first, second):
        second_singular, second_enough = _own_unknowns_solved(
            own_unknowns, a, coded, curve.field_size
        )
        for mu in range(max(0, a - min(shares.shape) + 1), coded + 1):
            n1, n2 = min(c1.size, coded - mu + 1), min(c2.size, coded - mu + 1)
            solved, unsolved = _common_unknowns_solved(a, mu, n1, n2, curve.field_size)
            held = np.s_[mu : mu + n1, mu : mu + n2]
            terms = solved * second_singular[held] + unsolved * second_enough[held]
            terms *= shares[:n1, :n2]
            outcome[mu] += np.bincount(owned[:n1, :n2].ravel(), terms.ravel(), coded + 1)

    by_heard = np.zeros(coded + 1)  # given how many coded packets reached anyone
    for mu in range(coded + 1):
        by_heard[mu:] += both[mu:, mu] * outcome[mu, : coded + 1 - mu]
    return np.asarray((heard * by_heard).sum(axis=1)[curve.K - last_N - 1 :])


def _split(first: float, second: float, most: int) -> tuple[Floats, Floats, Floats]:
    """Binomial tables for: packets that reach anyone; of those, the ones that reach both;
    of the rest, the ones that reach the first user."""
    to_both = (1 - first) * (1 - second)
    to_first, to_second = (1 - first) * second, first * (1 - second)
    to_one = to_first + to_second
    return (
        binomial_table(most, to_both + to_one, first * second),
        binomial_table(most, *_odds(to_both, to_one)),
        binomial_table(most, *_odds(to_first, to_second)),
    )


def _odds(hit: float, miss: float) -> tuple[float, float]:
    return (hit / (hit + miss), miss / (hit + miss)) if hit + miss else (1.0, 0.0)


def _most_losses(packets: int, epsilon: float) -> int:
    """Losing more than this is negligible, and still less likely for a user that gets K packets."""
    mass = binomial_table(packets, epsilon, 1 - epsilon)[packets]
    return int(np.flatnonzero(mass > _NEGLIGIBLE)[-1])


def _unknowns(curve: Curve, first: float, second: float) -> Iterator[tuple[int, Floats]]:
    """Each a, with the joint probability of (a, b₁, b₂) as a matrix over b₁ and b₂."""
    K = curve.K
    if not curve.systematic:
        yield K, np.ones((1, 1))
        return
    heard, both, own = _split(first, second, K)
    for a in range(_most_losses(K, first * second) + 1):
        b1, b2 = np.ogrid[: K - a + 1, : K - a + 1]
        owned = np.minimum(b1 + b2, K - a)
        joint = heard[K, K - a] * both[K - a, K - a - owned] * own[owned, b2]
        yield a, joint * (b1 + b2 <= K - a)


def _common_unknowns_solved(a: int, mu: int, n1: int, n2: int, q: int) -> tuple[Floats, Floats]:
    """Equation (7) for the a common unknowns, over c₁ < n1 and c₂ < n2: the first user solves
    them, and the second does or does not."""
    i = likely_ranks(mu, a)
    first = rank_probability(i, mu, a, q) * full_rank(np.arange(n1)[:, None], a - i, q)
    c2, left = np.arange(n2), (a - i)[:, None]
    return first @ full_rank(c2, left, q), first @ rank_deficient(c2, left, q)


def _own_unknowns_solved(joint: Floats, a: int, coded: int, q: int) -> tuple[Floats, Floats]:
    """Over the coded packets that each user holds: the first solves its own unknowns, and the
    second has enough packets for its own but fails on them; or simply has enough."""
    spare, b = np.arange(coded + 1)[:, None] - a, np.arange(len(joint))
    enough = spare >= b
    first = (enough * full_rank(spare.clip(0), b, q)) @ joint
    return first @ (enough * rank_deficient(spare.clip(0), b, q)).T, first @ enough.T
