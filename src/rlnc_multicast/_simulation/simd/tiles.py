"""A tile: one row's coefficients in 32 consecutive packets, as a vector of field elements."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .internals import declare_function
from .sizes import TILE
from .vectors import VectorType, broadcast, loader, shuffle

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


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(_BYTES, [argument.type for argument in arguments])
    function = declare_function(builder.module, kind, f"llvm.x86.{name}")
    return builder.call(function, arguments)


def _by_matrix(builder: Any, matrix: Any, tile: Any) -> Any:
    """GFNI multiplies every byte by an 8 × 8 matrix of bits in one instruction."""
    matrices = builder.bitcast(broadcast(builder, matrix, VectorType(64, 4).llvm), _BYTES)
    return _call(builder, "vgf2p8affineqb.256", tile, matrices, ir.IntType(8)(0))


def _by_shuffles(builder: Any, products: Any, tile: Any) -> Any:
    """AVX2 looks up 32 nibbles in a table of 16 bytes in one instruction."""
    low, high = (shuffle(builder, half, half, [*range(16)] * 2) for half in products)
    low_nibbles = builder.and_(tile, _BYTES([15] * TILE))
    high_nibbles = builder.lshr(tile, _BYTES([4] * TILE))
    return builder.xor(
        _call(builder, "avx2.pshuf.b", low, low_nibbles),
        _call(builder, "avx2.pshuf.b", high, high_nibbles),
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
