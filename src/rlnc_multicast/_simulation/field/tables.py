"""The arithmetic of GF(q) as look-up tables, every entry of which comes from galois."""

import os
import subprocess
import sys
from functools import lru_cache
from pathlib import Path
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


@lru_cache(maxsize=16)
def field_tables(q: int) -> Field:
    powers, plus_one = _ask_galois(q)
    exp = np.zeros(4 * q, np.int32)
    exp[: 2 * (q - 1)] = np.tile(powers, 2)
    log = np.full(q, 2 * (q - 1), np.int32)
    log[powers] = np.arange(q - 1)
    return Field(exp, log, np.tile(plus_one, 2), int(np.flatnonzero(plus_one == 0)[0]))


def _ask_galois(q: int) -> Table:
    """In a process of its own: galois shares a field's settings with all the code in a process."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("powers.py")), str(q)]
    settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "NUMBA_DISABLE_JIT": "0"}
    done = subprocess.run(command, capture_output=True, env=os.environ | settings, text=True)
    if done.returncode:
        raise RuntimeError(f"galois could not tabulate GF({q}):\n{done.stderr}")
    return np.array(done.stdout.split()[-2 * (q - 1) :], np.int32).reshape(2, q - 1)
