"""The tangent of linear buckling theory: the wall is stressed, but has not moved."""

from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.linalg.solver import Stiffness
from fdshell.materials.elastic import YOUNGS_MODULUS
from fdshell.shell import bars, plates, strains
from fdshell.shell.description import Loads
from fdshell.shell.membrane import membrane_forces
from fdshell.shell.openings import Continuation
from fdshell.shell.part import Part
from fdshell.shell.pressure import FollowerPressure
from fdshell.shell.ribs import RibsAndFrames
from fdshell.shell.structure import ShellStructure

_MEMBRANE = [strains.U_X, strains.STRETCH, strains.U_Y]  # the rows whose forces are N_x, N_y and N_xy at rest


class Pencil(NamedTuple):
    """Moduli that are linear in the load factor, a block for each part of the structure."""

    constant: list[Floats]
    change: list[Floats]

    def at(self, load_factor: float) -> list[Floats]:
        return [block + load_factor * change for block, change in zip(self.constant, self.change, strict=True)]


class Prestress:
    """The forces that the loads cause in an elastic structure, by linear bending theory or by `membrane` theory."""

    def __init__(self, structure: ShellStructure, membrane: bool) -> None:
        self._structure = structure
        self._rest = [
            part.moduli(stencils.apply(np.zeros(stencils.size)), np.zeros(part.memory_size), False)
            for part, stencils in zip(structure.parts, structure.stencils, strict=True)
        ]
        self._elastic = list(map(_without_loads, structure.parts, self._rest))
        if not membrane:
            structure.solver.factor(list(map(Stiffness, structure.stencils, self._elastic)))
        # The residual at rest is the held loads, and whatever the seams' stress leaves out of balance.
        unloaded = structure.unloaded()
        self._displacements = (
            [] if membrane else [structure.solve(each) for each in (-unloaded.residual, unloaded.load)]
        )
        self._held, self._growing = (
            map(self._membrane_forces, (structure.held, structure.growing))
            if membrane
            else map(self._forces, self._displacements)
        )

    def displacement(self, load_factor: float) -> Floats | None:
        """Membrane theory has none."""
        return self._displacements[0] + load_factor * self._displacements[1] if self._displacements else None

    def pencil(self) -> Pencil:
        pencil = Pencil([], [])
        for part, rest, held, growing in zip(self._structure.parts, self._rest, self._held, self._growing, strict=True):
            pencil.constant.append(_stress_moduli(part, held) + (0 if part.grows else rest))
            pencil.change.append(_stress_moduli(part, growing) + (rest if part.grows else 0))
        return pencil

    def strain_rate(self) -> float:
        """The largest membrane stress over Young's modulus, for each unit of load factor."""
        wall = self._structure.wall
        modulus = wall.constants[wall.strake, YOUNGS_MODULUS]
        return float((self._mises(self._growing[0]) / modulus).max())

    def yield_used(self, load_factor: float, yield_stress: list[float]) -> float:
        """The largest membrane stress, over the yield stress of its strake."""
        stress = self._mises(self._held[0] + load_factor * self._growing[0])
        return float((stress / np.array(yield_stress)[self._structure.wall.strake]).max())

    def _mises(self, forces: Floats) -> Floats:
        grid = self._structure.grid
        axial, hoop, shear = forces[:, _MEMBRANE].T.reshape(3, *grid.area.shape) / np.where(
            grid.on_wall, grid.area, np.inf
        )
        return np.sqrt(axial**2 - axial * hoop + hoop**2 + 3 * shear**2).max(axis=1) / grid.thickness

    def _membrane_forces(self, loads: Loads) -> list[Floats]:
        grid, forces = self._structure.grid, [np.zeros(block.shape[:2]) for block in self._rest]
        membrane = membrane_forces(grid, loads)
        for part, own in zip(self._structure.parts, forces, strict=True):
            if isinstance(part, RibsAndFrames):  # A rib has the axial stress of the wall beside it.
                pieces, wall = part.pieces, grid.area.sum(axis=1) * grid.thickness
                membrane[..., 0] /= (1 + np.bincount(pieces.ring, pieces.volume, len(wall)) / wall)[:, None]
                stress = membrane[..., 0].ravel()[part.hosts] / grid.thickness[pieces.ring]
                own[:, bars.STRETCH] = pieces.volume * stress
                own[:, bars.BEND] = own[:, bars.STRETCH] * part.fixed[:, bars.CENTROID]
        forces[0][:, _MEMBRANE] = (grid.area[..., None] * membrane).reshape(-1, 3)
        return forces

    def _forces(self, displacement: Floats) -> list[Floats]:
        return [
            np.einsum("pij,pj->pi", block, stencils.apply(displacement))
            for block, stencils in zip(self._elastic, self._structure.stencils, strict=True)
        ]


def _without_loads(part: Part, moduli: Floats) -> Floats:
    """The moduli at rest, less what a pressure or a force on a post adds to them."""
    if isinstance(part, plates.Plates):
        return moduli * (np.arange(plates.DERIVATIVES) == plates.STRETCH)
    return 0 * moduli if isinstance(part, FollowerPressure) else moduli


def _stress_moduli(part: Part, forces: Floats) -> Floats:
    """Each force times the second derivatives of its strain."""
    if isinstance(part, bars.Bars):
        return part.stress_moduli(forces)
    moduli = np.zeros((*forces.shape, forces.shape[1]))
    if isinstance(part, plates.Plates):
        moduli += forces[:, plates.STRETCH, None, None] * np.eye(plates.DERIVATIVES)
    elif not isinstance(part, FollowerPressure | Continuation):
        axial, hoop, shear = forces[:, _MEMBRANE].T
        for along, around in zip(range(strains.U_X, strains.U_Y), range(strains.U_Y, strains.K_X), strict=True):
            moduli[:, along, along], moduli[:, around, around] = axial, hoop
            moduli[:, along, around] = moduli[:, around, along] = shear
        moduli[:, strains.K_X, strains.K_X] = part.fixed[:, strains.SPREAD] * axial
    return moduli
