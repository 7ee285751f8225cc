"""Turning this process into one on a machine with a GPU."""

import inspect
import json
import os
import pkgutil
import sys
import threading
from importlib import import_module

import pytest

import fdshell.shell
from fdshell.batch import tasks, workers
from fdshell.cpu.kernel_cache import cache_folder
from fdshell.cuda import compiler, costs, cudss, devices, launch
from fdshell.shell.strains import wall_point
from fdshell.solver import backends, gpu_trial
from tests.gpu import simulator, strict_cupy


def point_functions():
    """Found by their parameters, so that a new part is compiled without being listed."""
    modules = [import_module(each.name) for each in pkgutil.walk_packages(fdshell.shell.__path__, "fdshell.shell.")]
    functions = {function for module in modules for _, function in inspect.getmembers(module, inspect.isfunction)}
    parameters = list(inspect.signature(wall_point).parameters)
    return {function for function in functions if list(inspect.signature(function).parameters) == parameters}


def forget_devices():
    for cached in (devices.survey, launch._loaded, cudss.cudss_version):
        cached.cache_clear()


def install_stand_in(monkeypatch, folder):
    """Its timings are kept in `folder`."""
    monkeypatch.setattr(strict_cupy, "machine", strict_cupy.Machine())
    monkeypatch.setattr(strict_cupy, "current", type(strict_cupy.current)())
    for name, module in (strict_cupy.modules(simulator.Module) | {"nvmath.bindings": None}).items():
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.setattr(devices, "has_driver", lambda: True)
    monkeypatch.setattr(compiler, "version", simulator.version)
    monkeypatch.setattr(devices, "_THREAD", threading.local())
    monkeypatch.setattr(backends, "_rank", None)
    monkeypatch.setattr(backends, "_given_up", False)
    monkeypatch.setattr(gpu_trial, "folder", lambda: folder)
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    forget_devices()
    return strict_cupy.machine


def install_simulator(monkeypatch):
    folder = cache_folder() / "simulated"
    folder.mkdir(exist_ok=True)
    monkeypatch.setattr(compiler, "folder", lambda: folder)
    monkeypatch.setattr(compiler, "to_cubin", simulator.to_library)


def favour_gpu(monkeypatch, fewest_flops=1.0):
    """As if the GPU had been timed at three times the speed of a core."""
    monkeypatch.setattr(costs, "FEWEST_FLOPS", fewest_flops)
    monkeypatch.setattr(gpu_trial.Trial, "remembered", lambda self: costs.Timings([fewest_flops], [3.0]))


def serve_with_gpus(slots, folder, fewest_flops, fatal, *arguments):
    """Starts a sweep's worker, which notes in `folder` where it solved each case. A `fatal` GPU ends the process."""
    monkeypatch, solve = pytest.MonkeyPatch(), workers.solve
    install_simulator(monkeypatch)
    install_stand_in(monkeypatch, folder).slots = slots
    favour_gpu(monkeypatch, fewest_flops)
    if fatal:
        monkeypatch.setattr(simulator.Module, "load", lambda self, cubin: os._exit(1))

    def solve_and_say_where(analysis, case, *others, **options):
        result, (device, stream) = solve(analysis, case, *others, **options), strict_cupy.place()
        assert not isinstance(result, str), result
        place = {"lane": arguments[1], "backend": result.backend, "gpu": device, "stream": stream and id(stream)}
        (folder / f"{case.material.yield_stress:.0f}-{case.grid.circumferential}.json").write_text(json.dumps(place))
        return result

    for module in (tasks, workers):
        monkeypatch.setattr(module, "solve", solve_and_say_where)
    workers._serve(*arguments)
