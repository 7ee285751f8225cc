"""Where the nodes of the first grid lie: each place gets the spacing of the waves that can form there.

Those are the buckles of its membrane stress, by Donnell's local buckling loads; the bulge at an edge or a joint; and
the waves of the imperfections and the seams. The counts only make the first error small. Refinement measures it.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.model.model import Model
from fdshell.shell.beam import critical_stresses
from fdshell.shell.description import Loads
from fdshell.shell.grid import INTERVALS_PER_LOBE, Grid, Spacing, Symmetry
from fdshell.shell.lines import half_waves_along, half_waves_around, panel_half_waves, panel_widths
from fdshell.shell.membrane import membrane_forces
from fdshell.shell.meridian import Segment
from fdshell.shell.residual_stress import weld_stress
from fdshell.shell.scales import HALF_WAVE, lobing_strain
from fdshell.solver.mesh import ANGLES, Mesh, Stretch, graded, graded_around

LAYERS = 6
# Intervals for each half-wave:
_PER_SHAPE = 3.6  # along the axis, of a shape that is there from the start
_PER_BUCKLE = 2.5  # along the axis, of one that may form. Numerov's mean then errs by 1 % in its curvature.
_PER_LOBE = 2.4  # round the wall, where the differences are of sixth order
_PER_SOFT_LOBE = 4.8  # of lobes that hardly stretch the wall. With fewer nodes they must, and are too stiff.
_PER_BAY = 10  # the fewest between two rings or edges
_PER_PANEL = 3  # the fewest between two ribs, with which a panel can show its own buckle
_PER_TURN = 14  # the fewest round the wall
_PER_PLASTIC_TURN = 28  # Stress jumps at the neutral axis of a plastic ring, so its sum errs by (2 pi/count)^2/12.
_SEAM_HALF_WAVE = math.radians(30)  # from its tension to its compression and back
_LONGEST_CELL = 0.8  # in radii. Longer cells do not flatten as they should once the tube has bent far.
_SAMPLES = 16  # of the stress, along each stretch and round half the wall
_SHEAR_RESERVE = 2.0  # A shear buckle spans its whole bay, so the thinnest place may carry so much more than its own.
_LEAST_LEFT = 0.1  # of a capacity, that the held loads are taken to leave


class _Usage(NamedTuple):
    """Stress over capacity when the first place is used up, at (heights, angles)."""

    axial: Floats
    hoop: Floats
    shear: Floats
    bulge: Floats  # of the whole stress, which bends an edge whatever its sign


@lru_cache(maxsize=1)  # The check of the memory asks for it too.
def first_mesh(model: Model, reverses: bool = False) -> Mesh:
    """`reverses` says that the growing loads act both ways."""
    shell, symmetry = model.shell, model.symmetry
    segments = tuple(Segment(strake, np.linspace(low, high, _SAMPLES + 1)) for strake, low, high in _bounds(model))
    pilot = Grid(shell, Spacing(segments, 2 * _SAMPLES, 1), Symmetry())
    usage = _usage(model, pilot, reverses)
    axial, bulge = (each.max(axis=1).reshape(len(segments), -1) for each in (usage.axial, usage.bulge))
    stretches = tuple(_along(model, *each) for each in zip(segments, axial, bulge, strict=True))
    mirrored = bool(symmetry.mid_length), bool(symmetry.meridian or symmetry.waves)
    mesh = Mesh(shell, stretches, _around(model, pilot, usage), LAYERS, mirrored, symmetry.lobes)
    if symmetry.lobes > 1:
        mesh = mesh.with_count("around", max(mesh.count("around"), INTERVALS_PER_LOBE * symmetry.lobes))
    # With few nodes round the wall or none, those along it cost next to nothing.
    return mesh.with_count("along", 2 * mesh.count("along")) if symmetry.waves or symmetry.lobes > 1 else mesh


def _bounds(model: Model) -> list[tuple[int, float, float]]:
    """The strake and the ends of each stretch. A mirrored wall is one stretch, and has a node at its middle."""
    shell, bounds = model.shell, []
    rings = [ring.position for ring in shell.rings]  # They come first, as they cannot lie between nodes.
    breaks = [*rings, *shell.line_heights, *(() if model.symmetry.mid_length else model.kinks)]
    for number, (strake, (base, top)) in enumerate(zip(shell.strakes, pairwise(shell.joints.tolist()), strict=True)):
        ends = [base, top]
        for height in breaks:
            if base < height < top and min(abs(height - end) for end in ends) > strake.thickness / 4:
                ends.append(height)
        bounds += [(number, *pair) for pair in pairwise(sorted(ends))]
    return bounds


def _usage(model: Model, pilot: Grid, reverses: bool) -> _Usage:
    shell, strake = model.shell, pilot.meridian.strake
    modulus, yields = shell.moduli[strake], (shell.moduli * shell.yield_strains)[strake]
    classical, in_shear = critical_stresses(shell, strake, pilot.radius)
    critical = np.array([classical, modulus * lobing_strain(pilot), in_shear])[..., None]
    capacities = np.minimum(critical, np.array([yields, yields, yields / 3**0.5])[..., None])

    def stresses(loads: Loads) -> Floats:
        if loads == Loads():
            return np.zeros((3, *pilot.area.shape))
        return -membrane_forces(pilot, loads).transpose(2, 0, 1) / pilot.thickness[:, None]

    def used(stress: Floats) -> Floats:
        """Weld stress hastens a buckle, but yielding wipes it out."""
        axial, hoop, _ = np.maximum(stress / capacities, (stress + seams) / critical)
        return np.array(
            [axial, hoop, abs(stress[2]) / (_SHEAR_RESERVE * capacities[2]), _mises(stress) / yields[:, None]]
        )

    held, growing = stresses(model.held), stresses(model.growing)
    seams = np.zeros(held.shape)
    if shell.seams:
        seams[0] = -np.outer(yields, np.minimum(weld_stress(pilot.circle.cell_edges, shell.seams), 0.0))
    found, start = [], np.minimum(used(held), 1 - _LEAST_LEFT)
    for sense in (1, -1)[: 1 + reverses]:
        stress = held + sense * growing / (_mises(growing) / capacities[0]).max()
        for _ in range(2):  # The usage is nearly linear in the load, so two secant steps find where it is 1.
            stress = held + (stress - held) / max(((used(stress) - start) / (1 - start)).max(), _LEAST_LEFT)
        found.append([*used(stress)[:2], abs(stress[2]) / capacities[2], _mises(stress) / capacities[0]])
    return _Usage(*np.max(found, axis=0).clip(0.0, 1.0))


def _mises(stress: Floats) -> Floats:
    return np.sqrt(stress[0] ** 2 - stress[0] * stress[1] + stress[1] ** 2 + 3 * stress[2] ** 2)


def _along(model: Model, pilot: Segment, axial: Floats, bulge: Floats) -> Stretch:
    shell, (strake, nodes) = model.shell, pilot
    low, high, buckle = nodes[0], nodes[-1], HALF_WAVE * shell.bending_lengths[strake]
    zones = [(_PER_SHAPE / each.half_wave, *each.heights) for each in model.deviations]
    for edge in (low, high, *(level for level in model.levels if low < level < high)):
        # The error of a bulge goes with its depth squared and the spacing to the fourth.
        zones.append((_PER_SHAPE / buckle * np.interp(edge, nodes, bulge) ** 0.25, edge - buckle, edge + buckle))
    zones = [zone for zone in zones if zone[1] < high and zone[2] > low]
    finest = max(_PER_SHAPE / min(buckle, half_waves_along(shell, nodes).min()), *(zone[0] for zone in zones))
    heights = np.linspace(low, high, 2 * math.ceil((high - low) * finest) + 1)
    supports = [0.0, shell.length, *(ring.position for ring in shell.rings)]
    bay = min(each for each in supports if each > nodes[1]) - max(each for each in supports if each <= nodes[1])
    least = max(_PER_BAY / bay, 1 / (_LONGEST_CELL * min(shell.radii[strake])))
    buckles = np.minimum(buckle, panel_half_waves(shell, heights))
    density = np.maximum(model.buckles * _PER_BUCKLE / buckles * np.interp(heights, nodes, axial) ** 2, least)
    density = np.maximum(density, _PER_SHAPE / half_waves_along(shell, heights))
    for own, start, end in zones:
        density = np.maximum(density, own * ((start <= heights) & (heights <= end)))
    # Equal waves stay equal if each has the same nodes. Otherwise the grid would pick the one that fails.
    if train := min((each.half_wave for each in model.deviations if each.periodic), default=0.0):
        in_train = density <= _PER_SHAPE / min(train, buckle)
        density[in_train] = math.ceil(density[in_train].max(initial=0.0) * train) / train
    return Stretch(strake, heights, graded(heights, density))


def _around(model: Model, pilot: Grid, usage: _Usage) -> Floats:
    shell, radius = model.shell, pilot.radius[:, None]
    thinness = radius * (pilot.cosine / pilot.thickness)[:, None]
    # The lobes of compression reach the top of Koiter's circle. A wall that yields long before has shallow ones.
    stress = np.minimum(shell.yield_strains[pilot.meridian.strake, None] * thinness / 0.6, 1.0)
    compressed = _PER_LOBE * np.sqrt(thinness) * stress**0.25 * usage.axial**2
    lobes = 2.74 * np.sqrt(radius / shell.longest_bay * np.sqrt(thinness))  # of pressure, by Southwell; shear has 1.4
    squeezed = lobes * np.maximum(_PER_SOFT_LOBE * usage.hoop**2, 1.4 * _PER_LOBE * usage.shear**2)
    density = np.interp(ANGLES, pilot.circle.angle, np.maximum(compressed, squeezed).max(axis=0), period=2 * math.pi)
    flows_far = model.turning_points or not model.buckles
    density = np.maximum(density / math.pi, (_PER_PLASTIC_TURN if flows_far else _PER_TURN) / (2 * math.pi))
    density = np.maximum(density, _PER_SHAPE / half_waves_around(shell, ANGLES))
    if shell.ribs:
        density = np.maximum(density, _PER_PANEL / panel_widths(shell, ANGLES))
    for seam in shell.seams:
        beside = np.cos(ANGLES - seam.angle) > math.cos(_SEAM_HALF_WAVE)
        density = np.maximum(density, beside * _PER_LOBE / _SEAM_HALF_WAVE)
    for each in model.deviations:
        if each.lobes:
            heights = np.linspace(max(each.heights[0], 0.0), min(each.heights[1], shell.length), 2 * _SAMPLES + 1)
            depth = abs(each.field(heights[:, None], ANGLES + model.turn)).max(axis=0)
            density = np.maximum(density, _PER_LOBE * each.lobes / math.pi * np.sqrt(depth / (depth.max() or 1.0)))
    return graded_around(density)
