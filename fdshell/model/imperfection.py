"""From a case's imperfections to the stress-free shape of its wall."""

import math
from collections.abc import Mapping

import numpy as np

from fdshell.case import Case
from fdshell.case.flaws import LAST_SEED, Imperfection
from fdshell.case.parts import single_imperfections
from fdshell.case.wall import radius_at, thinner_strake_at
from fdshell.cpu.compiled import Floats
from fdshell.model.model import Deviation
from fdshell.model.survey import surveyed_shape
from fdshell.shell.description import Field
from fdshell.shell.random_field import corner, correlated_noise

# The buckling modes that a case's imperfections name, by their number. `analyses.mode_shapes` finds them.
Modes = Mapping[int, Field]


def deviations_of(case: Case, modes: Modes | None = None) -> tuple[Deviation, ...]:
    return tuple(_deviation(case, each, modes or {}) for each in single_imperfections(case))


def deviation_of(case: Case, modes: Modes | None = None) -> Field | None:
    """The outward deviation at heights and angles (radians), or None for a perfect shape."""
    return summed([flaw.field for flaw in deviations_of(case, modes)])


def summed(fields: list[Field], turn: float = 0.0) -> Field | None:
    """The sum of the fields, with angles measured from `turn`."""
    if not fields:
        return None
    return lambda x, angle: sum((field(x, angle + turn) for field in fields), np.zeros(np.broadcast(x, angle).shape))


def _deviation(case: Case, given: Imperfection, modes: Modes) -> Deviation:
    # The case has already given each shape its keys.
    amplitude, direction = given.amplitude, math.radians(given.angle or 0.0)
    match given.shape:
        case "sine" | "typical":
            half_wave = case.cylinder.length / (given.half_waves or 1)
            return Deviation(lambda x, angle: amplitude * np.cos(np.pi * x / half_wave), half_wave, periodic=True)
        case "out_of_round":
            lobes = given.lobes or 0
            return Deviation(lambda x, angle: amplitude * np.cos(lobes * (angle - direction)), lobes=lobes)
        case "weld_depression":
            return _weld_depression(case, given)
        case "dimple":
            return _dimple(case, given)
        case "bow":
            return Deviation(_bow(case, amplitude, direction))
        case "random":
            return _random(case, given)
        case "mode":
            mode = modes[given.mode or 1]
            return _with_its_waves(case, lambda x, angle: amplitude * mode(x, angle))
    return _with_its_waves(case, surveyed_shape(np.array(given.points) * [1, math.pi / 180, given.scale]))


def _bow(case: Case, amplitude: float, direction: float) -> Field:
    """The first column mode. Its hollow side, which the axial force compresses most, faces `direction`."""
    length, ends, support = case.cylinder.length, case.cylinder.ends, case.cylinder.support

    def offset(x: Floats) -> Floats:
        if "free" in (ends.bottom, ends.top):
            return 1 - np.cos(np.pi / 2 * (x / length if ends.top == "free" else 1 - x / length))
        if support != "simple":
            return (
                1 - np.cos(np.pi / 2 * x / length) if support == "cantilever" else np.sin(np.pi / 2 * x / length) ** 2
            )
        if "symmetry" in (ends.bottom, ends.top):
            return -np.sin(np.pi / 2 * (x / length if ends.top == "symmetry" else 1 - x / length))
        return -np.sin(np.pi * x / length)

    return lambda x, angle: amplitude * offset(x) * np.cos(angle - direction)


def _weld_depression(case: Case, given: Imperfection) -> Deviation:
    """Rotter and Teng (1989). At a joint, its length goes by the thinner strake."""
    position = given.position or 0.0
    strake = thinner_strake_at(case.strakes, position)
    bending_length = math.sqrt(radius_at(case.strakes, position) * strake.thickness)
    bending_length /= math.hypot(1, (strake.top_radius - strake.bottom_radius) / strake.height) ** 0.5  # as a height
    half_wave = math.pi * bending_length / (3 * (1 - strake.material.poisson_ratio**2)) ** 0.25

    def field(x: Floats, angle: Floats) -> Floats:
        s = np.pi * abs(x - position) / half_wave
        return -given.amplitude * np.exp(-s) * (np.cos(s) + (given.kind == "A") * np.sin(s))

    return Deviation(field, half_wave / 2, (position - half_wave, position + half_wave))


def _dimple(case: Case, given: Imperfection) -> Deviation:
    """One cosine bell over an ellipse of the given height and width."""
    position, direction, height = given.position or 0.0, math.radians(given.angle or 0.0), given.height or 0.0
    arc = min((given.width or 0.0) / radius_at(case.strakes, position), 2 * math.pi)

    def field(x: Floats, angle: Floats) -> Floats:
        aside = (angle - direction + np.pi) % (2 * np.pi) - np.pi
        distance = np.minimum(2 * np.hypot((x - position) / height, aside / arc), 1.0)
        return -given.amplitude * (1 + np.cos(np.pi * distance)) / 2

    return Deviation(field, height / 2, (position - height / 2, position + height / 2), 2 * math.pi / arc)


def _random(case: Case, given: Imperfection) -> Deviation:
    """The waves reach to the buckles of the thinnest strake. Two tables with one seed are independent."""
    radius, along, around = case.cylinder.radius, given.correlation_along or 0.0, given.correlation_around or 0.0
    buckle = 1.73 * math.sqrt(min(min(s.bottom_radius, s.top_radius) * s.thickness for s in case.strakes))
    before = [each is given for each in case.imperfections if each.shape == "random"].index(True)
    seed = (given.seed or 0) + before * (LAST_SEED + 1)
    waves = correlated_noise(case.cylinder.length, radius, buckle, along, around, seed).scaled(given.amplitude)
    # Beyond twice the corner the waves are too shallow to need nodes of their own.
    half_wave, lobes = math.pi / (2 * corner(along)), 2 * corner(around) * radius
    return Deviation(waves, half_wave, lobes=lobes)


def _with_its_waves(case: Case, field: Field) -> Deviation:
    """The waves that carry a shape's curvature. Those much shorter than a buckle, such as noise, do not count."""
    cylinder = case.cylinder
    bending_length = math.sqrt(cylinder.radius * cylinder.thickness)
    x = np.linspace(0, cylinder.length, int(np.clip(3 * cylinder.length / bending_length, 40, 1000)))
    angle = np.linspace(0, 2 * np.pi, round(16 * cylinder.radius / bending_length), endpoint=False)
    values = field(x[:, None], angle)

    def wave_number(axis: int, step: float) -> float:
        slope, curvature = (float(np.linalg.norm(np.diff(values, order, axis))) for order in (1, 2))
        return curvature / (step * slope) if slope > 1e-9 * np.linalg.norm(values) else 0.0

    half_wave = max(math.pi / (wave_number(0, x[1]) or 1 / cylinder.length), bending_length)
    return Deviation(field, half_wave, lobes=min(wave_number(1, angle[1]), 1.5 * cylinder.radius / bending_length))
