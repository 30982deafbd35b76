"""The true probability of delivery on any link and at any coverage, from every ordered coding
matrix and every pattern of losses."""

from fractions import Fraction
from functools import cache
from itertools import compress, product
from math import ceil

import numpy as np
from scipy.stats import binom

from .enumeration import spans


@cache
def _decodable(code, q, K, N):
    """[kind of matrix, pattern]: whether the packets received decode; and each kind's chance."""
    patterns = list(product([True, False], repeat=N))
    if code == "mds":
        return np.array([[sum(received) >= K for received in patterns]]), np.ones(1)
    if K <= 2 and q > 4:
        return _by_lines(code == "systematic", q, K, patterns)
    source = np.eye(K, dtype=int).tolist() if code == "systematic" else []
    vectors, spanning = list(product(range(q), repeat=K)), cache(lambda held: spans(held, K, q))
    table = [
        [spanning(frozenset(compress([*map(tuple, source), *drawn], held))) for held in patterns]
        for drawn in product(vectors, repeat=N - len(source))
    ]
    kinds, counts = np.unique(table, axis=0, return_counts=True)
    return kinds, counts / counts.sum()


def _by_lines(systematic, q, K, patterns):
    """For any field. With K ≤ 2 it matters only which rows are zero, and which share a line."""
    lines, on_a_line = (q**K - 1) // (q - 1), Fraction(q - 1, q**K)
    matrices = {tuple(range(1, K + 1)) if systematic else (): Fraction(1)}
    for _ in range(len(patterns[0]) - K * systematic):
        grown = {}
        for rows, chance in matrices.items():
            used = max(rows, default=0)
            options = [Fraction(1, q**K), *[on_a_line] * used, on_a_line * (lines - used)]
            grown |= {(*rows, line): chance * p for line, p in enumerate(options) if p}
        matrices = grown
    table = [[len(set(compress(rows, held)) - {0}) >= K for held in patterns] for rows in matrices]
    return np.array(table), np.array([float(chance) for chance in matrices.values()])


@cache
def _pattern_chances(link, N):
    """In exact fractions, from the link as it was given, skipping other generations' packets."""
    e = Fraction(link.epsilon)
    if link.gemodel:
        p, r, loss_bad, loss_good = map(Fraction, link.gemodel)
    elif link.burst and 0 < e < 1:
        r = 1 / Fraction(link.burst)
        p, loss_bad, loss_good = min(r * e / (1 - e), 1), 1, 0
    else:
        p, r, loss_bad, loss_good = Fraction(1), Fraction(1), e, e
    paths = [(r / (p + r), p / (p + r))]
    for _ in range(N):
        paths = [
            (good * outcome[0], bad * outcome[1])
            for good, bad in paths
            for outcome in ((1 - loss_good, 1 - loss_bad), (loss_good, loss_bad))
        ]
        for _ in range(link.interleave):
            paths = [(good * (1 - p) + bad * r, good * p + bad * (1 - r)) for good, bad in paths]
    return np.array([float(good + bad) for good, bad in paths])


def failure_given_matrix(curve, link, N):
    kinds, chances = _decodable(curve.code.kind, curve.q, curve.K, N)
    return (~kinds @ _pattern_chances(link, N)).clip(0, 1), chances


def true_failure(curve, N):
    """1 − P, summed from positive terms."""
    allowed = curve.L - ceil(Fraction(str(curve.coverage)) * curve.L)
    k, within, beyond = np.arange(allowed + 1), np.eye(1, allowed + 1), 0
    for link, count in curve.users.by_link.items():
        failure, chances = failure_given_matrix(curve, link, N)
        beyond += (within * binom.sf(allowed - k, count, failure[:, None])).sum(axis=1)
        mass = binom.pmf(k, count, failure[:, None])
        within = np.stack([(within[:, : n + 1] * mass[:, n::-1]).sum(axis=1) for n in k], axis=1)
    return float(chances @ beyond)
