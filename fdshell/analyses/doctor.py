"""Proving an installation: reference cases on every back end and solver that it has."""

import platform
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import metadata

import numpy as np

from fdshell.analyses import strength
from fdshell.case import Case
from fdshell.cuda.devices import current_gpu, survey
from fdshell.cuda.failures import explained, raised_by_gpu
from fdshell.notices import withholding
from fdshell.results.diagnosis import Check, Diagnosis
from fdshell.solver import gpu_trial
from fdshell.solver.progress import Progress
from fdshell.version import __version__

_PACKAGES = ("numpy", "scipy", "numba", "cupy-cuda12x", "cupy-cuda13x", "nvmath-python", "distributed")

_PIER = {
    "cylinder": {"radius": 500, "thickness": 10, "length": 1000},
    "material": {"youngs_modulus": 206000, "poisson_ratio": 0.3, "yield_stress": 235},
    "imperfection": {"amplitude": 0.3, "half_waves": 8},
    "weld": {"angle": 0},
}
# With their load factors by CalculiX 2.20, in 20-node bricks.
REFERENCES = {
    "compression": (_PIER | {"load": {"axial": 1}}, 0.9661),
    "bending": (_PIER | {"load": {"bending": 1}}, 0.9465),
}
LARGE_GRID = 120, 160

_FROM_ELEMENTS = 0.025  # A solid model lies up to 1.6 % above the shell theory, and the grid adds up to 1 %.
# Rounding can change which steps are taken, and each run locates its peak to 0.1 %.
_BETWEEN_STRENGTHS = 0.002

# Gives a number or a vector, and the seconds that it took.
Trial = Callable[[Case], tuple[float | np.ndarray, float]]


def diagnose(progress: Progress | None = None) -> Diagnosis:
    report = progress or (lambda stage, fraction: None)
    gpus, obstacle = survey()
    versions = {"fdshell": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    solvers: list[str] = []
    if gpus:
        from fdshell.cuda.cudss import cudss_version

        solvers = ["auto"]
        if cudss := cudss_version():
            versions["cudss"], solvers = cudss, ["banded", "sparse"]  # ours, and cuDSS

    checks: list[Check] = []
    for number, (name, (tables, expected)) in enumerate(REFERENCES.items()):

        def tell(stage: str, fraction: float, done: int = number) -> None:
            report(stage, done / (len(REFERENCES) + 1))

        checks += _compare(name, Case(**tables), partial(_strength, tell), expected, solvers)
    if gpus:
        report("one iteration on a large grid", len(REFERENCES) / (len(REFERENCES) + 1))
        checks += _compare("one large iteration", gpu_trial.pier(LARGE_GRID), _iteration, None, solvers)
    return Diagnosis(versions, tuple(gpu._asdict() for gpu in gpus), obstacle, tuple(checks))


def _compare(name: str, case: Case, trial: Trial, expected: float | None, solvers: list[str]) -> Iterator[Check]:
    """The CPU against the reference, and then each of the GPU's solvers against the CPU."""
    on_cpu = None
    for backend, solver in [("cpu", "auto"), *(("cuda", solver) for solver in solvers)]:
        check = Check(name, backend, solver)
        try:
            value, seconds = trial(case.replace({"analysis.backend": backend, "analysis.solver": solver}))
        except Exception as error:  # Whatever a broken installation raises is the finding.
            finding = explained(error) if raised_by_gpu(error) else error
            yield check._replace(error=f"{type(finding).__name__}: {finding}")
            continue
        check = check._replace(load_factor=value if isinstance(value, float) else None, seconds=seconds)
        against: float | np.ndarray | None = on_cpu
        allowed = _BETWEEN_STRENGTHS if expected else gpu_trial.MOST_DIFFERENCE
        if backend == "cpu":
            on_cpu, against, allowed = value, expected, _FROM_ELEMENTS
        if against is not None:
            check = check._replace(
                difference=float(np.abs(value - against).max() / np.abs(against).max()), allowed=allowed
            )
        yield check


@withholding()
def _strength(progress: Progress, case: Case) -> tuple[float, float]:
    if case.analysis.backend == "cuda":  # The first run compiles, and starts CUDA's libraries.
        strength.run(case, progress=progress)
    result = strength.run(case, progress=progress)
    assert result.load_factor is not None
    return float(result.load_factor), result.seconds


def _iteration(case: Case) -> tuple[np.ndarray, float]:
    """The first correction of Newton's method, at a stable state that has partly yielded."""
    found = gpu_trial.iterate(case, current_gpu() if case.analysis.backend == "cuda" else None)
    if found.unstable_modes[0] or not found.unstable_modes[1]:
        raise ArithmeticError("the state should be stable, and one far beyond it should not")
    return found.vectors[0], sum(found.seconds.values()) - found.seconds["start"]
