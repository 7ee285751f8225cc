"""Which back end runs, and what a user hears when the GPU cannot."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import fdshell
from fdshell.cuda import costs, devices
from fdshell.cuda.structure import DeviceStructure
from fdshell.model.problem import problem_of
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver import backends, gpu_trial
from fdshell.solver.gpu_trial import Trial
from fdshell.solver.refinement import nominal_spacing
from fdshell.solver.resources import cost_of
from gpu.cases import BETWEEN_STRENGTHS, QUICK, WELDED, run_on
from tests.gpu.machines import favour_gpu
from tests.gpu.strict_cupy import Device, OutOfMemoryError


def posed(case):
    problem = problem_of(case)
    return problem, Grid(problem.shell, nominal_spacing(problem), problem.symmetry)


def chosen(case):
    attempt = backends._Attempt()
    choose = backends._forced if case.analysis.backend == "cuda" else backends._chosen
    gpu = choose(attempt, *posed(case), False)
    assert case.analysis.backend == "cuda" or not attempt.warning
    return gpu and gpu.number


def around(intervals):
    return QUICK.replace({"grid.circumferential": intervals})


def test_a_default_run_imports_nothing_of_the_gpu():
    script = (
        "import sys, fdshell\n"
        "print(fdshell.run(fdshell.Case(cylinder=dict(radius=500, thickness=10, length=250), "
        "material=dict(yield_stress=235))).backend, *sys.modules)"
    )
    backend, *modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert backend == "cpu"
    watched = ("cupy", "nvmath", "fdshell.cuda.")
    assert sorted(name for name in modules if name.startswith(watched)) == [
        "fdshell.cuda.costs",
        "fdshell.cuda.failures",
    ]


def test_the_peaks_are_those_that_nvidia_gives_for_an_a100(stand_in):
    (gpu,) = devices.survey().gpus
    assert (gpu.flops, gpu.bandwidth) == pytest.approx((9.7e12, 1555e9), rel=0.01)


@pytest.fixture
def stopwatch(stand_in, monkeypatch):
    """The GPU takes as long for any grid as the CPU does for 40 intervals round. Lists the grids that were timed."""
    timed = []

    def iterate(case, gpu, exact=True):
        intervals = case.grid.circumferential
        if gpu and intervals > 500:
            raise OutOfMemoryError
        timed.extend([intervals] if gpu else [])
        return SimpleNamespace(path_seconds=40.0 if gpu else intervals)

    monkeypatch.setattr(gpu_trial, "iterate", iterate)
    monkeypatch.setattr(Trial, "check", lambda self: None)
    monkeypatch.setattr(costs, "FEWEST_FLOPS", 1.0)
    monkeypatch.setattr(gpu_trial, "TIMED_GRIDS", ((8, 20), (8, 160), (8, 640)))
    return timed


def test_auto_times_the_gpu_once_and_takes_it_beyond_the_crossover(stopwatch):
    assert [chosen(around(intervals)) for intervals in (12, 40, 120, 240)] == [None, None, 0, 0]
    assert stopwatch == [20, 160]
    assert chosen(around(120).replace({"analysis.solver": "multigrid"})) is None
    assert chosen(around(120).replace({"analysis.backend": "cpu"})) is None


@pytest.mark.parametrize("change", ["machine", "library", "age", "damage"])
def test_the_gpu_is_timed_again_after_a_change(stopwatch, monkeypatch, with_cudss, tmp_path, change):
    chosen(around(120))
    (file,) = tmp_path.iterdir()
    {
        "machine": lambda: monkeypatch.setattr(gpu_trial.platform, "node", lambda: "another"),
        "library": with_cudss,
        "age": lambda: os.utime(file, (0, 0)),
        "damage": lambda: file.write_text("[[1"),
    }[change]()
    assert chosen(around(120)) == 0 and stopwatch == [20, 160] * 2


@pytest.mark.slow
def test_the_timing_solves_each_grid_on_both(simulated, monkeypatch):
    monkeypatch.setattr(gpu_trial, "TIMED_GRIDS", ((12, 12), (16, 16)))
    trial = Trial(devices.survey().gpus[0], "auto")
    flops, ratios = timings = trial.timings()
    assert 0 < flops[0] < flops[1] and min(ratios) > 0 and simulated.launches and trial.remembered() == timings


def test_auto_is_silent_on_a_machine_that_was_not_set_up_for_a_gpu(stopwatch, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    assert chosen(around(120)) is None
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES")
    monkeypatch.setattr(devices, "has_driver", lambda: False)
    assert chosen(around(120)) is None


def test_cuda_says_when_it_is_likely_to_be_slower(stopwatch):
    def warning(intervals):
        backends._forced(attempt := backends._Attempt(), *posed(around(intervals)), False)
        return attempt.warning

    chosen(around(120))
    assert "likely to be slower" in warning(20) and not warning(120)


def test_auto_says_which_ran(simulated, monkeypatch):
    """Here the first grid stays on the CPU, and the second, which gives the result, does not."""
    cpu = run_on("auto", QUICK)
    assert cpu.backend == "cpu" and not simulated.launches
    problem, grid = posed(QUICK)
    favour_gpu(monkeypatch, cost_of(problem, grid.spacing).flops)
    mixed = run_on("auto", QUICK)
    assert mixed.backend == "cuda" and simulated.launches and len(mixed.warnings) == len(cpu.warnings)
    assert mixed.load_factor == pytest.approx(cpu.load_factor, rel=BETWEEN_STRENGTHS)


@pytest.mark.parametrize(
    ("spoil", "fix"),
    [
        (lambda patch, machine: patch.setattr(devices, "has_driver", lambda: False), "install its driver"),
        (lambda patch, machine: patch.setitem(sys.modules, "cupy", None), r"CuPy cannot.*fdshell\[cuda13\]"),
        (lambda patch, machine: patch.setattr(machine, "slots", []), "cudaErrorNoDevice.*nvidia-smi"),
        (lambda patch, machine: patch.setattr(Device, "compute_capability", "70"), r"too old.*fdshell\[cuda12\]"),
        (lambda patch, machine: patch.setattr(machine, "free_bytes", 1e4), r"needs about .* GB.*coarser \[grid\]"),
        (lambda patch, machine: patch.setattr(machine, "largest_array", 100), r"too little memory.*coarser \[grid\]"),
    ],
)
def test_cuda_never_falls_back(stand_in, monkeypatch, spoil, fix):
    spoil(monkeypatch, stand_in)
    with pytest.raises(fdshell.InputError, match=f'^analysis.backend.*{fix}.*backend = "cpu"'):
        run_on("cuda", WELDED)


@pytest.mark.parametrize("cudss", [False, True])
def test_the_gpu_takes_any_solver_s_name_and_cudss_only_where_it_is(simulated, with_cudss, cudss):
    if cudss:
        with_cudss()
    for solver in ("auto", "sparse", "banded", "fourier", "multigrid"):
        structure = gpu_trial.structure_of(gpu_trial.pier((8, 8), solver), devices.current_gpu())
        assert structure.solver.name == ("sparse" if cudss and solver in ("auto", "sparse") else "frontal")


def test_physics_outside_the_point_functions_is_refused_by_name(stand_in):
    class Damped(ShellStructure):
        def evaluate(self, *arguments):
            raise NotImplementedError

    problem, grid = posed(WELDED)
    with pytest.raises(fdshell.InputError, match="Damped runs only on the CPU"):
        DeviceStructure(Damped(grid, problem.growing, problem.held))


def test_each_worker_has_its_own_gpu_and_the_rest_share_only_if_they_must(stand_in, stopwatch):
    stand_in.slots = ["0000:82:00.0", "0000:01:00.0"]
    for backend, expected in (("auto", [1, 0, None]), ("cuda", [1, 0, 1])):
        for rank, number in enumerate(expected):
            backends.become_worker(lambda rank=rank: rank)
            assert chosen(around(120).replace({"analysis.backend": backend})) == number
