"""Vector algebra that is written once for both back ends.

Each operation is a line of array code, which a GPU runs as it stands. On the CPU, a function made of them is compiled
whole with loops in their place: on a small grid, calling NumPy would take longer than the arithmetic.
"""

import functools
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.extending import overload

from fdshell.cpu.compiled import OPTIONS, Floats, Function, kernel


def fused(function: Function) -> Function:
    """For a function of the operations below, whose first argument is an array of the back end."""
    compiled = kernel(function)

    @functools.wraps(function)
    def on_either(first: Any, *others: Any) -> Any:
        return (compiled if type(first) is np.ndarray else function)(first, *others)

    return cast(Function, on_either)


def _compiled_as(loop: Callable[..., Any]) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        overload(function, jit_options=cast(Any, OPTIONS), strict=False)(functools.wraps(loop)(lambda *types: loop))
        return function

    return register


def _dot(a, b):  # type: ignore[no-untyped-def]
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@_compiled_as(_dot)
def dot(a: Floats, b: Floats) -> float:
    return float(a @ b)


def _combine(result, a, x, b, y):  # type: ignore[no-untyped-def]
    for i in range(len(result)):
        result[i] = a * x[i] + b * y[i]


@_compiled_as(_combine)
def combine(result: Floats, a: float, x: Floats, b: float, y: Floats) -> None:
    result[:] = a * x + b * y


def _add_multiples(result, a, x, b, y):  # type: ignore[no-untyped-def]
    for i in range(len(result)):
        result[i] += a * x[i] + b * y[i]


@_compiled_as(_add_multiples)
def add_multiples(result: Floats, a: float, x: Floats, b: float, y: Floats) -> None:
    result += a * x + b * y


def _add_low_rank(result, pairs, count, x):  # type: ignore[no-untyped-def]
    for k in range(count):
        one, other = pairs[0, k], pairs[1, k]
        add_multiples(result, dot(other, x), one, dot(one, x), other)


@_compiled_as(_add_low_rank)
def add_low_rank(result: Floats, pairs: Floats, count: int, x: Floats) -> None:
    """Add (A^T B + B^T A) x, where A and B are the first `count` rows of pairs[0] and pairs[1]."""
    if count:
        one, other = pairs[0, :count], pairs[1, :count]
        result += (other @ x) @ one + (one @ x) @ other
