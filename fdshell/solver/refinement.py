"""Where the nodes of a case lie, at each level of the ladder of grids."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.model.problem import Problem
from fdshell.shell.beam import Usage
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Spacing
from fdshell.shell.meridian import Segment
from fdshell.solver.levels import BENDING_GRADING, RATIO, SEAM_GRADING, Density, density

# Beyond so many half-waves of the classical buckle, a stretch of wall is resolved only at its ends and its middle.
_VERY_LONG = 300
_ZONE = 25  # half-waves, on either side of each of those
# Of the most used section. Plastic bending and hardening may raise the load by half before that one fails.
_WELL_USED = 0.6
_SHEAR_LOBES = 1.4  # times those of a pressure
_LONGEST = 3.0  # half-wave, in radii. Longer cells do not flatten as they should once the tube has bent far.
_EDGE_ZONE = 5
_DEEP = 0.35  # amplitude over thickness
_WIDENING = 0.5  # of the half-wave to be resolved, for each unit of distance from a zone


class _Stretch(NamedTuple):
    """The wall between two breaks, and the intervals that it needs up to each of some heights."""

    strake: int
    heights: Floats
    intervals: Floats


def spacing_at(problem: Problem, level: int, coarsened: bool = False) -> Spacing:
    """The grid of a level, with the case's own intervals where it gives them, or with those `coarsened` a level."""
    given, wanted = problem.case.grid, density(level)
    share = 1 / RATIO if coarsened else 1.0
    # An axisymmetric grid costs next to nothing.
    finer = 1 if problem.case.history else 2  # A history takes many more steps.
    stretches = _stretches(problem, density(level + finer) if problem.symmetry.waves else wanted)
    counts = _axial_intervals(problem, stretches)
    if given.axial:
        counts = [max(2, round(count * given.axial * share / sum(counts))) for count in counts]
    if problem.symmetry.mid_length:
        counts = [count + count % 2 for count in counts]
    segments = tuple(
        Segment(strake, np.interp(np.arange(count + 1) / count * intervals[-1], intervals, heights))
        for (strake, heights, intervals), count in zip(stretches, counts, strict=True)
    )

    crowding = _crowding(problem)
    grading, fewer = problem.focus or (Grading((crowding,)), 1.0)
    around = max(6.0, (given.circumferential or 0) * share)
    if not given.circumferential:
        around = max(wanted.fewest_around, fewer * _around(problem, wanted, crowding))
    layers = wanted.layers
    if given.layers:
        layers = given.layers if not coarsened else round(given.layers * share) if given.layers > 2 else 3
    count = 2 * math.ceil(around / 2 - 0.25)
    if problem.shell.seams and crowding > 0.99 * SEAM_GRADING and not (given.circumferential or problem.focus):
        # The nodes' places beside a seam move the strength by 0.3 %. So the far side alone takes up the count's steps.
        grading = grading.widened(count / (around + 0.5))
    return Spacing(segments, count, layers, grading)


def first_grading(problem: Problem) -> Grading:
    """Before any grid has shown where the wall fails."""
    return Grading((_crowding(problem),))


def _axial_intervals(problem: Problem, stretches: list[_Stretch]) -> list[int]:
    counts = [max(2, round(stretch.intervals[-1])) for stretch in stretches]
    half_waves = max((each.half_waves or 0 for each in problem.case.imperfections if each.amplitude), default=0)
    if len(counts) == 1 and 0 < 3 * half_waves <= counts[0]:
        # Waves that are sampled alike stay alike; otherwise the grid would pick the one that fails.
        return [half_waves * round(counts[0] / half_waves)]
    return counts


def _stretches(problem: Problem, wanted: Density) -> list[_Stretch]:
    """The wall is broken at joints, at rings, and at the kink of a weld depression unless it is to be mirrored."""
    shell = problem.shell
    breaks = [ring.position for ring in shell.rings]
    if not problem.symmetry.mid_length:
        breaks += [each.position or 0.0 for each in problem.case.imperfections if each.amplitude and each.kind == "B"]
    stretches = []
    for number, (strake, (base, top)) in enumerate(zip(shell.strakes, pairwise(shell.joints.tolist()), strict=True)):
        ends, slack = [base], strake.thickness / 4
        for height in sorted(breaks):
            if ends[-1] + slack < height < top - slack:
                ends.append(height)
        stretches += [_stretch(problem, wanted, number, *pair) for pair in pairwise([*ends, top])]
    return stretches


