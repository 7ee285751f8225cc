"""Whatever fails on the GPU, "auto" gives the CPU's answer and "cuda" a clear error."""

import sys

import pytest

import fdshell
from fdshell.cuda import compiler, devices
from fdshell.cuda.frontal import FrontalSolver
from fdshell.cuda.structure import DeviceStructure
from fdshell.solver import backends, gpu_trial
from gpu.cases import QUICK, run_on
from tests.gpu import machines, strict_cudss, strict_cupy


def raising(error):
    def fail(*arguments):
        raise error

    return fail


def later(patch, method, replacement):
    """Spoil a method once the GPU has passed its trial and taken some steps of the case itself."""
    sound = getattr(DeviceStructure, method)

    def spoiled(self, *arguments, **options):
        if self.grid.shell.length == QUICK.cylinder.length and self.evaluations > 10:
            return replacement(sound, self, *arguments, **options)
        return sound(self, *arguments, **options)

    patch.setattr(DeviceStructure, method, spoiled)


def failing_compiler(patch, folder):
    machines.forget_devices()
    patch.setattr(compiler, "folder", lambda: folder)
    patch.setattr(compiler, "to_cubin", raising(RuntimeError("libnvrtc.so.13 is not found")))


def missing_library(patch, folder):
    patch.setitem(sys.modules, "cupy", None)


def library_missed_later(patch, folder):
    later(patch, "solve", raising(ImportError("libcublas.so.13: cannot open shared object file")))
    patch.setattr("fdshell.cuda.failures._MODULES", (__name__,))  # In truth CuPy would raise it.


def wrong_solutions(patch, folder):
    patch.setattr(gpu_trial, "_passed", set())
    solve = FrontalSolver.solve
    patch.setattr(FrontalSolver, "solve", lambda self, forces: 1.05 * solve(self, forces))


def wrong_stability(patch, folder):
    patch.setattr(gpu_trial, "_passed", set())
    factor = FrontalSolver.factor
    patch.setattr(FrontalSolver, "factor", lambda self, parts: 0 * factor(self, parts))


def wrong_forces_later(patch, folder):
    def evaluate(sound, *arguments):
        state = sound(*arguments)
        state.residual -= 1e-3 * state.load
        return state

    later(patch, "evaluate", evaluate)


def memory_taken(patch, folder):
    strict_cupy.machine.free_bytes = 1e4


def memory_exhausted_later(patch, folder):
    later(patch, "factor", raising(strict_cupy.OutOfMemoryError()))


def cudss_out_of_memory(patch, folder):
    for name, module in strict_cudss.modules().items():
        patch.setitem(sys.modules, name, module)
    machines.forget_devices()
    patch.setattr(strict_cudss.DirectSolver, "factorize", raising(Exception("ALLOC_FAILED (2)")))


def device_lost_later(patch, folder):
    patch.setattr(strict_cupy.CUDARuntimeError, "__module__", "cupy_backends.cuda.api.runtime")
    later(patch, "solve", raising(strict_cupy.CUDARuntimeError("cudaErrorLaunchFailure: unspecified launch failure")))


_INSTALL, _MEMORY = r"fdshell\[cuda13\]", r"too little memory on the GPU.*coarser \[grid\]"
# With the cause and the fix, and whether the next case should leave the GPU alone.
FAULTS = [
    (failing_compiler, f"compiler failed.*libnvrtc.*{_INSTALL}", True),
    (missing_library, f"CuPy cannot be loaded.*{_INSTALL}", True),
    (library_missed_later, f"cannot be loaded.*libcublas.*{_INSTALL}", True),
    (wrong_solutions, "small test is wrong.*fdshell doctor", True),
    (wrong_stability, "small test is wrong.*0 unstable modes.*fdshell doctor", True),
    (wrong_forces_later, "forces differ from the CPU's.*fdshell doctor", True),
    (memory_taken, _MEMORY, False),
    (memory_exhausted_later, _MEMORY, False),
    (cudss_out_of_memory, _MEMORY, False),
    (device_lost_later, "cudaErrorLaunchFailure.*nvidia-smi", True),
]


@pytest.fixture(scope="module")
def cpu():
    return run_on("cpu", QUICK)


@pytest.mark.parametrize(("fault", "words", "lasting"), FAULTS, ids=[fault.__name__ for fault, _, _ in FAULTS])
def test_auto_finishes_on_the_cpu_and_cuda_stops(simulated, monkeypatch, tmp_path, cpu, fault, words, lasting):
    machines.favour_gpu(monkeypatch)
    fault(monkeypatch, tmp_path)
    with pytest.raises(fdshell.InputError, match=f'^analysis.backend: .*{words}.*backend = "cpu"'):
        run_on("cuda", QUICK)

    with pytest.warns(fdshell.AnalysisWarning, match=f"The CPU took over.*{words}"):
        auto = run_on("auto", QUICK)
    assert (auto.backend, auto.load_factor, auto.warnings[:-1]) == ("cpu", cpu.load_factor, cpu.warnings)
    assert backends._given_up == lasting


def test_a_lasting_failure_is_met_and_reported_once(simulated, monkeypatch, tmp_path, cpu):
    machines.favour_gpu(monkeypatch)
    device_lost_later(monkeypatch, tmp_path)
    run_on("auto", QUICK)
    calls = simulated.calls
    assert run_on("auto", QUICK).warnings == cpu.warnings and simulated.calls == calls


def test_a_failure_while_timing_is_a_failure_like_any_other(simulated, monkeypatch, tmp_path, cpu):
    monkeypatch.setattr("fdshell.cuda.costs.FEWEST_FLOPS", 1.0)
    wrong_solutions(monkeypatch, tmp_path)
    auto = run_on("auto", QUICK)
    assert auto.load_factor == cpu.load_factor and "small test is wrong" in auto.warnings[-1]
    assert gpu_trial.Trial(devices.survey().gpus[0], "auto").remembered() is None


@pytest.mark.parametrize("backend", ["auto", "cuda"])
def test_the_callers_own_error_is_not_blamed_on_the_gpu(simulated, monkeypatch, backend):
    def stop(stage, fraction):
        if simulated.launches:
            raise LookupError

    machines.favour_gpu(monkeypatch)
    with pytest.raises(LookupError):
        fdshell.run(QUICK.replace({"analysis.backend": backend}), progress=stop)
    assert not backends._given_up
