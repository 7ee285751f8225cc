"""Running a thread function over device arrays, on CuPy's current device and stream."""

import math
from functools import cache
from typing import Any

import numpy as np

from fdshell.cuda.compiler import Signature, Thread, machine_code

Array = Any  # a cupy.ndarray

# Small enough that a block fits even when each thread takes every register that it may.
_BLOCK = 128


def launch(thread: Thread, count: int, *arguments: Any) -> None:
    """Start thread(i, *arguments) for every i below `count`. No thread may touch what another writes."""
    import cupy

    flat: list[Any] = [count]
    signature = _flatten(arguments, flat, cupy.ndarray)
    if count:
        _loaded(thread, signature, cupy.cuda.runtime.getDevice())((-(-count // _BLOCK),), (_BLOCK,), tuple(flat))


def shares_of(count: int) -> int:
    """Threads for a sum in two passes, so that neither pass is long."""
    return math.isqrt(count) + 1


def _flatten(argument: Any, flat: list[Any], array_type: type[Array]) -> Signature:
    """Add the argument to `flat` as the kernel takes it, and return its signature."""
    if isinstance(argument, tuple):
        return tuple([_flatten(each, flat, array_type) for each in argument])
    if isinstance(argument, array_type) and (argument.ndim > 1 or (argument.ndim and argument.flags.c_contiguous)):
        # How Numba takes an array: two owners that a device has no use for, and then its layout.
        flat += (0, 0, argument.size, argument.itemsize, argument.data.ptr, *argument.shape, *argument.strides)
        return argument.dtype.str, argument.ndim
    if isinstance(argument, int | float | np.generic):
        flat.append(np.asarray(argument)[()])
        return flat[-1].dtype.str, 0
    raise TypeError(f"A kernel takes numbers, tuples and device arrays, with no gaps in a vector: {type(argument)}")


@cache
def _loaded(thread: Thread, signature: Signature, device: int) -> Any:
    import cupy

    path = machine_code(thread, signature, int(cupy.cuda.Device(device).compute_capability))
    module = cupy.cuda.Module()
    module.load(path.read_bytes())  # Not by its path, in which the driver may misread a user's name.
    return module.get_function(path.stem)
