"""A range for loops that go round only a few times, or that are written in vectors already.

The compiler would unroll and vectorize them for thousands of turns. Choosing among those versions then takes longer
than the work, and compiling them longer than the rest.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model, type_callable


def few(*bounds: int) -> range:
    """As `range`, with a step that is positive."""
    return range(*bounds)


class _Few(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("few", types.intp)


@register_model(_Few)
class _FewModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Few) -> None:
        members = [("at", types.EphemeralPointer(types.intp)), ("stop", types.intp), ("step", types.intp)]
        super().__init__(manager, kind, members)


@type_callable(few)
def _type_few(context: Any) -> Any:
    return lambda first, second=None, third=None: _Few()


@lower_builtin(few, types.VarArg(types.Integer))
def _begin(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    given = [context.cast(builder, *each, types.intp) for each in zip(values, signature.args, strict=True)]
    start, stop, step = [cgutils.intp_t(0)] * (len(given) == 1) + given + [cgutils.intp_t(1)] * (len(given) < 3)
    return cgutils.make_anonymous_struct(builder, [cgutils.alloca_once_value(builder, start), stop, step])


@lower_builtin("iternext", _Few)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    counter, stop, step = cgutils.unpack_tuple(builder, values[0])
    at = builder.load(counter)
    result.set_valid(builder.icmp_signed("<", at, stop))
    result.yield_(at)
    builder.store(builder.add(at, step, flags=["nsw"]), counter)
    # No instruction comes of this, but the compiler may not copy it.
    nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
    builder.call(nothing, [], attrs=("convergent", "nounwind"))
