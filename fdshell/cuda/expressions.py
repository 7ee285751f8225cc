"""Values in CUDA C, and Python's arithmetic on them.

What is known during translation stays a Python object: a constant, a function or a tuple. The rest is `Code`.
"""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

BOOL, INT, FLOAT = TYPES = "bool", "long long", "double"  # from narrow to wide

# C rounds a quotient towards zero, and Python rounds it down. As in Python, min and max keep a NaN that comes first.
PRELUDE = """\
static __device__ inline long long floor_div(long long a, long long b) { return a / b - (a % b && (a < 0) != (b < 0)); }
static __device__ inline long long floor_mod(long long a, long long b) { return a - b * floor_div(a, b); }
static __device__ inline double floor_mod(double a, double b) {
    double rest = fmod(a, b);
    return rest && (rest < 0) != (b < 0) ? rest + b : rest;
}
static __device__ inline double floor_div(double a, double b) { return rint((a - floor_mod(a, b)) / b); }
template <class T> static __device__ inline T least(T a, T b) { return b < a ? b : a; }
template <class T> static __device__ inline T most(T a, T b) { return b > a ? b : a; }
template <int N, class T> static __device__ inline T power(T a) { return N ? a * power<N ? N - 1 : 0>(a) : 1; }
"""

# How Python computes each, its form in C, and the narrowest type of its operands.
_BINARY: dict[Any, tuple[Callable[[Any, Any], Any], str, str]] = {
    ast.Add: (operator.add, "({} + {})", INT),
    ast.Sub: (operator.sub, "({} - {})", INT),
    ast.Mult: (operator.mul, "({} * {})", INT),
    ast.Div: (operator.truediv, "({} / {})", FLOAT),
    ast.FloorDiv: (operator.floordiv, "floor_div({}, {})", INT),
    ast.Mod: (operator.mod, "floor_mod({}, {})", INT),
    ast.Pow: (operator.pow, "pow({}, {})", FLOAT),
    ast.BitOr: (operator.or_, "({} | {})", BOOL),
    ast.BitAnd: (operator.and_, "({} & {})", BOOL),
    ast.Lt: (operator.lt, "({} < {})", BOOL),
    ast.LtE: (operator.le, "({} <= {})", BOOL),
    ast.Gt: (operator.gt, "({} > {})", BOOL),
    ast.GtE: (operator.ge, "({} >= {})", BOOL),
    ast.Eq: (operator.eq, "({} == {})", BOOL),
    ast.NotEq: (operator.ne, "({} != {})", BOOL),
    min: (min, "least<{type}>({}, {})", BOOL),
    max: (max, "most<{type}>({}, {})", BOOL),
}
# The functions of `math` that have the same name in C, with the type of their result.
_REAL = "sqrt exp expm1 log log1p log10 sin cos tan asin acos atan atan2 sinh cosh tanh atanh hypot fabs copysign pow"
MATH = {getattr(math, name): FLOAT for name in _REAL.split()}
MATH |= {math.floor: INT, math.ceil: INT, math.isnan: BOOL, math.isinf: BOOL, math.isfinite: BOOL}


@dataclass(frozen=True)
class Code:
    """An expression that has no side effect."""

    text: str
    type: str


class View(NamedTuple):
    """An array. Its strides count entries."""

    pointer: Code
    shape: tuple[Any, ...]
    strides: tuple[Any, ...]

    @property
    def T(self) -> "View":
        return View(self.pointer, self.shape[::-1], self.strides[::-1])


def code(value: Any) -> Code:
    """
    >>> [code(value).text for value in (True, -3, 0.5, math.inf)]
    ['true', '(-3LL)', '(0.5)', '(1.0 / 0.0)']
    """
    if isinstance(value, Code):
        return value
    if isinstance(value, bool):
        return Code(str(value).lower(), BOOL)
    if isinstance(value, int):
        return Code(f"({value}LL)", INT)
    if isinstance(value, float):
        return Code(f"({float(value)})".replace("inf", "1.0 / 0.0").replace("nan", "0.0 / 0.0"), FLOAT)
    raise TypeError(f"a number is needed, and this is a {type(value).__name__}")


def widest(*types: str) -> str:
    if len(set(types)) > 1 and not set(types) <= set(TYPES):
        raise TypeError(f"{' and '.join(sorted(set(types)))} do not mix")
    return next((kind for kind in TYPES[::-1] if kind in types), types[0])


