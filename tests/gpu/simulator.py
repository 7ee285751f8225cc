"""Runs a kernel on the CPU, from the very code that numba-cuda handed to NVIDIA's compiler.

That code is LLVM. It is given the thread's indices and the CUDA maths library, and compiled for this machine. The
arguments arrive as the driver would get them, raw, and must match the parameters that the PTX declares.
"""

import ctypes
import json
import os
import re
from functools import cache
from pathlib import Path
from unittest import mock

import llvmlite.binding as llvm
import numpy as np

from fdshell.cuda import compiler
from tests.gpu import strict_cupy

_TO_PTX = compiler.to_ptx
_INDICES = ("ctaid", "ntid", "tid")


def recording_to_ptx(thread, signature, architecture, name):
    """Compile as shipped, and keep what went into and came out of NVVM beside the cubin."""
    from numba.cuda.cudadrv import nvvm

    with mock.patch.object(nvvm, "compile_ir", wraps=nvvm.compile_ir) as spy:
        ptx = _TO_PTX(thread, signature, architecture, name)
    partial = compiler.folder() / f"{name}.json{os.getpid()}"  # Tests may run in several processes.
    partial.write_text(json.dumps({"llvm": spy.call_args.args[0], "ptx": ptx}))
    partial.replace(partial.with_suffix(".json"))
    return ptx


def record_of(cubin):
    return json.loads(Path(cubin).with_suffix(".json").read_text())


class Module:
    def load(self, cubin):
        self._cubin = cubin

    def get_function(self, name):
        assert self._cubin.startswith(b"\x7fELF") and f".text.{name}\0".encode() in self._cubin
        return Function(compiler.folder() / name)


class Function:
    def __init__(self, path):
        self._device = strict_cupy.current.device
        self._parameters, self._run, _ = _compiled(path)

    def __call__(self, grid, block, args):
        assert self._device == strict_cupy.current.device and grid[0] > 0
        # CuPy passes a Python int as 64 bits, and a NumPy scalar as it is.
        assert all(type(value) is int or isinstance(value, np.generic) for value in args)
        values = [np.int64(value) if type(value) is int else value for value in args]
        assert [(value.dtype.kind == "f", 8 * value.itemsize) for value in values] == self._parameters
        strict_cupy.machine.calls += 1
        strict_cupy.machine.launches[strict_cupy.place()] += 1
        self._run(b"".join(value.tobytes().ljust(8, b"\0") for value in values), *grid, *block)


@cache
def _compiled(path):
    record = record_of(path)
    declared = re.search(r"\.entry \w+\((.*?)\)", record["ptx"], re.DOTALL)[1]
    parameters = [(kind == "f", int(bits)) for kind, bits in re.findall(r"\.param \.([a-z])(\d+)", declared)]
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_default_triple().create_target_machine(opt=1)

    def parse(text):
        text = re.sub(r"^(target |!nvvm.annotations).*$", "", text, flags=re.MULTILINE).replace(
            "llvm.nvvm.read.ptx.sreg.", "read."
        )
        module = llvm.parse_assembly(re.sub(r'@"__nv_(\w+)"', r'@"\1"', text))
        module.triple, module.data_layout = target.triple, str(target.target_data)
        return module

    program = parse(_launcher(record["llvm"][0]))
    for text in record["llvm"]:
        program.link_in(parse(text))
    program.verify()
    passes = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(speed_level=1))
    passes.getModulePassManager().run(program, passes)
    engine = llvm.create_mcjit_compiler(program, target)
    engine.finalize_object()
    # PYFUNCTYPE keeps the interpreter's lock, since the indices are global.
    call = ctypes.PYFUNCTYPE(None, ctypes.c_char_p, ctypes.c_int32, ctypes.c_int32)
    return parameters, call(engine.get_function_address("launch")), engine


def _launcher(kernel):
    """Threads run last to first, so that none can rely on those before it."""
    name, parameters = re.search(r'^define void (@"[^"]+")\((.*)\)', kernel, re.MULTILINE).groups()
    types = [parameter.split()[0] for parameter in parameters.split(", ")]
    loads = "\n".join(
        f"%at{i} = getelementptr i64, ptr %arguments, i64 {i}\n%a{i} = load {kind}, ptr %at{i}, align 1"
        for i, kind in enumerate(types)
    )
    readers = "\n".join(
        f"@{index} = global i32 0\ndefine i32 @read.{index}.x() {{\n%value = load i32, ptr @{index}\nret i32 %value\n}}"
        for index in _INDICES
    )
    return f"""
        {readers}
        declare void {name}({", ".join(types)})
        define void @launch(ptr %arguments, i32 %blocks, i32 %size) {{
        start:
            {loads}
            store i32 %size, ptr @ntid
            %threads = mul i32 %blocks, %size
            br label %loop
        loop:
            %left = phi i32 [%threads, %start], [%thread, %loop]
            %thread = sub i32 %left, 1
            %block = udiv i32 %thread, %size
            %within = urem i32 %thread, %size
            store i32 %block, ptr @ctaid
            store i32 %within, ptr @tid
            call void {name}({", ".join(f"{kind} %a{i}" for i, kind in enumerate(types))})
            %done = icmp eq i32 %thread, 0
            br i1 %done, label %end, label %loop
        end:
            ret void
        }}
    """
