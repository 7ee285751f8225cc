"""Several numbers in one vector register, as a type that Numba can compute with.

A pointwise function that branches only on `any_lane` takes `Lanes` wherever it takes floats, and then works on eight
points at once. The compiler does not find this by itself, as it cannot prove that so many arrays lie apart.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

from fdshell.cpu.compiled import pointwise

LANES = 8
_FLAGS = ("contract", "nsz")


class Lanes(types.Type):
    """Floats, or the truth values that comparing them gives. A plain number stands for that in every lane."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype}, {count})")

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        from numba.core.typeconv import Conversion

        return Conversion.safe if isinstance(other, types.Number) else None


class LaneRow(types.Type):
    """array[p] of a Fortran-ordered array, for `LANES` successive p. It reads and writes lanes of doubles."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"LaneRow({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.count))


@register_model(LaneRow)
class _LaneRowModel(models.StructModel):
    def __init__(self, manager: Any, row: LaneRow) -> None:
        super().__init__(manager, row, [("data", types.CPointer(row.dtype)), ("steps", types.UniTuple(types.intp, 2))])


_DOUBLES = Lanes(types.float64, LANES)


def broadcast(builder: Any, value: Any, count: int) -> Any:
    empty, indices = ir.Constant(ir.VectorType(value.type, count), None), ir.VectorType(ir.IntType(32), count)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(indices, None))


def vector_at(builder: Any, pointer: Any, count: int) -> Any:
    return builder.bitcast(pointer, ir.VectorType(pointer.type.pointee, count).as_pointer())


def data_at(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    """The address of an entry of a contiguous array, counted in the order of its memory."""
    if kind.layout == "A":
        raise TypeError("Vector loads and stores need a contiguous array, and would misread this one.")
    return builder.gep(context.make_array(kind)(context, builder, array).data, [at])


def _converted(builder: Any, vector: Any, element: Any) -> Any:
    if vector.type.element == element:
        return vector
    convert = builder.fpext if element == ir.DoubleType() else builder.fptrunc
    return convert(vector, ir.VectorType(element, vector.type.count))


def _write(builder: Any, pointer: Any, vector: Any) -> None:
    builder.store(_converted(builder, vector, pointer.type.pointee), vector_at(builder, pointer, vector.type.count), 4)


@lower_cast(types.Number, Lanes)
def _from_number(context: Any, builder: Any, number: Any, lanes: Lanes, value: Any) -> Any:
    return broadcast(builder, context.cast(builder, value, number, lanes.dtype), lanes.count)


def _define(functions: list[Any], arguments: int, emit: Callable[..., Any], truth: bool = False) -> None:
    """Let the functions take lanes, alone or beside a number. `emit(builder, *vectors)` writes the instructions."""

    def widest(kinds: Any) -> Any:
        fits = all(isinstance(kind, Lanes | types.Number) for kind in kinds)
        lanes = next((kind for kind in kinds if isinstance(kind, Lanes)), None) if fits else None
        return _DOUBLES if lanes and lanes.dtype == types.boolean and operator.mul in functions else lanes

    def result(*kinds: Any) -> Any:
        lanes = widest(kinds)
        return Lanes(types.boolean, lanes.count) if lanes and truth else lanes

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = widest(signature.args)
        return emit(
            builder, *(context.cast(builder, *each, lanes) for each in zip(values, signature.args, strict=True))
        )

    typer = (lambda a: result(a)) if arguments == 1 else (lambda a, b: result(a, b))
    for function in functions:
        type_callable(function)(lambda context: typer)
        for kinds in [(Lanes,)] if arguments == 1 else [(Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)]:
            lower_builtin(function, *kinds)(lower)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        full_name = f"llvm.{name}.v{vector.type.count}{vector.type.element.intrinsic_name}"
        declared = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector.type, [vector.type]), full_name
        )
        return builder.call(declared, [vector])

    return emit


_define([operator.add, operator.iadd], 2, lambda builder, a, b: builder.fadd(a, b, flags=_FLAGS))
_define([operator.sub, operator.isub], 2, lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS))
_define([operator.mul, operator.imul], 2, lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS))
_define([operator.truediv], 2, lambda builder, a, b: builder.fdiv(a, b, flags=_FLAGS))
_define([operator.neg], 1, lambda builder, a: builder.fneg(a))
_define([operator.gt], 2, lambda builder, a, b: builder.fcmp_ordered(">", a, b), truth=True)
_define([operator.or_], 2, lambda builder, a, b: builder.or_(a, b))
_define([math.sqrt], 1, _llvm_function("sqrt"))
_define([math.log], 1, _llvm_function("log"))


@type_callable(bool)
def _type_truth(context: Any) -> Any:
    return lambda lanes: types.boolean if isinstance(lanes, Lanes) else None


@lower_builtin(bool, Lanes)
def _any(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    bits = ir.IntType(signature.args[0].count)
    return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))


@lower_cast(Lanes, Lanes)
def _one_where_true(context: Any, builder: Any, truths: Lanes, lanes: Lanes, value: Any) -> Any:
    floats = context.get_value_type(lanes)
    return builder.select(value, ir.Constant(floats, [1.0] * floats.count), ir.Constant(floats, None))


@pointwise
def any_lane(condition: bool) -> bool:
    """Whether a comparison holds for one point, or for any of several. `1.0 * condition` is 1 where it does."""
    return bool(condition)


@type_callable(operator.getitem)
def _type_read(context: Any) -> Any:
    return lambda row, index: _DOUBLES if isinstance(row, LaneRow) else None


@type_callable(operator.setitem)
def _type_write(context: Any) -> Any:
    return lambda row, index, value: types.none if isinstance(row, LaneRow) else None


def _entry(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    row, index = cgutils.create_struct_proxy(signature.args[0])(context, builder, values[0]), signature.args[1]
    several = isinstance(index, types.BaseTuple)
    parts = zip(cgutils.unpack_tuple(builder, values[1]), index, strict=True) if several else [(values[1], index)]
    pointer = row.data
    for axis, (value, kind) in enumerate(parts):
        step = builder.extract_value(row.steps, axis)
        pointer = builder.gep(pointer, [builder.mul(context.cast(builder, value, kind, types.intp), step)])
    return pointer


@lower_builtin(operator.getitem, LaneRow, types.Any)
def _read_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = builder.load(vector_at(builder, _entry(context, builder, signature, values), LANES), align=4)
    return _converted(builder, vector, ir.DoubleType())


@lower_builtin(operator.setitem, LaneRow, types.Any, types.Any)
def _write_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = context.cast(builder, values[2], signature.args[2], _DOUBLES)
    _write(builder, _entry(context, builder, signature, values), vector)
    return context.get_dummy_value()


@intrinsic
def _lane_row(_: Any, array: Any, first: Any, points: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        row = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        sizes = cgutils.unpack_tuple(builder, context.make_array(array)(context, builder, values[0]).shape)
        row.data = data_at(context, builder, array, *values[:2])
        row.steps = cgutils.pack_array(builder, [values[2], builder.mul(values[2], sizes[-1])])
        return row._getvalue()

    in_order = array.layout == "F" or (array.layout == "C" and array.ndim == 1)
    return (LaneRow(array.dtype)(array, types.intp, types.intp), generate) if in_order else None


def _loader(count: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(vector_at(builder, data_at(context, builder, array, *values), count), align=4)

        return Lanes(array.dtype, count)(array, types.intp), generate

    return load


@intrinsic
def _store(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        _write(builder, data_at(context, builder, array, *values[:2]), values[2])

    return types.void(array, types.intp, lanes), generate


def _masked(builder: Any, name: str, pointer: Any, count: Any, vector: Any) -> Any:
    """LLVM's masked load or store of the first `count` lanes. A load leaves the others as in `vector`."""
    kind, place = vector.type, vector_at(builder, pointer, vector.type.count)
    numbers = ir.VectorType(count.type, kind.count)(list(range(kind.count)))
    middle = place, ir.IntType(32)(4), builder.icmp_signed("<", numbers, broadcast(builder, count, kind.count))
    values, result = ((*middle, vector), kind) if name == "load" else ((vector, *middle), ir.VoidType())
    full_name = f"llvm.masked.{name}.v{kind.count}{kind.element.intrinsic_name}.p0"
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), values)


@intrinsic
def _load_some(_: Any, array: Any, at: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        zeros = ir.Constant(context.get_value_type(signature.return_type), None)
        return _masked(builder, "load", data_at(context, builder, array, *values[:2]), values[2], zeros)

    return Lanes(array.dtype, LANES)(array, types.intp, types.intp), generate


@intrinsic
def _store_some(_: Any, array: Any, at: Any, count: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointer = data_at(context, builder, array, *values[:2])
        _masked(builder, "store", pointer, values[2], _converted(builder, values[3], pointer.type.pointee))

    return types.void(array, types.intp, types.intp, lanes), generate


@intrinsic
def _item(_: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(data_at(context, builder, array, *values))

    return array.dtype(array, types.intp), generate


# None of these checks its bounds, or counts a negative place from the end.
lane_row: Any = _lane_row  # (array, first, points), of a flat array, a matrix, or square blocks
load8, load16 = _loader(LANES), _loader(2 * LANES)  # (array, at)
store: Any = _store  # (array, at, lanes)
load_some: Any = _load_some  # (array, at, count): only the first `count` lanes, and zeros beyond
store_some: Any = _store_some  # (array, at, count, lanes)
item: Any = _item  # (array, at): one entry
