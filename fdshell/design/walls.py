"""The walls that sizing may try: a case with other thicknesses, their range, and a first guess from beam theory."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fdshell.case import Case, stored_case
from fdshell.case.loads import ACTIONS, DesignLoad
from fdshell.case.model import record_of, with_record
from fdshell.case.parts import bending_of, end_loads_of, held_end_loads, is_loaded
from fdshell.case.raw import changed
from fdshell.case.wall import THICKEST, THINNEST
from fdshell.cpu.compiled import Floats
from fdshell.errors import InputError
from fdshell.model.problem import problem_of
from fdshell.model.sections import along_of
from fdshell.shell.beam import critical_stresses, directed_forces, sections
from fdshell.shell.description import Loads, Shell

_KNOCKDOWN = 0.7  # of the critical stresses. It shapes the first guess, and nothing else.


def with_thicknesses(case: Case, thicknesses: dict[int, float]) -> Case:
    """By strake, from 0. The radius or the outer diameter stays, whichever was given, and so do lengths and loads."""
    raw = case.to_dict()
    keys = [f"strake.{number + 1}.thickness" if raw.get("strake") else "cylinder.thickness" for number in thicknesses]
    changes: dict[str, Any] = dict(zip(keys, thicknesses.values(), strict=True))
    if "radius_over_length" in raw["cylinder"] and "outer_diameter" in raw["cylinder"]:
        changes["cylinder.length"] = case.cylinder.length
    if case.held_load and case.held_load.axial is not None:  # Np would follow the wall.
        changes["held_load.force"] = f"{case.held_load.force!r} N"
    # The numbers were judged against the user's own wall, and are no slips beside a far thicker or thinner one.
    return with_record(stored_case(changed(raw, changes)), record_of(case))


def thickness_limits(case: Case, parts: Sequence[Sequence[int]]) -> list[tuple[float, float]]:
    """Of each part, by the theory's range. A short wall or a small ring may lower the upper ones."""
    strakes = [[case.strakes[number] for number in part] for part in parts]
    radii = [[radius for each in own for radius in (each.bottom_radius, each.top_radius)] for own in strakes]
    upper = [min(min(r) / THICKEST, *(each.height for each in own)) for r, own in zip(radii, strakes, strict=True)]
    for _ in range(200):
        try:
            with_thicknesses(case, {number: size for part, size in zip(parts, upper, strict=True) for number in part})
            break
        except InputError:
            upper = [0.98 * size for size in upper]
    return [(max(own) / THINNEST, size) for own, size in zip(radii, upper, strict=True)]


def first_guess(case: Case, loads: Sequence[DesignLoad], factor: float) -> tuple[Floats, Floats]:
    """A thickness for each strake, and there a rough utilisation for each load (rows) and strake.

    Beam theory knows only end loads and weight. Under other loads on the wall the guess is the wall as given.
    """
    shell = problem_of(case.replace({"imperfection": None, "weld": None})).shell
    weight = case.self_weight.unit_weight if case.self_weight else 0.0
    totals = [_total(case, load, factor) for load in loads]
    thickness = np.array([strake.thickness for strake in case.strakes])
    if any(map(is_loaded, loads)) and not any(getattr(case, name) for name in ACTIONS if name != "self_weight"):
        for _ in range(12):
            needed = thickness * _utilisations(shell, thickness, totals, weight).max(axis=0) ** 0.6
            thickness = np.maximum(needed, needed.max() / 10) if needed.any() else thickness
    return thickness, _utilisations(shell, thickness, totals, weight)


def _total(case: Case, load: DesignLoad, factor: float) -> Loads:
    held, own = held_end_loads(case), end_loads_of(load)
    moment, shear = np.array(bending_of(held, case.held_load)) + factor * np.array(bending_of(own, load))
    force, torque = held.force + factor * own.force, held.torque + factor * own.torque
    ends = Loads(force, moment.real, shear=shear.real, torque=torque, along=along_of(case, load, factor=factor))
    return replace(ends, moment_across=moment.imag, shear_across=shear.imag)


def _utilisations(shell: Shell, thickness: Floats, loads: Sequence[Loads], unit_weight: float) -> Floats:
    strakes = tuple(replace(each, thickness=size) for each, size in zip(shell.strakes, thickness.tolist(), strict=True))
    shell = replace(shell, strakes=strakes)
    strake, x, share = sections(shell)
    radius, yielding = shell.radius_at(strake, x), np.array([1 / each.yield_stress for each in strakes])[strake]
    compression, shear = (_KNOCKDOWN * stress for stress in critical_stresses(shell, strake, radius))
    weight = (unit_weight * thickness[strake] * radius * share)[::-1].cumsum()[::-1] / radius
    found = []
    for load in loads:
        even, bending, flow, torsion = directed_forces(shell, load, strake, x)
        normal = (abs(even + weight) + abs(bending)) * np.hypot(yielding, 1 / compression)
        shearing = np.hypot(math.sqrt(3) * yielding, 1 / shear)
        # The largest shear lies a quarter turn from the largest bending stress.
        used = np.maximum(np.hypot(normal, abs(torsion) * shearing), (abs(flow) + abs(torsion)) * shearing)
        found.append((used / thickness[strake]).reshape(len(strakes), -1).max(axis=1))
    return np.array(found)
