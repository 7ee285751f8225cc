"""Products of thin strips, held in vector registers: the inner loops of differences, assembly and factorization.

The matrices are too small for a BLAS call to pay, and the compiler does not find this register blocking by itself.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

ROWS, COLUMNS = 12, 4
_LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), _LANES)
_ZERO = ir.Constant(_VECTOR, [0.0] * _LANES)


def _lanes(builder: Any, pointer: Any) -> Any:
    return builder.bitcast(pointer, _VECTOR.as_pointer())


def _broadcast(builder: Any, pointer: Any) -> Any:
    first = builder.insert_element(_ZERO, builder.load(pointer), ir.IntType(32)(0))
    return builder.shuffle_vector(first, _ZERO, ir.Constant(ir.VectorType(ir.IntType(32), _LANES), [0] * _LANES))


def _accumulate(builder: Any, total: Any, left: Any, right: Any) -> None:
    fused = ("contract",)
    builder.store(builder.fadd(builder.load(total), builder.fmul(left, right, flags=fused), flags=fused), total)


def _emit(builder: Any, strips: list[tuple[Any, Any]], depth: Any, subtract: bool) -> None:
    """`strips` holds the first element and the column step of c, a and b."""
    (c, c_step), (a, a_step), (b, b_step) = strips

    def element(strip: Any, step: Any, column: Any, row: int) -> Any:
        return builder.gep(strip, [builder.add(builder.mul(step, column), step.type(row))])

    rows = range(0, ROWS, _LANES)
    sums = {(row, column): cgutils.alloca_once_value(builder, _ZERO) for row in rows for column in range(COLUMNS)}
    with cgutils.for_range(builder, depth) as loop:
        left = {row: builder.load(_lanes(builder, element(a, a_step, loop.index, row)), align=8) for row in rows}
        for column in range(COLUMNS):
            right = _broadcast(builder, element(b, b_step, loop.index, column))
            for row in rows:
                _accumulate(builder, sums[row, column], left[row], right)
    for (row, column), total in sums.items():
        target, value = _lanes(builder, element(c, c_step, c_step.type(column), row)), builder.load(total)
        if subtract:
            value = builder.fsub(builder.load(target, align=8), value)
        builder.store(value, target, align=8)


def _tile_operation(subtract: bool) -> Any:
    @intrinsic
    def operation(
        _: Any,
        c: Any,
        c_at: Any,
        c_step: Any,
        a: Any,
        a_at: Any,
        a_step: Any,
        b: Any,
        b_at: Any,
        b_step: Any,
        depth: Any,
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            strips = []
            for first in (0, 3, 6):
                data = context.make_array(signature.args[first])(context, builder, values[first]).data
                strips.append((builder.gep(data, [values[first + 1]]), values[first + 2]))
            _emit(builder, strips, values[9], subtract)

        whole = types.intp
        return types.void(c, whole, whole, a, whole, whole, b, whole, whole, whole), generate

    return operation


# On contiguous arrays, with no bounds check, for i < ROWS and j < COLUMNS:
#     c[c_at + i + j c_step]  (= or -=)  sum over k < depth of  a[a_at + i + k a_step] b[b_at + j + k b_step]
store_product = _tile_operation(subtract=False)
subtract_product = _tile_operation(subtract=True)


@intrinsic
def _store_sum(_: Any, c: Any, c_at: Any, a: Any, a_at: Any, index: Any, weight: Any, first: Any, end: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        c, a, index, weight = (
            context.make_array(signature.args[at])(context, builder, values[at]).data for at in (0, 2, 4, 5)
        )
        c, a, whole = builder.gep(c, [values[1]]), builder.gep(a, [values[3]]), values[1].type
        sums = {row: cgutils.alloca_once_value(builder, _ZERO) for row in range(0, ROWS, _LANES)}
        with cgutils.for_range(builder, values[7], start=values[6]) as loop:
            strip = builder.gep(a, [builder.load(builder.gep(index, [loop.index]))])
            right = _broadcast(builder, builder.gep(weight, [loop.index]))
            for row, total in sums.items():
                _accumulate(
                    builder, total, builder.load(_lanes(builder, builder.gep(strip, [whole(row)])), align=8), right
                )
        for row, total in sums.items():
            builder.store(builder.load(total), _lanes(builder, builder.gep(c, [whole(row)])), align=8)

    whole = types.intp
    return types.void(c, whole, a, whole, index, weight, whole, whole), generate


# With no bounds check either, for i < ROWS:
#     c[c_at + i]  =  sum over first <= k < end of  weight[k] a[a_at + index[k] + i]
store_sum: Any = _store_sum
