"""Where a symmetric matrix that varies with a parameter turns singular.

The negative pivots of a factorization count the eigenvalues that have been passed (Sturm), so none can be missed.
See Parlett, The Symmetric Eigenvalue Problem (1980), on spectrum slicing.
"""

from collections.abc import Callable, Sequence

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.linalg.solver import Solver, Stiffness, times

_FIRST_STRIDE = 0.02
_SAME = 1e-9


def bracket(count: Callable[[float], int], wanted: int, guess: float, most: float) -> tuple[float, float] | None:
    """A value just below the first eigenvalue, and one with `wanted` of them below it and few more.

    `count(value)` is the number below a value, and is 0 near zero. Those above `most` do not count.
    """
    counts: dict[float, int] = {}
    few, stride, trial = 2 * wanted + 4, _FIRST_STRIDE, min(guess, most) / (1 + _FIRST_STRIDE)
    while True:
        counts[trial] = count(trial)
        lowest, highest = min(counts), max(counts)
        if counts[lowest] or (counts[highest] < wanted and highest < most):
            trial = lowest / (1 + 2 * stride) if counts[lowest] else min(highest * (1 + 2 * stride), most)
            stride *= 3
            continue
        if not counts[highest]:
            return None
        (lower, first), (short, upper) = (
            (max(v for v in counts if counts[v] < number), min(v for v in counts if counts[v] >= number))
            for number in (1, min(wanted, counts[highest]))
        )
        if first > lower * (1 + (_SAME if counts[first] > few else 2.5 * _FIRST_STRIDE)):
            trial = (lower * first) ** 0.5
        elif counts[upper] > few and upper > short * (1 + _SAME):
            trial = (short * upper) ** 0.5
        else:
            return lower, upper


def eigenpairs(
    solver: Solver, definite: Sequence[Stiffness], change: Sequence[Stiffness], number: int
) -> tuple[Floats, Floats]:
    """The lowest positive s at which definite + s change is singular, and a row for the null vector of each."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size = definite[0].stencils.size
    solver.factor(definite)
    loss, mass, inverse = (
        LinearOperator((size, size), product, dtype=float)
        for product in (lambda v: -times(change, v), lambda v: times(definite, v), solver.solve)
    )
    values, vectors = eigsh(loss, min(number, size - 1), mass, which="LA", v0=_start(size), tol=1e-9, Minv=inverse)
    return 1 / values[::-1], np.ascontiguousarray(vectors.T[::-1])


def crossings(count: Callable[[float], int], low: float, high: float, width: float) -> list[float]:
    """Each value between two at which the count rises, to within `width`, by bisection."""

    def between(low: float, below: int, high: float, above: int) -> list[float]:
        middle = (low + high) / 2
        if above <= below or high - low <= width:
            return [middle] * (above - below)
        here = min(max(count(middle), below), above)
        return between(low, below, middle, here) + between(middle, here, high, above)

    return between(low, count(low), high, count(high))


def null_vector(solver: Solver, singular: Sequence[Stiffness], change: Sequence[Stiffness]) -> Floats:
    """Of a nearly singular matrix, by inverse iteration."""
    solver.factor(singular)
    vector = _start(singular[0].stencils.size)
    for _ in range(8):
        vector = solver.solve(times(change, vector / np.linalg.norm(vector)))
    return vector


def _start(size: int) -> Floats:
    return np.random.default_rng(0).standard_normal(size)
