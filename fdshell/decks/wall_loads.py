"""The wall's weight, and the loads along its height, as lines of a step."""

from collections.abc import Iterator

import numpy as np

from fdshell.decks.mesh import Mesh
from fdshell.decks.model import DENSITY, Model
from fdshell.decks.syntax import row


def weight(model: Model, mesh: Mesh, factor: float) -> Iterator[str]:
    """Gravity is scaled to give the case's weight per volume, which may include fittings."""
    if unit_weight := model.held.unit_weight + factor * model.growing.unit_weight:
        downward = (0.0, -1.0, 0.0) if model.around == "axisymmetric" else (0.0, 0.0, -1.0)
        yield "*DLOAD"
        for index in range(1, len({element.steel for element in mesh.elements}) + 1):
            yield row(f"PART{index}", "GRAV", unit_weight / DENSITY, *downward)


def along_the_height(model: Model, mesh: Mesh, factor: float) -> Iterator[str]:
    """On both faces of each inner ring of nodes that no opening cuts, in the pattern of a beam's stresses."""
    if model.growing.along is None:
        return
    faces, turns = (0, 2 * mesh.through), range(len(mesh.angles))
    rings = {up: [mesh.numbers.get((out, up, turn)) for turn in turns for out in faces] for up in range(2, mesh.top, 2)}
    rings = {up: nodes for up, nodes in rings.items() if None not in nodes}
    heights = mesh.heights[[0, *rings, mesh.top]]
    # What falls to the top goes on the ring beneath, as the plate's own loads are those of the case.
    force, couple, shear, torque = model.growing.along.lumped(heights)
    couple[-2] += shear[-1] * (heights[-1] - heights[-2])
    for loads in (force, couple, shear, torque):
        loads[-2] += loads[-1]
    wave, share = np.exp(1j * mesh.angles), factor * _arcs(model, mesh) / (np.pi * len(faces))
    yield "*CLOAD"
    for level, (nodes, radius) in enumerate(zip(rings.values(), model.radius_at(heights[1:]), strict=False), 1):
        sideways = share * 1j * wave * (torque[level] / (2 * radius) + (shear[level] / wave).imag)
        downward = share * (force[level] / 2 + (couple[level] / wave).real / radius)
        forces = np.column_stack([sideways.real, sideways.imag, -downward]).repeat(len(faces), axis=0).round(9)
        for node, components in zip(nodes, forces.tolist(), strict=True):
            yield from (row(str(node), direction, each) for direction, each in enumerate(components, 1) if each)


def _arcs(model: Model, mesh: Mesh) -> np.ndarray:
    """The angle that each column of nodes stands for, by Simpson's rule."""
    edges = np.append(mesh.angles[::2], 2 * np.pi) if model.around == "whole" else mesh.angles[::2]
    arcs, widths = np.zeros(2 * len(edges) - 1), np.diff(edges)
    arcs[1::2] = 4 * widths / 6
    arcs[:-1:2] += widths / 6
    arcs[2::2] += widths / 6
    arcs[0] += arcs[-1] * (model.around == "whole")
    return arcs[: len(mesh.angles)]
