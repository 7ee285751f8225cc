"""What can go wrong on a GPU, in words that give the cause and the fix."""

import sys
import traceback

from fdshell.errors import AnalysisError, InputError

INSTALL = 'pip install "fdshell[cuda13]", or "fdshell[cuda12]" if nvidia-smi shows CUDA 12'
DIAGNOSE = "Run fdshell doctor, and check the driver with nvidia-smi"
NO_MEMORY = "too little memory on the GPU"
_MODULES = ("fdshell.cuda", "cupy", "nvmath", "cuda")


class GpuError(InputError):
    """The GPU cannot do this work. As an error it speaks to one who has forced the GPU."""

    def __init__(self, cause: str, fix: str = "", lasting: bool = True) -> None:
        """A failure that is not `lasting` belongs to one case, and the next may be tried."""
        super().__init__(cause, fix, lasting)
        self.cause, self.fix, self.lasting = cause, fix, lasting

    @property
    def advice(self) -> str:
        return f'{self.cause}. {f"{self.fix}. Or use" if self.fix else "Use"} backend = "cpu".'

    def __str__(self) -> str:
        return f"analysis.backend: {self.advice}"


def out_of_memory(detail: str = "") -> GpuError:
    fix = "Close other programs that use it, raise analysis.tolerance, or give a coarser [grid]"
    return GpuError(NO_MEMORY + detail, fix, lasting=False)


def raised_by_gpu(error: Exception) -> bool:
    frames = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
    return _is_memory(error) or any(name.startswith(_MODULES) for name in (type(error).__module__, *frames))


def _is_memory(error: Exception) -> bool:
    """cuDSS and cuBLAS allocate outside CuPy's pool, and each has its own class of error."""
    if (cupy := sys.modules.get("cupy")) and isinstance(error, cupy.cuda.memory.OutOfMemoryError):
        return True
    return any(words in str(error) for words in ("ALLOC_FAILED", "cudaErrorMemoryAllocation", "ERROR_OUT_OF_MEMORY"))


def explained(error: Exception) -> GpuError:
    """A new error, for whatever was raised while a GPU was at work."""
    if isinstance(error, GpuError):
        return GpuError(*error.args)
    if _is_memory(error):
        return out_of_memory()
    if isinstance(error, AnalysisError):
        return GpuError("the GPU found no answer to this case", DIAGNOSE, lasting=False)
    if isinstance(error, ImportError) or "DynamicLibNotFound" in type(error).__name__:
        return GpuError(f"a library of CUDA cannot be loaded ({first_line(error)})", f"Run {INSTALL}")
    return GpuError(f"the GPU failed ({type(error).__name__}: {first_line(error)})", DIAGNOSE)


def first_line(error: Exception) -> str:
    return next((line for line in str(error).splitlines() if line.strip("= ")), type(error).__name__)
