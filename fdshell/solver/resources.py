"""What an analysis asks of the machine: a solver, memory, time and compiled kernels."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import noticing_compilation
from fdshell.errors import AnalysisError, InputError
from fdshell.linalg import dissection
from fdshell.linalg.banded import MOST_ERROR, BandedSolver
from fdshell.linalg.solver import Solver
from fdshell.linalg.stencils import Stencils
from fdshell.model.model import Model
from fdshell.path.continuation import NoEquilibriumError, Path
from fdshell.shell.grid import INTERVALS_PER_LOBE, Grid, Spacing, Symmetry
from fdshell.shell.meridian import Segment
from fdshell.shell.structure import ShellStructure, SolverMaker
from fdshell.solver.machine import available_memory
from fdshell.solver.refinement import nominal_spacing

# Points of a ring at which one solver overtakes another, as measured by benchmarks/solvers.py.
_SPARSE_FROM, _SPARSE_FROM_CLOSED = 160, 200

_SPARSE_BYTES = 14  # for each entry of L, with the stacks of updates
_ITERATIVE_BYTES = 8000  # for each point, beside the direct solver that they hand over to
_ALWAYS_THERE = 100e6  # bytes: less than the libraries took, so not worth asking about
_STATES = 40  # that the paths keep, with the displacements of their other points
_WITH_COARSER = 1.5  # The grids before stay in memory too.
_THREADED_POINTS = 4000  # of the whole cylinder, from which a band may be large enough to be shared
_COMPILING = "Compiling the kernels, for this first run only. That takes up to a minute."

_prepared: set[tuple[object, ...]] = set()


class Cost(NamedTuple):
    """Of the analysis on one grid, roughly."""

    memory: float  # bytes
    flops: float  # of one factorization


def solver_for(name: str, grid: Grid, exact: bool = True, most_error: float = MOST_ERROR) -> SolverMaker:
    """Makes the solver for `grid`, and those for the symmetry classes that share its points.

    One that need not be `exact` only serves an iteration, and may take single precision, up to `most_error`.
    """
    return partial(_make_solver, name, grid, exact, most_error)


def _make_solver(name: str, grid: Grid, exact: bool, most_error: float, stencils: Sequence[Stencils]) -> Solver:
    """SciPy and PyAMG take longer to import than a typical analysis, so each solver is imported when it is chosen."""
    width, closed = grid.circle.width, not grid.symmetry.meridian
    if grid.symmetry.waves:  # Harmonics are uncoupled, and their band is a few entries wide.
        return BandedSolver(stencils)
    name, is_own = _chosen(name, width, closed), stencils[0] is grid.stencils
    # _check_memory could not know that the analysis would have to give up a symmetry.
    if (is_own or name == "banded") and not _fits(needed := _solver_cost(name, len(grid.area), width, closed).memory):
        raise AnalysisError(
            f"On {grid.spacing.axial} x {grid.spacing.circumferential} intervals (symmetry: {grid.symmetry}) "
            f"the solver needs {_shortage(needed)}. Raise analysis.tolerance, or give a coarser [grid]."
        )
    if name == "banded":
        return BandedSolver(stencils, np.float64 if exact else np.float32, most_error)

    from fdshell.linalg.multifrontal import SparseSolver

    sparse = partial(SparseSolver, stencils, width, closed)
    # A hidden class is asked for its inertia, which the sparse solver finds without keeping a factor.
    if name == "sparse" or not is_own:
        return sparse()

    from fdshell.linalg.fourier import FourierPreconditioner
    from fdshell.linalg.iterative import IterativeSolver
    from fdshell.shell import bases

    if name == "fourier":
        return IterativeSolver(FourierPreconditioner(stencils, bases.harmonics_of(grid)), sparse, grid.size)
    from fdshell.linalg.multigrid import MultigridPreconditioner

    multigrid = MultigridPreconditioner(stencils, bases.rigid_motions(grid), bases.patches_of(grid))
    return IterativeSolver(multigrid, sparse, grid.size)


def _chosen(name: str, width: int, closed: bool) -> str:
    if name != "auto":
        return name
    return "sparse" if width >= (_SPARSE_FROM_CLOSED if closed else _SPARSE_FROM) else "banded"


def _width(model: Model, spacing: Spacing) -> int:
    """The points of a ring. An axisymmetric case goes on, at most, with one lobe."""
    symmetry = model.symmetry
    if symmetry.waves:
        return INTERVALS_PER_LOBE // 2 + 1
    return spacing.circumferential // symmetry.lobes // 2 + 1 if symmetry.meridian else spacing.circumferential


def cost_of(model: Model, spacing: Spacing) -> Cost:
    """Found from the counts alone, with the symmetry that the analysis starts from."""
    symmetry, settings, width = model.symmetry, model.settings, _width(model, spacing)
    rings = spacing.axial // (2 if symmetry.mid_length else 1) + len(spacing.segments)
    points, closed = rings * width, not (symmetry.meridian or symmetry.waves)
    classes = 1
    if settings.symmetry == "auto":
        classes = (2 if symmetry.mid_length and not settings.mirror else 1) * (1 if closed else 2)
    state = 8 * (spacing.layers * model.shell.strakes[0].law.state_size + 12)
    memory: float = points * (_STATES * state + 3000 + 1000 * classes)
    solver = "banded" if symmetry.waves else _chosen(settings.solver, width, closed)
    factor = _solver_cost(solver, rings, width, closed)
    memory += factor.memory * (classes if solver == "banded" else 1)
    return Cost(_WITH_COARSER * memory, factor.flops)


def _solver_cost(name: str, rings: int, width: int, closed: bool) -> Cost:
    points = rings * width
    if name == "banded":
        return Cost(points * 24 * (6 * width + 30), 3.0 * points * (5.3 * width) ** 2)
    entries, flops = dissection.estimate(rings, width, closed)
    return Cost(_SPARSE_BYTES * entries + (0 if name == "sparse" else _ITERATIVE_BYTES * points), flops)


def _fits(memory: float) -> bool:
    return memory < _ALWAYS_THERE or memory <= available_memory()


def _shortage(memory: float) -> str:
    return f"about {memory / 1e9:.3g} GB of memory, and {available_memory() / 1e9:.3g} GB is available"


def _check_memory(model: Model, spacing: Spacing) -> None:
    """Refuse a second grid that cannot fit, before any of its memory is taken."""
    needed = cost_of(model, spacing).memory
    if _fits(needed):
        return
    shell, names = model.shell, {"along": "axial", "around": "circumferential", "through": "layers"}
    size, shortage = f"{spacing.axial} x {spacing.circumferential} intervals", _shortage(needed)
    keys = [f"grid.{names[direction]} = {count}" for direction, count in reversed(list(model.given.items()))]
    if keys:
        raise InputError(
            f"{', '.join(keys)}: a grid of {size} needs {shortage}. Give fewer intervals, above all round the wall, "
            "or omit [grid] to have one chosen."
        )
    thinnest = min(strake.thickness for strake in shell.strakes)
    raise InputError(
        f"cylinder: with radius/thickness = {shell.radius / thinnest:.4g} and length/radius = "
        f"{shell.length / shell.radius:.4g}, the grid of {size} needs {shortage}. Check cylinder.radius, "
        "cylinder.thickness and cylinder.length; or analyse a shorter part, raise analysis.tolerance, or give [grid]."
    )


@contextlib.contextmanager
def prepared(report: Callable[[str, float], None], model: Model, exact: bool = False) -> Iterator[None]:
    """Within it, the model has its memory, its kernels and the cores."""
    spacing = nominal_spacing(model)
    _check_memory(model, spacing)
    prepare_kernels(report, model, exact, spacing)
    width, symmetry = _width(model, spacing), model.symmetry
    banded = _chosen(model.settings.solver, width, not (symmetry.meridian or symmetry.waves)) == "banded"
    if not banded or spacing.axial * spacing.circumferential < _THREADED_POINTS:
        yield
        return
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):  # After each scalar product its threads would spin on the cores of ours.
        yield


def prepare_kernels(
    report: Callable[[str, float], None], model: Model, exact: bool = False, spacing: Spacing | None = None
) -> None:
    """Load or compile the kernels that the model needs, by solving it once on a tiny grid."""
    settings, symmetry = model.settings, model.symmetry
    spacing = spacing or nominal_spacing(model)
    solver = _chosen(settings.solver, _width(model, spacing), not (symmetry.meridian or symmetry.waves))
    pressed = bool(model.growing.pressure or model.held.pressure)
    needs = (
        settings.theory,
        solver,
        bool(symmetry.waves),
        bool(model.shell.rings),
        bool(model.shell.ribs or model.shell.openings),
        pressed,
        model.shell.finite_plates,
        model.shell.laws[0].kind,
        exact,
    )
    if needs in _prepared:
        return
    ring = Symmetry(meridian=int(not model.shell.twisted))
    build, symmetries = ShellStructure, [ring, *([Symmetry(waves=(0,))] if symmetry.waves else [])]
    if settings.theory == "axisymmetric":
        from fdshell.shell.axisymmetric import AxisymmetricStructure

        build, symmetries = AxisymmetricStructure, [Symmetry(waves=(0,))]
    segments = tuple(Segment(part.strake, np.linspace(part.nodes[0], part.nodes[-1], 17)) for part in spacing.segments)
    grids = [Grid(model.shell, Spacing(segments, 32, 2), each) for each in symmetries]  # wide enough to be dissected
    with noticing_compilation(partial(report, _COMPILING, 0.0)):
        for grid, name in product(grids, {"banded"} if solver == "banded" else {"banded", "sparse", solver}):
            structure = build(grid, model.growing, model.held, solver_for(name, grid, exact))
            structure.range_used(structure.unloaded())
            with contextlib.suppress(NoEquilibriumError):
                Path(structure).attempt()
    _prepared.add(needs)
