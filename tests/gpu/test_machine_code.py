"""Every kernel compiles, by the shipped route, for real GPUs."""

import inspect
import re
import struct
import sys
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from fdshell.cuda import compiler, frontal, fronts, launch, newton, operators, structure
from fdshell.cuda.failures import GpuError
from fdshell.model.problem import problem_of
from fdshell.shell.part import Part
from gpu.cases import LAWS, QUICK
from gpu.comparisons import random_system
from tests.gpu import machines
from tests.gpu.strict_cupy import zeros

_CUDA_MACHINE = 190  # in an ELF header


@pytest.fixture
def nvrtc(monkeypatch, tmp_path):
    pytest.importorskip("cupy", reason='needs NVRTC: pip install -e ".[gpu-test]"')
    monkeypatch.setattr(compiler, "folder", lambda: tmp_path)


def every_source(folder):
    """The texts that the back end asks for, on a machine whose kernels do nothing."""
    sources = set()
    with pytest.MonkeyPatch.context() as patch:
        machines.install_stand_in(patch, folder)
        patch.setattr(compiler, "machine_code", lambda source, architecture: sources.add(source))
        idle = SimpleNamespace(load=lambda cubin: None, get_function=lambda name: lambda *arguments: None)
        patch.setattr(sys.modules["cupy"].cuda, "Module", lambda: idle)
        patch.setattr(sys.modules["cupy"], "nonzero", lambda marks: [zeros(1, np.int64)] * 3)
        patch.setattr(newton, "correction", lambda *arguments: (0, 0.0, 0.0, 0.0))

        parts, _, _ = random_system(12, 6, 0)
        solver, vector = frontal.FrontalSolver([part.stencils for part in parts], 6, True), zeros(216)
        solver.factor(parts)
        operators.on_device(parts[0].stencils).squared(vector)
        newton.DeviceInverse(solver, SimpleNamespace(residual=vector, load=vector), vector, None, None)
        for point, material in product(machines.point_functions(), LAWS.values()):
            laws = problem_of(QUICK.replace({"material": material})).shell.laws
            part = structure.DevicePart(Part(point, np.zeros((2, 1)), laws, np.zeros(1, np.int32), np.zeros((1, 2))))
            part.respond(zeros((2, 3)), vector, vector)
            part.moduli(zeros((2, 3)), vector, False)
    machines.forget_devices()
    return sources


def architecture_of(cubin):
    (machine,), (flags,) = struct.unpack_from("<H", cubin, 18), struct.unpack_from("<I", cubin, 48)
    assert cubin[:4] == b"\x7fELF" and machine == _CUDA_MACHINE
    return flags >> 8 & 0xFF


@pytest.mark.slow
def test_every_kernel_becomes_machine_code_for_hopper_and_ada(nvrtc, tmp_path):
    sources = every_source(tmp_path)
    modules = fronts, newton, operators, structure
    kernels = {name for each in modules for name, item in inspect.getmembers(each) if isinstance(item, launch.Kernel)}
    names = [re.search(r"\) (\w+)\(long long a0", source)[1] for source in sources]
    assert set(names) == kernels and len(names) == len(kernels) - 1 + names.count("at_point")
    assert names.count("at_point") >= 2 * 3 * len(LAWS)  # The wall, its rings and the shell of revolution have laws.
    for (name, source), architecture in product(zip(names, sources, strict=True), (89, 90)):
        cubin = compiler.machine_code(source, architecture)
        assert architecture_of(cubin) == architecture and f".text.{name}\0".encode() in cubin


_EMPTY = 'extern "C" __global__ void empty() {}'


def test_machine_code_is_kept_and_a_folder_that_cannot_be_written_costs_only_time(nvrtc, monkeypatch, tmp_path):
    cubin = compiler.machine_code(_EMPTY, 90)
    assert [file.suffix for file in tmp_path.iterdir()] == [".cubin"]
    with monkeypatch.context() as patch:
        patch.setattr(compiler, "to_cubin", None)
        assert compiler.machine_code(_EMPTY, 90) == cubin
    monkeypatch.setattr(compiler, "folder", lambda: tmp_path / "absent")
    assert compiler.machine_code(_EMPTY, 90) == cubin


def test_a_compiler_that_is_too_old_for_the_gpu_gives_the_fix(nvrtc):
    with pytest.raises(GpuError, match=r"CUDA compiler failed.*architecture.*fdshell\[cuda13\]"):
        compiler.machine_code(_EMPTY, 990)


@pytest.mark.parametrize("wrong", [lambda: np.zeros(4), lambda: zeros(8)[::2], lambda: zeros((2, 2)).T])
def test_a_kernel_takes_no_host_array_and_none_in_another_order(stand_in, wrong):
    with pytest.raises(TypeError, match="device arrays in C's order"):
        fronts.add_values((4,), wrong())
