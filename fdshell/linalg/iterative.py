"""Preconditioned conjugate gradients that also test stability.

The method is that of Hestenes and Stiefel (1952). Negative curvature ends it, as in Steihaug (1983).
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.linalg.solver import Solver, Stiffness

Linear = Callable[[Floats], Floats]

_SOLVE_TOLERANCE = 1e-6
_TEST_TOLERANCE = 1e-8


class Preconditioner(Protocol):
    """An approximate inverse of the tangent."""

    name: str
    most_iterations: int

    def update(self, parts: Sequence[Stiffness]) -> bool:
        """Follow a new tangent. False if the approximation is not positive definite."""
        ...

    def multiply(self, displacement: Floats) -> Floats:
        """The tangent itself times a vector."""
        ...

    def apply(self, forces: Floats) -> Floats: ...


class Iterated(NamedTuple):
    solution: Floats | None  # None unless it converged
    iterations: int


def conjugate_gradients(
    multiply: Linear, precondition: Linear, right_side: Floats, tolerance: float, most_iterations: int
) -> Iterated:
    """Iterate until r M^-1 r <= tolerance^2 b M^-1 b. Give up at a direction without positive stiffness."""
    solution, residual = 0.0 * right_side, right_side.copy()
    direction = precondition(residual)
    size = first = float(residual @ direction)
    for iteration in range(most_iterations):
        if abs(size) <= tolerance**2 * first:
            return Iterated(solution, iteration)
        forces = multiply(direction)
        stiffness = float(direction @ forces)
        if not (stiffness > 0 and size > 0):
            return Iterated(None, iteration)
        solution += size / stiffness * direction
        residual -= size / stiffness * forces
        corrected = precondition(residual)
        size, before = float(residual @ corrected), size
        direction = corrected + size / before * direction
    return Iterated(None, most_iterations)


class IterativeSolver:
    """Iterates while the tangent is positive definite, and hands any other to a direct solver, which counts exactly.

    Stability is tested by solving for a random force. While every direction has positive stiffness, conjugate gradients
    can only magnify the share of an unstable mode in the residual. So convergence shows that there is no such mode,
    unless its share of that force was below the tolerance.
    """

    def __init__(self, preconditioner: Preconditioner, make_direct: Callable[[], Solver], size: int) -> None:
        self.preconditioner, self._make_direct = preconditioner, make_direct
        self.name = preconditioner.name
        self.iterations = self.handovers = 0
        self._random_force = np.random.default_rng(0).standard_normal(size)
        self._handed_over = False

    def factor(self, parts: Sequence[Stiffness]) -> int:
        self._parts, self._handed_over = parts, False
        if self.preconditioner.update(parts) and self._iterate(self._random_force, _TEST_TOLERANCE) is not None:
            return 0
        return self._hand_over()

    def solve(self, right_side: Floats) -> Floats:
        if not self._handed_over:
            if (solution := self._iterate(right_side, _SOLVE_TOLERANCE)) is not None:
                return solution
            self._hand_over()
        return self._direct.solve(right_side)

    def _iterate(self, right_side: Floats, tolerance: float) -> Floats | None:
        own = self.preconditioner
        solution, iterations = conjugate_gradients(own.multiply, own.apply, right_side, tolerance, own.most_iterations)
        self.iterations += iterations
        return solution

    def _hand_over(self) -> int:
        self.name = f"{self.preconditioner.name}+{self._direct.name}"
        self._handed_over, self.handovers = True, self.handovers + 1
        return self._direct.factor(self._parts)

    @cached_property
    def _direct(self) -> Solver:
        return self._make_direct()
