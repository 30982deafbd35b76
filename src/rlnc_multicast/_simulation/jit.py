"""How Numba compiles and caches the kernels, and the private names of Numba that this needs."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload_method

from .._errors import InputError, wrong
from .._sources import fingerprint

_TRIED = "0.68"
F = TypeVar("F", bound=Callable[..., object])

# Kernels allocate nothing, so Numba's reference counting is off.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INLINED = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
_NO_PLACE = RuntimeError, OSError  # no folder can be written, or the disk is full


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


def inlined(function: F) -> F:
    """A part of a kernel, which Python cannot call."""
    return cast(F, numba.njit(function, **_INLINED))


def kernel(function: F) -> F:
    """An entry point, free to run in several threads, and cached on disk if there is a place."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    compiled._cache = _Cache(function)
    return cast(F, compiled)


class _Cache(NullCache):  # type: ignore[misc, valid-type]
    """Numba's disk cache, with files of their own for each source, signature and processor.

    Numba itself notices edits to the function's own file only. It also numbers a function's
    variants without a lock, so two jobs that compile at once could swap theirs. It names its
    files after the function, so the name carries the rest.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function

    def _files(self, signature: object, codegen: Any) -> Any:
        variant = repr((fingerprint("_simulation"), signature, codegen.magic_tuple()))
        digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        self._function.__qualname__ = f"{self._function.__name__}_{digest}"
        return FunctionCache(self._function)

    def load_overload(self, sig: object, target_context: Any) -> Any:
        with suppress(*_NO_PLACE):
            return self._files(sig, target_context.codegen()).load_overload(sig, target_context)
        return None

    def save_overload(self, sig: object, cres: Any) -> None:
        with suppress(*_NO_PLACE):
            self._files(sig, cres.codegen).save_overload(sig, cres)


def _few_typed(_: Any) -> Any:
    """`few()` marks a loop that makes few rounds, which the compiler then leaves as it is.

    Unrolled and vectorised, such a loop runs slower, and takes longer to compile.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
        builder.call(nothing, [], attrs=("convergent", "readnone", "nounwind"))
        return context.get_dummy_value()

    return numba.types.none(), generate


few = intrinsic(_few_typed)


def inline_method(name: str) -> None:
    """Let kernels call the method `name` of any named tuple that has one."""

    def choose(self: Any, *arguments: Any) -> Any:
        if not hasattr(self.instance_class, name):
            return None
        method = inlined(getattr(self.instance_class, name))
        return lambda self, *arguments: method(self, *arguments)

    overload_method(numba.types.BaseNamedTuple, name, strict=False, jit_options=_INLINED)(choose)
