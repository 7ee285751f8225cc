"""The forces in the wall by membrane theory: statics, with no bending at edges, joints or rings."""

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.materials.elastic import POISSON_RATIO, YOUNGS_MODULUS
from fdshell.shell.beam import beam_forces, volume_above
from fdshell.shell.description import Field, Loads
from fdshell.shell.grid import Grid, Symmetry

_ANGLES = np.linspace(0, 2 * np.pi, 256, endpoint=False)
_JUST_ABOVE = 1e-9  # of the length


def membrane_forces(grid: Grid, loads: Loads) -> Floats:
    """Axial, hoop and shear force per unit of length, tension positive, as (rings, points, 3)."""
    whole = Grid(grid.shell, grid.spacing, Symmetry(waves=(0,)))
    radius, cosine, angle = whole.radius[:, None], whole.cosine[:, None], grid.circle.angle
    forces = np.zeros((len(radius), len(angle), 3))
    even, bending, shear, torsion = beam_forces(grid.shell, loads, whole.meridian.strake, whole.meridian.x)[..., None]
    even += _carried_weight(whole, loads)[:, None] / (2 * np.pi * radius * cosine)
    forces[..., 0], forces[..., 2] = -(even + bending * np.cos(angle)), torsion - shear * np.sin(angle)
    _, bending, shear, _ = beam_forces(grid.shell, loads.across, whole.meridian.strake, whole.meridian.x)[..., None]
    forces[..., 0] -= bending * np.sin(angle)
    forces[..., 2] += shear * np.cos(angle)
    forces[..., 1] = loads.unit_weight * (whole.thickness * whole.sine)[:, None] * radius / cosine
    if loads.pressure:
        forces[..., 1] -= radius / cosine * _sampled(whole, loads.pressure, angle)
        harmonics = np.fft.rfft(_sampled(whole, loads.pressure, _ANGLES)) * 2 / len(_ANGLES)
        sizes = abs(harmonics).max(axis=0)
        for waves in 1 + np.flatnonzero(sizes[1:] > 1e-12 * sizes.max()):
            amplitudes = _harmonic_forces(whole, int(waves), harmonics[:, waves])
            forces[..., ::2] += (amplitudes[:, None] * np.exp(1j * waves * angle)[:, None]).real
    return forces[: len(grid.radius)]


def _sampled(whole: Grid, field: Field, angle: Floats) -> Floats:
    return field(whole.meridian.x[:, None], angle) + np.zeros((len(whole.radius), len(angle)))


def _from_the_bottom(x: Floats, values: np.ndarray) -> np.ndarray:
    """The integral up to each height."""
    return np.append(0.0, np.cumsum(np.diff(x) * (values[1:] + values[:-1]) / 2))


def _carried_weight(whole: Grid, loads: Loads) -> Floats:
    """The compression at each ring from friction, weight and pressure. A wall with a free bottom hangs from its top."""
    x, downward = whole.meridian.x, np.zeros(len(whole.radius))
    if loads.traction:
        downward = downward + whole.sampled(loads.traction)[:, 0]
    if loads.pressure:
        downward = downward - whole.sine * _sampled(whole, loads.pressure, _ANGLES).mean(axis=1)
    below = 2 * np.pi * _from_the_bottom(x, whole.radius * downward / whole.cosine)
    above = below[-1] - np.append(0.0, below)  # with the whole load first
    if loads.unit_weight:  # Of the two rings of nodes at a stiffener, only the lower one carries it.
        upper = np.diff(x, prepend=0.0) == 0
        above += loads.unit_weight * volume_above(whole.shell, np.append(0.0, x + upper * _JUST_ABOVE * x[-1]))
    return above[1:] - above[0] * (whole.shell.bottom == "free")


def _harmonic_forces(whole: Grid, waves: int, pressure: np.ndarray) -> np.ndarray:
    """The axial and shear forces that balance one harmonic of the pressure, as (rings, 2) complex amplitudes.

    Statics leaves their values at the bottom open. The edges settle those, and where they do not, least strain energy.
    """
    shell, x, turning = whole.shell, whole.meridian.x, 1j * waves
    # Columns: a unit axial force at the bottom, a unit shear there, and the pressure.
    shear = np.column_stack([0 * x, 1 + 0 * x, turning * _from_the_bottom(x, pressure)])
    axial = [1, 0, 0] - turning * np.column_stack([_from_the_bottom(x, column / whole.radius) for column in shear.T])
    hoop = np.outer(-whole.radius * pressure, [0, 0, 1])

    constants = np.array([law.constants[: POISSON_RATIO + 1] for law in shell.laws])[whole.meridian.strake]
    poisson = constants[:, POISSON_RATIO, None]
    compliance = (whole.meridian.cell / (constants[:, YOUNGS_MODULUS] * whole.thickness))[:, None]
    compliance /= compliance.sum()
    energy = (compliance * axial).conj().T @ (axial - poisson * hoop)
    energy += (compliance * shear).conj().T @ (2 * (1 + poisson) * shear)

    edges = list(zip((0, -1), (shell.bottom, shell.top), shell.freedoms, strict=True))
    warping = ("BC2r", "BC2f", "free")
    vanishing = [axial[ring] for ring, edge, free in edges if edge in warping or (waves == 1 and free.tilts)]
    vanishing += [
        shear[ring] for ring, edge, free in edges if edge in ("free", "symmetry") or (waves == 1 and free.sways)
    ]
    rows = np.reshape(vanishing, (-1, 3))
    system = np.block([[energy[:2, :2], rows[:, :2].conj().T], [rows[:, :2], np.zeros((len(rows), len(rows)))]])
    at_bottom = np.linalg.solve(system, -np.append(energy[:2, 2], rows[:, 2]))[:2]
    return np.stack([axial, shear], axis=1) @ np.append(at_bottom, 1)
