"""Whole analyses through the shipped CUDA path, against the CPU."""

import gc
from pathlib import Path

import numpy as np
import pytest

import fdshell
from fdshell.cuda import devices
from fdshell.cuda.newton import DeviceInverse
from fdshell.path.metric import Metric
from fdshell.path.newton import MOST_UPDATES, Inverse
from fdshell.solver import backends
from fdshell.solver.gpu_trial import pier, structure_of
from gpu import comparisons
from gpu.cases import AT_POINTS, CASES, QUICK, run_on, tower
from tests.gpu.machines import point_functions
from tests.gpu.strict_cupy import asarray, ndarray

SHORT_TOWER = tower(2, 1000, load={"force": "1 MN", "shear": "0.5 MN", "moment": "4 MN*m"}).replace(
    {"analysis.tolerance": 0.05, "analysis.stop_at": 1}
)


@pytest.mark.parametrize("name", AT_POINTS)
def test_every_law_and_part_agrees_at_its_points(simulated, name):
    assert comparisons.passes(found := comparisons.at_points(AT_POINTS[name])), found


def test_those_cases_hold_every_part():
    parts = [part for case in AT_POINTS.values() for part in structure_of(case, None).parts]
    assert {part.point for part in parts} == point_functions()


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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pier", "tower"])
def test_the_main_job_agrees_with_the_cpu(simulated, name):
    case = SHORT_TOWER if name == "tower" else fdshell.load(Path(__file__).parents[2] / "examples/pier.toml")
    assert comparisons.passes(found := comparisons.of_runs(case, "auto")), found


def test_cudss_finds_the_strength_where_it_is_installed(simulated, with_cudss):
    with_cudss()
    cuda = run_on("cuda", QUICK)
    assert cuda.solver == "sparse" and "likely to be slower" in cuda.warnings[-1]
    assert comparisons.passes(comparisons.of_results(run_on("cpu", QUICK), cuda))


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


@pytest.mark.parametrize("on_plane", [False, True])
def test_the_quasi_newton_updates_are_those_of_the_cpu_and_take_few_calls(simulated, on_plane):
    """Short moves, so that the iteration goes on past the most updates."""
    moves, traffic = [], set()
    for gpu, kind, carry in ((None, Inverse, np.asarray), (devices.current_gpu(), DeviceInverse, asarray)):
        structure = structure_of(pier((8, 8)), gpu)
        structure.factor(start := structure.unloaded())
        response, metric = structure.solve(start.load), Metric(structure.slopes, start.load, 1.0, 1.0)
        state = structure.evaluate(0.8 * response, 0.8, start)
        inverse = kind(structure, state, response, carry(start.load) if on_plane else None, metric)
        for _ in range(MOST_UPDATES + 3):
            simulated.calls = 0
            simulated.crossings.clear()
            load_factor = state.load_factor + inverse.load_change
            state = structure.evaluate(inverse.moved(state.displacement, 0.2), load_factor, start)
            inverse.update(state, 0.2, float(inverse.move.dot(state.residual)))
            moves.append((inverse.length(), inverse.load_change, inverse.slope))
            traffic.add((simulated.calls, simulated.crossings["scalars"] + simulated.crossings["downloads"]))
        assert inverse._count == MOST_UPDATES
    cpu, cuda = np.split(np.array(moves), 2)
    np.testing.assert_allclose(cuda, cpu, rtol=1e-6, atol=1e-12)
    assert max(calls for calls, _ in traffic) <= 22 and max(waits for _, waits in traffic) == 4
