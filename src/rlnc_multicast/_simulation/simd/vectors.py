"""Vectors of integers for Numba, with the usual operators, and flat access to arrays.

They are LLVM vectors, so vectorisation is certain and not left to the optimiser. LLVM maps them
onto the registers that the processor has, and the results are the same on all of them.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray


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
