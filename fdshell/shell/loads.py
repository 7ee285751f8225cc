"""The work of the loads."""

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.linalg.stencils import Operator
from fdshell.shell.along import Along
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid
from fdshell.shell.meridian import End
from fdshell.shell.ribs import bar_volumes, share_with_ribs


def end_load(
    grid: Grid, force: float = 0.0, moment: complex = 0.0, shear: complex = 0.0, torque: float = 0.0
) -> Floats:
    """Forces on the unknowns, spread as in a beam. Force and moment act at both ends, shear and torque on the top.

    The phase of the moment and of the shear is the angle that each compresses.
    For a unit load, its product with a displacement is the shortening, the relative rotation, the sway or the twist.
    """
    meridian, circle = grid.meridian, grid.circle
    forces = np.zeros((len(meridian.station_x), circle.width))
    edges = [(meridian.starts[0], 2.0)] if meridian.parity else [(meridian.starts[0], 1.0), (meridian.ends[-1], -1.0)]
    one_wave = grid.symmetry.lobes == 1 and not grid.symmetry.waves
    wave = np.exp(-1j * circle.angle)
    bending = one_wave * ((moment + shear * grid.shell.arm) * wave).real
    for end, inward in edges:
        _lift(forces, grid, end, inward * circle.share * (force / 2 + bending / grid.radius[end.ring]) / np.pi)
        if grid.shell.ribs and not (grid.shell.top if end.ring else grid.shell.bottom).startswith("BC1"):
            share_with_ribs(forces, grid, end)
    if (shear or torque) and one_wave and not meridian.parity:
        flow = (not grid.symmetry.meridian) * torque / (2 * grid.radius[-1]) + (shear * wave).imag
        _spread(forces[meridian.ends[-1].u + 1, :, None], circle.v_value, (circle.share * flow / np.pi)[:, None])
    return grid.on_unknowns(forces)


def load_vector(grid: Grid, loads: Loads) -> Floats:
    """Forces on the unknowns of the undeformed shell."""
    moment, shear = complex(loads.moment, loads.moment_across), complex(loads.shear, loads.shear_across)
    total = end_load(grid, loads.force + loads.thrust, moment, shear, loads.torque)
    if loads.along:
        total = total + _along_the_height(grid, loads.along)
    if not (loads.pressure or loads.traction or loads.unit_weight):
        return total
    meridian, sine = grid.meridian, grid.sine[:, None]
    forces = np.zeros((len(meridian.station_x), grid.circle.width))
    downward = loads.unit_weight * (grid.area * grid.thickness[:, None] + bar_volumes(grid))
    if loads.traction:
        downward += grid.area * grid.sampled(loads.traction)
    inward = grid.area * grid.sampled(loads.pressure) if loads.pressure else 0.0
    _spread(forces, meridian.u_value, -grid.cosine[:, None] * downward)
    _spread(forces, meridian.w_value, sine * downward - inward)
    weight = (downward - sine * inward).sum()
    for ring in grid.shell.rings:
        end = meridian.end_at(ring.position)
        own = loads.unit_weight * ring.depth * ring.thickness * (grid.radius[end.ring] + ring.centroid)
        _lift(forces, grid, end, -own * grid.solid_arcs(ring.position))
        weight += own * grid.solid_arcs(ring.position).sum()
    # An edge that is free to warp holds nothing axially, so its reaction has to be applied.
    support = meridian.ends[-1] if grid.shell.bottom == "free" else meridian.starts[0]
    _lift(forces, grid, support, weight * grid.circle.share / grid.circle.share.sum())
    return total + grid.on_unknowns(forces)


def _along_the_height(grid: Grid, along: Along) -> Floats:
    """Each ring takes its loads as the top does, in the pattern of a beam's stresses, which leaves it round."""
    meridian, circle, radius = grid.meridian, grid.circle, grid.radius[:, None]
    force, couple, shear, torque = (each[:, None] for each in along.lumped(meridian.x))
    wave = np.exp(-1j * circle.angle) * (grid.symmetry.lobes == 1 and not grid.symmetry.waves)
    downward = circle.share / np.pi * (force / 2 + (couple * wave).real / radius)
    flow = circle.share / np.pi * ((not grid.symmetry.meridian) * torque / (2 * radius) + (shear * wave).imag)
    if grid.shell.openings:
        waves, half = (
            np.array([1 + 0 * circle.angle, np.cos(circle.angle), np.sin(circle.angle)]),
            grid.symmetry.meridian,
        )
        downward, flow = _on_the_solid(grid, downward, waves[: 3 - half]), _on_the_solid(grid, flow, waves[2 * half :])
    forces, around = np.zeros((len(meridian.station_x), circle.width)), np.zeros(flow.shape[::-1])
    _spread(forces, meridian.u_value, -grid.cosine[:, None] * downward)
    _spread(forces, meridian.w_value, grid.sine[:, None] * downward)
    if wave.any():
        _spread(around, circle.v_value, flow.T)
        _spread(forces, meridian.v_value, around.T)
    return grid.on_unknowns(forces)


def _on_the_solid(grid: Grid, forces: Floats, waves: Floats) -> Floats:
    """Forces on what the openings leave of each ring, which do the same work on these waves."""
    sections = np.einsum("aj,rj,bj->rab", waves, grid.area, waves)
    return grid.area * (np.linalg.solve(sections, (forces @ waves.T)[..., None])[..., 0] @ waves)


def _lift(nodal_forces: Floats, grid: Grid, end: End, upward: Floats) -> None:
    nodal_forces[end.u] += grid.cosine[end.ring] * upward
    nodal_forces[end.w] -= grid.sine[end.ring] * upward


def _spread(nodal_forces: Floats, formula: Operator, point_forces: Floats) -> None:
    np.add.at(nodal_forces, formula.index, formula.weight[..., None] * point_forces[:, None])
