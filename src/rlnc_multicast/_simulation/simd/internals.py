"""What the kernels need of Numba beyond its documented interface, checked as they load."""

from pkgutil import resolve_name
from typing import Any

import numba

from ..._errors import InputError, wrong

_TRIED = "0.68"


def _find(name: str) -> Any:
    try:
        return resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        raise InputError(
            f"The simulator needs numba.core.{name}, which Numba {numba.__version__} lacks. "
            f"Install a version that has it: pip install 'numba=={_TRIED}.*'."
        ) from None


if numba.config.DISABLE_JIT:
    problem = "turns off the compiler that the simulator needs"
    raise wrong("NUMBA_DISABLE_JIT", numba.config.DISABLE_JIT, problem, "Unset it, or set it to 0")

FunctionCache, NullCache = _find("caching.FunctionCache"), _find("caching.NullCache")
declare_function = _find("cgutils.get_or_insert_function")
_find("codegen.CPUCodegen.magic_tuple")
_find("cpu.CPUTargetOptions._nrt")
