"""The truth for messages, relays and any code, from every matrix and every pattern of losses.

A pattern is a number whose bit i is set if packet i arrives.
"""

from collections import Counter
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from math import ceil, prod

import numpy as np
from scipy.stats import binom

from .enumeration import _span, spans


def pattern_chances(link, packets, depth=1):
    """Of the link as it was given, of which only every `depth`-th packet is looked at."""
    p, r, loss_bad, loss_good = link.chain_as_given
    moves = np.linalg.matrix_power(np.array([[1 - p, p], [r, 1 - r]]), depth)
    loss, law = np.array([loss_good, loss_bad]), np.array([[r, p]]) / (p + r)
    for _ in range(packets):
        law = np.vstack([law * loss, law * (1 - loss)]) @ moves
    return law.sum(axis=1)


def held(rows, pattern):
    return tuple(row for i, row in enumerate(rows) if pattern >> i & 1)


def source_matrices(curve, N):
    """Each matrix that the source may send, and its probability."""
    K, q = curve.K, curve.q
    if curve.code.matrix:
        return {tuple(map(tuple, curve.code.matrix.rows[:N].tolist())): 1.0}
    density = curve.code.density or 1 - 1 / q
    first = tuple(map(tuple, np.eye(K, dtype=int).tolist())) if curve.systematic else ()
    chances = {
        row: prod(density / (q - 1) if x else 1 - density for x in row)
        for row in product(range(q), repeat=K)
    }
    return {
        first + drawn: prod(map(chances.get, drawn))
        for drawn in product(chances, repeat=N - len(first))
    }


def recoded(curve, matrices, N):
    """The same after a relay that recodes."""
    result, chances = Counter(), pattern_chances(curve.relays.link, N, curve.interleave)
    for (rows, chance), pattern in product(matrices.items(), range(2**N)):
        known = (tuple(sorted(set(held(rows[: slot + 1], pattern)))) for slot in range(N))
        sent = list(product(*(_span(vectors, curve.K, curve.q) for vectors in known)))
        result.update(dict.fromkeys(sent, chance * chances[pattern] / len(sent)))
    return result


@cache
def decodable(curve, N):
    """`[kind of matrix, pattern]`: whether those packets decode; and each kind's probability."""
    if curve.ideal:
        return np.array([[pattern.bit_count() >= curve.K for pattern in range(2**N)]]), [1.0]
    matrices, kinds = source_matrices(curve, N), Counter()
    for _ in range(curve.relays.count if curve.relays and curve.relays.recode else 0):
        matrices = recoded(curve, matrices, N)
    for rows, chance in matrices.items():
        kinds[tuple(spans(held(rows, at), curve.K, curve.q) for at in range(2**N))] += chance
    return np.array(list(kinds)), list(kinds.values())


def true_delivery(curve, N, generations=1):
    """Generations take turns in groups of `interleave`. A last group that is not full has gaps."""
    step, width = (curve.interleave, 1) if generations == 1 else (1, curve.interleave)
    slots = ceil(generations / width) * width * N
    patterns = np.arange(2**slots)

    def own(generation):
        turn, place = divmod(generation, width)
        return sum((patterns >> (turn * N + i) * width + place & 1) << i for i in range(N))

    kinds, chances = decodable(curve, N)
    # [matrices of all generations, pattern]
    decodes = reduce(
        lambda a, b: (a[:, None] & b[None]).reshape(-1, len(patterns)),
        (kinds[:, own(generation)] for generation in range(generations)),
    )
    weights = reduce(np.kron, [np.array(chances)] * generations)
    passing = {len(patterns) - 1: 1.0}
    for _ in range(curve.relays.count if curve.relays and not curve.relays.recode else 0):
        hop, before, passing = pattern_chances(curve.relays.link, slots, step), passing, Counter()
        for (earlier, chance), pattern in product(before.items(), range(len(patterns))):
            passing[earlier & pattern] += chance * hop[pattern]
    last_hops = [pattern_chances(link, slots, step) for link in curve.users.by_link]
    return sum(
        chance
        * weights
        @ _enough(curve, [~decodes[:, patterns & passed] @ hop for hop in last_hops])
        for passed, chance in passing.items()
    )


def _enough(curve, failures):
    k = np.arange(curve.L - ceil(Fraction(str(curve.coverage)) * curve.L) + 1)
    law = np.eye(1, len(k))
    for failure, count in zip(failures, curve.users.by_link.values(), strict=True):
        mass = binom.pmf(k, count, failure.clip(0, 1)[:, None])
        law = np.stack([(law[:, : n + 1] * mass[:, n::-1]).sum(axis=1) for n in k], axis=1)
    return law.sum(axis=1)


def message_failures(link, K, last_N, generations, q=None):
    """For each N from K, the probability that one user fails a message sent back to back. It is
    1 − π M^g 1 in 60 digits, for an ideal code or else a non-systematic one over GF(q)."""
    with localcontext(prec=60):
        p, r, loss_bad, loss_good = map(Decimal, link.chain)
        moves, loss = np.array([[1 - p, p], [r, 1 - r]]), np.array([loss_good, loss_bad])
        useless = [Decimal(q) ** (rank - K) if q else 0 for rank in range(K)] + [1]
        rises = (1 - np.array(useless))[:, None, None] * (1 - loss)
        law, failures = np.zeros((K + 1, 2, 2), object), []  # [rank, first state, next state]
        law[0] = np.eye(2, dtype=int)
        for _ in range(last_N):
            rising, law = law * rises, law * (1 - rises)
            law[1:] += rising[:-1]
            law = law @ moves
            power = np.linalg.matrix_power(law[K], generations)
            failures.append(float(1 - (np.array([r, p]) / (p + r) @ power).sum()))
        return np.array(failures[K - 1 :])


def true_residual(curve, link, N):
    """A user that cannot decode keeps the source packets that reached it uncoded."""
    kinds, chances = decodable(curve, N)
    uncoded = 2**curve.K - 1 if curve.ideal or curve.systematic else 0
    lacking = np.array([1 - (at & uncoded).bit_count() / curve.K for at in range(2**N)])
    return chances @ ~kinds @ (lacking * pattern_chances(link, N, link.interleave))
