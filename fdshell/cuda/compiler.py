"""From CUDA C to machine code, by the NVRTC that CuPy brings. No step needs a device or a driver."""

import contextlib
import hashlib
import logging
import uuid
from functools import cache
from pathlib import Path

from fdshell.cpu.kernel_cache import cache_folder
from fdshell.cuda.failures import INSTALL, GpuError, first_line


def machine_code(source: str, architecture: int) -> bytes:
    """The cubin for compute capability `architecture`/10. It is kept on disk, under a hash of all that decides it."""
    try:
        identity = hashlib.sha256(repr((source, architecture, version())).encode()).hexdigest()[:32]
        path = folder() / f"{identity}.cubin"
        with contextlib.suppress(OSError):
            return path.read_bytes()
        _announce()
        cubin = to_cubin(source, architecture)
    except Exception as error:  # A missing or outdated library, which CuPy reports by several classes.
        raise GpuError(f"the CUDA compiler failed ({first_line(error)})", f"Run {INSTALL}") from error
    keep(path, cubin)
    return cubin


def version() -> tuple[int, int]:
    from cupy.cuda import nvrtc

    return nvrtc.getVersion()


def to_cubin(source: str, architecture: int) -> bytes:
    """Not PTX, which a driver refuses if the compiler is newer than itself."""
    from cupy.cuda import nvrtc

    program = nvrtc.createProgram(source, "kernel.cu", [], [])
    try:
        nvrtc.compileProgram(program, [f"--gpu-architecture=sm_{architecture}", "--disable-warnings"])
        return nvrtc.getCUBIN(program)
    except nvrtc.NVRTCError as error:
        raise RuntimeError(nvrtc.getProgramLog(program) or str(error)) from error
    finally:
        nvrtc.destroyProgram(program)


def folder() -> Path:
    """Beside the CPU's kernels."""
    return cache_folder()


def keep(path: Path, content: bytes) -> None:
    """Write the whole file or nothing, even where several machines share the folder. Failing only costs time."""
    partial = path.with_suffix(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):
        partial.write_bytes(content)
        partial.replace(path)


@cache
def _announce() -> None:
    logging.getLogger("fdshell").warning("Compiling the GPU's kernels, for this first run only.")
