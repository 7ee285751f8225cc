"""The wall as a beam: the forces that statics gives, and roughly how near they are to failure."""

import math
from typing import TypeVar

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.shell.description import Loads, Shell

Force = TypeVar("Force", float, Floats)

E_OVER_G = 2.6  # of steel, where a rough value serves
_SAMPLES = 33  # along each strake


def sections(shell: Shell) -> tuple[np.ndarray, Floats, Floats]:
    """Places along each strake, both ends included: the strake, the height, and the height that it stands for."""
    heights = np.linspace(shell.joints[:-1], shell.joints[1:], _SAMPLES, axis=1)
    shares = np.outer(np.diff(shell.joints) / (_SAMPLES - 1), [0.5, *[1.0] * (_SAMPLES - 2), 0.5])
    return np.arange(len(shell.strakes)).repeat(_SAMPLES), heights.ravel(), shares.ravel()


def beam_forces(shell: Shell, loads: Loads, strake: np.ndarray, x: Floats) -> Floats:
    """For each unit of the circumference, as rows: the compression of the force, and of the moment at angle 0; the
    largest shear flow of the shear force; and that of the torque."""
    radius = shell.radius_at(strake, x)
    cosine, taper = np.array([(each.cosine, each.taper) for each in shell.strakes])[strake].T
    force, moment, shear, torque = np.real(loads.along.at(x)) if loads.along else np.zeros((4, 1))
    moment = moment + loads.moment + loads.shear * (point_of_no_moment(shell) - x)
    shear = shear_in_wall(shear + loads.shear, moment, taper, radius)
    force, torque = force + loads.force + loads.thrust, torque + loads.torque
    rows = force / (2 * cosine), moment / (radius * cosine), shear, torque / (2 * radius)
    return np.array(rows) / (math.pi * radius)


def shear_in_wall(shear: Force, moment: Force, taper: Force, radius: Force) -> Force:
    """What is left of a section's shear force for the shear flow. A cone's leaning wall takes the rest."""
    return shear + moment * taper / radius


def volume_above(shell: Shell, x: Floats) -> Floats:
    """Of the wall, its ribs and its rings. A ring at the height itself counts. Openings and their frames do not."""
    (bottom, top), thickness = shell.radii.T, _thickness(shell)
    slant = np.array([each.height / each.cosine for each in shell.strakes])

    def share(low: float, high: float) -> Floats:
        """Of each strake, that lies between these heights, as (heights, strakes)."""
        above = np.minimum(high, shell.joints[1:]) - np.maximum(np.maximum(x, low)[:, None], shell.joints[:-1])
        return above.clip(0.0) / np.diff(shell.joints)

    wall = share(0.0, math.inf)
    volume = (2 * np.pi * (top + (bottom - top) * wall / 2) * wall) @ (thickness * slant)
    for rib in shell.ribs:
        volume += len(rib.angles) * rib.depth * rib.thickness * share(rib.bottom, rib.top) @ slant
    for ring in shell.rings:
        radius = np.interp(ring.position, shell.joints.repeat(2)[1:-1], shell.radii.ravel()) + ring.centroid
        volume += 2 * np.pi * radius * ring.depth * ring.thickness * (x <= ring.position)
    return volume


def directed_forces(shell: Shell, loads: Loads, strake: np.ndarray, x: Floats) -> np.ndarray:
    """Those of `beam_forces`, with the loads across the plane of angle 0 as their imaginary parts."""
    return beam_forces(shell, loads, strake, x) + 1j * beam_forces(shell, loads.across, strake, x)


def point_of_no_moment(shell: Shell) -> float:
    """The height at which the shear causes no moment. Under a guided top that is where the strain energy is least."""
    if shell.support != "guided":
        return shell.length + shell.arm
    strake, x, share = sections(shell)
    radius = shell.radius_at(strake, x)
    cosine, taper = np.array([(each.cosine, each.taper) for each in shell.strakes])[strake].T
    compliance = share / (shell.moduli[strake] * _thickness(shell)[strake] * cosine * radius**3)
    weights = compliance * (cosine**-2 + E_OVER_G * taper**2)
    return float((weights @ x - E_OVER_G * compliance @ (taper * radius)) / weights.sum())


def _thickness(shell: Shell) -> Floats:
    return np.array([strake.thickness for strake in shell.strakes])


def critical_stresses(shell: Shell, strake: np.ndarray, radius: Floats) -> tuple[Floats, Floats]:
    """Roughly, in compression and in shear. The second is Donnell's, for the longest bay."""
    modulus, thinness = shell.moduli[strake], _thickness(shell)[strake] / radius
    shear = np.maximum(0.75 * thinness**1.25 * np.sqrt(radius / shell.longest_bay), 0.25 * thinness**1.5)
    return 0.6 * modulus * thinness * np.array([each.cosine for each in shell.strakes])[strake], modulus * shear


def capacities(shell: Shell, strake: np.ndarray, radius: Floats) -> tuple[Floats, Floats]:
    """The stresses in compression and in shear at which the wall yields or buckles."""
    yield_stress = np.array([each.yield_stress for each in shell.strakes])[strake]
    compression, shear = critical_stresses(shell, strake, radius)
    return np.minimum(yield_stress, compression), np.minimum(yield_stress / math.sqrt(3), shear)
