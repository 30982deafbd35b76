"""The paper's formulas as printed. Pass q and the rates as Fractions for exact results."""

from collections import Counter
from functools import lru_cache
from itertools import combinations_with_replacement, permutations, product
from math import comb, factorial, prod

table = lru_cache(maxsize=None, typed=True)  # the look-up table that the paper suggests


@table
def eq3(m, K, q):
    return prod(1 - q ** (i - m) for i in range(K))


@table
def eq8(i, mu, K, q):
    factors = ((1 - q ** (n - mu)) * (1 - q ** (n - K)) / (1 - q ** (n - i)) for n in range(i))
    return prod(factors) / q ** ((mu - i) * (K - i))


def eq11(m, N, epsilons):
    return prod((1 - e) ** mj * e ** (N - mj) for mj, e in zip(m, epsilons, strict=True))


def eq2(N, K, q, e):
    return sum(comb(N, m) * eq11([m], N, [e]) * eq3(m, K, q) for m in range(K, N + 1))


def eq4(N, K, q, e):
    return sum(
        eq11([m], N, [e]) * comb(K, h) * comb(N - K, m - h) * eq3(m - h, K - h, q)
        for m in range(K, N + 1)
        for h in range(max(0, m - N + K), K + 1)
    )


def eq15(m, mu, K, q):
    ranks = range(max(0, K - min(m) + mu), min(mu, K) + 1)
    return sum(eq8(i, mu, K, q) * prod(eq3(mj - mu, K - i, q) for mj in m) for i in ranks)


def eq6(N, K, q, epsilons):
    return sum(
        eq11((m1, m2), N, epsilons)
        * (comb(N, mu) * comb(N - mu, m1 - mu) * comb(N - m1, m2 - mu))
        * eq15((m1, m2), mu, K, q)
        for m1, m2 in product(range(K, N + 1), repeat=2)
        for mu in range(max(0, m1 + m2 - N), min(m1, m2) + 1)
    )


def eq18(m, mu, N):
    return comb(N, mu) * sum(
        (-1) ** n * comb(N - mu, n) * prod(comb(N - mu - n, mj - mu - n) for mj in m)
        for n in range(min(m) - mu + 1)
    )


def _over_mu(m, N, K, q):
    common = range(max(0, sum(m) - (len(m) - 1) * N), min(m) + 1)
    return sum(eq18(m, mu, N) * eq15(m, mu, K, q) for mu in common)


def eq17(N, K, q, epsilons):
    counts = product(range(K, N + 1), repeat=len(epsilons))
    return sum(eq11(m, N, epsilons) * _over_mu(m, N, K, q) for m in counts)


def eq32(N, K, q, epsilons):
    return sum(
        sum(eq11(order, N, epsilons) for order in set(permutations(m))) * _over_mu(m, N, K, q)
        for m in combinations_with_replacement(range(K, N + 1), len(epsilons))
    )


def eq35(N, K, q, e, L):
    return sum(
        eq11([sum(m)], L * N, [e])
        * (factorial(L) // prod(map(factorial, Counter(m).values())))
        * _over_mu(m, N, K, q)
        for m in combinations_with_replacement(range(K, N + 1), L)
    )


def eq17_factored(N, K, q, epsilons):
    """(17) with the sum over m moved inside the product. It cancels too much for floats."""
    users = Counter(epsilons)

    def one_user(e, mu, n, d):
        held = range(max(K, mu + n), N + 1)
        return sum(
            comb(N - mu - n, m - mu - n) * eq11([m], N, [e]) * eq3(m - mu, d, q) for m in held
        )

    return sum(
        (comb(N, mu) * (-1) ** n * comb(N - mu, n))
        * eq8(i, mu, K, q)
        * prod(one_user(e, mu, n, K - i) ** count for e, count in users.items())
        for mu in range(N + 1)
        for i in range(max(0, mu + K - N), min(mu, K) + 1)
        for n in range(N - mu + 1)
    )