def _stretch(problem: Problem, wanted: Density, strake: int, low: float, high: float) -> _Stretch:
    shell, case = problem.shell, problem.case
    buckle = 1.73 * shell.bending_lengths[strake]
    zones = [(each.half_wave, *each.heights) for each in problem.deviations]
    long_waves = _only_long_waves(problem)
    if long_waves or high - low > _VERY_LONG * buckle:
        centres = [end for end in (low, high) if not (long_waves and _is_plain_joint(problem, end))]
        centres += [contents.level for contents in (case.solid, case.liquid) if contents]
        centres += [each.position for each in case.imperfections if each.position is not None]
        centres += [] if long_waves else [shell.length / 2]
        reach = buckle * (1 if long_waves else _ZONE)
        # Under end loads alone, a plain tube's edges can only bulge, and longer buckles go to its middle.
        edges = (low, high) if is_plain(problem) else ()
        reaches = [_EDGE_ZONE * buckle if centre in edges else reach for centre in centres]
        zones += [(buckle, centre - own, centre + own) for centre, own in zip(centres, reaches, strict=True)]
    else:
        zones += [(buckle, *heights) for heights in _well_used(problem, strake, low, high)]

    # Lobes span a bay between rings, or the whole wall, and the shortest stretch still has its edge zones.
    fewest = wanted.fewest_along * max(0.3, (high - low) / _bay(problem, low, high))
    fewest *= min(1.0, 2 * (high - low) / buckle) if high - low < shell.length else 1.0
    longest = math.inf if long_waves else _LONGEST * min(shell.radii[strake])
    shortest = min([buckle, *(zone[0] for zone in zones)])
    if any(own == shortest and start <= low and high <= end for own, start, end in zones):  # One zone decides.
        count = max(wanted.per_half_wave * (high - low) / min(shortest, longest), fewest)
        return _Stretch(strake, np.array([low, high]), np.array([0.0, count]))
    heights = np.linspace(low, high, 2 * math.ceil(4 * (high - low) / shortest) + 1)
    half_wave = np.full(len(heights), longest)
    for own, start, end in zones:
        half_wave = np.minimum(half_wave, own + _WIDENING * np.maximum(np.maximum(start - heights, heights - end), 0))
    per_length = np.maximum(wanted.per_half_wave / half_wave, fewest / (high - low))
    intervals = np.append(0.0, np.cumsum((per_length[1:] + per_length[:-1]) / 2 * np.diff(heights)))
    return _Stretch(strake, heights, intervals)


def is_plain(problem: Problem) -> bool:
    shell, loaded = problem.shell, (problem.growing, problem.held)
    uneven = problem.sheared or shell.tapered or shell.rings or shell.strakes[1:] or shell.support != "simple"
    return not uneven and not any(loads.pressure or loads.traction or loads.unit_weight for loads in loaded)


def _well_used(problem: Problem, strake: int, low: float, high: float) -> list[tuple[float, float]]:
    """Where a stretch may fail, and its ends, which bend. Elsewhere the wall stays smooth."""
    shell, loaded = problem.shell, (problem.growing, problem.held)
    varies = problem.sheared or shell.tapered or len(shell.strakes) > 1
    if not varies or problem.growing.unit_weight or any(loads.pressure or loads.traction for loads in loaded):
        return [(low, high)]
    heights, usage = (
        each.reshape(len(shell.strakes), -1)[strake] for each in (problem.usage.heights, problem.usage.total)
    )
    used = heights[usage > _WELL_USED]
    return [(low, low), (high, high), *([(used.min(), used.max())] if len(used) else [])]


def _is_plain_joint(problem: Problem, height: float) -> bool:
    """Whether two strakes meet there that are alike, with no ring, so that nothing bends the wall."""
    strakes, slack = problem.case.strakes, 1e-9 * problem.shell.length
    joints = zip(np.cumsum([strake.height for strake in strakes[:-1]]), pairwise(strakes), strict=True)
    return all(abs(ring.position - height) > strakes[0].thickness for ring in problem.shell.rings) and any(
        abs(joint - height) < slack and (below.thickness, below.material) == (above.thickness, above.material)
        for joint, (below, above) in joints
    )


def _bay(problem: Problem, low: float, high: float) -> float:
    """The distance between the rings or edges that enclose a stretch."""
    supports = [0.0, problem.shell.length, *(ring.position for ring in problem.shell.rings)]
    middle = (low + high) / 2
    return min(each for each in supports if each > middle) - max(each for each in supports if each <= middle)


def _only_long_waves(problem: Problem) -> bool:
    """Without axial compression, but for a pressure's own thrust, short waves stay close to what causes them."""
    case, both = problem.case, (problem.growing, problem.held)
    if case.history or case.welds or not problem.growing.pressure:
        return False
    # Wind compresses a tall wall axially. Up to these heights that stays under half the classical stress.
    ends, tallness = case.cylinder.ends, case.cylinder.radius_over_thickness**-0.5 / case.cylinder.radius_over_length
    if case.wind and tallness > (0.04 if "free" in (ends.bottom, ends.top) else 0.15):
        return False
    if problem.sheared or problem.shell.tapered:
        return False
    return not any(loads.force or loads.moment or loads.traction or loads.unit_weight for loads in both)


