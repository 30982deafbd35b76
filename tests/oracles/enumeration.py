"""The true probability of delivery, from every generator matrix and every erasure pattern."""

from collections import Counter
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import factorial, prod

import galois
import numpy as np


@cache
def _tables(q):
    elements = galois.GF(q, compile="python-calculate").elements
    return np.add.outer(elements, elements).tolist(), np.multiply.outer(elements, elements).tolist()


@cache
def _span(vectors, K, q):
    if not vectors:
        return {(0,) * K}
    add, multiply = _tables(q)
    return {
        tuple(add[x][multiply[c][y]] for x, y in zip(earlier, vectors[-1], strict=True))
        for earlier in _span(vectors[:-1], K, q)
        for c in range(q)
    }


def spans(vectors, K, q):
    return len(_span(tuple(sorted(set(vectors))), K, q)) == q**K


@cache
def _matrices(systematic, q, K, N):
    """The probability of each profile: how many sets of m packets span, for m = 0 … N."""
    source = tuple(tuple(int(i == j) for j in range(K)) for i in range(K)) if systematic else ()
    coded, profiles = N - len(source), Counter()
    for drawn in combinations_with_replacement(product(range(q), repeat=K), coded):
        orders = factorial(coded) // prod(map(factorial, Counter(drawn).values()))
        profile = tuple(
            sum(spans(held, K, q) for held in combinations(source + drawn, m)) for m in range(N + 1)
        )
        profiles[profile] += Fraction(orders, q ** (K * coded))
    return profiles


def true_probability(curve, N):
    """To 60 digits, since a fraction raised to the power of a million users would not fit."""

    def decimal(fraction):
        return Decimal(fraction.numerator) / fraction.denominator

    def decodes(profile, e):
        return decimal(sum(sets * (1 - e) ** m * e ** (N - m) for m, sets in enumerate(profile)))

    users = [(link.epsilon, count) for link, count in curve.users.by_link.items()]
    with localcontext(prec=60):
        return sum(
            decimal(chance) * prod(decodes(profile, Fraction(e)) ** count for e, count in users)
            for profile, chance in _matrices(curve.systematic, curve.q, curve.K, N).items()
        )
