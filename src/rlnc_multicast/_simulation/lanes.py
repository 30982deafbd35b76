"""A 512-bit value for Numba: eight 64-bit lanes with the usual operators.

It is an LLVM vector, so vectorisation is certain and not left to the optimiser. LLVM maps it onto
the registers that the processor has, and the results are the same on all of them.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

LANES = 8
BITS = 64 * LANES

Lanes = Any  # exists in compiled code only
Words = NDArray[np.uint64]

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


register_model(_LanesType)(_LanesModel)
_lanes = _LanesType()


def _splat(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    word = value if value.type == _WORD else builder.zext(value, _WORD)
    first = builder.insert_element(ir.Constant(_VECTOR, None), word, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    return builder.shuffle_vector(first, first, everywhere)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(array.data, [args[1]]), _VECTOR.as_pointer())


def _splat_typed(_: Any, word: Any) -> Any:
    """`splat(word)`: the word in every lane."""
    return _lanes(word), lambda context, builder, signature, args: _splat(builder, args[0])


def _load_typed(_: Any, array: Any, index: Any) -> Any:
    """`load(array, index)`: the 64 bytes from a flat index of a contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return _lanes(array, types.intp), generate


def _store_typed(_: Any, array: Any, index: Any, value: Any) -> Any:
    """`store(array, index, value)`: the inverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, _lanes), generate


def _any_set_typed(_: Any, value: Any) -> Any:
    """`any_set(value)`: whether any of the 512 bits is 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        nonzero = builder.icmp_unsigned("!=", args[0], ir.Constant(_VECTOR, None))
        mask = builder.bitcast(nonzero, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(_lanes), generate


def _count_set_typed(_: Any, value: Any) -> Any:
    """`count_set(value)`: how many of the 512 bits are 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def call(name: str, result: Any, argument: Any) -> Any:
            kind = ir.FunctionType(result, [_VECTOR])
            function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8i64")
            return builder.call(function, [argument])

        return call("vector.reduce.add", _WORD, call("ctpop", _VECTOR, args[0]))

    return types.int64(_lanes), generate


def _lowest_set_typed(_: Any, word: Any) -> Any:
    """`lowest_set(word)`: the position of the lowest 1 in a non-zero word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.uint64), generate


def _instruction(name: str) -> Any:
    """An LLVM instruction applied lane by lane; the right operand may be a single word."""

    def typed(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, name)(args[0], _splat(builder, args[1]))

        return _lanes(left, right), generate

    return intrinsic(typed)


def _define(symbol: Callable[..., Any], name: str) -> None:
    apply = _instruction(name)

    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if left == _lanes else None

    overload(symbol, strict=False, jit_options={"forceinline": True})(choose)


splat, load, store = intrinsic(_splat_typed), intrinsic(_load_typed), intrinsic(_store_typed)
any_set, count_set = intrinsic(_any_set_typed), intrinsic(_count_set_typed)
lowest_set = intrinsic(_lowest_set_typed)
shift_signed = _instruction("ashr")

for _symbol, _name in [
    (operator.add, "add"),
    (operator.sub, "sub"),
    (operator.mul, "mul"),
    (operator.and_, "and_"),
    (operator.or_, "or_"),
    (operator.xor, "xor"),
    (operator.lshift, "shl"),
    (operator.rshift, "lshr"),
]:
    _define(_symbol, _name)

overload(operator.invert, jit_options={"forceinline": True})(
    lambda value: (lambda value: value ^ -1) if value == _lanes else None
)


def aligned_zeros(shape: tuple[int, ...], dtype: type[np.generic] = np.uint64) -> NDArray[Any]:
    """Starts on a cache line, so that no load or store straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)
