"""How the kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload_method

from .._sources import fingerprint

F = TypeVar("F", bound=Callable[..., object])

# Kernels allocate nothing, so Numba's reference counting is off.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INLINED = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}


def inlined(function: F) -> F:
    """A part of a kernel, which Python cannot call."""
    return cast(F, numba.njit(function, **_INLINED))


def kernel(function: F) -> F:
    """An entry point, free to run in several threads, and cached on disk if there is a place.

    Numba notices edits to the function's own file only, but it names its cache after the
    function. So the name carries a fingerprint of the whole folder.
    """
    function.__qualname__ += f"_{fingerprint('_simulation')}"
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # no folder can be written
        compiled.enable_caching()
    return cast(F, compiled)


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
