"""The result of a strength, from its solutions on grids."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from fdshell.arrays import on_host
from fdshell.case.loads import EndLoads
from fdshell.materials.elastic import ACCUMULATED_STRAIN
from fdshell.materials.laws import RAMBERG_OSGOOD
from fdshell.model.problem import Problem, rotation_limit_of
from fdshell.outcomes import cautions
from fdshell.outcomes.ductility import ductility
from fdshell.results.result import LOAD_OF, GridRun, Limit, LoadPath, Result, Shape
from fdshell.shell.description import MOST_ROTATION
from fdshell.shell.loads import end_load
from fdshell.shell.strains import K_X, K_Y
from fdshell.shell.stresses import wall_stresses
from fdshell.shell.structure import ShellStructure
from fdshell.shell.unfolding import displacement_fields, unfold, whole_points
from fdshell.shell.wall import Wall
from fdshell.solver.refinement import OUTLIVED, Refinement
from fdshell.solver.solution import Solution
from fdshell.solver.strength import Strength
from fdshell.structure import State

# A rounded curve flows a little at any stress. Its wall counts as yielded from the 0.01 % proof stress on.
_ROUNDED_YIELD = 1e-4
_FURTHER = f" To count some of that, raise analysis.rotation_limit, up to {MOST_ROTATION}."


def success(problem: Problem, found: Refinement[Strength], descent: str, started: float) -> Result:
    """The last grid's path is scaled about its start, so that its limit is the extrapolated strength."""
    solution = found.runs[-1]
    result = failure(problem, found.runs, "ok", started)
    scale = (found.load_factor or 0.0) / solution.path.points[solution.limit.at].load_factor
    columns = {name: values[0] + scale * (values - values[0]) for name, values in vars(result.path).items()}
    result = with_strength(problem, replace(result, path=LoadPath(**columns)), found, cast(Limit, solution.limit.kind))
    general = cautions.general(problem, result, solution.limit.at, found.out_of_budget)
    warnings = (*general, *_warnings(problem, result, solution, descent))
    result = replace(result, flaw_spread=solution.spread, **_critical_place(solution))
    return replace(result, warnings=warnings, seconds=time.perf_counter() - started)


def failure(problem: Problem, solutions: Sequence[Solution], status: str, started: float) -> Result:
    """What was computed, with no strength."""
    result = Result.without_analysis(problem.case, status)
    if solutions:
        structure, states = solutions[-1].structure, [point.state for point in solutions[-1].path.points]
        result = replace(
            result,
            path=load_path(problem, structure, states),
            grids=tuple(map(_grid_run, solutions)),
            final_shape=shape_of(problem, structure, states[-1]),
            backend=structure.backend,
            solver=structure.solver.name,
        )
    return replace(result, seconds=time.perf_counter() - started)


def with_strength(problem: Problem, result: Result, found: Refinement[Any], limit: Limit) -> Result:
    """The result with the strength at the limit of its path."""
    solution: Solution = found.runs[-1]
    index = solution.limit.at
    case, force, moment = result.case, float(result.path.axial_force[index]), float(result.path.moment[index])
    shape = shape_of(problem, solution.structure, solution.path.state_at(index))
    at_peak, at_95 = ductility(problem, result.path, index) if shape.yielded.any() else (None, None)
    return replace(
        result,
        limit=limit,
        axial_force=force,
        moment=moment,
        shear=float(result.path.shear[index]),
        torque=float(result.path.torque[index]),
        n_over_np=force / case.plastic_force if case.plastic_force else None,
        m_over_mp=moment / case.plastic_moment if case.plastic_moment else None,
        n_over_ncl=force / case.classical_force,
        m_over_mcl=moment / case.classical_moment,
        load_factor=float(result.path.load_factor[index]),
        error_estimate=found.error,
        error_parts=dict(found.errors),
        ductility_peak=at_peak,
        ductility_95=at_95,
        shape=shape,
    )


def load_path(problem: Problem, structure: ShellStructure, states: Sequence[State]) -> LoadPath:
    grid, factors = structure.grid, np.array([state.load_factor for state in states])
    displacements, columns = [on_host(state.displacement) for state in states], {}
    for (moved, load), name in zip(LOAD_OF.items(), EndLoads._fields, strict=True):
        columns[load] = problem.on_top(name, factors)
        if name in ("force", "moment") or grid.shell.freedoms[1].twists:  # Only such a top can sway.
            unit = end_load(grid, **cast(Any, {name: problem.direction(name)}))
            columns[moved] = np.array([unit @ displacement for displacement in displacements]) + 0.0
    return LoadPath(load_factor=factors, **columns)


