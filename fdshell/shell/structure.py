"""Washizu's shell on a grid, as a structure whose path can be followed."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise, starmap
from typing import Any, cast

import numpy as np

from fdshell.arrays import beside
from fdshell.cpu.compiled import Floats
from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.slopes import SlopeStencils
from fdshell.linalg.solver import Solver, Stiffness
from fdshell.linalg.stencils import Stencils
from fdshell.materials.elastic import POISSON_RATIO
from fdshell.materials.extrapolation import keep_inside
from fdshell.materials.laws import TWO_SURFACE
from fdshell.shell import strains
from fdshell.shell.description import Field, Loads
from fdshell.shell.grid import Grid
from fdshell.shell.initial_shape import initial_slopes
from fdshell.shell.loads import load_vector
from fdshell.shell.openings import Continuation
from fdshell.shell.part import Part
from fdshell.shell.plates import Plates
from fdshell.shell.pressure import FollowerPressure
from fdshell.shell.ribs import RibsAndFrames, pieces_on
from fdshell.shell.rings import Rings
from fdshell.shell.scales import failure_scales, is_squeezed, lobing_strain, shear_strain, slope_terms, strain_left
from fdshell.shell.wall import Wall
from fdshell.structure import Slopes, State

MOST_STRAIN = 0.05  # The theory's strains are small ones.
# The theory keeps the wall's area, so a tube that yields in tension would seem to gain its strain in strength.
MOST_EXTENSION = 0.01

SolverMaker = Callable[[Sequence[Stencils]], Solver]


def _end_to_end(parts: Sequence[Part]) -> list[slice]:
    return list(starmap(slice, pairwise(accumulate((part.memory_size for part in parts), initial=0))))


class ShellStructure:
    """A shell under loads that are held, and loads that grow with the load factor.

    Its energy is the sum of its `parts`, the wall first, less the work of the dead loads. The parts' memories lie end
    to end in a state's, at `slices`.
    """

    backend = "cpu"
    zeros: Callable[[int], Floats] = np.zeros  # in the memory where the states lie
    empty: Callable[[int], Floats] = np.empty
    _differenced: tuple[Any, Any] = None, None

    def __init__(self, grid: Grid, growing: Loads, held: Loads, make_solver: SolverMaker = BandedSolver) -> None:
        self.grid, self.growing, self.held, self.make_solver = grid, growing, held, make_solver
        self.wall = self.build_wall()
        self.parts: list[Part] = [self.wall, *([Rings(grid)] if grid.shell.rings else [])]
        if pieces := pieces_on(grid):
            self.parts.append(RibsAndFrames(grid, pieces))
        if grid.shell.openings:
            self.parts.append(Continuation(grid))
        for loads, grows in ((held, False), (growing, True)):
            if loads.pressure:
                self.parts.append(FollowerPressure(grid, loads.pressure, grows))
        if any(freedom.turns_far for freedom in grid.shell.freedoms):
            self.parts.append(Plates(grid, held, grows=False))
            if growing.moment or growing.moment_across or (grid.shell.arm and growing.force):
                self.parts.append(Plates(grid, growing, grows=True))
        self.slices = _end_to_end(self.parts)
        self.stencils = self.stencils_on(grid)
        self.solver = make_solver(self.stencils)
        self._growing, self._held = load_vector(grid, growing), None if held == Loads() else load_vector(grid, held)
        strain, slope = failure_scales(grid)
        self._failure_strain = strain_left(grid, strain)
        squeezed = is_squeezed(grid, growing, held)
        self._hoop_strain = np.minimum(self._failure_strain, lobing_strain(grid)) if squeezed else None
        self._shear_strain = shear_strain(grid) if growing.shears or held.shears else None
        terms = slope_terms(grid, slope, squeezed, bent=growing.bends or held.bends)
        self.slopes: Slopes = SlopeStencils(terms, grid.ties, grid.on_wall if grid.shell.openings else None)
        self.slope_area = grid.area.reshape(-1, 1).repeat(len(terms), axis=0)
        self.evaluations = self.factorizations = 0

    def build_wall(self) -> Part:
        return Wall(self.grid)

    def with_flaw(self, flaw: Field) -> "ShellStructure":
        """The same structure, with a further small deviation of its wall. The two share one solver."""
        other = copy.copy(self)
        other.wall = cast(Wall, self.wall).with_flaw(flaw)
        other.parts, other.evaluations, other.factorizations = [other.wall, *self.parts[1:]], 0, 0
        return other

    def with_layers(self, layers: int) -> "ShellStructure":
        """The same, with so many layers in its wall and no flaw. It gives forces, and is not to be factored."""
        other = copy.copy(self)
        other.grid = copy.copy(self.grid)
        other.grid.spacing = replace(self.grid.spacing, layers=layers)
        other.wall = other.build_wall()
        other.parts = [other.wall, *self.parts[1:]]
        other.slices = _end_to_end(other.parts)
        vars(other).pop("_other_parts", None)
        return other

    def unloaded(self) -> State:
        zeros, memory = self.zeros(self.grid.size), self.zeros(self.slices[-1].stop)
        return self.evaluate(zeros, 0.0, State(zeros, 0.0, zeros, zeros, memory, memory))

    def derivatives(self, displacement: Floats) -> Floats:
        """Those of the wall. The tangent and the range are mostly asked for where the residual just was."""
        if displacement is not self._differenced[0]:
            self._differenced = displacement, self.stencils[0].apply(displacement)
        return self._differenced[1]

    def evaluate(self, displacement: Floats, load_factor: float, base: State) -> State:
        self.evaluations += 1
        load, memory, own = self._growing, self.empty(len(base.memory)), self.slices[0]
        forces = self.parts[0].respond(self.derivatives(displacement), base.memory[own], memory[own])
        residual = self.stencils[0].transposed(forces, load * -load_factor)
        for part, stencils, own in self._other_parts:
            forces = stencils.transposed(part.respond(stencils.apply(displacement), base.memory[own], memory[own]))
            if part.grows:
                load, forces = load - forces, load_factor * forces
            residual += forces
        if self._held is not None:
            residual -= self._held
        return State(displacement, load_factor, residual, load, memory, base.memory)

    @cached_property
    def _other_parts(self) -> list[tuple[Part, Stencils, slice]]:
        return list(zip(self.parts, self.stencils, self.slices, strict=True))[1:]

    def moduli(self, state: State, rate: bool, stiffening: float = 0.0) -> list[Floats]:
        """The tangent at the points of each part. It serves every symmetry class that shares them."""
        old = state.base_memory[self.slices[0]]
        blocks = [self.parts[0].moduli(self.derivatives(state.displacement), old, rate, stiffening)]
        for part, stencils, own in self._other_parts:
            block = part.moduli(stencils.apply(state.displacement), state.base_memory[own], rate, stiffening)
            blocks.append(state.load_factor * block if part.grows else block)
        return blocks

    def stencils_on(self, grid: Grid) -> list[Stencils]:
        """The stencils that go with `moduli`, for the displacements of any such class."""
        return [part.stencils_on(grid) for part in self.parts]

    def factor(self, state: State, rate: bool = False, stiffening: float = 0.0) -> int:
        self.factorizations += 1
        return self.solver.factor(list(map(Stiffness, self.stencils, self.moduli(state, rate, stiffening))))

    def solve(self, forces: Floats) -> Floats:
        return self.solver.solve(forces)

    def measured(self, derivatives: Floats) -> Floats:
        """The wall's derivatives, which count less towards an opening, and not at all in it.

        A free edge curls and yields from an early load on, most of all at a corner. That does not end the path.
        """
        if not self.grid.shell.openings:
            return derivatives
        return derivatives * beside(derivatives, self.grid.off_edges.reshape(-1, 1))

    def range_used(self, state: State) -> float:
        sizes = abs(self.measured(self.derivatives(state.displacement)).T[: strains.K_X])
        u_x, _, w_x, _, stretch, tilt = np.maximum.reduce(sizes.reshape(len(sizes), *self.grid.area.shape), 2)
        used, strain = max(w_x.max(), tilt.max()) / self.grid.shell.most_rotation, np.maximum(u_x, stretch)
        if self._shear_strain is not None:
            strain = np.maximum(strain, self._shears(self.derivatives(state.displacement)) / 2)
        largest = strain.max()
        used = max(used, (self._gauged(strain) if largest > MOST_STRAIN / 2 else largest) / MOST_STRAIN)
        if self.growing.force < 0 and self.has_yielded(state):
            used = max(used, float(np.average(sizes[strains.U_X], weights=self.grid.area.ravel())) / MOST_EXTENSION)
        return float(used)

    def own_rotation(self, displacement: Floats) -> float:
        """The wall's largest, less the tilt and the twist of each ring as a whole."""
        derivatives = self.derivatives(displacement).T.reshape(-1, *self.grid.area.shape)
        rotations = {row: derivatives[row] for row in (strains.W_X, strains.TILT)}
        for row, shape, weights in self.grid.rigid_turns:
            rotations[row] = rotations[row] - (weights * rotations[row]).sum(axis=1)[:, None] * shape
        return max(float(abs(self.measured(each.reshape(-1, 1))).max()) for each in rotations.values())

    def strain_used(self, displacement: Floats) -> float:
        derivatives = self.measured(self.grid.stencils.apply(displacement))
        stretches = derivatives[:, [strains.U_X, strains.STRETCH]].reshape(*self.grid.area.shape, 2)
        if self._hoop_strain is not None and self.grid.shell.deviation:
            # Lobes deepen with hardly any strain. Without this term, they would seem to have a hundred times as much.
            tilt = initial_slopes(self.grid, self.grid.shell.deviation)[strains.TILT0 - strains.W0_X]
            stretches[..., 1] += tilt * derivatives[:, strains.TILT].reshape(self.grid.area.shape)
        used = abs(stretches).max(axis=(1, 2)) / self._failure_strain
        if self._hoop_strain is not None:
            poisson = self.wall.constants[self.wall.strake, POISSON_RATIO, None]
            squeeze = -(stretches[..., 1] + poisson * stretches[..., 0]).min(axis=1)
            used = np.maximum(used, squeeze / self._hoop_strain)
        if self._shear_strain is not None:
            used = np.maximum(used, self._shears(derivatives) / self._shear_strain)
        return float(used.max())

    def _shears(self, derivatives: Floats) -> Floats:
        """The largest shear strain of each ring, by linear theory."""
        derivatives = self.measured(derivatives)
        return abs(derivatives[:, strains.V_X] + derivatives[:, strains.U_Y]).reshape(self.grid.area.shape).max(axis=1)

    def _gauged(self, strain: Floats) -> float:
        """The largest mean over a height of one thickness. A wall that yields through may slip within any one cell."""
        edges, gauge = self.grid.cell_heights, self.grid.thickness
        slip = np.append(0.0, (strain * np.diff(edges)).cumsum())
        start = np.clip(self.grid.meridian.x - gauge / 2, edges[0], edges[-1] - gauge)
        return float(((np.interp(start + gauge, edges, slip) - np.interp(start, edges, slip)) / gauge).max())

    def extrapolated(self, memory: Floats, before: Floats, share: float) -> Floats:
        onward = memory - before
        onward *= share
        if (law := self.grid.shell.strakes[0].law).kind == TWO_SURFACE and share:
            for part, own in zip(self.parts, self.slices, strict=True):
                for states, change in zip(*(part.states(each[own]) for each in (memory, onward)), strict=True):
                    keep_inside(law, states.T, change.T, share)
        onward += memory
        return onward

    def has_yielded(self, state: State) -> bool:
        return bool(state.memory.any())
