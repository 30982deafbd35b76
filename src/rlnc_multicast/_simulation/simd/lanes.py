"""A 512-bit value, as eight 64-bit lanes, and the bits of single words."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from .internals import declare_function
from .sizes import LANES
from .vectors import VectorType, broadcast, loader

Lanes = Any  # exists in compiled code only
Words = NDArray[np.uint64]

# Numba would make a float of a sum of signed and unsigned words.
signed = cast(Callable[[Any], int], np.int64)

_lanes = VectorType(64, LANES)


def _call(builder: Any, name: str, result: Any, lanes: Any) -> Any:
    kind = ir.FunctionType(result, [_lanes.llvm])
    function = declare_function(builder.module, kind, f"llvm.{name}.v8i64")
    return builder.call(function, [lanes])


def _splat_typed(_: Any, word: Any) -> Any:
    """`splat(word)`: the word in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(builder, args[0], _lanes.llvm)

    return _lanes(word), generate


def _any_set_typed(_: Any, value: Any) -> Any:
    """`any_set(lanes)`: whether any of the 512 bits is 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        nonzero = builder.icmp_unsigned("!=", args[0], ir.Constant(_lanes.llvm, None))
        mask = builder.bitcast(nonzero, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(_lanes), generate


def _count_set_typed(_: Any, value: Any) -> Any:
    """`count_set(value)`: how many bits are 1, of a word or of all the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if value != _lanes:
            return builder.ctpop(args[0])
        each = _call(builder, "ctpop", _lanes.llvm, args[0])
        return _call(builder, "vector.reduce.add", ir.IntType(64), each)

    return types.int64(value if value == _lanes else types.uint64), generate


def _count_each_typed(_: Any, value: Any) -> Any:
    """`count_each(lanes)`: how many bits of each lane are 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "ctpop", _lanes.llvm, args[0])

    return _lanes(_lanes), generate


def _lowest_set_typed(_: Any, word: Any) -> Any:
    """`lowest_set(word)`: the position of the lowest 1 in a non-zero word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate


def _bit_length_typed(_: Any, word: Any) -> Any:
    """`bit_length(word)`: one more than the position of the highest 1, or 0."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(args[0].type(64), builder.ctlz(args[0], ir.IntType(1)(0)))

    return types.int64(types.uint64), generate


# `load(array, index)`: the 64 bytes from a flat index of a contiguous array.
load = loader(lambda array: _lanes)
splat, any_set = intrinsic(_splat_typed), intrinsic(_any_set_typed)
count_set, count_each = intrinsic(_count_set_typed), intrinsic(_count_each_typed)
lowest_set, bit_length = intrinsic(_lowest_set_typed), intrinsic(_bit_length_typed)
