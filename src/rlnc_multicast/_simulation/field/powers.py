"""`python powers.py Q` prints every power of α in GF(Q), and then each of them plus one."""

import sys
from contextlib import suppress

import numpy as np


def print_powers(q: int) -> None:
    from numba.core.dispatcher import Dispatcher

    enable_caching = Dispatcher.enable_caching

    def cache_if_possible(function: Dispatcher) -> None:
        with suppress(RuntimeError):
            enable_caching(function)

    # galois asks for a disk cache as it loads, which Numba refuses if no folder can be written.
    Dispatcher.enable_caching = cache_if_possible  # type: ignore[assignment, method-assign]
    import galois

    (prime,), _ = galois.factors(q)
    galois.GF(prime, compile="python-calculate")  # compiling would take longer than it saves
    GF = galois.GF(q, compile="python-calculate")
    powers = GF([1])
    while len(powers) < q - 1:
        powers = GF(np.concatenate([powers, powers * (powers[-1] * GF.primitive_element)]))
    powers = powers[: q - 1]
    print(*powers.tolist(), *(powers + GF(1)).tolist())


if __name__ == "__main__":
    print_powers(int(sys.argv[1]))
