"""The CPU's time over the GPU's. A ratio above 1 is a gain."""

import time
from typing import Any

import fdshell
from fdshell.analyses.doctor import REFERENCES
from fdshell.cuda.cudss import cudss_version
from fdshell.cuda.devices import survey
from fdshell.solver.gpu_trial import TIMED_GRIDS, Trial

PIER = fdshell.Case(**REFERENCES["bending"][0])
GRIDS = (40, 32), (120, 160), (200, 280)
SWEPT_AXIAL = 120
SWEEP = {"grid.circumferential": [32, 160], "yield_stress": [235, 275, 315, 355, 390, 420, 460, 500]}


def steps() -> list[dict[str, Any]]:
    """The timings on which "auto" rests. It uses these new ones from now on."""
    rows = []
    for gpu in survey().gpus:
        for solver in ("auto", "banded") if cudss_version() else ("auto",):
            ratios = Trial(gpu, solver).measure().ratios
            rows += [
                {"gpu": gpu.name, "solver": solver, "grid": grid, "ratio": ratio}
                for grid, ratio in zip(TIMED_GRIDS, ratios, strict=False)
            ]
    return rows


def analyses() -> list[dict[str, Any]]:
    rows = []
    for axial, around in GRIDS:
        case = PIER.replace({"grid.axial": axial, "grid.circumferential": around})
        cpu, cuda = (fdshell.run(case.replace({"analysis.backend": backend})) for backend in ("cpu", "cuda"))
        rows.append(
            {"grid": (axial, around), "solver": cuda.solver}
            | _compared(cpu.seconds, cuda.seconds, abs(cuda.load_factor / cpu.load_factor - 1))
        )
    return rows


def sweep() -> dict[str, Any]:
    """Small and large grids on every core, without the GPUs and with them. The workers' start counts."""
    case, seconds, strengths = PIER.replace({"grid.axial": SWEPT_AXIAL, "sweep": SWEEP}), {}, {}
    for backend in ("auto", "cpu", "auto"):  # The first time, the workers time their GPUs.
        started = time.perf_counter()
        strengths[backend] = fdshell.sweep(case.replace({"analysis.backend": backend})).load_factor
        seconds[backend] = time.perf_counter() - started
    difference = (strengths["auto"] / strengths["cpu"] - 1).abs().max(skipna=False)
    return {"cases": len(strengths["cpu"])} | _compared(seconds["cpu"], seconds["auto"], float(difference))


def _compared(cpu: float, gpu: float, difference: float) -> dict[str, float]:
    return {"cpu_seconds": cpu, "gpu_seconds": gpu, "ratio": cpu / gpu, "difference": difference}
