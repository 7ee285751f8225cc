"""Finding the GPUs, saying why there are none, and giving each thread its own stream."""

import ctypes
import os
import sys
import threading
from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

from fdshell.cuda.failures import INSTALL, first_line

_THREAD = threading.local()


class Gpu(NamedTuple):
    number: int  # as CUDA counts them in this process
    name: str
    architecture: int  # ten times the compute capability
    flops: float  # the peak in float64, per second
    bandwidth: float  # bytes per second


class Survey(NamedTuple):
    """The GPUs in the order of their slots, which every process agrees on; or the obstacle, with its fix."""

    gpus: tuple[Gpu, ...]
    obstacle: str | None = None


@cache
def survey() -> Survey:
    """Without a driver this imports nothing."""
    if not has_driver():
        return Survey((), f"no NVIDIA driver was found. With an NVIDIA GPU, install its driver and then {INSTALL}")
    try:
        import cupy
    except (ImportError, OSError, RuntimeError) as error:
        return Survey((), f"CuPy cannot be loaded ({first_line(error)}). Run {INSTALL}")
    try:
        numbers = sorted(range(cupy.cuda.runtime.getDeviceCount()), key=lambda n: cupy.cuda.Device(n).pci_bus_id)
        gpus = tuple(map(_describe, numbers))
    except cupy.cuda.runtime.CUDARuntimeError as error:
        fix = "Check nvidia-smi and CUDA_VISIBLE_DEVICES, and that the driver's CUDA is as new as CuPy's"
        return Survey((), f"CUDA finds no usable GPU ({first_line(error)}). {fix}")
    oldest = 75 if cupy.cuda.runtime.runtimeGetVersion() >= 13000 else 50
    if usable := tuple(gpu for gpu in gpus if gpu.architecture >= oldest):
        return Survey(usable)
    return Survey(
        (), 'the GPU is too old for this CUDA. Before Turing, a GPU needs "fdshell[cuda12]" in place of cuda13'
    )


def expected() -> bool:
    """Whether the owner has set this machine up for a GPU, so that a lack of one is news. This imports nothing."""
    hidden = os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")
    return not hidden and has_driver() and ("cupy" in sys.modules or find_spec("cupy") is not None)


def has_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def _describe(number: int) -> Gpu:
    import cupy

    runtime = cupy.cuda.runtime

    def attribute(name: str) -> int:
        return runtime.deviceGetAttribute(getattr(runtime, f"cudaDevAttr{name}"), number)

    architecture = int(cupy.cuda.Device(number).compute_capability)
    lanes = attribute("MultiProcessorCount") * (64 if architecture == 60 or 70 <= architecture <= 80 else 128)
    # Clocks are in kHz. A lane does a multiplication and an addition in each tick, and memory moves twice.
    flops = 2e3 * attribute("ClockRate") * lanes / attribute("SingleToDoublePrecisionPerfRatio")
    bandwidth = 2e3 * attribute("MemoryClockRate") * attribute("GlobalMemoryBusWidth") / 8
    return Gpu(number, runtime.getDeviceProperties(number)["name"].decode(), architecture, flops, bandwidth)


def current_gpu() -> Gpu:
    """CuPy's current device, which is the first unless a script has chosen another. If too old, one that is not."""
    import cupy

    return max(survey().gpus, key=lambda gpu: gpu.number == cupy.cuda.runtime.getDevice())


def use(gpu: Gpu) -> None:
    """Send this thread's work to `gpu`. A thread other than the main one gets a stream, so that cases overlap."""
    import cupy

    cupy.cuda.Device(gpu.number).use()
    if threading.current_thread() is not threading.main_thread():
        streams = vars(_THREAD)
        if (key := f"stream{gpu.number}") not in streams:
            streams[key] = cupy.cuda.Stream(non_blocking=True)
        streams[key].use()


def free_memory(gpu: Gpu) -> int:
    """Bytes, with those that CuPy holds for reuse."""
    import cupy

    with cupy.cuda.Device(gpu.number) as device:
        return device.mem_info[0] + cupy.get_default_memory_pool().free_bytes()