def shape_of(problem: Problem, structure: ShellStructure, state: State) -> Shape:
    grid, wall = structure.grid, structure.wall
    x, angle = whole_points(grid)
    layers = wall.states(on_host(state.memory[: wall.memory_size]))
    least = _ROUNDED_YIELD if wall.kind == RAMBERG_OSGOOD else 0.0
    yielded = unfold(grid, (wall.layers[:, 1] @ (layers[:, ACCUMULATED_STRAIN] > least)).reshape(grid.area.shape))
    deviation = np.zeros(yielded.shape)
    if grid.shell.deviation:
        deviation += grid.shell.deviation(x[:, None], angle)
    degrees = np.degrees(angle + problem.turn).round(9) % 360
    order = np.argsort(degrees)
    fields = [*displacement_fields(grid, state.displacement), deviation, np.minimum(yielded, 1.0)]
    if isinstance(wall, Wall):
        derivatives, old = (
            grid.stencils.apply(on_host(state.displacement)),
            on_host(state.base_memory[: wall.memory_size]),
        )
        stresses = wall_stresses(wall, derivatives, old).reshape(-1, *grid.area.shape)
        fields += [
            unfold(grid, each, sign, sign) for each, sign in zip(stresses, (1, 1, -1, 1, 1, -1, 1, 1), strict=True)
        ]
    return Shape(x, degrees[order], *(field[:, order] for field in fields))


def _critical_place(solution: Strength) -> dict[str, Any]:
    """Where the wall bends most as it passes its limit, apart from its edges. A bifurcation's mode is not known."""
    points, grid, at = solution.path.points, solution.structure.grid, solution.limit.at
    if solution.limit.kind == "bifurcation" and (solution.needed or at + 1 == len(points)):
        return {}
    before, after = (on_host(point.state.displacement) for point in points[min(at, len(points) - 2) :][:2])
    change, total = (abs(grid.stencils.apply(each)[:, K_X : K_Y + 1].sum(axis=1)) for each in (after - before, after))
    bending = (change * total).reshape(grid.area.shape)  # A buckle grows fastest at its flanks, but is deepest between.
    bending *= grid.on_wall
    bending[[0, -1][: 2 - bool(grid.symmetry.mid_length)]] = 0.0
    ring, entry = np.unravel_index(bending.argmax(), bending.shape)
    angle = round(math.degrees(grid.circle.angle[entry] + solution.model.turn), 9) % 360
    return {
        "critical_height": float(grid.meridian.x[ring]),
        "critical_angle": None if grid.symmetry.waves else angle,
        "critical_strake": int(grid.meridian.strake[ring]) + 1,
    }


def _grid_run(solution: Solution) -> GridRun:
    spacing, grid = solution.mesh.spacing, solution.structure.grid
    return GridRun(
        axial=spacing.axial,
        circumferential=len(whole_points(grid)[1]) if grid.symmetry.lobes > 1 else spacing.circumferential,
        layers=spacing.layers,
        unknowns=grid.size,
        symmetry=str(grid.symmetry),
        load_factor=solution.load_factor,
        steps=len(solution.path.points) - 1,
        iterations=sum(structure.evaluations for structure in solution.structures),
        factorizations=sum(structure.factorizations for structure in solution.structures),
    )


def _warnings(problem: Problem, result: Result, solution: Strength, descent: str) -> list[str]:
    case, warnings = result.case, []
    if result.limit == "deformation":
        may_go_further = case.analysis.theory == "shell" and rotation_limit_of(case) < MOST_ROTATION
        warnings.append(
            f"There was no peak within the limits on deformation: {cautions.theory_range(case)}. The strength is the "
            f"load at that deformation, and the wall carries more after it.{_FURTHER * may_go_further}"
        )
    yielded = result.shape is not None and result.shape.yielded.any()
    hardens = any(cautions.hardens(each.material) for each in case.strakes)
    # A tiny flaw turns the bifurcation of a round wall into a peak at much the same load.
    bifurcates = result.limit == "bifurcation" or (hardens and solution.flaw and problem.axisymmetric)
    if bifurcates and yielded and hardens:
        warnings.append(
            "The wall bifurcates while it hardens, where flow theory may overestimate the strength. Give it a "
            "realistic imperfection; for a Ramberg-Osgood steel in compression, compare `fdshell gellin` too."
        )
    if solution.spread > 2 * case.analysis.tolerance:
        warnings.append(
            f"Tiny flaws in the shape move this strength by {solution.spread:.1%}. The lowest found is reported, but "
            "a real wall's larger ones may cost more. Add an [[imperfection]] of the size that you expect, such as a "
            'shape = "dimple", and compare.'
        )
    if (share := solution.first_buckle) < OUTLIVED:
        warnings.append(
            f"The wall buckles locally at {share:.0%} of this strength, and only just stays stable. A finer grid or a "
            "real dent may fail there, which the error estimate may not cover. Add an [[imperfection]], and compare."
        )
    if solution.limit.branch_lost:
        warnings.append(
            "The yielded wall bifurcates at this load, and its new branch could not be followed. It may carry more "
            "than the error estimate allows: give it a realistic imperfection to find out."
        )
    elif descent == "lost":
        warnings.append(
            "The path could not be followed all the way down from its limit. The strength does not need it."
        )
    if descent == "recovered":
        warnings.append("After its limit the buckled wall takes more load again. That reserve is not counted.")
    return warnings
