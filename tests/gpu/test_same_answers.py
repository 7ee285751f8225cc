"""Whole analyses through the shipped CUDA path, against the CPU."""

import gc
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from fdshell.cuda.direct import DirectSolver
from fdshell.cuda.structure import DeviceStructure
from fdshell.model.problem import problem_of
from fdshell.path.newton import Newton
from fdshell.shell.grid import Grid
from fdshell.shell.hidden_modes import HiddenModes
from fdshell.solver import backends
from fdshell.solver.backends import make_structure
from fdshell.solver.refinement import spacing_at
from tests.gpu.cases import BETWEEN_STRENGTHS, CASES, QUICK, WELDED, run_on
from tests.gpu.strict_cupy import asarray, ndarray


@pytest.mark.parametrize("name", CASES)
def test_the_device_finds_the_strength_of_the_cpu(simulated, monkeypatch, name):
    """In double precision both take the same steps, so they can be compared closely."""
    build = backends.structure_on
    monkeypatch.setattr(backends, "structure_on", lambda *arguments: build(*arguments[:-1], True))
    cpu = run_on("cpu", CASES[name])
    assert not simulated.launches
    cuda = run_on("cuda", CASES[name])

    assert (cpu.backend, cuda.backend) == ("cpu", "cuda") and simulated.launches
    assert cuda.limit == cpu.limit
    assert cuda.load_factor == pytest.approx(cpu.load_factor, rel=1e-6)
    assert [grid.symmetry for grid in cuda.grids] == [grid.symmetry for grid in cpu.grids]
    np.testing.assert_allclose(cuda.shape.yielded, cpu.shape.yielded, atol=1e-12)
    np.testing.assert_allclose(cuda.path.shortening[:4], cpu.path.shortening[:4], rtol=1e-6, atol=1e-9)


def test_the_cases_reach_a_plastic_peak_and_give_up_symmetry():
    """Otherwise the test above would not show that hidden modes and lifting work on the device."""
    welded, elastic = (run_on("cpu", case) for case in list(CASES.values())[:2])
    assert welded.limit == "peak" and welded.shape.yielded.any()
    assert welded.grids[-1].symmetry == "half circumference"
    assert "lobes" in elastic.grids[-1].symmetry


@pytest.mark.parametrize("solver", ["banded", "sparse"])
def test_a_strength_is_factored_in_single_precision_and_by_cudss_where_it_is(
    simulated, with_cudss, monkeypatch, solver
):
    if solver == "sparse":
        with_cudss()
    precisions, solve = set(), DirectSolver.solve
    monkeypatch.setattr(DirectSolver, "solve", lambda self, b: precisions.add(self.precision) or solve(self, b))
    cuda = run_on("cuda", QUICK)
    assert (cuda.solver, precisions) == (solver, {np.float32}) and "likely to be slower" in cuda.warnings[-1]
    assert cuda.load_factor == pytest.approx(run_on("cpu", QUICK).load_factor, rel=BETWEEN_STRENGTHS)


def test_conjugate_gradients_solve_until_the_wall_is_unstable_and_then_hand_over(simulated):
    structures = []
    for backend, solver in (("cpu", "banded"), ("cuda", "fourier")):
        problem = problem_of(WELDED.replace({"analysis.backend": backend, "analysis.solver": solver}))
        grid = Grid(problem.shell, spacing_at(problem, 1), problem.symmetry)
        structures.append(make_structure(problem, grid, problem.growing, problem.held, exact=True))
    cpu, cuda = structures
    cpu.factor(cpu.unloaded())
    response = cpu.solve(cpu.unloaded().load)

    for load_factor, unstable in ((0.4, False), (3.0, True)):
        host = cpu.evaluate(load_factor * response, load_factor, cpu.unloaded())
        device = cuda.evaluate(asarray(load_factor * response), load_factor, cuda.unloaded())
        downloads, negatives = simulated.crossings["downloads"], cpu.factor(host)
        assert cuda.factor(device) == negatives and bool(negatives) == unstable and cuda.has_yielded(device)
        found, expected = cuda.solve(device.load), cpu.solve(host.load)
        assert simulated.crossings["downloads"] == downloads
        np.testing.assert_allclose(found.get(), expected, atol=1e-5 * abs(expected).max())
        assert cuda.solver.iterations and cuda.solver.handovers == unstable
        assert HiddenModes(cuda, False).needed_symmetry(device) == HiddenModes(cpu, False).needed_symmetry(host)


def test_a_finished_run_gives_back_the_device_s_memory(simulated):
    """At once: the cycle collector runs too seldom, and the next case of a sweep needs the room."""
    gc.collect()
    gc.disable()
    try:
        before = sum(type(each) is ndarray for each in gc.get_objects())
        run_on("cuda", QUICK)
        assert sum(type(each) is ndarray for each in gc.get_objects()) == before
    finally:
        gc.enable()


@pytest.mark.parametrize(("case", "calls"), [(QUICK, 9), (CASES["ring and held pressure, bilinear"], 11)])
def test_an_iteration_takes_few_calls_and_two_waits(simulated, monkeypatch, case, calls):
    """From one residual to the next with the same factor. There are 8 calls, and one for each of up to 4 parts."""
    in_solver, runs, marks = Counter(), [], None

    def traffic():
        waits = simulated.crossings["scalars"] + simulated.crossings["downloads"]
        return Counter(calls=simulated.calls, waits=waits, uploads=simulated.crossings["uploads"])

    def solve(self, forces, solve=DeviceStructure.solve):
        before, solution = traffic(), solve(self, forces)
        in_solver["calls"] += simulated.calls - before["calls"]
        return solution

    def evaluate(self, *arguments, evaluate=DeviceStructure.evaluate):
        if marks is not None:
            marks.append((self.factorizations, traffic() - in_solver))
        return evaluate(self, *arguments)

    def correct(self, *arguments, correct=Newton.correct, **options):
        nonlocal marks
        runs.append(marks := [])
        found, marks = correct(self, *arguments, **options), None
        return found

    monkeypatch.setattr(DeviceStructure, "solve", solve)
    monkeypatch.setattr(DeviceStructure, "evaluate", evaluate)
    monkeypatch.setattr(Newton, "correct", correct)
    run_on("cuda", case)

    iterations = [end - start for run in runs for (old, start), (new, end) in pairwise(run) if old == new]
    assert len(iterations) > 20
    assert [max(each[key] for each in iterations) for key in ("calls", "waits", "uploads")] == [calls, 2, 0]
