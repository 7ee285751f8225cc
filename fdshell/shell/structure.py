"""Washizu's shell on a grid, as a structure whose path can be followed."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise, starmap

import numpy as np

from fdshell.compiled import Floats
from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.solver import Solver, Stiffness
from fdshell.linalg.stencils import Stencils, Term
from fdshell.materials.elastic import POISSON_RATIO
from fdshell.materials.extrapolation import extrapolated
from fdshell.shell import strains
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid
from fdshell.shell.loads import load_vector
from fdshell.shell.part import Part
from fdshell.shell.pressure import FollowerPressure
from fdshell.shell.rings import Rings
from fdshell.shell.wall import Wall
from fdshell.structure import Gauge, State

# The curvatures are linear in the displacements and the strains are small ones. Beyond these, neither will do.
MOST_ROTATION = 0.3
MOST_STRAIN = 0.05
# The theory keeps the wall's area, so a tube that yields in tension would seem to gain its strain in strength.
MOST_EXTENSION = 0.01

SolverMaker = Callable[[Sequence[Stencils]], Solver]


class ShellStructure:
    """A shell under loads that are held, and loads that grow with the load factor.

    Its energy is the sum of its `parts`, the wall first, less the work of the dead loads. The parts' memories lie end
    to end in a state's, at `slices`.
    """

    backend = "cpu"
    zeros: Callable[[int], Floats] = np.zeros  # in the memory where the states lie

    def __init__(self, grid: Grid, growing: Loads, held: Loads, make_solver: SolverMaker = BandedSolver) -> None:
        self.grid, self.growing, self.held, self.make_solver = grid, growing, held, make_solver
        self.wall = self.build_wall()
        self.parts: list[Part] = [self.wall, *([Rings(grid)] if grid.shell.rings else [])]
        for loads, grows in ((held, False), (growing, True)):
            if loads.pressure:
                self.parts.append(FollowerPressure(grid, loads.pressure, grows))
        self.slices = list(starmap(slice, pairwise(accumulate((part.memory_size for part in self.parts), initial=0))))
        self.stencils = self.stencils_on(grid)
        self.solver = make_solver(self.stencils)
        self._growing, self._held = load_vector(grid, growing), load_vector(grid, held)
        self._failure_strain, slope = failure_scales(grid)
        squeezed = any(loads.pressure and grid.sampled(loads.pressure).max() > 0 for loads in (growing, held))
        self._hoop_strain = np.minimum(self._failure_strain, _lobing_strain(grid)) if squeezed else None
        terms = [Term(0, grid.meridian.w_slope.scaled(1 / slope), grid.circle.value)]
        if squeezed and not grid.symmetry.waves:  # Lobes under pressure are long, and tilt mainly round the wall.
            terms.append(Term(1, grid.meridian.w_value.scaled(1 / (slope * grid.radius)), grid.circle.slope))
        self.gauge: Gauge = SeparableStencils(terms, grid.ties)
        self.gauge_area = np.repeat(grid.area.reshape(-1, 1), len(terms), axis=1)
        self.evaluations = self.factorizations = 0

    def build_wall(self) -> Part:
        return Wall(self.grid)

    def unloaded(self) -> State:
        zeros, memory = self.zeros(self.grid.size), self.zeros(self.slices[-1].stop)
        return self.evaluate(zeros, 0.0, State(zeros, 0.0, zeros, zeros, memory, memory))

    def evaluate(self, displacement: Floats, load_factor: float, base: State) -> State:
        self.evaluations += 1
        resisting, load, memory = -self._held, self._growing, self.zeros(len(base.memory))
        for part, stencils, own in zip(self.parts, self.stencils, self.slices, strict=True):
            forces = stencils.transposed(part.respond(stencils.apply(displacement), base.memory[own], memory[own]))
            if part.grows:
                load = load - forces
            else:
                resisting += forces
        return State(displacement, load_factor, resisting - load_factor * load, load, memory, base.memory)

    def moduli(self, state: State, rate: bool) -> list[Floats]:
        """The tangent at the points of each part. It serves every symmetry class that shares them."""
        blocks = []
        for part, stencils, own in zip(self.parts, self.stencils, self.slices, strict=True):
            block = part.moduli(stencils.apply(state.displacement), state.base_memory[own], rate)
            blocks.append(state.load_factor * block if part.grows else block)
        return blocks

    def stencils_on(self, grid: Grid) -> list[Stencils]:
        """The stencils that go with `moduli`, for the displacements of any such class."""
        return [part.stencils_on(grid) for part in self.parts]

    def factor(self, state: State, rate: bool = False, stiffening: float = 0.0) -> int:
        self.factorizations += 1
        blocks = self.moduli(state, rate)
        if stiffening:
            blocks[0] *= 1 - stiffening
            blocks[0] += stiffening * self._unloaded_wall
        return self.solver.factor(list(map(Stiffness, self.stencils, blocks)))

    @cached_property
    def _unloaded_wall(self) -> Floats:
        return self.moduli(self.unloaded(), False)[0]

    def solve(self, forces: Floats) -> Floats:
        return self.solver.solve(forces)

    def range_used(self, state: State) -> float:
        sizes = abs(self.grid.stencils.apply(state.displacement))
        rotation = max(sizes[:, strains.W_X].max(), sizes[:, strains.TILT].max())
        strain = max(sizes[:, strains.U_X].max(), sizes[:, strains.STRETCH].max())
        used = float(max(rotation / MOST_ROTATION, strain / MOST_STRAIN))
        if self.growing.force < 0 and self.has_yielded(state):
            used = max(used, float(np.average(sizes[:, strains.U_X], weights=self.grid.area.ravel())) / MOST_EXTENSION)
        return used

    def strain_used(self, displacement: Floats) -> float:
        stretches = self.grid.stencils.apply(displacement)[:, [strains.U_X, strains.STRETCH]]
        stretches = stretches.reshape(*self.grid.area.shape, 2)
        used = abs(stretches).max(axis=(1, 2)) / self._failure_strain
        if self._hoop_strain is not None:
            poisson = self.wall.constants[self.wall.strake, POISSON_RATIO, None]
            squeeze = -(stretches[..., 1] + poisson * stretches[..., 0]).min(axis=1)
            used = np.maximum(used, squeeze / self._hoop_strain)
        return float(used.max())

    def extrapolated(self, memory: Floats, before: Floats, share: float) -> Floats:
        return extrapolated(self.grid.shell.strakes[0].law, memory, before, share)

    def has_yielded(self, state: State) -> bool:
        return bool(state.memory.any())


def failure_scales(grid: Grid) -> tuple[Floats, Floats]:
    """For each ring, the strain at yield or classical buckling, and the slope of a buckle that bends it so much."""
    strakes = [grid.shell.strakes[index] for index in grid.meridian.strake]
    slenderness = grid.radius / [strake.thickness for strake in strakes]
    strain = np.minimum([strake.yield_stress / strake.law.constants[0] for strake in strakes], 0.6 / slenderness)
    return strain, strain * np.sqrt(slenderness)


def _lobing_strain(grid: Grid) -> Floats:
    """For each ring, roughly the hoop strain at which pressure buckles the longest bay, or a long tube."""
    bay = np.diff(sorted([0.0, grid.shell.length, *(ring.position for ring in grid.shell.rings)])).max()
    thinness = grid.thickness / grid.radius
    return np.maximum(0.9 * grid.radius / bay * thinness**1.5, 0.275 * thinness**2)
