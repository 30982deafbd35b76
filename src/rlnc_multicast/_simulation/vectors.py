"""Vectors of integers for Numba, with the usual operators, and flat access to arrays.

They are LLVM vectors, so vectorisation is certain and not left to the optimiser. LLVM maps them
onto the registers that the processor has, and the results are the same on all of them.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from .jit import declare_function
from .sizes import LANES, TILE


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int, count: int) -> None:
        super().__init__(name=f"Vector{bits}x{count}")
        self.bits, self.llvm = bits, ir.VectorType(ir.IntType(bits), count)


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, vector.llvm)


register_model(VectorType)(_VectorModel)


def shuffle(builder: Any, first: Any, second: Any, places: list[int]) -> Any:
    order = ir.Constant(ir.VectorType(ir.IntType(32), len(places)), places)
    return builder.shuffle_vector(first, second, order)


def broadcast(builder: Any, value: Any, vector: Any) -> Any:
    """A number in every element. A vector stays as it is."""
    if value.type == vector:
        return value
    resize = builder.zext if value.type.width < vector.element.width else builder.trunc
    element = resize(value, vector.element)
    first = builder.insert_element(ir.Constant(vector, None), element, ir.IntType(32)(0))
    return shuffle(builder, first, first, [0] * vector.count)


def address(context: Any, builder: Any, signature: Any, args: Any, target: Any) -> Any:
    """Of a flat index into a contiguous array, which are the first two arguments."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(array.data, [args[1]]), target.as_pointer())


