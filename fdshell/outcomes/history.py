"""From a history's solutions to the result that a user reads."""

import math
import time
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fdshell.arrays import on_host
from fdshell.cpu.compiled import Floats
from fdshell.model.model import Model
from fdshell.model.problem import Problem
from fdshell.outcomes import cautions
from fdshell.outcomes.strength import failure, with_strength
from fdshell.results.history import Bulge, Cycle, Driven, HistoryResult, Profiles
from fdshell.results.result import LOAD_OF, LoadPath, Result
from fdshell.shell.axisymmetric import along_meridian
from fdshell.shell.grid import Grid
from fdshell.shell.unfolding import whole_points
from fdshell.solver.history import LOOP_TOLERANCES, HistorySolution
from fdshell.solver.refinement import Refinement

_PROFILES = 10  # evenly spaced along the history, besides those at its stops, its strength and its events


def history_success(problem: Problem, found: Refinement[HistorySolution], loop_error: float, started: float) -> Result:
    solution = found.runs[-1]
    result = history_failure(problem, found.runs, "ok", started, loop_error)
    result = with_strength(problem, result, found, "history" if solution.outcome == "target" else "deformation")
    general = cautions.general(problem, result, solution.limit.at, found.out_of_budget)
    return replace(result, warnings=(*general, *_warnings(solution, result)), seconds=time.perf_counter() - started)


def history_failure(
    problem: Problem, solutions: list[HistorySolution], status: str, started: float, loop_error: float | None = None
) -> Result:
    """What was computed, with no strength."""
    result = failure(problem, solutions, status, started)
    if solutions:
        # The history counts from where the held loads left the ends.
        path, driven = result.path, _driven(problem)
        path = replace(path, **{driven: getattr(path, driven) - getattr(path, driven)[0]})
        result = replace(result, path=path, history=_record(solutions[-1], path, loop_error))
    return replace(result, seconds=time.perf_counter() - started)


def _driven(model: Model) -> Driven:
    return "sway" if model.growing.shear else "rotation" if model.growing.moment else "shortening"


def _record(solution: HistorySolution, path: LoadPath, loop_error: float | None) -> HistoryResult:
    grid, bifurcations, jumps = solution.grid, tuple(solution.bifurcations), tuple(solution.jumps)
    way = solution.way
    even = np.searchsorted(way, np.linspace(0, way[-1], _PROFILES + 1)).tolist()
    peak = int(path.load_factor.argmax())
    points = sorted({*even[1:], peak, *solution.reached, *bifurcations[:1], *jumps[:1]})

    displacements = [on_host(point.state.displacement) for point in solution.path.points]
    ring, entry = _deepest(grid, [displacements[point] for point in points])
    radial, inner, outer = along_meridian(grid, entry, displacements)
    fields = np.stack([radial[points], 0 - inner[points], 0 - outer[points]])
    if grid.symmetry.mid_length:
        fields = np.concatenate([fields, fields[..., -2::-1]], axis=-1)
    angle = round(math.degrees(grid.circle.angle[entry] + solution.model.turn), 9) % 360
    return HistoryResult(
        driven=_driven(solution.model),
        cycles=_cycles(solution, path),
        bifurcations=bifurcations,
        jumps=jumps,
        loop_error=loop_error,
        bulge=Bulge(float(grid.meridian.x[ring]), angle, 0 - inner[:, ring], 0 - outer[:, ring]),
        profiles=Profiles(tuple(points), whole_points(grid)[0], *fields),
    )


def _deepest(grid: Grid, displacements: list[Floats]) -> tuple[int, int]:
    """On the meridian that bends most, the ring that moves furthest in or out, apart from the section's sway.

    The nodes inside an opening mean nothing, so the meridian is one of those that openings cut least.
    """
    nodal, circle = np.stack([grid.nodal(each) for each in displacements], axis=1), grid.circle
    bending, solid = abs(grid.meridian.w_curvature(nodal)).max(axis=1) * grid.on_wall, grid.on_wall.sum(axis=0)
    entry = int(np.where(solid == solid.max(), bending.max(axis=0), -1.0).argmax())
    radial = grid.meridian.w_value(nodal)
    if not grid.symmetry.waves and grid.symmetry.lobes == 1:
        for sway in (np.cos(circle.angle), np.sin(circle.angle))[: 1 if grid.symmetry.meridian else 2]:
            radial -= (radial @ (sway * circle.share) / np.pi)[..., None] * sway
    return int((abs(radial[..., entry]).max(axis=1) * grid.on_wall[:, entry]).argmax()), entry


