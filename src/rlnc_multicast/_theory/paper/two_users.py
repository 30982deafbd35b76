"""Two users with independent losses, exactly: equation (6), and its systematic counterpart.

Both come from one sum, derived in docs/proofs/paper.md. Of the K unknowns, both users lack b₀ and
user j alone lacks b_j more; a non-systematic code is the case b₀ = K. Of the coded packets, μ reach
both users and c_j reach user j alone. Between them, they have s = μ + c₁ + c₂ − b₀ to spare.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..binomial import Floats, Integers, binomial, ratio
from ..precision import NEGLIGIBLE
from ..rank import full_rank, most_surplus, rank_deficient, rank_probability
from .one_user import Marginals

# Ranks further than this below the highest possible have a probability under 1e-42 in all.
_RANKS = 12
_N_PER_BATCH = 512


def discordance(users: Marginals, first: int, second: int) -> Floats:
    """Return the probability that one user decodes and another does not, given K packets each.

    The probability that both decode is equation (6) of the paper: the mean of equation (7),
    Σ_i Rk(i; μ, K) F(m₁ − μ, K − i) F(m₂ − μ, K − i), when m_j packets reach user j and μ reach
    both. It follows from this remainder by one subtraction, and the remainder keeps its digits when
    it is tiny. `first` and `second` are rows of `users`.

    One source packet is coded as 0 or as 1, and sent twice. Each user loses half of the packets:

    >>> from rlnc_multicast._model import Curve, Link, UniformCode, Users
    >>> from .one_user import marginals
    >>> curve = Curve(UniformCode(K=1, q=2), Users.alike(Link(0.5), 2))
    >>> round(float(discordance(marginals(curve, range(2, 3)), 0, 0)[0]) * 9, 12)
    1.0
    """
    curve, pair = users.curve, (float(users.epsilon[first]), float(users.epsilon[second]))
    most = min(most_surplus(curve, users.pair_allowance / 2), int(users.N[-1]) - curve.K)
    code = curve.systematic, curve.field_size, curve.K
    heard, by_heard = _by_heard(*code, pair, most, users.pair_allowance / (2 * most + 4) ** 2)
    coded = users.N[:, None] - curve.K * curve.systematic
    neither, anyone = _neither_and_anyone(pair)
    joint, as_if_independent = np.vstack(
        [
            binomial(heard, coded[at : at + _N_PER_BATCH], anyone, neither) @ by_heard
            for at in range(0, len(coded), _N_PER_BATCH)
        ]
    ).T
    enough = np.exp(users.log_enough[first] + users.log_enough[second])
    # With more than `most` packets to spare between them, the two users are independent.
    product = (1 - users.singular[first]) * users.singular[second]
    beyond = product - ratio(as_if_independent - joint, enough)
    # That difference shares the rounding of the risk, but cancels where the matrix is the hazard.
    direct = (most >= users.N - curve.K) & (users.deficient > users.risk[second])
    discordant = np.where(direct, ratio(joint, enough), beyond)
    return np.asarray(discordant.clip(0, users.risk[second]))


@lru_cache(maxsize=256)
def _by_heard(
    systematic: bool, q: int, K: int, rates: tuple[float, float], most: int, negligible: float
) -> tuple[Integers, Floats]:
    """For each number of coded packets that reach anyone, with s ≤ `most`: the probability that the
    first user decodes while the second has K packets and fails; and the same with a matrix each."""
    lacking = list(_unknowns(K, rates, most, negligible)) if systematic else [(K, 1, np.eye(1))]
    if not lacking:
        return np.zeros(0, np.int64), np.zeros((0, 2))
    heard = np.arange(lacking[0][0], lacking[-1][0] + most + 1)
    # A user's own packets are among the other's losses, which bounds how many matter.
    tail1, tail2 = (_at_least(int(heard[-1]), e)[: most + 1] for e in reversed(rates))
    to_one, alone = _split(heard, most + 1, rates)
    count = np.arange(most + 1)
    solves = np.stack([side(count, count[:, None], q) for side in (full_rank, rank_deficient)])

    outcome = np.zeros((len(heard), 2))
    for b0, tail, own in lacking:
        c1, c2 = np.nonzero(tail * np.outer(tail1, tail2) > negligible)
        s, kept = np.nonzero(count[:, None] >= np.maximum(np.maximum(c1, c2), c1 + c2 - b0))
        c1, c2 = c1[kept], c2[kept]
        shares = to_one[b0 - heard[0] + s, c1 + c2] * alone[c1, c2]
        spare = (s - c2) * (most + 1) + (s - c1)  # each user's μ + c_j − b₀
        singular, enough = (shares * part.take(spare) for part in _own_solved(own, solves))
        for column, (solved, unsolved) in enumerate(
            _common_solved(b0, b0 + s - c1 - c2, c1, c2, q)
        ):
            by_s = np.bincount(s, solved * singular + unsolved * enough, most + 1)
            outcome[b0 - heard[0] :][: most + 1, column] += by_s
    return heard, outcome


def _at_least(n: int, epsilon: float) -> Floats:
    """The chance of each number of losses or more. Those who get K packets lose fewer still."""
    return binomial(np.arange(n, -1, -1), n, epsilon, 1 - epsilon).cumsum()[::-1]


def _split(packets: Integers, size: int, rates: tuple[float, float]) -> tuple[Floats, Floats]:
    """Of packets that reach anyone: `[packets, c]`, c reach one user alone; and `[c₁, c₂]`, of
    c₁ + c₂ such packets, c₁ reach the first."""
    first, second = rates
    to_first, to_second = (1 - first) * second, first * (1 - second)
    to_one = _odds(to_first + to_second, (1 - first) * (1 - second))
    c1, c2 = np.ogrid[:size, :size]
    return (
        binomial(np.arange(2 * size), packets[:, None], *to_one),
        binomial(c1, c1 + c2, *_odds(to_first, to_second)),
    )


def _odds(hit: float, miss: float) -> tuple[float, float]:
    return (hit / (hit + miss), miss / (hit + miss)) if hit + miss else (1.0, 0.0)


def _unknowns(
    K: int, rates: tuple[float, float], most: int, negligible: float
) -> Iterator[tuple[int, float, Floats]]:
    """Each b₀ of a systematic code, the probability of b₀ or more, and that of (b₀, b₁, b₂) as a
    matrix over b₁ and b₂."""
    chances, size = binomial(np.arange(K + 1), K, *_neither_and_anyone(rates)), min(K, most) + 1
    tails = chances[::-1].cumsum()[::-1]
    likely = np.flatnonzero((tails > negligible) & (chances > NEGLIGIBLE))
    to_one, alone = _split(K - likely, size, rates)
    for b0, to_one_of_rest in zip(likely.tolist(), to_one, strict=True):
        # What one user alone lacks reached the other alone.
        joint = chances[b0] * to_one_of_rest[np.add.outer(range(size), range(size))] * alone.T
        if joint.sum() > NEGLIGIBLE:
            yield b0, tails[b0], joint


def _neither_and_anyone(rates: tuple[float, float]) -> tuple[float, float]:
    return rates[0] * rates[1], (1 - rates[0]) + rates[0] * (1 - rates[1])


def _common_solved(
    b0: int, mu: Integers, c1: Integers, c2: Integers, q: int
) -> list[tuple[Floats, Floats]]:
    """Equation (7) for the b₀ common unknowns: the first user solves them, and the second does or
    does not. Then the same with a matrix for each user."""
    common, own = np.arange(mu.min(), mu.max() + 1)[:, None], np.arange(max(c1.max(), c2.max()) + 1)
    i = np.minimum(common, b0) - np.arange(_RANKS)
    ranks = rank_probability(i.clip(0), common, b0, q) * (i >= 0)
    left = np.minimum(b0 - i.clip(0), len(own))
    lacking = np.arange(len(own) + 1)[:, None]
    solves, fails = (side(own, lacking, q)[left] for side in (full_rank, rank_deficient))
    first = (ranks[:, :, None] * solves).transpose(0, 2, 1)  # [μ, c₁, i]
    row = (mu - common[0]) * len(own)
    at, each_alone = (row + c1) * len(own) + c2, first.sum(axis=2)
    first_alone, second_fails = each_alone.take(row + c1), rank_deficient(common + own, b0, q)
    return [
        ((first @ solves).take(at), (first @ fails).take(at)),
        (first_alone * each_alone.take(row + c2), first_alone * second_fails.take(row + c2)),
    ]


def _own_solved(joint: Floats, solves: Floats) -> tuple[Floats, Floats]:
    """Over each user's μ + c_j − b₀: the first solves its own unknowns, and the second has enough
    packets for its own but fails on them; or simply has enough."""
    solved, unsolved = solves[:, : len(joint)]
    first, enough = solved.T @ joint, solved > 0
    return first @ (enough * unsolved), first @ enough
