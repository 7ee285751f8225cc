"""Elastic critical loads and their modes, on grids refined until they agree."""

import math
import time
from dataclasses import replace
from functools import lru_cache
from importlib import import_module

import numpy as np

from fdshell.analyses.waves import with_worst_waves
from fdshell.case import Case, require_case
from fdshell.case.loads import EndLoads
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import arm_of
from fdshell.case.wall import is_tapered
from fdshell.errors import AnalysisError, InputError
from fdshell.model.imperfection import Modes
from fdshell.model.problem import Problem, problem_of
from fdshell.model.survey import splined
from fdshell.notices import announcing
from fdshell.outcomes.cautions import of_any_analysis
from fdshell.results.buckling import Buckling, Mode
from fdshell.results.result import GridRun
from fdshell.shell import structure
from fdshell.shell.spectrum import Eigenmode
from fdshell.shell.unfolding import mode_fields
from fdshell.solver.critical import MOST_STRAIN, Critical, made_elastic
from fdshell.solver.mesh import Mesh
from fdshell.solver.progress import Progress, tell
from fdshell.solver.refinement import Refinement, coarsest_mesh, refine, unsettled, usable
from fdshell.solver.resources import prepared

_STATES = ("membrane", "linear", "nonlinear")
_MOST_MODES = 100


@announcing
def buckle(case: Case, *, modes: int = 6, prebuckling: str = "linear", progress: Progress | None = None) -> Buckling:
    """The lowest load factors at which the cylinder would buckle if it stayed elastic, and their modes.

    `prebuckling` is the theory of the state that buckles: "membrane", "linear" or "nonlinear". If nothing buckles,
    `load_factor` is None. Raises InputError for a case that cannot be run, and AnalysisError where no answer is sure.
    """
    require_case(case)
    if prebuckling not in _STATES:
        raise InputError(f'prebuckling = {prebuckling!r} is not known. Choose "membrane", "linear" or "nonlinear".')
    if isinstance(modes, bool) or not isinstance(modes, int | np.integer) or not 1 <= modes <= _MOST_MODES:
        raise InputError(f"modes = {modes!r} is out of range. Give a whole number from 1 to {_MOST_MODES}.")
    if prebuckling == "membrane" and case.wind and is_tapered(case.strakes):
        raise InputError('prebuckling = "membrane" cannot take [wind] on a cone. Choose "linear".')
    if prebuckling == "membrane" and (case.openings or any(rib.count < 3 for rib in case.ribs)):
        raise InputError('prebuckling = "membrane" cannot take an opening, or fewer than three ribs. Choose "linear".')
    if case.history:
        raise InputError("[history] has no critical load. Replace it with [load] to find one.")

    def solve(signed: Case, report: Progress) -> Buckling:
        return _buckle(problem_of(signed, imperfection_modes(signed)), int(modes), prebuckling, report)

    return with_worst_waves(case, solve, progress or _silent)


def imperfection_modes(case: Case) -> Modes:
    """The shapes that `imperfection.mode` names: linear modes of the cylinder without its imperfections and seams."""
    numbers = {flaw.mode for flaw in case.imperfections if flaw.mode and flaw.amplitude}
    if not numbers:
        return {}
    changes: dict[str, object] = {"imperfection": None, "weld": None, "grid": None}
    if case.history:
        changes |= {"history": None, "load": growing_end_loads(case).with_units() | {"arm": f"{arm_of(case)} mm"}}
    try:
        found = _linear_modes(case.replace(changes), max(numbers))
    except AnalysisError as error:
        raise AnalysisError(f'imperfection.shape = "mode" has no shape. {error}') from None
    if len(found) < max(numbers):
        raise InputError(
            f"imperfection.mode = {max(numbers)} does not exist: these loads have {len(found) or 'no'} buckling modes. "
            "Choose another mode or shape."
        )
    return {
        number: splined(heights, np.radians(mode.angle), mode.radial[rings], 2 * math.pi / mode.repeats)
        for number, mode in enumerate(found, 1)
        if number in numbers
        for heights, rings in [np.unique(mode.x, return_index=True)]
    }


@lru_cache(maxsize=1)
def _linear_modes(perfect: Case, wanted: int) -> tuple[Mode, ...]:
    """The depths and signs of a GMNIA, and the points of a sweep of amplitudes, all ask for the same ones."""
    return _buckle(problem_of(perfect), wanted, "linear", _silent).modes


def _silent(stage: str, fraction: float) -> None:
    pass


def _buckle(problem: Problem, wanted: int, prebuckling: str, report: Progress) -> Buckling:
    import_module("scipy.sparse.linalg")  # Start-up, which a run need not pay for, and which is not timed.
    with prepared(report, problem, exact=True):
        return _refined(problem, wanted, prebuckling, report)


