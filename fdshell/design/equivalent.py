"""The equivalent imperfections of EN 1993-1-6:2007: their shapes, and their depth as its gauges measure it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fdshell.case import Case
from fdshell.case.flaws import SCALED, scaled_size
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import column_length, held_end_loads, single_imperfections
from fdshell.case.wall import Strake, is_tapered, radius_at, thinner_strake_at
from fdshell.cpu.compiled import Floats
from fdshell.model.column import STOCKY_COLUMN, column_slenderness
from fdshell.model.imperfection import Modes, deviation_of
from fdshell.model.problem import problem_of
from fdshell.results.buckling import Mode
from fdshell.shell.description import Field

SHAPES = ("mode", "sine", "weld_depression", "dimple", "bow", "own")
# The depth of a dent over the gauge length, for each fabrication quality class. Unconfirmed, and reported as such.
DIMPLE_PARAMETER = {"A": 0.010, "B": 0.016, "C": 0.025}
# The imperfection factors of the column curves a, b and c of EN 1993-1-1. Pairing them with the classes is our choice.
COLUMN_CURVES = {"A": ("a", 0.21), "B": ("b", 0.34), "C": ("c", 0.49)}
_LEAST_BOW = 0.001  # of the effective length
_WELD_GAUGE = 25  # thicknesses
_INTERVALS = 24  # under one gauge


def flaws_at_class_depth(
    case: Case,
    shape: str,
    quality: str,
    mode: Mode | None,
    half_waves: int | None = None,
    modes_of: Callable[[Case], Modes] = lambda case: {},
) -> list[dict[str, Any]]:
    """The imperfection tables of this shape, scaled until the first gauge reads the depth of the quality class.

    No gauge measures a bow, so that of the case keeps its size.
    """
    if shape == "bow":
        facing = {"angle": f"{math.degrees(turn)!r} deg"} if (turn := _turn(case)) else {}
        return [{"shape": "bow", "amplitude": equivalent_bow(case, quality), "sign": "given"} | facing]
    flaws = [flaw | {"sign": "given"} for flaw in _pattern(case, shape, mode)]
    bows, dents = ([flaw for flaw in flaws if (flaw["shape"] == "bow") == wanted] for wanted in (True, False))
    if half_waves:
        dents[0]["half_waves"] = half_waves
    flawed = case.replace({"imperfection": dents})
    field = deviation_of(flawed, modes_of(flawed))
    return bows + ([] if field is None else scaled(dents, DIMPLE_PARAMETER[quality] / dimple_parameter(flawed, field)))


def depression_depth(case: Case, height: float, quality: str) -> float:
    """Of a weld depression of type A here, at which the gauge for compression reads the depth of the class."""
    strake = thinner_strake_at(case.strakes, height)
    bending_length = math.sqrt(radius_at(case.strakes, height) * strake.thickness)
    s = 2 * (3 * (1 - strake.material.poisson_ratio**2)) ** 0.25  # at the gauge's ends, 2 sqrt(R t) from the weld
    reading = 1 - math.exp(-s) * (math.cos(s) + math.sin(s))
    return DIMPLE_PARAMETER[quality] * max(4 * bending_length, _WELD_GAUGE * strake.thickness) / reading


def equivalent_bow(case: Case, quality: str) -> float:
    """The bow with which a straight-line interaction of N/Np and M/Mp gives the column curve."""
    assert case.plastic_force and case.plastic_moment
    excess = column_slenderness(case, case.plastic_force) - STOCKY_COLUMN
    bow = COLUMN_CURVES[quality][1] * excess * case.plastic_moment / case.plastic_force
    return max(bow, _LEAST_BOW * column_length(case))


def scaled(flaws: list[dict[str, Any]], factor: float) -> list[dict[str, Any]]:
    sizes = ["scale" if flaw["shape"] in SCALED else "amplitude" for flaw in flaws]
    return [flaw | {size: scaled_size(flaw[size], factor)} for flaw, size in zip(flaws, sizes, strict=True)]


def _pattern(case: Case, shape: str, mode: Mode | None) -> list[dict[str, Any]]:
    if shape == "own":
        given = case.to_dict()["imperfection"]
        return [
            table
            | {"shape": flaw.shape}
            | ({"scale": flaw.scale} if flaw.shape in SCALED else {} if flaw.joints else {"amplitude": flaw.amplitude})
            for table, flaw in zip(given if isinstance(given, list) else [given], case.imperfections, strict=True)
        ]
    size = case.cylinder.thickness / 10
    flaw = {"shape": shape, "amplitude": -size if shape == "mode" else size}  # A mode's largest crest is outward.
    if mode is not None and shape in ("weld_depression", "dimple"):
        ring, crest = np.unravel_index(abs(mode.radial).argmax(), mode.radial.shape)
        if not _is_uniform(case):
            flaw["position"] = float(mode.x[ring])
        if shape == "dimple" and (case.wind or case.ribs or case.openings or _turn(case)):
            flaw["angle"] = float(mode.angle[crest])
    return [flaw]


def _turn(case: Case) -> float:
    """The angle that the loads compress most, in radians."""
    return problem_of(case.replace({"imperfection": None})).turn


def _is_uniform(case: Case) -> bool:
    """Whether the wall and its membrane stresses are the same at every height."""
    graded = case.pressure and case.pressure.bottom != case.pressure.top
    others = case.friction or case.solid or case.liquid or case.wind or case.self_weight
    sheared = growing_end_loads(case).shear or held_end_loads(case).shear
    fitted = case.rings or case.ribs or case.openings
    return len(case.strakes) == 1 and not (fitted or graded or others or sheared or is_tapered(case.strakes))


def _is_pressed_inward(case: Case) -> bool:
    return bool(case.wind or (case.pressure and max(case.pressure.bottom, case.pressure.top) > 0))


def dimple_parameter(case: Case, field: Field) -> float:
    """The largest depth over gauge length, in any strake.

    A wave much longer than the gauges would hardly register, so the deviation itself counts as a depth too.
    """
    length, base, largest = case.cylinder.length, 0.0, 0.0
    for strake in case.strakes:
        radius = (strake.bottom_radius + strake.top_radius) / 2
        gauges, shortest = _gauges(case, strake), _WELD_GAUGE * strake.thickness
        step = gauges[0] / _INTERVALS
        # The samples take in the centre of a lone dent, where it may have a kink.
        centre = next((flaw.position for flaw in single_imperfections(case) if flaw.position is not None), 0.0)
        x = centre + step * np.arange(math.ceil(-centre / step), math.floor((length - centre) / step) + 1)
        x = x[abs(x - base - strake.height / 2) <= strake.height / 2 + gauges[0]]
        here = abs(x - base - strake.height / 2) <= strake.height / 2 + step / 2
        for number, gauge in enumerate(gauges):
            arc, first = gauge / _INTERVALS / radius, math.radians(case.imperfections[0].angle or 0.0)
            reach = math.ceil(math.pi / arc) + _INTERVALS
            wall = field(x[:, None], first + arc * np.arange(-reach, reach + 1))
            depths = [abs(wall[here]).max() * max(gauge, shortest) / max(*gauges, shortest)]
            if abs(wall - wall[:, :1]).max() > 0:
                depths.append(_gaps(wall[here].T, arc).max())
            else:
                wall = wall[:, :1]
            if number == 0:
                depths.append(_gaps(wall, 0.0)[here].max())
            largest = max(largest, max(depths) / max(gauge, shortest))
        base += strake.height
    return float(largest)


def _gauges(case: Case, strake: Strake) -> list[float]:
    """The one for axial compression, which is laid both ways; then any for hoop compression, which is laid round."""
    radius = (strake.bottom_radius + strake.top_radius) / 2
    gauges = [4 * math.sqrt(radius * strake.thickness)]
    if _is_pressed_inward(case):
        bay = np.diff(sorted([0.0, case.cylinder.length, *(ring.position for ring in case.rings)])).max()
        gauges.append(min(2.3 * float(bay**2 * radius * strake.thickness) ** 0.25, radius))
    return gauges


def _gaps(wall: Floats, arc: float) -> Floats:
    """The widest gap at each row under a gauge that rests on two others: straight, or curved by `arc` for each row."""
    weights = np.sin(arc * np.arange(_INTERVALS + 1)) if arc else np.arange(_INTERVALS + 1.0)
    gaps = np.zeros(wall.shape)
    for span in range(2, min(_INTERVALS, len(wall) - 1) + 1):
        for before in range(1, span):
            rows = slice(before, len(wall) - span + before)
            gauge = (weights[span - before] * wall[:-span] + weights[before] * wall[span:]) / weights[span]
            np.maximum(gaps[rows], gauge - wall[rows], out=gaps[rows])
    return gaps
