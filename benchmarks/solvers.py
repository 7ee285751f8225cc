"""The linear solvers side by side, in CPU time on one thread: python -m benchmarks.solvers [crossover | agreement]

The tangent is that of a welded cylinder at 90 % of its squash load, where the steel beside the seam has yielded. A
path takes about eight solutions for each factorization, so that is the unit of work.
"""

import sys
import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import fdshell
from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.solver import Stiffness
from fdshell.model.problem import problem_of
from fdshell.path.continuation import Path
from fdshell.path.limits import climb
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver.refinement import nominal_mesh, nominal_spacing
from fdshell.solver.resources import prepare_kernels, solver_for
from fdshell.solver.strength import Strength

SOLUTIONS = 8
DIRECT, ITERATIVE = ("double", "single", "sparse"), ("fourier", "multigrid")
BANDED = {"double": BandedSolver, "single": partial(BandedSolver, precision=np.float32, most_error=np.inf)}
# Intervals along and round the whole cylinder, its symmetry, and the solvers to try.
GRIDS = [
    *((around, around, "auto", DIRECT + ITERATIVE) for around in (32, 64, 128, 256)),
    *((around, around, "auto", DIRECT) for around in (96, 160, 192, 384)),
    *((4 * around, around, "auto", DIRECT) for around in (128, 192)),
    *((around, around, "none", DIRECT) for around in (64, 96, 128)),
]


def welded(axial, around, length=1000, **analysis):
    return fdshell.Case(
        cylinder={"radius": 500, "thickness": 10, "length": length, "ends": "clamped"},
        material={"youngs_modulus": 206000, "poisson_ratio": 0.3, "yield_stress": 235},
        imperfection={"amplitude": 0.3, "half_waves": 8 * length // 1000},
        weld={"angle": 0},
        load={"axial": 1, "bending": 0},
        grid={"axial": axial, "circumferential": around, "layers": 5},
        analysis={"backend": "cpu", "stop_at": 1, **analysis},
    )


def seconds(function, *arguments):
    """The least CPU time of up to five calls, within about a second."""
    times = []
    while len(times) < 5 and sum(times) < 1:
        started = time.process_time()
        function(*arguments)
        times.append(time.process_time() - started)
    return min(times)


def band_flops(stencils):
    """The squares of the lengths of the rows of the profile."""
    first = np.arange(stencils.size, dtype=np.int32)
    stencils.widen_profile(first)
    return float(((np.arange(stencils.size) - first) ** 2.0).sum())


def loaded(structure):
    path = Path(structure)
    climb(path, 1e-3, target=0.9)
    return path.last.state


def crossover():
    square = np.random.default_rng(0).random((1500, 1500))
    peak = 2 * 1500**3 / seconds(np.matmul, square, square)
    print(f"dense matrix multiply: {peak / 1e9:.1f} Gflop/s. Rates include assembly; times are in ms.")
    for name in ("sparse", *ITERATIVE):
        prepare_kernels(print_stage, problem_of(welded(32, 32, solver=name)))
    for axial, around, symmetry, names in GRIDS:
        problem = problem_of(welded(axial, around, symmetry=symmetry))
        grid = Grid(problem.shell, nominal_spacing(problem), problem.symmetry)
        structure = ShellStructure(grid, problem.growing, problem.held, solver_for("sparse", grid))
        # Only the iterative solvers' time depends on the state.
        state = loaded(structure) if set(names) & set(ITERATIVE) else structure.unloaded()
        parts = list(map(Stiffness, structure.stencils, structure.moduli(state, rate=False)))
        force = np.random.default_rng(1).standard_normal(grid.size)
        print(f"{axial} x {around}, symmetry {symmetry}: {grid.circle.width} points a ring, {grid.size} unknowns")
        for name in names:
            make = BANDED.get(name) or solver_for(name, grid)
            solver = structure.solver if name == "sparse" else make(structure.stencils)
            if name == "sparse":  # which keeps its factor only once it has solved
                solver.factor(parts)
                solver.solve(force)
            factor, solve = seconds(solver.factor, parts), seconds(solver.solve, force)
            if name in DIRECT:
                rate = (solver.flops if name == "sparse" else band_flops(grid.stencils)) / factor
                note = f"{rate / 1e9:.1f} Gflop/s, {rate / peak:.0%} of the multiply"
            else:
                solver.iterations = 0
                solver.solve(force)
                note = f"{solver.iterations} iterations a solution, {solver.handovers} handovers"
            unit = factor + SOLUTIONS * solve
            print(f"  {name:10} unit {1e3 * unit:9.1f}  factor {1e3 * factor:8.1f}  solve {1e3 * solve:7.1f}  {note}")


def agreement():
    for name in ("banded", "sparse", *ITERATIVE):
        problem = problem_of(welded(128, 96, solver=name, symmetry="quarter"))
        prepare_kernels(print_stage, problem)
        started, solution = time.process_time(), Strength(problem, nominal_mesh(problem)).solve()
        structure = solution.structure
        print(
            f"{structure.solver.name:17} N/Np {solution.load_factor:.9f}  {time.process_time() - started:6.1f} s  "
            f"{structure.grid.size} unknowns, {structure.factorizations} factorizations, "
            f"{getattr(structure.solver, 'handovers', 0)} handovers"
        )


def print_stage(stage, fraction):
    print(stage)


if __name__ == "__main__":
    import scipy.linalg  # noqa: F401  Its BLAS must be loaded before threads can be limited.

    with threadpool_limits(1):
        for study in sys.argv[1:] or ("crossover", "agreement"):
            {"crossover": crossover, "agreement": agreement}[study]()
