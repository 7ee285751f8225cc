"""The CUDA back end against the CPU, or against dense algebra. The check runs these on a GPU, and the tests under g++.

Each returns its findings, with a relative `difference` and the most that is `allowed`.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import fdshell
from fdshell.cuda.devices import current_gpu
from fdshell.cuda.frontal import FrontalSolver
from fdshell.linalg.solver import Solver, Stiffness
from fdshell.linalg.stencils import Stencils
from fdshell.solver.gpu_trial import structure_of
from gpu.cases import BETWEEN_STRENGTHS, run_on

Findings = dict[str, Any]

# Over the largest entry. A law stops its own iteration at about 1e-11 of the stress, and a ring's fibre at 1e-9.
_AT_POINTS = 1e-9
_OF_SOLUTIONS = 1e-7  # An indefinite matrix may have small pivots.


def _difference(found: Any, expected: np.ndarray) -> float:
    return float(abs(found.get() - expected).max(initial=0) / (abs(expected).max(initial=0) or 1))


def at_points(case: fdshell.Case) -> Findings:
    """Every part's derivatives, forces, memory and tangents, in two steps that yield, unload and turn."""
    import cupy

    cpu, gpu = structure_of(case, None), structure_of(case, current_gpu())
    random, differences, yielded = np.random.default_rng(0), [], False
    for part, stencils, twin, its_stencils in zip(cpu.parts, cpu.stencils, gpu.parts, gpu.stencils, strict=True):
        old = np.zeros(part.memory_size)
        for _ in range(2):
            displacement = random.normal(size=cpu.grid.size)
            displacement *= 3 / cpu.strain_used(displacement)
            given, new, its_new = stencils.apply(displacement), np.empty(len(old)), cupy.empty(len(old))
            on_gpu = its_stencils.apply(cupy.asarray(displacement)), cupy.asarray(old)
            forces, its_forces = part.respond(given, old, new), twin.respond(*on_gpu, its_new)
            pairs = [(on_gpu[0], given), (its_forces, forces), (its_new, new)]
            pairs += [(its_stencils.transposed(its_forces), stencils.transposed(forces))]
            pairs += [
                (twin.moduli(*on_gpu, *how), part.moduli(given, old, *how)) for how in ((True, 0.0), (False, 0.3))
            ]
            differences += [_difference(*pair) for pair in pairs]
            old, yielded = new, yielded or bool(new.any())
    points = sorted({part.point.__name__ for part in cpu.parts})
    return {"points": points, "difference": float(np.max(differences)), "allowed": _AT_POINTS, "sound": yielded}


def random_system(rings: int, width: int, softened: int) -> tuple[list[Stiffness], np.ndarray, np.ndarray]:
    """Two parts on a closed wall, whose unknowns differ in scale. `softened` points have negative moduli.

    Returns the parts, their dense matrix with those scales taken out, and the scales.
    """
    import cupy

    random, size = np.random.default_rng([rings, width, softened]), 3 * rings * width
    scale, parts, dense = 10.0 ** random.uniform(-3, 3, size), [], np.zeros((size, size))
    for rows, own_rings in ((4, range(rings)), (2, [rings // 2])):
        unknowns, weights = (
            np.zeros((len(own_rings) * width, 16), np.int32),
            np.zeros((len(own_rings) * width, rows, 16)),
        )
        roots = random.normal(size=(len(unknowns), rows, rows))
        moduli = roots @ roots.swapaxes(1, 2) + np.eye(rows)
        moduli[random.permutation(len(unknowns))[:softened]] *= -3
        for point, (ring, j) in enumerate((ring, j) for ring in own_rings for j in range(width)):
            nodes = {min(ring + a, rings - 1) * width + (j + b) % width for a in (0, 1) for b in (0, 1)}
            own = np.array(sorted(3 * node + k for node in nodes for k in range(3)))
            unknowns[point], weight = np.pad(own, (0, 16 - len(own)), "edge"), random.normal(size=(rows, len(own)))
            weights[point, :, : len(own)] = weight * scale[own]
            dense[own[:, None], own] += weight.T @ moduli[point] @ weight
        stencils = Stencils(unknowns, np.arange(len(unknowns), dtype=np.int32), weights, size)
        parts.append(Stiffness(stencils, cupy.asarray(moduli)))
    return parts, dense, scale


def of_solver(
    rings: int, width: int, softened: int, make: Callable[[Sequence[Stencils]], Solver] | None = None
) -> Findings:
    """The count of negative eigenvalues, and a solution."""
    import cupy

    parts, dense, scale = random_system(rings, width, softened)
    solver = (make or partial(FrontalSolver, width=width, closed=True))([part.stencils for part in parts])
    forces, negatives = np.sin(np.arange(len(dense)) + 1.0), solver.factor(parts)
    found = solver.solve(cupy.asarray(forces * scale)) * cupy.asarray(scale)
    difference, sound = (
        _difference(found, np.linalg.solve(dense, forces)),
        negatives == sum(np.linalg.eigvalsh(dense) < 0),
    )
    return {"negatives": negatives, "difference": difference, "allowed": _OF_SOLUTIONS, "sound": bool(sound)}


def of_results(cpu: fdshell.Result, cuda: fdshell.Result) -> Findings:
    """Twin buckles part at their peak, so rounding can decide whether that is called a peak or a bifurcation."""
    alike = cpu.limit == cuda.limit or {cpu.limit, cuda.limit} == {"peak", "bifurcation"}
    return {
        "unknowns": cuda.grids[-1].unknowns,
        "load_factor": cuda.load_factor,
        "limits": [cpu.limit, cuda.limit],
        "difference": abs(cuda.load_factor / cpu.load_factor - 1),
        "allowed": BETWEEN_STRENGTHS,
        "sound": (cpu.backend, cuda.backend) == ("cpu", "cuda") and alike,
    }


def of_runs(case: fdshell.Case, solver: str = "banded") -> Findings:
    """The GPU takes our own solver for "banded", and cuDSS for "sparse"."""
    return of_results(run_on("cpu", case), run_on("cuda", case, solver))


def of_sweeps(case: fdshell.Case) -> Findings:
    cpu = fdshell.sweep(case.replace({"analysis.backend": "cpu"}), workers=1).load_factor
    cuda = fdshell.sweep(case.replace({"analysis.backend": "cuda"})).load_factor
    return {"difference": float((cuda / cpu - 1).abs().max(skipna=False)), "allowed": BETWEEN_STRENGTHS}


def passes(findings: Findings) -> bool:
    return findings.get("sound", True) and findings.get("difference", 0.0) <= findings.get("allowed", 0.0)
