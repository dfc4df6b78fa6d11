"""Short vectors of floats that live in one register, for kernels that treat all discrete states at once.

numba vectorises only long loops whose turns are independent, and those of a Gauss-Seidel sweep are not. These
vectors are LLVM's own, so they compile for any processor. They support + - * / with each other and with floats.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import models, overload, register_model

from solver.numerics.jit import inline, intrinsic

Vector = Any
"""The type of a vector inside a kernel. Python never sees one."""
Count = tuple[int, ...]
"""The tuple 0, 1, ..., n - 1, which fixes n at compile time."""
_INDEX = ir.IntType(32)


class _VectorType(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        self.llvm = ir.VectorType(ir.DoubleType(), count)
        super().__init__(f"Vector({count})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, kind.llvm)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, lanes: _VectorType) -> Any:
    """Return a pointer to the first element of `array[*index]`, where those are the first two arguments."""
    kind, index_kind = signature.args[:2]
    array, parts = context.make_array(kind)(context, builder, arguments[0]), cgutils.unpack_tuple(builder, arguments[1])
    index = [
        context.cast(builder, part, part_kind, types.intp) for part, part_kind in zip(parts, index_kind, strict=True)
    ]
    shape, strides = cgutils.unpack_tuple(builder, array.shape), cgutils.unpack_tuple(builder, array.strides)
    shape[len(index) :] = [context.get_constant(types.intp, lanes.count)]
    index.append(context.get_constant(types.intp, 0))
    first = cgutils.get_item_pointer2(context, builder, array.data, shape, strides, "C", index)
    return builder.bitcast(first, _stored(kind, lanes).as_pointer())


def _stored(array: Any, lanes: _VectorType) -> Any:
    """Return the type of a vector in this array. Arithmetic is in double precision even where storage is in single."""
    return lanes.llvm if array.dtype == types.float64 else ir.VectorType(ir.FloatType(), lanes.count)


def _fits(array: Any, index: Any) -> bool:
    return array.layout == "C" and array.dtype in (types.float64, types.float32) and array.ndim > len(index)


@intrinsic
def load(_: Any, array: Any, index: Any, states: Any) -> Any:
    """Return `array[*index]`, flattened. The tuple `states` must have as many elements; nothing checks it."""
    lanes = _VectorType(len(states))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, signature, arguments, lanes)
        return builder.fpext(builder.load(pointer, align=4), lanes.llvm)

    return (lanes(array, index, states), emit) if _fits(array, index) else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Set `array[*index]` to the vector."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, signature, arguments, vector)
        builder.store(builder.fptrunc(arguments[2], _stored(array, vector)), pointer, align=4)
        return context.get_dummy_value()

    return (types.none(array, index, vector), emit) if _fits(array, index) else None


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    """Return `vector[index]`."""
    return types.float64(vector, index), lambda _, builder, __, arguments: builder.extract_element(*arguments)


@intrinsic
def swap_pairs(_: Any, vector: Any) -> Any:
    """Return the vector with lanes 0 and 1 exchanged, then 2 and 3, and so on."""
    order = ir.Constant(ir.VectorType(_INDEX, vector.count), [k ^ 1 for k in range(vector.count)])
    return vector(vector), lambda _, builder, __, arguments: builder.shuffle_vector(*arguments, *arguments, order)


@intrinsic
def alternate(_: Any, even: Any, odd: Any) -> Any:
    """Return the vector with lanes 0, 2, 4, ... of `even`, and the other lanes of `odd`."""
    order = ir.Constant(ir.VectorType(_INDEX, even.count), [k + k % 2 * even.count for k in range(even.count)])
    return even(even, odd), lambda _, builder, __, arguments: builder.shuffle_vector(*arguments, order)


@intrinsic
def repeat(_: Any, vector: Any, times: Any) -> Any:
    """Return a longer vector, in which each lane comes as often as the tuple `times` has elements."""
    longer = _VectorType(vector.count * len(times))
    order = ir.Constant(ir.VectorType(_INDEX, longer.count), [k // len(times) for k in range(longer.count)])
    return longer(vector, times), lambda _, builder, __, given: builder.shuffle_vector(given[0], given[0], order)


@intrinsic
def tile(_: Any, vector: Any, index: Any, size: Any) -> Any:
    """Cut the vector into groups as long as the tuple `size`, and return the one at `index` in place of them all."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        whole, at = arguments[:2]
        group, first = whole, builder.mul(at, at.type(len(size)))
        for k in range(len(size)):
            element = builder.extract_element(whole, builder.add(first, at.type(k)))
            group = builder.insert_element(group, element, _INDEX(k))
        order = ir.Constant(ir.VectorType(_INDEX, vector.count), [k % len(size) for k in range(vector.count)])
        return builder.shuffle_vector(group, group, order)

    return vector(vector, index, size), emit


@intrinsic
def if_positive(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """Return `then` in each lane where `test` is positive, and `otherwise` in the rest. Either may be a float."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        positive = builder.fcmp_ordered(">", arguments[0], ir.Constant(test.llvm, None))
        return builder.select(positive, *(_spread(builder, each, test) for each in arguments[1:]))

    return test(test, then, otherwise), emit


@intrinsic
def sqrt(_: Any, vector: Any) -> Any:
    """Return the square root of each lane."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(vector.llvm, [vector.llvm])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{vector.count}f64"), arguments
        )

    return vector(vector), emit


@inline
def maximum(vector: Vector, other: Any) -> Vector:
    """Return the larger in each lane. It is `other`, which may be a float, where either is NaN."""
    return if_positive(vector - other, vector, other)


@inline
def largest_root(squares: Vector, total: Vector, lanes: Count) -> float:
    """Return the root of the largest of `squares`. It is infinite unless `total` is finite, which catches NaN."""
    most = 0.0
    for t in range(len(lanes)):
        most = max(most, lane(squares, t) if math.isfinite(lane(total, t)) else math.inf)
    return math.sqrt(most)


def _spread(builder: Any, value: Any, lanes: _VectorType) -> Any:
    """Return a vector with this float in every lane. A vector is returned as it is."""
    if value.type == lanes.llvm:
        return value
    first = builder.insert_element(ir.Constant(lanes.llvm, ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, lanes.count), [0] * lanes.count))


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, _VectorType) else right

        def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*(_spread(builder, a, lanes) for a in arguments), flags=["contract"])

        return lanes(left, right), emit

    @overload(operation)
    def _(left: Any, right: Any) -> Any:
        kinds = {left, right} - {types.float64}
        if len(kinds) != 1 or not isinstance(kinds.pop(), _VectorType):
            return None

        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        # Kernels that were saved by different processes share symbols by name, so each operator needs its own.
        implementation.__qualname__ = instruction
        return implementation


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
