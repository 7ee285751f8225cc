"""One stage of the check, in a process of its own: python -m gpu.stages NAME FILE"""

import json
import os
import platform
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib import metadata
from pathlib import Path

from fdshell.cuda import compiler
from fdshell.cuda.cudss import CudssSolver, cudss_version
from fdshell.cuda.devices import current_gpu, survey
from fdshell.notices import withholding
from fdshell.solver.gpu_trial import MOST_DIFFERENCE, SMALL_GRID, iterate, pier
from gpu import cases, comparisons, hardware
from gpu.check import NO_GPU
from gpu.comparisons import Findings

# Each row has a name, and the work that gives its findings.
Rows = Iterator[tuple[str, Callable[[], Findings]]]

# With about 15,000, 84,000 and 250,000 unknowns.
TIMED = ((120, 160), "quarter"), ((200, 140), "none"), ((280, 300), "none")


def smoke() -> Rows:
    """From the smallest piece to a whole run, so that the first failure shows where the fault is."""
    yield "one front", partial(comparisons.of_solver, 3, 4, 0)
    yield "many fronts, indefinite", partial(comparisons.of_solver, 20, 24, 30)
    yield "the wall's points", partial(comparisons.at_points, cases.QUICK)
    yield "one iteration", partial(_operations, SMALL_GRID, "quarter", "banded")
    yield "one run", partial(comparisons.of_runs, cases.QUICK)


def timings() -> Rows:
    for intervals, symmetry in TIMED:
        name = f"{intervals[0]} x {intervals[1]} intervals"
        yield name, partial(_operations, intervals, symmetry, "banded")
        yield f"{name}, cuDSS", _with_cudss(partial(_operations, intervals, symmetry, "sparse"))


def runs() -> Rows:
    """The GPU's come first, since the CPU's may use up the time."""
    run = cache(lambda name, backend: cases.run_on(backend, cases.LARGE[name]))

    def on_gpu(name: str) -> Findings:
        first = cases.run_on("cuda", cases.LARGE[name])  # This one compiles.
        return {"first_seconds": first.seconds, "gpu_seconds": run(name, "cuda").seconds, "solver": first.solver}

    def on_cpu(name: str) -> Findings:
        cpu, cuda = run(name, "cpu"), run(name, "cuda")
        return comparisons.of_results(cpu, cuda) | {"cpu_seconds": cpu.seconds, "ratio": cpu.seconds / cuda.seconds}

    yield from ((f"{name}, GPU", partial(on_gpu, name)) for name in cases.LARGE)
    yield from ((f"{name}, CPU", partial(on_cpu, name)) for name in cases.LARGE)


def tests() -> Rows:
    yield "cuDSS, indefinite", _with_cudss(partial(comparisons.of_solver, 20, 24, 30, CudssSolver))
    for name, case in cases.AT_POINTS.items():
        yield f"points: {name}", partial(comparisons.at_points, case)
    for name, case in cases.CASES.items():
        yield name, partial(comparisons.of_runs, case)
        yield f"{name}, cuDSS", _with_cudss(partial(comparisons.of_runs, case, "sparse"))
    sweep = cases.QUICK.replace({"sweep.yield_stress": list(range(235, 395, 20))})
    yield "a sweep on several streams", partial(comparisons.of_sweeps, sweep)


def _with_cudss(work: Callable[[], Findings]) -> Callable[[], Findings]:
    return work if cudss_version() else lambda: {"skipped": "cuDSS is not installed"}


def _operations(intervals: tuple[int, int], symmetry: str, solver: str) -> Findings:
    """The CPU is timed as it runs in an analysis, and compared in double precision."""
    import cupy

    cupy.get_default_memory_pool().free_all_blocks()
    gpu = iterate(pier(intervals, solver, symmetry), current_gpu())
    cpu = iterate(case := pier(intervals, "auto", symmetry), None, exact=False)
    exact = iterate(case, None) if cpu.solver == "banded" else cpu
    return {
        "unknowns": gpu.vectors.shape[1],
        "gpu_seconds": gpu.seconds,
        "cpu_seconds": cpu.seconds,
        "gpu_bytes": cupy.get_default_memory_pool().total_bytes(),
        "difference": gpu.difference(exact),
        "allowed": MOST_DIFFERENCE,
        "sound": gpu.unstable_modes == exact.unstable_modes,
    }


def _machine() -> Findings:
    versions = {"python": platform.python_version(), "cudss": cudss_version()}
    for package in ("numpy", "scipy", "numba", "cupy-cuda12x", "cupy-cuda13x"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    with suppress(ImportError, OSError, RuntimeError):
        versions["nvrtc"] = str(compiler.version())
    return {"gpus": hardware.cards(), "system": platform.platform(), "cores": os.cpu_count(), "versions": versions}


def main(name: str, file: str) -> int:
    rows: list[Findings] = []
    found = {"status": "unfinished", "machine": _machine(), "rows": rows}

    def save() -> None:
        compiler.keep(Path(file), json.dumps(found, indent=1).encode())

    save()
    if obstacle := survey().obstacle:
        print(f"There is no GPU to check: {obstacle}.")
        return NO_GPU
    for title, work in {stage.__name__: stage for stage in (smoke, timings, runs, tests)}[name]():
        rows.append(row := {"name": title, "outcome": "unfinished"})
        save()
        started = time.perf_counter()
        try:
            with withholding():
                row |= work()
            row["outcome"] = "skipped" if "skipped" in row else "passed" if comparisons.passes(row) else "failed"
        except Exception:  # Whatever a broken installation raises is the finding.
            row |= {"outcome": "failed", "error": traceback.format_exc()}
        row["seconds"] = time.perf_counter() - started
        save()
        print(json.dumps(row), flush=True)
    return int(any(row["outcome"] == "failed" for row in rows))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
