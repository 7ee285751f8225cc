"""Runs the CUDA C of a kernel on the CPU: g++ takes the place of NVRTC, and this module that of the driver."""

import ctypes
import hashlib
import platform
import re
import struct
import subprocess
import tempfile
import threading
from functools import cache, partial
from itertools import combinations
from pathlib import Path

import numpy as np

from tests.gpu import strict_cupy

_HERE = Path(__file__).parent
_LOCK = threading.Lock()  # A kernel's indices are global.
_FOLDER = tempfile.TemporaryDirectory()
watching = False  # whether kernels are built so that races and reads outside their arrays are found


def version():
    """All that decides the machine code, beside the kernel's text."""
    return (_HERE / "harness.h").read_text(), Path(__file__).read_text(), platform.node(), watching


def _build(text, *options):
    with tempfile.TemporaryDirectory() as folder:
        compile_ = ["g++", "-x", "c++", "-", "-fPIC", "-fno-math-errno", "-c", "-o", f"{folder}/code.o", *options]
        subprocess.run(compile_, input=text, text=True, check=True)
        subprocess.run(["g++", "-shared", f"{folder}/code.o", "-o", f"{folder}/code.so"], check=True)
        return Path(folder, "code.so").read_bytes()


def _library(code, mode=ctypes.DEFAULT_MODE):
    path = Path(_FOLDER.name, hashlib.sha256(code).hexdigest())
    if not path.exists():
        path.write_bytes(code)
    return ctypes.CDLL(str(path), mode)


@cache
def _watcher():
    return _library(_build((_HERE / "watcher.cpp").read_text(), "-O1"), ctypes.RTLD_GLOBAL)


def to_library(source, architecture):
    """The text as it is, between the harness and a launcher. The launcher's arguments come as words of 8 bytes."""
    threads, name, parameters = re.search(r"__launch_bounds__\((\d+)\) (\w+)\((.*)\)", source).groups()
    types = [parameter.rpartition(" ")[0].replace(" __restrict__", "") for parameter in parameters.split(", ")]
    rounds = re.search(r"^EACH_ROUND\(turn, a(\d+)\)", source, re.MULTILINE)
    launcher = f"""
        extern "C" const char description[] = "{name},{threads},{",".join(types)}";
        extern "C" __attribute__((no_sanitize("thread"))) void launch(const long long* words) {{
            {"".join(f"{kind} a{i} = as<{kind}>(words[{i}]);" for i, kind in enumerate(types))}
            EACH_THREAD({f"a{rounds[1]}" if rounds else 1}) {name}({", ".join(f"a{i}" for i in range(len(types)))});
        }}
    """
    fast = "-O1" if name == "at_point" else "-O3"
    options = ["-O1", "-fsanitize=thread"] if watching else [fast, "-march=native", "-fno-semantic-interposition"]
    return _build((_HERE / "harness.h").read_text() + source + launcher, *options)


class Module:
    def load(self, cubin):
        self._watcher = _watcher() if watching else None
        self._library = _library(cubin)

    def get_function(self, name):
        return Function(self._library, name, self._watcher)


class Function:
    def __init__(self, library, name, watcher):
        self._library, self._watcher, self._device = library, watcher, strict_cupy.current.device
        description = ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(library, "description")))
        self._name, threads, *self._types = description.decode().split(",")
        self._threads, self._place = int(threads), (ctypes.c_uint * 6).in_dll(library, "place")
        assert self._name == name

    def __call__(self, grid, block, args):
        grid, block = (*grid, 1, 1)[:3], (*block, 1, 1)[:3]
        assert self._device == strict_cupy.current.device and np.prod(block) <= self._threads <= 1024
        assert min(grid) > 0 and max(grid[1:]) <= 65535 and 8 * len(args) <= 4096
        words = b"".join(_word(value, kind) for value, kind in zip(args, self._types, strict=True))
        arrays = [value.host for value in args if isinstance(value, strict_cupy.ndarray)]
        assert not any(np.may_share_memory(a, b) for a, b in combinations(arrays, 2) if a is not b)
        strict_cupy.start(partial(self._run, (*grid, *block), words), args)

    def _run(self, shape, words, extents):
        with _LOCK:
            self._place[:] = shape
            if self._watcher:
                self._watcher.begin(self._place, len(extents), np.array(extents).tobytes())
            self._library.launch(words)
            if self._watcher:
                counts = {key: ctypes.c_longlong.in_dll(self._watcher, key).value for key in ("outside", "races")}
                assert not any(counts.values()), f"{self._name}: {counts}"
                strict_cupy.machine.touches[self._name] += ctypes.c_longlong.in_dll(self._watcher, "touches").value


def _word(value, kind):
    """CuPy passes an array as its address, a Python int as long long, and a Python float as double."""
    if isinstance(value, strict_cupy.ndarray):
        assert kind == {"f8": "double*", "i4": "int*", "i8": "long long*", "b1": "bool*"}[value.dtype.str[1:]]
        return struct.pack("Q", value.host.ctypes.data)
    assert kind == {int: "long long", float: "double"}[type(value)]
    return struct.pack("q" if type(value) is int else "d", value)
