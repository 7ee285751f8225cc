"""The softest mode of the tangent last factored."""

import math
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.structure import Structure

LANCZOS_STEPS = 12  # They find one unstable mode among many soft ones.


class Mode(NamedTuple):
    """K shape = stiffness * geometric_force, the force that a unit compression exerts on the buckled shape.

    So the stiffness is, roughly, the further compression that the mode could take. The shape's largest slope is 1.
    """

    stiffness: float
    shape: Floats
    geometric_force: Floats


class Holding:
    """The tangent last factored, among the shapes that do no work against the force `held`."""

    def __init__(self, structure: Structure, held: Floats) -> None:
        self.slopes, self.slope_area = structure.slopes, structure.slope_area
        self._solve, self._held = structure.solve, held
        self.response = structure.solve(held)
        self.flexibility = float(held @ self.response) or math.nan

    def solve(self, forces: Floats) -> Floats:
        return self.correction(-forces)[0]

    def correction(self, residual: Floats) -> tuple[Floats, float]:
        """Newton's change of the displacement, and of the multiple of `held` that holds it."""
        free = self._solve(residual)
        reaction = float(self._held @ free) / self.flexibility
        return reaction * self.response - free, reaction


def softest_mode(structure: Structure | Holding, geometric_force: Floats, iterations: int = LANCZOS_STEPS) -> Mode:
    """An unstable mode if one is found, by Lanczos' method (1950) on the inverse tangent, from a `geometric_force`."""
    slopes, solve, shapes, geometric_forces = structure.slopes, structure.solve, [], []
    inverse = np.zeros((iterations, iterations))
    shape = solve(geometric_force)
    for column in range(iterations):
        geometric_force = slopes.squared(shape, structure.slope_area)[0]
        size = math.sqrt(abs(float(shape @ geometric_force)))
        if column and not size > 1e-10 * abs(inverse).max():
            break
        shapes.append(shape / size)
        geometric_forces.append(geometric_force / size)
        shape = solve(geometric_forces[-1])
        for row in range(column + 1):
            inverse[column, row] = float(geometric_forces[row] @ shape)
            shape -= inverse[column, row] * shapes[row]
    values, vectors = np.linalg.eigh(np.nan_to_num(inverse[: len(shapes), : len(shapes)]))
    chosen = 0 if values[0] < 0 else -1
    first, *others = vectors[:, chosen].tolist()
    shape, geometric_force = first * shapes[0], first * geometric_forces[0]
    for weight, other_shape, other_force in zip(others, shapes[1:], geometric_forces[1:], strict=True):
        shape, geometric_force = shape + weight * other_shape, geometric_force + weight * other_force
    peak = slopes.largest(shape)
    return Mode(1 / (float(values[chosen]) or math.nan), shape / peak, geometric_force / peak)


def tracked_mode(structure: Structure, geometric_force: Floats) -> Mode:
    """A stable tangent's softest mode, by two inverse iterations from a force close to its own."""
    slopes, area = structure.slopes, structure.slope_area
    geometric_force = slopes.squared(structure.solve(geometric_force), area)[0]
    shape = structure.solve(geometric_force)
    force, peak = slopes.squared(shape, area)
    stiffness, scale = float(shape.dot(geometric_force)) / (float(shape.dot(force)) or math.nan), 1 / (peak or math.nan)
    return Mode(stiffness, scale * shape, scale * force)


def scattered_force(structure: Structure) -> Floats:
    """A force with something of every mode in it, the same in every run."""
    phases = structure.slope_area.cumsum().reshape(structure.slope_area.shape) / structure.slope_area.mean()
    return structure.slopes.transposed(structure.slope_area * ((0.618034 * phases**1.5) % 1.0 - 0.5))