def _refined(problem: Problem, wanted: int, prebuckling: str, report: Progress) -> Buckling:
    case, started, elastic, refinement = (
        problem.case,
        time.perf_counter(),
        made_elastic(problem),
        Refinement[Critical](),
    )

    def solve(mesh: Mesh, coarser: Critical | None = None) -> Critical:
        tell(report, len(refinement.runs), mesh)
        critical = Critical(elastic, mesh, prebuckling)
        critical.modes(wanted if coarser else 1, coarser.load_factor if coarser else None)
        return critical

    try:
        refine(elastic, refinement, solve(replace(coarsest_mesh(elastic), layers=2)), solve)
        critical, estimate = refinement.runs[-1], refinement.error if refinement.runs[0].found else 0.0
        if not usable(problem, estimate):
            raise AnalysisError(unsettled(refinement))
    except AnalysisError as error:
        grids = tuple(map(_grid_run, refinement.runs))
        failed = Buckling(case, str(error), prebuckling, grids=grids, seconds=time.perf_counter() - started)
        raise AnalysisError(f"No critical load: {error}.", failed) from None
    found, grids = critical.found, tuple(map(_grid_run, refinement.runs))
    warnings = (
        *of_any_analysis(case, estimate, refinement.out_of_budget),
        *_warnings(case, critical, prebuckling, wanted),
    )
    result = Buckling(case, "ok", prebuckling, grids=grids, warnings=warnings)
    if found:
        modes = tuple(_mode(each, problem.turn) for each in found)
        force, moment, shear, torque = (problem.on_top(name, modes[0].load_factor) for name in EndLoads._fields)
        result = replace(
            result,
            load_factor=modes[0].load_factor,
            lobes=modes[0].lobes,
            n_over_ncl=force / case.classical_force,
            m_over_mcl=moment / case.classical_moment,
            axial_force=force,
            moment=moment,
            shear=shear,
            torque=torque,
            error_estimate=estimate,
            modes=modes,
        )
    return replace(result, seconds=time.perf_counter() - started)


def _grid_run(critical: Critical) -> GridRun:
    grid = critical.grid
    return GridRun(
        axial=grid.spacing.axial,
        circumferential=0 if grid.symmetry.waves else grid.spacing.circumferential,
        layers=grid.spacing.layers,
        unknowns=grid.size,
        symmetry=str(grid.symmetry),
        load_factor=critical.load_factor,
        steps=critical.steps,
        iterations=critical.evaluations,
        factorizations=critical.factorizations,
    )


def _mode(found: Eigenmode, turn: float) -> Mode:
    x, angle, repeats, fields = mode_fields(found.grid, found.displacement)
    radial = fields[2]
    peak = radial.flat[np.argmax(abs(radial) >= (1 - 1e-6) * abs(radial).max())]
    if found.grid.symmetry.waves:
        lobes = found.grid.symmetry.waves[0]
    else:
        arcs = np.diff(angle, append=2 * np.pi)
        waves = np.exp(1j * np.outer(angle, np.arange(len(angle) // 2))) * (arcs + np.roll(arcs, 1))[:, None]
        energy = found.grid.meridian.cell @ abs(radial[: len(found.grid.radius)] @ waves) ** 2
        energy[0] /= 2
        lobes = int(energy.argmax())
    degrees = np.mod(np.round(np.degrees(angle + turn), 9), 360 / repeats, dtype=np.float64)
    order = np.argsort(degrees)
    axial, circumferential, radial = (np.round(field[:, order] / peak, 6) for field in fields)
    return Mode(found.load_factor, lobes, repeats, x, degrees[order], axial, circumferential, radial)


def _warnings(case: Case, critical: Critical, prebuckling: str, wanted: int) -> list[str]:
    analysis, found, warnings = case.analysis, critical.found, []
    if found:
        load_factor = found[0].load_factor
        yield_stress = [strake.material.yield_stress or math.inf for strake in case.strakes]
        if (used := critical.prestress.yield_used(load_factor, yield_stress)) > 1:
            warnings.append(
                f"At this load the membrane stress is {used:.3g} times the yield stress, so the wall yields first. "
                "`fdshell run` gives the strength."
            )
        if (strain := load_factor * critical.prestress.strain_rate()) > structure.MOST_STRAIN:
            warnings.append(
                f"At this load the membrane strain is {strain:.0%}, too much for a theory of small strains."
            )
    if 0 < len(found) < wanted:
        reason = f"the others lie beyond a strain of {MOST_STRAIN:.0%}"
        if prebuckling == "nonlinear":
            reason = "the unbuckled path cannot be followed further"
        warnings.append(f"Only {len(found)} of the {wanted} modes were found: {reason}.")
    if case.imperfections and prebuckling != "nonlinear":
        warnings.append(
            f"A {prebuckling} state leaves out the growth of the imperfection under load, so the critical load may be "
            "far too high. Use the nonlinear one."
        )
    if analysis.theory == "axisymmetric":
        warnings.append('With analysis.theory = "axisymmetric", modes with lobes are left out, and strains are small.')
    if analysis.backend == "cuda":
        warnings.append('analysis.backend = "cuda" is not used: critical loads are found on the CPU.')
    return warnings
