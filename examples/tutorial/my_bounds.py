from math import comb, prod


def full_rank(rows, K, q):
    """The probability that a uniformly random matrix with K columns has rank K: equation (3)."""
    return prod(1 - q ** (i - rows) for i in range(K))


def receives(m, N, epsilon):
    """The probability that a user receives exactly m of the N packets."""
    return comb(N, m) * (1 - epsilon) ** m * epsilon ** (N - m)


def conjecture(K, N, L, q, epsilon):
    enough = sum(receives(m, N, epsilon) for m in range(K, N + 1))
    return full_rank(N, K, q) * enough**L


def union(K, N, L, q, epsilon):
    one_user = sum(receives(m, N, epsilon) * full_rank(m, K, q) for m in range(K, N + 1))
    no_loss = full_rank(N, K, q)
    return max(0, no_loss - L * (no_loss - one_user))
