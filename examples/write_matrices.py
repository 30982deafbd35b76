"""Write the matrices of two codes in real use beside this script, for fixed_codes.yaml.

Both are binary, and send their K source packets first.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]


def lorawan(K: int, coded: int) -> Bits:
    """LoRaWAN's fragmentation code, TS004 version 1: a shift register picks what to add up."""
    modulus = K + 1 if K.bit_count() == 1 else K
    parities = np.zeros((coded, K), np.uint8)
    for n, parity in enumerate(parities, 1):
        register, drawn = 1 + 1001 * n, 0
        while drawn < K // 2:
            register = (register >> 1) + (((register ^ (register >> 5)) & 1) << 22)
            if register % modulus < K:
                parity[register % modulus] = 1
                drawn += 1
    return np.vstack([np.eye(K, dtype=np.uint8), parities])


def rows_and_columns(columns: int, rows: int) -> Bits:
    """As in SMPTE 2022-1 and FlexFEC: a parity for each row of a grid, and for each column."""
    source = np.eye(rows * columns, dtype=np.uint8)
    grid = source.reshape(rows, columns, -1)
    return np.vstack([source, grid.max(axis=1), grid.max(axis=0)])


if __name__ == "__main__":
    here = Path(__file__).parent
    np.savetxt(here / "lorawan_21.csv", lorawan(K=21, coded=21), "%d", ",")
    np.savetxt(here / "xor_5x4.csv", rows_and_columns(columns=5, rows=4), "%d", ",")
