"""All that path following knows about a structure. Arrays may live on the CPU or on a GPU."""

from dataclasses import dataclass
from typing import Any, Protocol

from fdshell.cpu.compiled import Floats


@dataclass(eq=False, slots=True, weakref_slot=True)  # Not frozen, which would take longer than a small residual.
class State:
    """A structure at one displacement and load. It is never changed: taking it as the next base is what commits it."""

    displacement: Floats
    load_factor: float
    residual: Floats  # internal less external forces
    load: Floats  # the fall of the residual per unit of load factor
    memory: Any  # of the material, here
    base_memory: Any  # of the material, in the state that this one was reached from


class Slopes(Protocol):
    """A linear measure of how the wall buckles, scaled so that 1 is a buckle deep enough to matter."""

    def transposed(self, forces: Floats) -> Floats: ...

    def squared(self, displacement: Floats, weights: Floats | None = None) -> tuple[Floats, float]:
        """The gradient of half the sum of their squares, with these weights; and the size of the largest value."""
        ...

    def largest(self, displacement: Floats) -> float:
        """The size of the largest value."""
        ...


class Structure(Protocol):
    """Residual, tangent and memory."""

    slopes: Slopes
    slope_area: Floats  # the part of the wall that each of the slopes stands for

    def unloaded(self) -> State:
        """No displacement, no load and no memory. Residual stress may leave this out of equilibrium."""
        ...

    def evaluate(self, displacement: Floats, load_factor: float, base: State) -> State:
        """The state reached in one increment from `base`."""
        ...

    def factor(self, state: State, rate: bool = False, stiffening: float = 0.0) -> int:
        """Factor the tangent, or that of Hill's comparison solid, and count its negative eigenvalues.

        Layers that have flowed by less than `stiffening`, in yield strains, count as nearly elastic.
        """
        ...

    def solve(self, forces: Floats) -> Floats:
        """Solve with the tangent last factored."""
        ...

    def range_used(self, state: State) -> float:
        """The deformation, as a fraction of the most that the theory can be trusted with."""
        ...

    def strain_used(self, displacement: Floats) -> float:
        """The largest membrane strain by linear theory, over that at yield or at classical buckling."""
        ...

    def extrapolated(self, memory: Any, before: Any, share: float) -> Any:
        """The material's memory, gone on by `share` of its change since `before`."""
        ...

    def has_yielded(self, state: State) -> bool: ...
