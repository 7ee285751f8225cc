"""Blocks of eight by eight, held in vector registers: the inner loops of assembly, factorization and solution.

The matrices are too small for a BLAS call to pay, and the compiler does not find this register blocking by itself.
Each operation takes contiguous arrays of singles or of doubles, with a place in each, and checks no bounds.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from fdshell.cpu.compiled import Floats, pointwise
from fdshell.cpu.lanes import LANES, broadcast, data_at, load8, vector_at

BLOCK = LANES
_FUSED = ("contract",)


def _load(builder: Any, pointer: Any, at: int = 0) -> Any:
    return builder.load(vector_at(builder, builder.gep(pointer, [cgutils.intp_t(at)]), BLOCK), align=4)


def _store(builder: Any, vector: Any, pointer: Any) -> None:
    builder.store(vector, vector_at(builder, pointer, BLOCK), align=4)


def _column(builder: Any, pointer: Any, step: Any, number: Any) -> Any:
    return builder.gep(pointer, [builder.mul(step, step.type(number) if isinstance(number, int) else number)])


def _in_a_register(context: Any, array: Any) -> int:
    return int((512 if "+avx512f" in context.codegen().magic_tuple()[2] else 256) // array.dtype.bitwidth)


def _product_operation(subtract: bool) -> Any:
    @intrinsic
    def operation(
        _: Any, c: Any, c_at: Any, c_step: Any, a: Any, a_at: Any, a_step: Any, b: Any, b_at: Any, b_step: Any, k: Any
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            c, a, b = (data_at(context, builder, signature.args[at], *values[at : at + 2]) for at in (0, 3, 6))
            vector = ir.VectorType(c.type.pointee, BLOCK)
            at_once = min(_in_a_register(context, signature.args[0]), BLOCK)  # columns that fill eight registers
            for first in range(0, BLOCK, at_once):
                targets = {j: _column(builder, c, values[2], j) for j in range(first, first + at_once)}
                sums = {
                    j: cgutils.alloca_once_value(builder, _load(builder, target) if subtract else vector(None))
                    for j, target in targets.items()
                }
                with cgutils.for_range(builder, values[9]) as loop:
                    left = _load(builder, _column(builder, a, values[5], loop.index))
                    row = _column(builder, b, values[8], loop.index)
                    for j, total in sums.items():
                        right = broadcast(builder, builder.load(builder.gep(row, [cgutils.intp_t(j)])), BLOCK)
                        add = builder.fsub if subtract else builder.fadd
                        builder.store(
                            add(builder.load(total), builder.fmul(left, right, flags=_FUSED), flags=_FUSED), total
                        )
                for j, target in targets.items():
                    _store(builder, builder.load(sums[j]), target)

        whole = types.intp
        return types.void(c, whole, whole, a, whole, whole, b, whole, whole, whole), generate

    return operation


# For i, j < BLOCK:
#     c[c_at + i + j c_step]  (= or -=)  sum over k < depth of  a[a_at + i + k a_step] b[b_at + j + k b_step]
store_product = _product_operation(subtract=False)
subtract_product = _product_operation(subtract=True)


@intrinsic
def _holds_two_columns(_: Any, array: Any) -> Any:
    return types.boolean(array), lambda context, *_: cgutils.bool_t(_in_a_register(context, array) >= 2 * BLOCK)


@intrinsic
def _subtract_in_pairs(_: Any, c: Any, c_at: Any, a: Any, a_at: Any, b: Any, b_at: Any, pairs: Any) -> Any:
    """Two columns of a and of b at a time. Four orders of a's rows, times b's even and odd rows, give every product."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        c, a, b = (data_at(context, builder, signature.args[at], *values[at : at + 2]) for at in (0, 2, 4))
        lanes, swaps = range(2 * BLOCK), range(0, BLOCK, 2)
        zero = ir.VectorType(c.type.pointee, len(lanes))(None)
        sums = {(swap, odd): cgutils.alloca_once_value(builder, zero) for swap in swaps for odd in (0, 1)}
        with cgutils.for_range(builder, values[6]) as loop:
            places = (_column(builder, each, cgutils.intp_t(len(lanes)), loop.index) for each in (a, b))
            left, right = (builder.load(vector_at(builder, place, len(lanes)), align=4) for place in places)
            for (swap, odd), total in sums.items():
                factors = (
                    _picked(builder, [i ^ swap for i in lanes], left),
                    _picked(builder, [i & ~1 | odd for i in lanes], right),
                )
                builder.store(
                    builder.fadd(builder.load(total), builder.fmul(*factors, flags=_FUSED), flags=_FUSED), total
                )
        for odd in (0, 1):
            totals = [builder.load(sums[swap, odd]) for swap in swaps]
            halves = [[i % BLOCK + 2 * BLOCK * (i // BLOCK) + start for i in lanes] for start in (0, BLOCK)]
            joined = [
                builder.fadd(*(_picked(builder, half, *two) for half in halves)) for two in (totals[:2], totals[2:])
            ]
            for j in swaps:
                column = _picked(builder, [(i ^ j) // 2 * BLOCK + j + i % 2 for i in range(BLOCK)], *joined)
                target = builder.gep(c, [cgutils.intp_t(BLOCK * (j + odd))])
                _store(builder, builder.fsub(_load(builder, target), column), target)

    return types.void(c, types.intp, a, types.intp, b, types.intp, types.intp), generate


holds_two_columns: Any = _holds_two_columns  # whether one register does, on this processor
subtract_in_pairs: Any = _subtract_in_pairs


@pointwise
def subtract_blocks(c: Floats, c_at: int, a: Floats, a_at: int, b: Floats, b_at: int, depth: int) -> None:
    """`subtract_product` for unbroken runs of whole blocks."""
    if holds_two_columns(c):
        subtract_in_pairs(c, c_at, a, a_at, b, b_at, depth // 2)
    else:
        subtract_product(c, c_at, BLOCK, a, a_at, BLOCK, b, b_at, BLOCK, depth)


def _picked(builder: Any, lanes: list[int], vector: Any, following: Any = None) -> Any:
    return builder.shuffle_vector(vector, following or vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def _transposed(builder: Any, vectors: list[Any]) -> list[Any]:
    """Exchange ever larger pieces between pairs of vectors."""
    for size in (1, 2, 4):
        low = [i + (BLOCK - size) * bool(i & size) for i in range(BLOCK)]
        masks = [[i + shift for i in low] for shift in (0, size)]
        vectors = [_picked(builder, masks[bool(i & size)], vectors[i & ~size], vectors[i | size]) for i in range(BLOCK)]
    return vectors


@intrinsic
def _store_transposed(_: Any, c: Any, c_at: Any, c_step: Any, a: Any, a_at: Any, a_step: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        c, a = (data_at(context, builder, signature.args[at], *values[at : at + 2]) for at in (0, 3))
        vectors = [_load(builder, _column(builder, a, values[5], j)) for j in range(BLOCK)]
        for j, vector in enumerate(_transposed(builder, vectors)):
            _store(builder, vector, _column(builder, c, values[2], j))

    whole = types.intp
    return types.void(c, whole, whole, a, whole, whole), generate


@intrinsic
def _sums_of(_: Any, vectors: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = _transposed(builder, list(cgutils.unpack_tuple(builder, values[0])))
        while len(rows) > 1:
            rows = [builder.fadd(*pair) for pair in zip(rows[::2], rows[1::2], strict=True)]
        return rows[0]

    return vectors.dtype(vectors), generate


store_transposed: Any = _store_transposed  # c[c_at + i + j c_step] = a[a_at + j + i a_step]
sums_of: Any = _sums_of  # from a tuple of BLOCK lanes, the lanes that hold the sum of each


@pointwise
def add_columns(sums: tuple, block: Floats, at: int, x: float) -> tuple:
    """Add each column of a block, times x, to its own sum."""
    return (
        sums[0] + load8(block, at) * x,
        sums[1] + load8(block, at + 8) * x,
        sums[2] + load8(block, at + 16) * x,
        sums[3] + load8(block, at + 24) * x,
        sums[4] + load8(block, at + 32) * x,
        sums[5] + load8(block, at + 40) * x,
        sums[6] + load8(block, at + 48) * x,
        sums[7] + load8(block, at + 56) * x,
    )


@intrinsic
def _prefetch_block(_: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        word, start = ir.IntType(32), builder.bitcast(data_at(context, builder, array, *values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [start.type, word, word, word])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [start.type], kind)
        for line in range(0, BLOCK * array.dtype.bitwidth, 64):
            builder.call(prefetch, [builder.gep(start, [word(line)]), word(0), word(2), word(1)])

    return types.void(array, types.intp), generate


prefetch_block: Any = _prefetch_block  # into the second cache, for reading


def aligned(size: int, precision: type = np.float64) -> Floats:
    """Zeros that start on a line of the cache. A vector that straddles two takes two loads."""
    room: Floats = np.zeros(size + 16, precision)
    skip = -room.__array_interface__["data"][0] % 64 // room.itemsize
    return room[skip : skip + size]
