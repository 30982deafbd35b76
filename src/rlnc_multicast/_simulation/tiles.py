"""A tile: one row's coefficients in 32 consecutive packets, as a vector of field elements."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .sizes import TILE
from .vectors import VectorType, address, broadcast, loader, shuffle

Tile = Any  # exists in compiled code only

_BYTES = ir.VectorType(ir.IntType(8), TILE)
_TABLE = ir.VectorType(ir.IntType(8), 16)


def _nonzero_typed(_: Any, tile: Any) -> Any:
    """`nonzero(tile)`: a word with a 1 for each element that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.icmp_unsigned("!=", args[0], ir.Constant(tile.llvm, None))
        return builder.zext(builder.bitcast(flags, ir.IntType(TILE)), ir.IntType(64))

    return types.uint64(tile), generate


def _as_tile_typed(_: Any, vector: Any, array: Any) -> Any:
    """`as_tile(vector, array)`: a vector read as 32 numbers, cut or widened to the array's type."""
    result = VectorType(array.dtype.bitwidth, TILE)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        numbers = VectorType(vector.bits * vector.llvm.count // TILE, TILE)
        resize = builder.zext if numbers.bits < result.bits else builder.trunc
        return resize(builder.bitcast(args[0], numbers.llvm), result.llvm)

    return result(vector, array), generate


def _shuffled(builder: Any, table: Any, nibbles: Any) -> Any:
    """With AVX2 it is one instruction, which wants the table in each half of a register."""
    kind = ir.FunctionType(_BYTES, [_BYTES, _BYTES])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.pshuf.b")
    return builder.call(function, [shuffle(builder, table, table, [*range(16)] * 2), nibbles])


def _summed(builder: Any, table: Any, nibbles: Any) -> Any:
    """For any processor: the table is linear, so four of its entries give the rest."""
    total = zero = ir.Constant(_BYTES, None)
    for bit in (1, 2, 4, 8):
        has_bit = builder.and_(nibbles, broadcast(builder, _BYTES.element(bit), _BYTES))
        entry = shuffle(builder, table, table, [bit] * TILE)
        term = builder.select(builder.icmp_unsigned("!=", has_bit, zero), entry, zero)
        total = builder.xor(total, term)
    return total


def _look_up_typed(_: Any, array: Any, index: Any, nibbles: Any) -> Any:
    """`look_up(array, index, nibbles)`: each one's entry in the 16 bytes from a flat index.

    The table must be linear over GF(2), as multiplying by a constant is.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table = builder.load(address(context, builder, signature, args, _TABLE), align=1)
        _triple, _processor, features = context.codegen().magic_tuple()
        method = _shuffled if "+avx2" in features.split(",") else _summed
        return method(builder, table, args[2])

    return nibbles(array, types.intp, nibbles), generate


# `load_tile(array, index)`: the 32 elements from a flat index of a contiguous array.
load_tile = loader(lambda array: VectorType(array.dtype.bitwidth, TILE))
nonzero, as_tile = intrinsic(_nonzero_typed), intrinsic(_as_tile_typed)
look_up = intrinsic(_look_up_typed)