def loader(result_for: Callable[[Any], Any]) -> Any:
    """Makes a `load(array, index)`, given the type that it reads from each type of array."""

    def typed(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            target = context.get_value_type(signature.return_type)
            return builder.load(address(context, builder, signature, args, target), align=1)

        return result_for(array)(array, types.intp), generate

    return intrinsic(typed)


def _store_typed(_: Any, array: Any, index: Any, value: Any) -> Any:
    """`store(array, index, value)`: a vector from a flat index on, or one element there."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], address(context, builder, signature, args, args[2].type), align=1)
        return context.get_dummy_value()

    stored = value if isinstance(value, VectorType) else array.dtype
    return types.none(array, types.intp, stored), generate


def _elementwise(symbol: Any, generate_on: Callable[[Any, Any, Any], Any]) -> None:
    """Define `symbol` on a vector and a right operand, which may be a single number."""

    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, VectorType) else None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return generate_on(builder, args[0], broadcast(builder, args[1], args[0].type))

    type_callable(symbol)(lambda context: typer)
    for right in (VectorType, types.Integer):
        lower_builtin(symbol, VectorType, right)(generate)


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    """All ones in the elements where it holds."""
    return lambda builder, a, b: builder.sext(builder.icmp_unsigned(symbol, a, b), a.type)


def _named(generate_on: Callable[[Any, Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def symbol(left: Any, right: Any) -> Any:
        raise TypeError("vectors exist in compiled code only")

    _elementwise(symbol, generate_on)
    return symbol


store = intrinsic(_store_typed)
# One element. Unlike `array.flat[index]`, `item(array, index)` has no test for a negative index.
item = loader(lambda array: array.dtype)
shift_signed = _named(ir.IRBuilder.ashr)
where_unequal, where_below = _named(_comparison("!=")), _named(_comparison("<"))

for _symbol, _generate_on in [
    (operator.add, ir.IRBuilder.add),
    (operator.sub, ir.IRBuilder.sub),
    (operator.mul, ir.IRBuilder.mul),
    (operator.and_, ir.IRBuilder.and_),
    (operator.or_, ir.IRBuilder.or_),
    (operator.xor, ir.IRBuilder.xor),
    (operator.lshift, ir.IRBuilder.shl),
    (operator.rshift, ir.IRBuilder.lshr),
]:
    _elementwise(_symbol, _generate_on)

type_callable(operator.invert)(
    lambda context: lambda value: value if isinstance(value, VectorType) else None
)
lower_builtin(operator.invert, VectorType)(
    lambda context, builder, signature, args: builder.not_(args[0])
)


def aligned_zeros(shape: tuple[int, ...], dtype: type[np.generic] = np.uint64) -> NDArray[Any]:
    """Starts on a cache line, so that no load or store straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


# Lanes: a 512-bit value, as eight 64-bit words.


Lanes = Any  # exists in compiled code only
Words = NDArray[np.uint64]

# Numba would make a float of a sum of signed and unsigned words.
signed = cast(Callable[[Any], int], np.int64)

_lanes = VectorType(64, LANES)


def _call_on_lanes(builder: Any, name: str, result: Any, lanes: Any) -> Any:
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
        by_lane = _call_on_lanes(builder, "ctpop", _lanes.llvm, args[0])
        return _call_on_lanes(builder, "vector.reduce.add", ir.IntType(64), by_lane)

    return types.int64(value if value == _lanes else types.uint64), generate


def _count_each_typed(_: Any, value: Any) -> Any:
    """`count_each(lanes)`: how many bits of by_lane lane are 1."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call_on_lanes(builder, "ctpop", _lanes.llvm, args[0])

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


# Tiles: one source packet's coefficients in 32 consecutive packets, as a vector of field elements.


Tile = Any  # exists in compiled code only

_BYTES = ir.VectorType(ir.IntType(8), TILE)
_TABLE = ir.VectorType(ir.IntType(8), 16)


def _nonzero_typed(_: Any, tile: Any) -> Any:
    """`nonzero(tile)`: a word with a 1 for each element that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.icmp_unsigned("!=", args[0], ir.Constant(tile.llvm, None))
        return builder.zext(builder.bitcast(flags, ir.IntType(TILE)), ir.IntType(64))

    return types.uint64(tile), generate


def _spread_typed(_: Any, word: Any, array: Any) -> Any:
    """`spread(word, array)`: a tile for the array, all ones where the word's low half has a 1."""
    result = VectorType(array.dtype.bitwidth, TILE)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        half = builder.trunc(args[0], ir.IntType(TILE))
        return builder.sext(builder.bitcast(half, VectorType(1, TILE).llvm), result.llvm)

    return result(types.uint64, array), generate


def _as_tile_typed(_: Any, vector: Any, array: Any) -> Any:
    """`as_tile(vector, array)`: a vector read as 32 numbers, cut or widened to the array's type."""
    result = VectorType(array.dtype.bitwidth, TILE)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        numbers = VectorType(vector.bits * vector.llvm.count // TILE, TILE)
        resize = builder.zext if numbers.bits < result.bits else builder.trunc
        return resize(builder.bitcast(args[0], numbers.llvm), result.llvm)

    return result(vector, array), generate


def _as_lanes_typed(_: Any, tile: Any) -> Any:
    """`as_lanes(tile)`: the same bits, as 64-bit numbers."""
    lanes = VectorType(64, TILE * tile.bits // 64)
    return lanes(tile), lambda context, builder, _, args: builder.bitcast(args[0], lanes.llvm)


def _call_x86(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(_BYTES, [argument.type for argument in arguments])
    function = declare_function(builder.module, kind, f"llvm.x86.{name}")
    return builder.call(function, arguments)


def _by_matrix(builder: Any, matrix: Any, tile: Any) -> Any:
    """GFNI multiplies every byte by an 8 × 8 matrix of bits in one instruction."""
    matrices = builder.bitcast(broadcast(builder, matrix, VectorType(64, 4).llvm), _BYTES)
    return _call_x86(builder, "vgf2p8affineqb.256", tile, matrices, ir.IntType(8)(0))


def _by_shuffles(builder: Any, products: Any, tile: Any) -> Any:
    """AVX2 looks up 32 nibbles in a table of 16 bytes in one instruction."""
    low, high = (shuffle(builder, half, half, [*range(16)] * 2) for half in products)
    low_nibbles = builder.and_(tile, _BYTES([15] * TILE))
    high_nibbles = builder.lshr(tile, _BYTES([4] * TILE))
    return builder.xor(
        _call_x86(builder, "avx2.pshuf.b", low, low_nibbles),
        _call_x86(builder, "avx2.pshuf.b", high, high_nibbles),
    )


def _by_bits(builder: Any, products: Any, tile: Any) -> Any:
    """Any processor can sum c · x^bit over the bits of an element."""
    total = zero = _BYTES(None)
    for bit in range(8):
        has_bit = builder.icmp_unsigned("!=", builder.and_(tile, _BYTES([1 << bit] * TILE)), zero)
        half = products[bit // 4]
        term = shuffle(builder, half, half, [1 << bit % 4] * TILE)
        total = builder.xor(total, builder.select(has_bit, term, zero))
    return total


def _multiply_typed(_: Any, products: Any, matrices: Any, c: Any, tile: Any) -> Any:
    """`multiply(products, matrices, c, tile)`: bytes times c, by the tables of `Bytes`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def entry(argument: int, kind: Any, index: Any) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, args[argument])
            entries = builder.bitcast(array.data, kind.as_pointer())
            return builder.load(builder.gep(entries, [index]), align=1)

        _triple, _processor, features = context.codegen().magic_tuple()
        has, c, tile = set(features.split(",")), args[2], args[3]
        if {"+avx2", "+gfni"} <= has:
            return _by_matrix(builder, entry(1, ir.IntType(64), c), tile)
        low = builder.add(c, c)
        halves = entry(0, _TABLE, low), entry(0, _TABLE, builder.add(low, c.type(1)))
        return (_by_shuffles if "+avx2" in has else _by_bits)(builder, halves, tile)

    return tile(products, matrices, types.intp, tile), generate


# `load_tile(array, index)`: the 32 elements from a flat index of a contiguous array.
load_tile = loader(lambda array: VectorType(array.dtype.bitwidth, TILE))
nonzero, as_tile = intrinsic(_nonzero_typed), intrinsic(_as_tile_typed)
spread = intrinsic(_spread_typed)
as_lanes, multiply = intrinsic(_as_lanes_typed), intrinsic(_multiply_typed)
