"""How the kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def inlined(function: F) -> F:
    """A part of a kernel. It allocates nothing, so Numba's reference counting is off."""
    return cast(F, numba.njit(function, forceinline=True, error_model="numpy", _nrt=False))


def kernel(function: F) -> F:
    """An entry point, cached on disk and free to run in several threads.

    Numba notices edits to the function's own file only, but it also keys its cache on closure
    variables. So each kernel closes over a fingerprint of the whole folder.
    """
    return cast(F, numba.njit(function, cache=True, nogil=True, error_model="numpy", _nrt=False))
