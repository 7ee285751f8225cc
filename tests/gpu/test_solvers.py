"""Assembly and the direct solvers on random matrices, against NumPy's dense algebra."""

import gc
import inspect
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from fdshell.cuda import costs, devices, fronts, newton, operators, structure
from fdshell.cuda.cudss import CudssSolver
from fdshell.cuda.failures import GpuError
from fdshell.cuda.frontal import FrontalSolver
from fdshell.cuda.launch import Kernel
from fdshell.linalg import dissection
from fdshell.linalg.solver import Stiffness
from fdshell.solver import gpu_trial, structures
from gpu.comparisons import of_solver, passes, random_system
from tests.gpu import strict_cudss
from tests.gpu.strict_cupy import asarray


def solver_of(kind, parts, width=5):
    make = partial(kind, width=width, closed=True) if kind is FrontalSolver else kind
    return make([part.stencils for part in parts])


@pytest.mark.parametrize("softened", [0, 1, 20])
@pytest.mark.parametrize(("rings", "width"), [(2, 2), (4, 8), (57, 3), (3, 75), (19, 12), (15, 15)])
def test_fronts_count_and_solve_for_any_shape_of_the_tree(simulated, rings, width, softened):
    found = of_solver(rings, width, softened)
    assert passes(found), found
    assert softened == 1 or bool(found["negatives"]) == bool(softened)


@pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")
@pytest.mark.parametrize("softened", [0, 3])
def test_cudss_is_given_the_lower_triangle(simulated, with_cudss, softened):
    with_cudss()
    assert passes(found := of_solver(4, 5, softened, CudssSolver)) and bool(found["negatives"]) == bool(softened)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", [FrontalSolver, CudssSolver])
@pytest.mark.parametrize("wrong", [np.nan, np.inf, 1e308])
def test_a_diverged_tangent_is_unstable_and_spoils_no_later_one(simulated, with_cudss, kind, wrong):
    with_cudss()
    parts, _, _ = random_system(14, 5, 0)
    solver, forces, moduli = solver_of(kind, parts), asarray(np.ones(210)), parts[0].moduli
    assert solver.factor(parts) == 0
    sound, solution = moduli.copy(), solver.solve(forces).get()
    moduli[7, 0, 0] = wrong
    assert solver.factor(parts) > 0 and np.isnan(solver.solve(forces).get()).all()
    moduli[...] = sound
    assert solver.factor(parts) == 0 and (solver.solve(forces).get() == solution).all()


def test_a_solution_takes_three_calls_and_a_factorization_ten(simulated):
    parts, _, _ = random_system(19, 12, 0)
    solver, forces = solver_of(FrontalSolver, parts, 12), asarray(np.ones(684))
    solver.factor(parts)
    solver.solve(forces)
    simulated.calls = 0
    simulated.crossings.clear()
    solver.solve(forces)
    assert simulated.calls == 3 and not simulated.crossings
    solver.factor(parts)
    assert simulated.calls <= 3 + 10 and simulated.crossings == {"scalars": 1}


def test_a_solver_goes_on_after_a_larger_one_has_moved_the_workspace(simulated):
    parts, _, _ = random_system(14, 5, 3)
    solver, forces = solver_of(FrontalSolver, parts), asarray(np.ones(210))
    negatives, solution = solver.factor(parts), solver.solve(forces).get()
    assert passes(of_solver(19, 12, 0)) and (solver.solve(forces).get() == solution).all()
    assert solver.factor(parts) == negatives and (solver.solve(forces).get() == solution).all()


def test_the_estimate_of_the_memory_is_safe_and_close(simulated):
    case = gpu_trial.pier((32, 40), symmetry="none")
    gpu_trial.iterate(case, devices.current_gpu())
    grid = gpu_trial.structure_of(case, None).grid
    size = structures.size_of(gpu_trial.problem_of(case), grid)
    without_states = costs.device_bytes(size._replace(memory=-12 * size.points))
    assert simulated.most_bytes < without_states < 2 * simulated.most_bytes


@pytest.mark.parametrize(("rings", "width"), [(280, 300), (1200, 70), (100, 840)])
def test_250_000_unknowns_fit_in_24_gb_with_four_classes_of_symmetry(rings, width):
    entries, _ = dissection.estimate(rings, width, closed=True)
    assert 2 * costs.device_bytes(costs.Size(rings * width, entries, 20 * rings * width, 4)) < 24e9


def test_no_threads_race_or_leave_their_arrays(watched):
    assert passes(of_solver(12, 12, 5))
    gpu_trial.iterate(gpu_trial.pier((8, 8)), devices.current_gpu())
    modules = fronts, newton, operators, structure
    kernels = {name for module in modules for name, each in inspect.getmembers(module) if isinstance(each, Kernel)}
    assert set(+watched.touches) == kernels


def test_cudss_plans_once_and_is_freed(simulated, with_cudss):
    with_cudss()
    parts, _, _ = random_system(4, 5, 0)
    solver = solver_of(CudssSolver, parts)
    assert solver.factor(parts) == 0 and simulated.pool_releases == 1
    calls = solver._solver.calls
    assert solver.factor([Stiffness(stencils, -moduli) for stencils, moduli in parts]) == 60
    del solver
    gc.collect()
    assert calls == ["plan", "factorize", "factorize", "free"]


def test_cudss_without_an_inertia_is_not_taken_for_stable(simulated, with_cudss, monkeypatch):
    with_cudss()
    monkeypatch.setattr(strict_cudss.DirectSolver, "factorize", lambda self: SimpleNamespace(inertia=(0, 0), info=0))
    parts, _, _ = random_system(4, 5, 0)
    with pytest.raises(GpuError, match='solver = "banded"'):
        solver_of(CudssSolver, parts).factor(parts)
