"""From the section forces of a load to the loads along the height that cause them."""

import cmath

import numpy as np

from fdshell.case import Case
from fdshell.case.loads import DesignLoad, Load
from fdshell.case.parts import bending_of, end_loads_of
from fdshell.cpu.compiled import Floats
from fdshell.model.wall import shell_of
from fdshell.shell.along import Along
from fdshell.shell.beam import volume_above

_ROUNDING = 1e-6  # of the largest load of its kind: a table keeps nine figures, and its differences fewer


def along_of(case: Case, load: Load | DesignLoad | None, turn: float = 0.0, factor: float = 1.0) -> Along | None:
    """With angles measured from `turn`. None if the section forces follow from the loads on the top.

    They include the wall's weight, which the case applies itself, unless the axial force is the same at every height.
    """
    if load is None or not load.sections:
        return None
    top = end_loads_of(load)
    top_moment, top_shear = bending_of(top, load)
    heights, force, moment, shear, torque, moment_angle, shear_angle = np.array(sorted(load.sections)).T
    moment, shear = moment * np.exp(1j * np.radians(moment_angle)), shear * np.exp(1j * np.radians(shear_angle))
    weight: Floats | float = 0.0
    if case.self_weight and (force != top.force).any():  # A row at a ring is taken as just above it, the safe side.
        weight = case.self_weight.unit_weight * volume_above(shell_of(case), np.nextafter(heights, np.inf))
    length, rotation = case.cylinder.length, cmath.rect(1.0, -turn)
    given = force, moment * rotation, shear * rotation, torque
    from_the_top = (
        top.force + weight,
        (top_moment + top_shear * (length - heights)) * rotation,
        top_shear * rotation,
        top.torque,
    )
    added = [factor * _rounded(whole - part, abs(whole).max()) for whole, part in zip(given, from_the_top, strict=True)]
    if not np.any(added):
        return None
    return Along((*heights.tolist(), length), *((*each.tolist(), 0.0) for each in added))


def _rounded(values: np.ndarray, largest: float) -> np.ndarray:
    """Without the noise that would cost a load its mirror plane."""
    real, imaginary = (part * (abs(part) > _ROUNDING * largest) for part in (values.real, values.imag))
    return real + 1j * imaginary if np.iscomplexobj(values) else real
