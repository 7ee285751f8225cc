"""Trying a GPU before it is trusted: a small solution against the CPU's, and the time of larger ones."""

import contextlib
import hashlib
import json
import logging
import os
import platform
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fdshell.arrays import on_host
from fdshell.case import Case
from fdshell.cpu.compiled import Floats
from fdshell.cuda.compiler import folder, keep
from fdshell.cuda.costs import Timings
from fdshell.cuda.cudss import cudss_version
from fdshell.cuda.devices import Gpu
from fdshell.cuda.failures import DIAGNOSE, NO_MEMORY, GpuError, explained
from fdshell.model.problem import problem_of
from fdshell.path.metric import Metric
from fdshell.path.newton import Inverse
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver.refinement import nominal_spacing
from fdshell.solver.resources import cost_of
from fdshell.solver.structures import structure_on
from fdshell.version import __version__

_PIER = Case(
    cylinder={"radius": 500, "thickness": 10, "length": 1000},
    material={"youngs_modulus": 206000, "poisson_ratio": 0.3, "yield_stress": 235},
    imperfection={"amplitude": 0.3, "half_waves": 8},
    weld={"angle": 0},
    load={"bending": 1},
)
# Intervals along and round the wall.
SMALL_GRID = 24, 16
TIMED_GRIDS = (120, 160), (200, 280), (320, 480)

_LOAD = 0.7  # The wall has yielded beside its weld, and is still stable.
_FAR_BEYOND = 3.0  # times that state, where many modes are unstable
MOST_DIFFERENCE = 1e-6  # Both sides compute in double precision, and rounding leaves about 1e-10.
# Of an analysis on one grid, roughly. They weigh the times of its operations, and spread that of setting up.
_FACTORIZATIONS = 50
_ITERATIONS = 300
_KEPT_SECONDS = 30 * 86400  # Another program may have had the GPU while it was timed.

_passed: set["Trial"] = set()


class Iteration(NamedTuple):
    """The operations of Newton's method on one grid. They take no decision that rounding could turn."""

    vectors: Floats  # the first correction and the second, the residual before them, and the elastic response
    unstable_modes: tuple[int, int]  # there, and far beyond the limit
    seconds: dict[str, float]
    solver: str

    def difference(self, cpu: "Iteration") -> float:
        """The largest among the vectors, each over its own size."""
        return float((abs(self.vectors - cpu.vectors).max(axis=1) / abs(cpu.vectors).max(axis=1)).max())

    @property
    def path_seconds(self) -> float:
        iteration = self.seconds["solution"] + self.seconds["residual"]
        return self.seconds["start"] + _FACTORIZATIONS * self.seconds["factorization"] + _ITERATIONS * iteration


def pier(intervals: tuple[int, int], solver: str = "auto", symmetry: str = "quarter") -> Case:
    grid = {"axial": intervals[0], "circumferential": intervals[1]}
    return _PIER.replace({"grid": grid, "analysis": {"symmetry": symmetry, "solver": solver}})


def structure_of(case: Case, gpu: Gpu | None, exact: bool = True) -> ShellStructure:
    """On the grid that the case gives."""
    problem = problem_of(case)
    grid = Grid(problem.shell, nominal_spacing(problem), problem.symmetry)
    return structure_on(gpu, problem, grid, problem.growing, problem.held, exact)


def iterate(case: Case, gpu: Gpu | None, exact: bool = True) -> Iteration:
    """Each operation has been done once before it is timed."""
    seconds, started = {}, time.perf_counter()
    structure = structure_of(case, gpu, exact)
    start = structure.unloaded()
    structure.factor(start)
    response = structure.solve(start.load)
    displacement = _LOAD * response - structure.solve(start.residual)

    def timed(name: str, operation: Callable[[], Any]) -> Any:
        on_host(response[:1])  # Waits for the GPU, which works while the host goes on.
        before, answer = time.perf_counter(), operation()
        on_host(response[:1])
        seconds[name] = time.perf_counter() - before
        return answer

    seconds["start"] = time.perf_counter() - started
    state = timed("residual", lambda: structure.evaluate(displacement, _LOAD, start))
    unstable = timed("factorization", lambda: structure.factor(state))
    rate = timed("solution", lambda: structure.solve(state.load))
    metric = Metric(structure.slopes, start.load, 1.0, 1.0)
    inverse = getattr(structure, "inverse", Inverse)(structure, state, rate, metric.normal(response), metric)
    first = on_host(1.0 * inverse.move)
    moved = structure.evaluate(displacement + inverse.move, _LOAD + inverse.load_change, start)
    inverse.update(moved, 1.0, float(inverse.move.dot(moved.residual)))
    structure.range_used(moved)
    beyond = structure.factor(structure.evaluate(_FAR_BEYOND * displacement, _FAR_BEYOND * _LOAD, start), rate=True)
    vectors = np.array([first, *map(on_host, (inverse.move, state.residual, response))])
    return Iteration(vectors, (unstable, beyond), seconds, structure.solver.name)


class Trial(NamedTuple):
    """Of one GPU, with one solver. `exact` chooses the precision of the CPU that it is timed against."""

    gpu: Gpu
    solver: str
    exact: bool = False

    def check(self) -> None:
        """Raises unless the GPU agrees with the CPU. It takes a moment, once in each process."""
        if self in _passed:
            return
        cpu, gpu = iterate(pier(SMALL_GRID), None), iterate(pier(SMALL_GRID, self.solver), self.gpu)
        if not gpu.difference(cpu) <= MOST_DIFFERENCE or gpu.unstable_modes != cpu.unstable_modes:
            raise GpuError(
                f"the GPU's answer to a small test is wrong (it differs by {gpu.difference(cpu):.1e}; "
                f"{gpu.unstable_modes[1]} unstable modes, where the CPU finds {cpu.unstable_modes[1]})",
                DIAGNOSE,
            )
        _passed.add(self)

    def timings(self) -> Timings:
        return self.remembered() or self.measure()

    def remembered(self) -> Timings | None:
        with contextlib.suppress(OSError, ValueError, TypeError):
            if time.time() - self._file().stat().st_mtime < _KEPT_SECONDS:
                flops, ratios = np.array(json.loads(self._file().read_text()), float).tolist()
                return Timings(list(flops), list(ratios))
        return None

    def measure(self) -> Timings:
        """Time each grid that the GPU has room for, and remember the ratios."""
        self.check()  # This also compiles the kernels, and starts the libraries.
        logging.getLogger("fdshell").warning(f"Timing the {self.gpu.name} against the CPU, for this first run only.")
        timings = Timings([], [])
        for intervals in TIMED_GRIDS:
            problem = problem_of(case := pier(intervals, self.solver))
            try:
                on_gpu = iterate(case, self.gpu).path_seconds
            except Exception as error:
                if timings.flops and explained(error).cause.startswith(NO_MEMORY):
                    break
                raise
            timings.ratios.append(iterate(case, None, self.exact).path_seconds / on_gpu)
            timings.flops.append(cost_of(problem, nominal_spacing(problem)).flops)
        keep(self._file(), json.dumps(timings).encode())
        return timings

    def _file(self) -> Path:
        """Machines may share a home folder, and a sweep's workers have one thread each where a lone run has all."""
        import cupy

        machine = platform.node(), os.environ.get("OMP_NUM_THREADS"), self.gpu.name, self.solver, self.exact
        software = __version__, cupy.cuda.runtime.driverGetVersion(), cudss_version()
        return folder() / f"timings_{hashlib.sha256(repr((machine, software)).encode()).hexdigest()[:16]}.json"
