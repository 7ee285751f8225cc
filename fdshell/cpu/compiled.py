"""How functions are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise, but NaN keeps its meaning: it is how divergence is noticed.
OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz", "arcp"}, "error_model": "numpy"}


def pointwise(function: Function) -> Function:
    """Mark physics at one point. It stays plain Python, and compiles into CPU and CUDA kernels alike.

    It may use scalars, tuples, `math` and array indexing, and must not allocate.
    """
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **OPTIONS)(function))


def pointwise_call(function: Function) -> Function:
    """Like `pointwise`, but compiled once and called, so that long and rarely used code stays out of hot loops."""
    return cast(Function, register_jitable(_nrt=False, **OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a loop for the CPU on first use, and keep the machine code for later runs.

    It must not allocate. So it counts no references, which makes it quicker both to compile and to call.
    """
    return _cached(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    return _cached(function)


def _cached(function: Function, **options: Any) -> Function:
    options.update(OPTIONS, nogil=True, no_cfunc_wrapper=True)
    compiled: Any = numba.njit(**options)(function)
    # With nowhere to write, or a Numba whose private parts have changed, compile in every process instead.
    with contextlib.suppress(RuntimeError, ImportError, AttributeError, TypeError):
        from fdshell.cpu.kernel_files import KernelCache

        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def noticing_compilation(notice: Callable[[], None]) -> contextlib.AbstractContextManager[Any]:
    """Within it, the first kernel that is not in the cache calls `notice`."""
    return cast(contextlib.AbstractContextManager[Any], event.install_listener("numba:compile", _Listener([notice])))


class _Listener(event.Listener):
    def __init__(self, notices: list[Callable[[], None]]) -> None:
        self._notices = notices

    def on_start(self, event: Any) -> None:
        if self._notices:
            self._notices.pop()()

    def on_end(self, event: Any) -> None:
        pass