def _around(problem: Problem, wanted: Density, crowding: float) -> float:
    """Enough for the buckles of axial compression, for the lobes of a pressure, and for the imperfections."""
    shell, case = problem.shell, problem.case
    slenderness = shell.thinness
    around = 0.0 if _only_long_waves(problem) else 2 * math.pi * math.sqrt(slenderness) / wanted.round_spacing
    around *= 1 + _deep_waves_on_a_slender_wall(problem)
    lobes = [each.lobes * (1 - crowding if _lone_dimple(problem) else 1) for each in problem.deviations]
    if case.wind:
        lobes.append(len(case.wind.coefficients) - 1)
    critical = 2.74 * math.sqrt(shell.radii.max() / shell.longest_bay * math.sqrt(slenderness))
    if case.wind or (case.pressure and max(case.pressure.bottom, case.pressure.top) > 0):
        # These lobes hardly stretch the wall, and take twice the nodes of an imperfection's before they stop doing so.
        lobes.append(2 * critical * (1 - crowding if _windward(problem) else 1))
    if problem.sheared:
        lobes.append(_SHEAR_LOBES * critical * problem.usage.shear_share)
    return max(around, 0.3 * wanted.fewest_around * max(lobes, default=0.0))


def _deep_waves_on_a_slender_wall(problem: Problem) -> float:
    """From 0 to 1. Such a wall forms lobes before it yields, and their overtones take up to twice the nodes."""
    case = problem.case
    depth = max((abs(each.amplitude) for each in case.imperfections if each.half_waves), default=0.0)
    shares = depth / (_DEEP * case.cylinder.thickness), 2 * (case.slenderness or 0.0) - 1
    if any(each.roughness for each in problem.deviations):  # A random field starts the lobes at any depth.
        shares = 1.0, 3 * (case.slenderness or 1.0) - 1
    return math.prod(min(max(share, 0.0), 1.0) for share in shares)


def _windward(problem: Problem) -> bool:
    """Whether wind makes the wall buckle about angle 0, and nowhere else."""
    case = problem.case
    if (
        not case.wind
        or case.pressure
        or not _only_long_waves(problem)
        or any(each.lobes for each in problem.deviations)
    ):
        return False
    pressure = np.polynomial.chebyshev.chebval(np.cos(np.linspace(0, np.pi, 181)), case.wind.coefficients)
    return bool(pressure[60:].max() < pressure[0] / 2)


def _lone_dimple(problem: Problem) -> bool:
    """Whether the wall is the same all round, but for dimples at angle 0, and no pressure grows."""
    case = problem.case
    lobed = [each for each in case.imperfections if each.amplitude and not each.is_axisymmetric]
    here = all(
        each.shape == "dimple" and math.cos(math.radians(each.angle or 0) - problem.turn) > 0.999 for each in lobed
    )
    return bool(lobed) and here and not (case.wind or case.welds or problem.growing.pressure)


def _one_sidedness(usage: Usage) -> float:
    """1 if the wall can fail only about angle 0; 0 if it may as well fail opposite, or at the sides in shear."""
    front = usage.front.max()
    rival = max(usage.back.max(), usage.shear.max(), 0.0) / front if front > 0 else 1.0
    return float(np.clip(2 * (1 - rival), 0.0, 1.0))


def _crowding(problem: Problem) -> float:
    """Crowd the nodes on the compressed side in bending, to windward, and round a lone seam or dimple."""
    loads, shell, case = problem.growing, problem.shell, problem.case
    if _lone_dimple(problem) or _windward(problem):
        return SEAM_GRADING
    flaws = zip((each for each in case.imperfections if each.amplitude), problem.deviations, strict=True)
    lobed = {flaw.shape for flaw, deviation in flaws if deviation.lobes}
    if case.wind or lobed - {"mode"}:  # A mode is deepest where the wall is most compressed.
        return 0.0
    if problem.sheared or problem.held.moment:
        return BENDING_GRADING * _one_sidedness(problem.usage)
    bending = abs(loads.moment) * math.pi / (2 * shell.radius)
    share = min(1.0, 2 * bending / (bending + abs(loads.force))) if bending else 0.0
    seam = math.cos(shell.seams[0].angle) if len(shell.seams) == 1 and not lobed else 0.0
    return BENDING_GRADING * share + SEAM_GRADING * seam * (1 - share)