def _cycles(solution: HistorySolution, path: LoadPath) -> tuple[Cycle, ...]:
    """A cycle dissipates the work of the end loads, less what an elastic unloading would give back."""
    loads = getattr(path, LOAD_OF[_driven(solution.model)])
    pairs = [(getattr(path, load), getattr(path, moved)) for moved, load in LOAD_OF.items()]
    work = np.append(0.0, np.cumsum(sum((load[1:] + load[:-1]) / 2 * np.diff(moved) for load, moved in pairs)))
    spent = work - solution.flexibility * path.load_factor**2 / 2
    if not solution.yielded:
        spent[:] = 0.0
    travel = getattr(path, _driven(solution.model))
    return tuple(
        Cycle(start, end, *_extremes(loads, travel, start, end), max(float(spent[end] - spent[start]), 0.0))
        for start, end in pairwise(sorted({0, *solution.cycle_ends, len(loads) - 1}))
    )


def _extremes(loads: Floats, travel: Floats, start: int, end: int) -> tuple[float, float]:
    """The largest and the least load of a cycle: one on its whole stroke forward, and the other on its stroke back."""
    steps = np.diff(travel[: end + 1])
    way = np.sign(steps[0])
    back = np.flatnonzero(way * steps < -1e-9 * abs(steps).max())
    earlier, own = back[back < start], back[back >= start]
    forward = way * loads[earlier.max(initial=-1) + 1 : (own[0] if len(own) else end) + 1]
    backward = way * (loads[own[0] : own[-1] + 2] if len(own) else loads[start : end + 1])
    least, largest = sorted((way * forward.max(), way * backward.min()))
    return float(largest) + 0.0, float(least) + 0.0


def _warnings(solution: HistorySolution, result: Result) -> list[str]:
    case, history, warnings = result.case, result.history, []
    assert history is not None

    def place(point: int) -> str:
        cycle = next((number for number, each in enumerate(history.cycles, 1) if point <= each.end), 1)
        if history.driven == "rotation":
            return f"a rotation of {math.degrees(result.path.rotation[point]):.3g} degrees in cycle {cycle}"
        if history.driven == "sway":
            return f"a sway of {result.path.sway[point]:.3g} mm in cycle {cycle}"
        return f"a shortening of {result.path.shortening[point] / case.cylinder.length:.3g} L in cycle {cycle}"

    if solution.left_range_at is not None:
        warnings.append(
            f"The wall leaves the theory's range at {place(solution.left_range_at)}: {cautions.theory_range(case)}. "
            "Later loads are only rough."
        )
    if solution.outcome == "deformation":
        warnings.append(
            f"The history stopped at {place(len(result.path.shortening) - 1)}, since the wall had deformed too far. "
            "The strength is the largest load up to there."
        )
    if (history.loop_error or 0) > LOOP_TOLERANCES * case.analysis.tolerance:
        warnings.append(
            f"The loops differ by {history.loop_error:.1%} of the strength between the last two grids. "
            "Lower analysis.tolerance, or give a finer [grid], before you rely on them."
        )
    if history.jumps:
        more = f", and {len(history.jumps) - 1} more times" if history.jumps[1:] else ""
        warnings.append(
            f"The wall snapped at {place(history.jumps[0])}{more}. The path jumps to a stable state with the ends "
            "held. Loads after that are rough, and a real snap is dynamic."
        )
    symmetry = solution.structure.grid.symmetry
    if solution.released_at is not None and solution.model.symmetry.waves:
        shape = f"{symmetry.lobes} lobes" if symmetry.lobes > 1 else "a sideways bow"
        warnings.append(
            f"The wall stopped being axisymmetric at {place(solution.released_at)}, and took {shape}. From there on "
            'it keeps that symmetry, and may be too strong; analysis.symmetry = "none" frees it.'
        )
    reversed_yield = result.path.load_factor.min() < -0.3 and result.path.load_factor.max() > 0.3
    if reversed_yield and any(cautions.hardens_isotropically(strake.material) for strake in case.strakes):
        warnings.append(
            "The material hardens isotropically, so it has no Bauschinger effect and the loops grow too large. "
            'Use material.model = "two_surface", or "bilinear" with kinematic hardening.'
        )
    return warnings