def converted(value: Any, to: str) -> Any:
    if not isinstance(value, Code):
        return {BOOL: bool, INT: int, FLOAT: float}[to](value)
    return value if value.type == to else Code(f"(({to}){value.text})", to)


def binary(operation: Any, a: Any, b: Any) -> Any:
    """`operation` is the class of an operator's node, or min or max."""
    if operation in (ast.Is, ast.IsNot) and b is None:
        return (a is None) == (operation is ast.Is)
    if operation not in _BINARY or isinstance(a, View):
        raise TypeError(f"the operation {operation.__name__} is not supported here")
    compute, form, narrowest = _BINARY[operation]
    if not isinstance(a, Code) and not isinstance(b, Code) and (operation is ast.Add or not isinstance(a, tuple)):
        return compute(a, b)
    if operation is ast.Pow and isinstance(b, int) and b >= 0:
        base = converted(a, widest(a.type, INT))
        return Code(f"power<{b}>({base.text})", base.type)
    common = widest(code(a).type, code(b).type, narrowest)
    text = form.format(*(code(converted(each, common)).text for each in (a, b)), type=common)
    return Code(text, BOOL if operation in ast.cmpop.__subclasses__() else common)


def unary(operation: Any, value: Any) -> Any:
    """`operation` is the class of an operator's node, or abs."""
    if operation is ast.Not:
        return binary(ast.Eq, converted(value, BOOL), False)
    if operation is ast.USub:
        return binary(ast.Mult, -1, value)
    if operation is abs:
        return call_math(math.fabs, value) if code(value).type == FLOAT else binary(max, value, unary(ast.USub, value))
    raise TypeError(f"the operation {operation.__name__} is not supported")


def call_math(function: Any, *values: Any) -> Code:
    texts = (code(converted(value, FLOAT)).text for value in values)
    return Code(f"(({MATH[function]}){function.__name__}({', '.join(texts)}))", MATH[function])


def each_leaf(function: Callable[..., Any], first: Any, *others: Any) -> Any:
    """Apply a function to the matching leaves of nested tuples."""
    if not isinstance(first, tuple):
        return function(first, *others)
    if any(not isinstance(other, tuple) or len(other) != len(first) for other in others):
        raise TypeError("values of different shapes meet in one variable")
    leaves = [each_leaf(function, *items) for items in zip(first, *others, strict=True)]
    return getattr(first, "_make", tuple)(leaves)


def chosen(items: tuple[Any, ...], index: Any) -> Any:
    """items[index]. The compiler removes the comparisons wherever it unrolls the loop that gives the index."""
    if not isinstance(index, Code):
        return items[index]

    def choose(*values: Any) -> Code:
        *first, last = codes = list(map(code, values))
        tests = "".join(f"{index.text} == {number} ? {value.text} : " for number, value in enumerate(first))
        return Code(f"({tests}{last.text})", widest(*(value.type for value in codes)))

    return each_leaf(choose, *items)


def contiguous(pointer: Code, shape: tuple[Any, ...]) -> View:
    """In C's order."""
    strides = accumulate(shape[:0:-1], partial(binary, ast.Mult), initial=1)
    return View(pointer, shape, tuple(strides)[::-1])


def indexed(array: View, index: Any) -> View:
    """A single entry is a view with no axes. Only an index that is a constant may count from the end."""
    keys = index if isinstance(index, tuple) else (index,)
    keys += (slice(None),) * (len(array.shape) - len(keys))
    offset, shape, strides = 0, [], []
    for key, size, stride in zip(keys, array.shape, array.strides, strict=True):
        if isinstance(key, slice):
            step = key.step or 1
            if not isinstance(step, Code) and step < 0:
                raise TypeError("a slice of an array must run forwards")
            stop = size if key.stop is None else binary(min, _place(key.stop, size), size)
            key = key.start or 0
            span = binary(ast.Sub, _place(key, size), stop)
            shape.append(binary(max, 0, unary(ast.USub, binary(ast.FloorDiv, span, step))))
            strides.append(binary(ast.Mult, stride, step))
        offset = binary(ast.Add, offset, binary(ast.Mult, _place(key, size), stride))
    return View(Code(f"({array.pointer.text} + {code(offset).text})", array.pointer.type), tuple(shape), tuple(strides))


def _place(index: Any, size: Any) -> Any:
    if code(index).type == FLOAT:
        raise TypeError("an index must be an integer")
    return binary(ast.Add, size, index) if not isinstance(index, Code) and index < 0 else index
