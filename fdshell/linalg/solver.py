"""What every linear solver offers."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.linalg.stencils import Stencils


class Stiffness(NamedTuple):
    """The matrix G^T H G, unassembled. `moduli` is H: a symmetric block for each point."""

    stencils: Stencils
    moduli: Floats


def times(parts: Sequence[Stiffness], vector: Floats) -> Floats:
    """The product with the sum of `parts`."""
    total = np.zeros(len(vector))
    for stencils, moduli in parts:
        total += stencils.transposed(np.einsum("pij,pj->pi", moduli, stencils.apply(vector)))
    return total


class Solver(Protocol):
    """Solves with a symmetric matrix whose values change and whose pattern does not.

    A solver is made from the stencils that it will be given, which fix the pattern.
    """

    name: str

    def factor(self, parts: Sequence[Stiffness]) -> int:
        """Assemble and factor the sum of `parts`, and return the number of its negative eigenvalues."""
        ...

    def solve(self, right_side: Floats) -> Floats:
        """Solve with the matrix last factored."""
        ...
