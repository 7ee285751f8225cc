"""Time and memory on large grids: python -m benchmarks.large [long | fine]

"long" takes a cylinder, and one ten times as long on the same spacing, to 90 % of the squash load. "fine" takes a
plastic case with 250,000 unknowns to its peak, and needs some minutes. Each follows one path on one grid of a quarter
of the cylinder, in a process of its own. Memory is the peak resident size, which this script can read on Unix only.
OMP_NUM_THREADS sets the threads.
"""

import math
import resource
import sys
import time

import loky
from threadpoolctl import threadpool_limits

from benchmarks.solvers import print_stage, welded
from fdshell.model.problem import problem_of
from fdshell.path.continuation import Path
from fdshell.path.limits import climb
from fdshell.shell.grid import Grid
from fdshell.solver.backends import make_structure
from fdshell.solver.refinement import nominal_spacing
from fdshell.solver.resources import cost_of, prepare_kernels


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def measure(case, target):
    """The time of an iteration, and the memory beyond that of the loaded program."""
    problem = problem_of(case)
    prepare_kernels(print_stage, problem)
    with threadpool_limits(1):
        idle, started, clock = peak_bytes(), time.process_time(), time.perf_counter()
        grid = Grid(problem.shell, nominal_spacing(problem), problem.symmetry)
        structure = make_structure(problem, grid, problem.growing, problem.held)
        path = Path(structure, on_step=lambda point: print(f"{point.load_factor:.4f}", end=" ", flush=True))
        limit = climb(path, 1e-3, target=target)
        seconds, clock, peak = time.process_time() - started, time.perf_counter() - clock, peak_bytes()
    print(
        f"\n{grid.spacing.axial} x {grid.spacing.circumferential}, {grid.size} unknowns, {structure.solver.name}: "
        f"{limit.kind} at N/Np = {path.points[limit.at].load_factor:.4f}\n"
        f"  {seconds:.2f} s, {clock:.2f} by the clock, for {structure.evaluations} iterations and "
        f"{structure.factorizations} factorizations; "
        f"{peak / 1e6:.0f} MB, of which {idle / 1e6:.0f} before the run; "
        f"{cost_of(problem, grid.spacing).memory / 1e6:.0f} MB foreseen",
        flush=True,
    )
    return seconds / structure.evaluations, peak - idle


def apart(case, target=math.inf):
    with loky.ProcessPoolExecutor(1) as pool:
        return pool.submit(measure, case, target).result()


def long():
    for solver in ("banded", "sparse"):
        cases = (welded(80 * times, 64, 1000 * times, solver=solver, symmetry="quarter") for times in (1, 10))
        (time_1, memory_1), (time_10, memory_10) = (apart(case, target=0.9) for case in cases)
        print(f"{time_10 / time_1:.1f} times the time an iteration, {memory_10 / memory_1:.1f} times the memory\n")


def fine():
    apart(welded(1728, 192, symmetry="quarter"))


if __name__ == "__main__":
    for study in sys.argv[1:] or ("long", "fine"):
        {"long": long, "fine": fine}[study]()
