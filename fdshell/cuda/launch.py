"""Kernels: a Python function of one thread, run over device arrays on CuPy's current device and stream.

No thread may touch what another writes. So there are no atomic additions, and a run repeats exactly.
"""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from fdshell.cuda import compiler
from fdshell.cuda.expressions import FLOAT, INT, PRELUDE, Code, contiguous
from fdshell.cuda.translator import translate

Array = Any  # a cupy.ndarray
Launch = Callable[[], None]

WARP = 32  # threads that run in step. They read fastest from neighbouring addresses.
# Small enough that a block fits even when each thread takes every register that it may.
BLOCK = 128

_COMPILING = threading.Lock()  # The threads of a sweep all want the same kernels at the same time.
_POINTERS = {"float64": "double*", "int32": "int*", "int64": "long long*", "bool": "bool*"}
_ROUNDS = """\
#ifndef EACH_ROUND
#define EACH_ROUND(turn, count) for (long long turn = 0; turn < count; __syncthreads(), ++turn)
#endif
"""


@dataclass(frozen=True)
class Constant:
    """An argument that is built into the kernel, such as a function or the number of a law."""

    value: Any


@dataclass(frozen=True, eq=False)
class Kernel:
    """kernel(counts, *arguments) starts thread(*indices, *arguments) for all indices below the counts.

    The first index runs along a warp. The arguments are numbers, constants, tuples, and arrays in C's order that do
    not overlap. A kernel `in_rounds` has one more index, the last. Its threads wait for their block after each
    round, and then see what it has written.
    """

    thread: Callable[..., None]
    block: tuple[int, ...]
    in_rounds: bool

    def __call__(self, counts: tuple[int, ...], *arguments: Any) -> None:
        self.prepared(counts, *arguments)()

    def prepared(self, counts: tuple[int, ...], *arguments: Any) -> Launch:
        import cupy

        if not all(counts):
            return lambda: None
        flat = list(counts)
        function = _loaded(self, _flatten(arguments, flat, cupy.ndarray), cupy.cuda.runtime.getDevice())
        grid = tuple([-(-count // size) for count, size in zip(counts, self.block, strict=False)])
        return partial(function, grid, self.block, tuple(flat))

    def source(self, signature: Any) -> str:
        parameters: list[str] = []

        def parameter(kind: str) -> Code:
            # With `restrict`, the compiler might keep an entry in a register from one round to the next.
            restrict = " __restrict__" if kind.endswith("*") and not self.in_rounds else ""
            parameters.append(f"{kind}{restrict} a{len(parameters)}")
            return Code(f"a{len(parameters) - 1}", kind)

        axes = "xyz"[: len(self.block)]
        inside = " && ".join(f"{axis} < {parameter(INT).text}" for axis in axes)
        rounds = f"EACH_ROUND(turn, {parameter(INT).text}) " if self.in_rounds else ""
        indices = [Code(name, INT) for name in [*axes, *["turn"] * self.in_rounds]]
        lines = translate(self.thread, (*indices, *_values(signature, parameter)))
        name = f"__launch_bounds__({math.prod(self.block)}) {self.thread.__name__}"
        return "\n".join(
            [
                PRELUDE + _ROUNDS,
                f'extern "C" __global__ void {name}({", ".join(parameters)}) {{',
                *(f"const long long {axis} = blockIdx.{axis} * blockDim.{axis} + threadIdx.{axis};" for axis in axes),
                f"{rounds}if ({inside}) {{",
                *lines,
                "}}\n",
            ]
        )


def kernel(*block: int, in_rounds: bool = False) -> Callable[[Callable[..., None]], Kernel]:
    """Marks the function of one thread. `block` has the threads of a block, along each index."""
    return lambda thread: Kernel(thread, block, in_rounds)


def recorded(launches: Iterable[Launch]) -> Launch:
    """A CUDA graph, which starts all the launches by one call. The caller must keep their arrays alive."""
    import cupy

    launches = list(launches)  # Nothing may be allocated or loaded while the stream records.
    own, recorder = cupy.cuda.get_current_stream(), cupy.cuda.Stream(non_blocking=True)
    recorder.use()  # Leaving a `with` block would not bring back a stream that was chosen by `use`.
    try:
        recorder.begin_capture()
        try:
            for launch in launches:
                launch()
        finally:
            graph = recorder.end_capture()
    finally:
        own.use()
    return graph.launch


def _flatten(argument: Any, flat: list[Any], array_type: Any) -> Any:
    """Add the argument to `flat` as CuPy takes it, and return its signature: what the kernel's text depends on."""
    if isinstance(argument, array_type) and argument.flags.c_contiguous:
        flat += (argument, *argument.shape)
        return "array", argument.dtype, argument.ndim
    if isinstance(argument, tuple):
        return type(argument), *[_flatten(each, flat, array_type) for each in argument]
    if isinstance(argument, int | float):
        flat.append(float(argument) if isinstance(argument, float) else int(argument))
        return FLOAT if isinstance(argument, float) else INT
    if isinstance(argument, Constant):
        return argument
    raise TypeError(f"A kernel takes numbers, constants, tuples and device arrays in C's order: {type(argument)}")


def _values(signature: Any, parameter: Callable[[str], Code]) -> Any:
    """What the thread is given. Parameters are declared in the order in which `_flatten` lists them."""
    match signature:
        case Constant(value):
            return value
        case ("array", dtype, axes):
            return contiguous(parameter(_POINTERS[dtype.name]), tuple(parameter(INT) for _ in range(axes)))
        case (kind, *items):
            return getattr(kind, "_make", tuple)([_values(item, parameter) for item in items])
    return parameter(signature)


@cache
def _loaded(kernel: Kernel, signature: Any, device: int) -> Any:
    import cupy

    module = cupy.cuda.Module()
    with _COMPILING:
        module.load(compiler.machine_code(kernel.source(signature), int(cupy.cuda.Device(device).compute_capability)))
    return module.get_function(kernel.thread.__name__)
