"""Every kernel compiles, by the shipped route, for real GPUs."""

import inspect
import pkgutil
import struct
from importlib import import_module

import numpy as np
import pytest

import fdshell.shell
from fdshell.cpu.compiled import pointwise
from fdshell.cuda import compiler, kernels, launch, newton
from fdshell.errors import InputError
from fdshell.shell.strains import wall_point
from tests.gpu import simulator
from tests.gpu.cases import QUICK, run_on
from tests.gpu.strict_cupy import Device, zeros

_CUDA_MACHINE = 190  # in an ELF header


def point_functions():
    """Found by their parameters, so that a new part is compiled without being listed."""
    modules = [import_module(f"fdshell.shell.{each.name}") for each in pkgutil.iter_modules(fdshell.shell.__path__)]
    functions = {function for module in modules for _, function in inspect.getmembers(module, inspect.isfunction)}
    parameters = list(inspect.signature(wall_point).parameters)
    return [function for function in functions if list(inspect.signature(function).parameters) == parameters]


def architecture_of(cubin):
    (machine,), (flags,) = struct.unpack_from("<H", cubin, 18), struct.unpack_from("<I", cubin, 48)
    assert cubin[:4] == b"\x7fELF" and machine == _CUDA_MACHINE
    return flags >> 8 & 0xFF


def test_every_kernel_becomes_machine_code_for_ampere_and_blackwell(simulated, monkeypatch):
    launched = set()

    def noting(thread, signature, architecture):
        launched.add((thread, signature))
        return compiler.machine_code(thread, signature, architecture)

    monkeypatch.setattr(launch, "machine_code", noting)
    run_on("cuda", QUICK)
    signatures = dict(launched)
    assert len(signatures) == len(launched), "a kernel would be compiled twice"
    ours = {each for module in (kernels, newton) for _, each in inspect.getmembers(module, inspect.isfunction)}
    threads = {each for each in ours if next(iter(inspect.signature(each).parameters)) in ("i", "share", "_")}
    assert threads | {kernels.at_points(wall_point)} == set(signatures)
    signatures |= dict.fromkeys(map(kernels.at_points, point_functions()), signatures[kernels.at_points(wall_point)])
    assert len(signatures) >= len(threads) + 4

    for thread, signature in signatures.items():
        path = compiler.machine_code(thread, signature, 80)
        assert architecture_of(path.read_bytes()) == 80
        assert architecture_of(compiler.to_cubin(simulator.record_of(path)["ptx"], 120)) == 120


@pointwise
def allocating_point(p, values):
    values[p] = np.linalg.inv(np.ones((2, 2)))[0, 0]


def test_physics_that_a_gpu_cannot_run_is_refused_by_name(simulated):
    with pytest.raises(InputError, match=r'allocating_point cannot be compiled.*backend = "cpu"'):
        launch.launch(allocating_point, 1, zeros(1))


def test_a_compiler_that_is_too_old_for_the_gpu_gives_the_fix(simulated, monkeypatch):
    monkeypatch.setattr(Device, "compute_capability", "990")
    with pytest.raises(InputError, match=r"CUDA compiler failed.*fdshell\[cuda13\]"):
        run_on("cuda", QUICK)


@pytest.mark.parametrize("wrong", [lambda: np.zeros(4), lambda: zeros(8)[::2]])
def test_a_kernel_takes_no_host_array_and_no_strided_one(stand_in, wrong):
    with pytest.raises(TypeError, match="device arrays, with no gaps"):
        launch.launch(kernels.gather, 4, wrong())
