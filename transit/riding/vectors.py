"""A value for each of WIDTH destinations at once, which compiled code can treat as one number.

A kernel writes `minimum(best, row(waiting, stop) + walk_min)`, and each step becomes a SIMD
instruction on whatever processor it runs. Left to find those itself, the compiler often does not.
Only exactly rounded operations are used, in a fixed order, so every machine gets the same bits.

These functions exist only inside compiled code.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model
from numpy.typing import NDArray

WIDTH = 32
CACHE_LINE_BYTES = 64
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)

Rows = NDArray[np.float32]
# An intrinsic is called without its first argument, which its own annotations would not tell.
intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic


def new_rows(*shape: int, are_zero: bool = True) -> Rows:
    """WIDTH to a row. A row that straddled cache lines would take twice as long to load."""
    size_bytes = 4 * WIDTH * math.prod(shape)
    memory = (np.zeros if are_zero else np.empty)(size_bytes + CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE_BYTES
    return memory[start : start + size_bytes].view(np.float32).reshape(*shape, WIDTH)


class _Vector(types.Type):
    pass


_floats, _flags = _Vector("floats"), _Vector("flags")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _floats else _FLAGS)


def _indices(values: Any) -> ir.Constant:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), list(values))


def _widened(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A plain number counts as that number for every destination."""
    if isinstance(kind, _Vector):
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _indices([0] * WIDTH))


def _pairwise(result: Any, emit: Callable[..., Any]) -> Any:
    """A function of two vectors, from the instructions that `emit` writes for it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_widened(context, builder, value, kind) for value, kind in pairs))

    return intrinsic(lambda typing, a, b: (result(a, b), generate))


def _define(symbol: Any, result: Any, emit: Callable[..., Any]) -> None:
    function = _pairwise(result, emit)

    @overload(symbol, inline="always")
    def on_vectors(a, b):  # type: ignore[no-untyped-def]  # Numba wants both signatures alike.
        if isinstance(a, _Vector) or isinstance(b, _Vector):
            return lambda a, b: function(a, b)
        return None


_define(operator.add, _floats, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, _floats, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, _floats, lambda builder, a, b: builder.fmul(a, b))
_define(operator.truediv, _floats, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.lt, _flags, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_define(operator.le, _flags, lambda builder, a, b: builder.fcmp_ordered("<=", a, b))
_define(operator.and_, _flags, lambda builder, a, b: builder.and_(a, b))

minimum = _pairwise(
    _floats, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b)
)


@intrinsic
def where(typing: Any, flags: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return builder.select(*(_widened(context, builder, value, kind) for value, kind in pairs))

    return _floats(flags, a, b), generate


@intrinsic
def filled(typing: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _widened(context, builder, values[0], signature.args[0])

    return _floats(number), generate


@intrinsic
def some(typing: Any, flags: Any) -> Any:
    """Whether any destination's flag is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(WIDTH)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(flags), generate


@intrinsic
def total(typing: Any, floats: Any) -> Any:
    """The sum over the destinations, found by adding halves."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, size = values[0], WIDTH
        while size > 1:
            size //= 2
            low = builder.shuffle_vector(sums, sums, _indices(range(size)))
            high = builder.shuffle_vector(sums, sums, _indices(range(size, 2 * size)))
            sums = builder.fadd(low, high)
        return builder.fpext(builder.extract_element(sums, ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(floats), generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(index, index.type(WIDTH))]), _POINTER)


_POINTER = _FLOATS.as_pointer()
_ROWS = types.Array(types.float32, 2, "C")


@intrinsic
def row(typing: Any, rows: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=_FLOATS)

    return _floats(_ROWS, index), generate


@intrinsic
def put(typing: Any, rows: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        floats = _widened(context, builder, values[2], signature.args[2])
        builder.store(floats, _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.none(_ROWS, index, value), generate
