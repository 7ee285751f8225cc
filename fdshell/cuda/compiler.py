"""From a Python function of one thread to a file of machine code. No step needs a device or a driver."""

import hashlib
import inspect
import logging
import os
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

import numba
import numpy as np

from fdshell.cpu.kernel_cache import cache_folder
from fdshell.cuda.failures import INSTALL, GpuError, first_line

# thread(i, *arguments) does the work of thread i. It may call the functions of the physics.
Thread = Callable[..., None]
# A dtype and a number of dimensions, which is 0 for a scalar; or a tuple of signatures.
Signature = tuple[Any, ...]

# The oldest generation that CUDA 13 knows. Code for it can be assembled for every later one.
_COMMON_ARCHITECTURE = 75
_LOCK = threading.Lock()


def machine_code(thread: Thread, signature: Signature, architecture: int) -> Path:
    """The cubin for compute capability `architecture`/10, compiled if it is not kept. Its stem names its kernel."""
    with _explained():
        from cuda.bindings import nvjitlink

        versions = version("numba"), version("numba-cuda"), nvjitlink.version()  # The last is the toolkit's.
    functions: list[Any] = [machine_code, thread, *inspect.getclosurevars(thread).nonlocals.values()]
    sources = [Path(inspect.getfile(function)).read_bytes() for function in functions]
    identity = (sources, signature, architecture, versions)
    name = f"{thread.__name__}_{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}"
    with _LOCK:
        path = folder() / f"{name}.cubin"
        if not path.exists():
            _announce()
            with _explained():
                cubin = to_cubin(to_ptx(thread, signature, min(architecture, _COMMON_ARCHITECTURE), name), architecture)
            partial = path.with_suffix(f".{os.getpid()}")
            partial.write_bytes(cubin)
            partial.replace(path)
    return path


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except GpuError:
        raise
    except Exception as error:  # A missing or outdated library, which each package reports in its own way.
        raise GpuError(f"the CUDA compiler failed ({first_line(error)})", f"Run {INSTALL}") from error


@cache
def folder() -> Path:
    """Beside the CPU's kernels, and so renewed whenever the physics changes."""
    return cache_folder() if os.access(cache_folder(), os.W_OK) else Path(tempfile.mkdtemp(prefix="fdshell-"))


@cache
def _announce() -> None:
    logging.getLogger("fdshell").warning("Compiling the GPU's kernels, for this first run only.")


def to_ptx(thread: Thread, signature: Signature, architecture: int, name: str) -> str:
    """The kernel name(count, *arguments), which runs threads 0 to count - 1."""
    cuda: Any = import_module("numba.cuda")
    one_thread = cuda.jit(device=True, forceinline=True)(thread)

    def entry(count: int, arguments: tuple[Any, ...]) -> None:
        i = cuda.grid(1)
        if i < count:
            one_thread(i, *arguments)

    capability = divmod(architecture, 10)
    # For inner functions Numba asks the driver what to compile for, even when it has been told.
    with mock.patch.object(
        cuda.dispatcher, "get_current_device", lambda: SimpleNamespace(compute_capability=capability)
    ):
        try:
            ptx, _ = cuda.compile_ptx(entry, (numba.int64, _type_of(signature)), cc=capability)
        except (numba.core.errors.NumbaError, cuda.core.errors.NumbaError) as error:
            raise GpuError(f"{thread.__name__} cannot be compiled for a GPU") from error
    return ptx.replace(re.findall(r"\.entry (\w+)", ptx)[0], name)


def _type_of(signature: Signature) -> Any:
    if not isinstance(signature[0], str):
        return numba.types.Tuple(list(map(_type_of, signature)))
    scalar, rank = numba.from_dtype(np.dtype(signature[0])), signature[1]
    # Matrices are read by their strides, so that one kernel serves both orders.
    return numba.types.Array(scalar, rank, "C" if rank == 1 else "A") if rank else scalar


def to_cubin(ptx: str, architecture: int) -> bytes:
    """Assembled here, because a driver refuses PTX from a compiler newer than itself."""
    from cuda.bindings import nvjitlink

    linker = nvjitlink.create(1, [f"-arch=sm_{architecture}"])
    try:
        text = ptx.encode()
        nvjitlink.add_data(linker, nvjitlink.InputType.PTX, text, len(text), "kernel")
        nvjitlink.complete(linker)
        cubin = bytearray(nvjitlink.get_linked_cubin_size(linker))
        nvjitlink.get_linked_cubin(linker, cubin)
    finally:
        nvjitlink.destroy(linker)
    return bytes(cubin)
