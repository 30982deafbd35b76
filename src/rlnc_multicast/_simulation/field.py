"""The arithmetic of GF(q) as look-up tables, every entry of which comes from galois."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.int32]


class Field(NamedTuple):
    """Elements are galois's integers, and α is its primitive element."""

    exp: Table  # α^i for i < 2(q − 1), then zeros
    log: Table  # log[0] is 2(q − 1), so a product with zero lands among those zeros
    plus_one: Table  # α^i + 1 for i < 2(q − 1)
    log_minus_one: int


@lru_cache(maxsize=4)
def field_tables(q: int) -> Field:
    import galois  # slow to import, and not needed for GF(2)

    GF = galois.GF(q, compile="python-calculate")
    powers = GF([1])
    while len(powers) < q - 1:
        powers = GF(np.concatenate([powers, powers * (powers[-1] * GF.primitive_element)]))
    powers = powers[: q - 1]

    exp = np.zeros(4 * q, np.int32)
    exp[: 2 * (q - 1)] = np.tile(np.asarray(powers, np.int32), 2)
    log = np.full(q, 2 * (q - 1), np.int32)
    log[exp[: q - 1]] = np.arange(q - 1)
    plus_one = np.tile(np.asarray(powers + GF(1), np.int32), 2)
    return Field(exp, log, plus_one, int(log[int(-GF(1))]))
