"""Trying a GPU before it is trusted: a small solution against the CPU's, and the time of larger ones."""

import contextlib
import hashlib
import json
import logging
import os
import platform
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fdshell.arrays import on_host
from fdshell.case import Case
from fdshell.cpu.compiled import Floats
from fdshell.cuda.compiler import folder
from fdshell.cuda.costs import Timings
from fdshell.cuda.cudss import cudss_version
from fdshell.cuda.devices import Gpu
from fdshell.cuda.failures import DIAGNOSE, NO_MEMORY, GpuError, explained
from fdshell.model.problem import Problem, problem_of
from fdshell.path import steps
from fdshell.shell.grid import Grid
from fdshell.solver.refinement import spacing_at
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

_LOADS = 0.4, 0.7, 0.8  # Much of the wall has yielded by the last.
# Each iteration stops within 3 % of its step. The residual itself is held far more closely, by DeviceStructure.
_MOST_DIFFERENCE = 0.01
_FACTORIZATIONS = 50  # of an analysis on one grid, over which the time to set that up is spread
_KEPT_SECONDS = 30 * 86400  # Another program may have had the GPU while it was timed.

_passed: set["Trial"] = set()


class _Solution(NamedTuple):
    displacements: Floats  # the elastic response, and the equilibrium at the last load
    unstable_modes: int  # far beyond the limit
    seconds: float


class Trial(NamedTuple):
    """Of one GPU, with one solver and precision."""

    gpu: Gpu
    solver: str
    exact: bool = False

    def check(self) -> None:
        """Raises unless the GPU agrees with the CPU. It takes a moment, once in each process."""
        if self in _passed:
            return
        problem = self._problem(SMALL_GRID)
        cpu, gpu = self._solve(problem, None), self._solve(problem, self.gpu)
        differences = abs(gpu.displacements - cpu.displacements).max(axis=1) / abs(cpu.displacements).max(axis=1)
        if not differences.max() <= _MOST_DIFFERENCE or gpu.unstable_modes != cpu.unstable_modes:
            raise GpuError(
                f"the GPU's answer to a small test is wrong (displacements differ by {differences.max():.1%}; "
                f"{gpu.unstable_modes} unstable modes, where the CPU finds {cpu.unstable_modes})",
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
        for problem in map(self._problem, TIMED_GRIDS):
            try:
                on_gpu = self._solve(problem, self.gpu).seconds
            except Exception as error:
                if timings.flops and explained(error).cause.startswith(NO_MEMORY):
                    break
                raise
            timings.ratios.append(self._solve(problem, None).seconds / on_gpu)
            timings.flops.append(cost_of(problem, spacing_at(problem, 1)).flops)
        with contextlib.suppress(OSError):
            partial = self._file().with_suffix(f".{os.getpid()}")
            partial.write_text(json.dumps(timings))
            partial.replace(self._file())
        return timings

    def _file(self) -> Path:
        """Machines may share a home folder, and a sweep's workers have one thread each where a lone run has all."""
        import cupy

        machine = platform.node(), os.environ.get("OMP_NUM_THREADS"), self.gpu.name, self.solver, self.exact
        software = __version__, cupy.cuda.runtime.driverGetVersion(), cudss_version()
        return folder() / f"timings_{hashlib.sha256(repr((machine, software)).encode()).hexdigest()[:16]}.json"

    def _problem(self, intervals: tuple[int, int]) -> Problem:
        grid = {"axial": intervals[0], "circumferential": intervals[1]}
        return problem_of(_PIER.replace({"grid": grid, "analysis": {"symmetry": "quarter", "solver": self.solver}}))

    def _solve(self, problem: Problem, gpu: Gpu | None) -> _Solution:
        started = time.perf_counter()
        grid = Grid(problem.shell, spacing_at(problem, 1), problem.symmetry)
        structure = structure_on(gpu, problem, grid, problem.growing, problem.held, self.exact)
        try:
            path = steps.Path(structure)
            ready, before = time.perf_counter(), structure.factorizations
            for load_factor in _LOADS:
                if not path.reach(load_factor):
                    raise steps.NoEquilibriumError
                structure.range_used(path.last.state)
        except steps.NoEquilibriumError:
            raise GpuError("the GPU's answer to a small test is wrong (it finds no equilibrium)", DIAGNOSE) from None
        last = path.last.state
        unstable = structure.factor(structure.evaluate(2 * last.displacement, 2 * last.load_factor, last), rate=True)
        displacements = np.array([on_host(path.first_response), on_host(last.displacement)])
        each = (time.perf_counter() - ready) / (structure.factorizations - before)
        return _Solution(displacements, unstable, ready - started + _FACTORIZATIONS * each)
