"""The arithmetic of GF(q) on arrays, with elements numbered as docs/codes.md says.

The simulator takes its tables from galois. These come from the definition of a Conway polynomial,
so that theory and simulation share nothing, and a plan does not wait for galois to load.
"""

import math
from functools import cache, lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..binomial import Integers

Elements = NDArray[np.uint16]


class FiniteField:
    """
    >>> field, a, b = finite_field(256), np.uint16([2]), np.uint16([128])
    >>> hex(field.multiply(a, b)[0]), hex(field.add(a, b)[0])
    ('0x1d', '0x82')
    """

    def __init__(self, q: int) -> None:
        p = _prime_factors(q)[0]
        degree = round(math.log(q, p))
        times_x, digits = _conway(p, degree), np.eye(1, degree, dtype=np.int64)
        while len(digits) < q - 1:
            digits = np.vstack([digits, digits @ _power(times_x, len(digits), p) % p])
        self.q, self._p, self._places = q, p, [p**place for place in range(degree)]
        powers = digits[: q - 1] @ self._places
        # The logarithm of zero is so large that any product with it lands among the zeros.
        self._exp = np.concatenate([powers, powers, np.zeros(2 * q)]).astype(np.uint16)
        self._log = np.full(q, 2 * (q - 1), np.int32)
        self._log[powers] = np.arange(q - 1)

    def add(self, a: Elements, b: Elements) -> Elements:
        if self._p == 2:
            return a ^ b
        wide = a.astype(np.int32)
        digits = ((wide // place + b // place) % self._p * place for place in self._places)
        return np.asarray(sum(digits), np.uint16)

    def multiply(self, a: Elements, b: Elements) -> Elements:
        return a & b if self.q == 2 else self._exp[self._log[a] + self._log[b]]

    def eliminate(
        self, rows: Elements, entries: Elements, pivot_row: Elements, pivot: Elements
    ) -> Elements:
        """`rows` − (`entries` / `pivot`) · `pivot_row`, for a `pivot` that is not zero."""
        log_minus_inverse = (self._log[self._p - 1] - self._log[pivot]) % (self.q - 1)
        factors = self._exp[self._log[entries] + log_minus_inverse]
        return self.add(rows, self.multiply(factors[..., None], pivot_row))

    def multiples(self, elements: Elements) -> Elements:
        """`[c, …]`: the product of `elements` with each element c of the field."""
        every = np.arange(self.q, dtype=np.uint16)
        return self.multiply(every.reshape(-1, *[1] * elements.ndim), elements)


@lru_cache(maxsize=4)
def finite_field(q: int) -> FiniteField:
    return FiniteField(q)


@cache
def _conway(p: int, degree: int) -> Integers:
    """The Conway polynomial's companion matrix, which multiplies an element's digits by x.

    It is the first primitive polynomial, in Conway's order, for which the norm of x in each
    subfield is a root of that subfield's Conway polynomial.
    """
    order, one = p**degree - 1, np.eye(degree, dtype=np.int64)
    cofactors = [order // prime for prime in _prime_factors(order)]
    subfields = [d for d in range(1, degree) if degree % d == 0]

    def norm_is_root(x: Integers, subfield: int) -> bool:
        norm, value = _power(x, order // (p**subfield - 1), p), one
        for coefficient in _conway(p, subfield)[-1, ::-1]:
            value = (value @ norm - coefficient * one) % p
        return not value.any()

    # The constant term is the norm of x in GF(p), which is the least primitive root.
    constants = range(1, p) if degree == 1 else _conway(p, 1)[0]
    for coefficients in product(*[range(p)] * (degree - 1), constants):
        x = np.eye(degree, k=1, dtype=np.int64)
        x[-1, ::-1] = np.array(coefficients) * (-1) ** np.arange(degree) % p
        is_one = (np.array_equal(_power(x, n, p), one) for n in (order, *cofactors))
        if next(is_one) and not any(is_one) and all(norm_is_root(x, d) for d in subfields):
            return x
    raise ValueError(f"{p} is not a prime")


def _power(matrix: Integers, exponent: int, p: int) -> Integers:
    result = np.eye(len(matrix), dtype=np.int64)
    for bit in f"{exponent:b}":
        result = result @ result % p
        if bit == "1":
            result = result @ matrix % p
    return result


def _prime_factors(n: int) -> list[int]:
    """
    >>> _prime_factors(65520), _prime_factors(1)
    ([2, 3, 5, 7, 13], [])
    """
    primes, divisor = [], 2
    while n > 1:
        if n % divisor == 0:
            primes.append(divisor)
        while n % divisor == 0:
            n //= divisor
        divisor += 1
    return primes
