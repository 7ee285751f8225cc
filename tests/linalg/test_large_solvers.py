"""Every solver against NumPy's dense algebra, on tangents of real shells."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fdshell
from fdshell.linalg import dissection
from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.csr import SparseMatrix
from fdshell.linalg.iterative import conjugate_gradients
from fdshell.linalg.multifrontal import SparseSolver, signed_cholesky
from fdshell.linalg.solver import Stiffness
from fdshell.model.problem import problem_of
from fdshell.shell import strains
from fdshell.shell.bases import rigid_motions
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Grid, Symmetry
from fdshell.shell.structure import ShellStructure
from fdshell.solver.refinement import nominal_spacing
from fdshell.solver.resources import solver_for

STEEL = {"youngs_modulus": 206000, "poisson_ratio": 0.3, "yield_stress": 235}
QUARTER, HALF, WHOLE = Symmetry(1, 1), Symmetry(0, 1), Symmetry()
RINGED = {"ring": [{"position": 250, "depth": 50, "thickness": 8}], "pressure": {"bottom": 0.5, "top": 0.1}}
SHELLS = {
    "quarter": (QUARTER, "clamped", {}),
    "half": (HALF, "pinned", {}),
    "whole": (WHOLE, "clamped", {}),
    "warping": (WHOLE, "BC2f", {}),
    "cantilever": (HALF, {"bottom": "clamped", "top": "free"}, {}),
    "ringed": (WHOLE, "clamped", RINGED),
}
SOLVERS = ("banded", "sparse", "fourier", "multigrid")


def shell(symmetry, ends, tables, axial=12, around=20, grading=0.0):
    cylinder = {"radius": 500, "thickness": 10, "length": 600, "ends": ends}
    grid = {"axial": axial, "circumferential": around, "layers": 3}
    problem = problem_of(fdshell.Case(cylinder=cylinder, material=STEEL, load={"axial": 1}, grid=grid, **tables))
    spacing = replace(nominal_spacing(problem), grading=Grading((grading,)))
    return ShellStructure(Grid(problem.shell, spacing, symmetry), problem.growing, problem.held)


def tangent(structure, load_factor, roughness=0.0):
    """At the linear response to the load, roughened so that no symmetry is left."""
    start = structure.unloaded()
    structure.factor(start)
    displacement = load_factor * structure.solve(start.load)
    displacement += roughness * np.random.default_rng(1).standard_normal(len(displacement))
    state = structure.evaluate(displacement, load_factor, start)
    return list(map(Stiffness, structure.stencils, structure.moduli(state, False)))


def dense(parts):
    matrix = np.zeros((parts[0].stencils.size,) * 2)
    for stencils, moduli in parts:
        for unknowns, kind, block in zip(stencils.unknowns, stencils.kind, moduli, strict=True):
            np.add.at(matrix, np.ix_(unknowns, unknowns), stencils.weights[kind].T @ block @ stencils.weights[kind])
    return matrix


def solver(name, structure):
    return solver_for(name, structure.grid)(structure.stencils)


@pytest.mark.parametrize("name", SHELLS)
def test_solution_and_inertia_before_and_after_buckling(name):
    structure = shell(*SHELLS[name], grading=0.3)
    solvers = [solver(kind, structure) for kind in SOLVERS]
    force = np.random.default_rng(2).standard_normal(structure.grid.size)
    counts = []
    for load_factor in (0.5, 4.0, 0.3):
        parts = tangent(structure, load_factor, roughness=0.002)
        matrix = dense(parts)
        counts.append(np.count_nonzero(np.linalg.eigvalsh(matrix) < 0))
        exact = np.linalg.solve(matrix, force)
        assert abs(SparseMatrix(structure.stencils).assemble(parts) - matrix).max() < 1e-12 * abs(matrix).max()
        for each in solvers:
            assert each.factor(parts) == counts[-1]
            assert abs(each.solve(force) - exact).max() < 1e-4 * abs(exact).max()
    assert counts[0] == counts[2] == 0 < counts[1]
    assert [(each.name, each.handovers) for each in solvers[2:]] == [("fourier+sparse", 1), ("multigrid+sparse", 1)]


@pytest.mark.parametrize("name", ["fourier", "multigrid"])
def test_iteration_finds_one_barely_unstable_mode(name):
    """One point is softened to just either side of singular, which neither the mean tangent nor the diagonal shows."""
    structure = shell(QUARTER, "clamped", {})
    ((stencils, moduli),) = tangent(structure, 0.3)
    point, row = len(moduli) // 2, strains.W_X
    gradient = np.bincount(stencils.unknowns[point], stencils.weights[stencils.kind[point], row], stencils.size)
    critical = 1 / (gradient @ np.linalg.solve(dense([Stiffness(stencils, moduli)]), gradient))
    for share, negatives in ((0.9999, 0), (1.0001, 1)):
        softened = moduli.copy()
        softened[point, row, row] -= share * critical
        iterative = solver(name, structure)
        assert iterative.factor([Stiffness(stencils, softened)]) == iterative.handovers == negatives
        assert iterative.iterations > 0


@pytest.mark.parametrize("name", ["quarter", "half", "whole", "cantilever", "ringed"])
def test_fourier_is_exact_about_an_axisymmetric_state(name):
    structure = shell(*SHELLS[name])
    fourier = solver("fourier", structure)
    assert fourier.factor(tangent(structure, 0.8)) == 0
    assert (fourier.name, fourier.iterations) == ("fourier", 1)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_tangent_that_is_not_a_number_is_not_stable(name):
    structure = shell(QUARTER, "clamped", {})
    parts = tangent(structure, 0.1)
    parts[0].moduli[30] = np.nan
    assert solver(name, structure).factor(parts) > 0


def test_single_precision_gives_way_even_if_the_first_matrix_is_lucky(monkeypatch):
    structure = shell(WHOLE, "clamped", {})
    state = structure.unloaded()
    parts, forces = list(map(Stiffness, structure.stencils, structure.moduli(state, False))), state.load
    structure.factor(state)
    solver, errors = BandedSolver(structure.stencils, np.float32, 0.1), iter([0.02, 0.3])
    monkeypatch.setattr(solver, "_error", lambda parts: next(errors))
    assert [(solver.factor(parts), solver.precision) for _ in range(2)] == [(0, np.float32), (0, np.float64)]
    assert solver.solve(forces) == pytest.approx(structure.solve(forces))


def test_rigid_motions_strain_nothing_away_from_the_ends():
    grid = shell(WHOLE, "clamped", {}, grading=0.3).grid
    motions = rigid_motions(grid)
    assert np.linalg.matrix_rank(motions) == 6
    for motion in motions.T.copy():
        inner = grid.stencils.apply(motion).reshape(*grid.area.shape, -1)[2:-2]
        straining = inner[..., [strains.U_X, strains.STRETCH, strains.K_X, strains.K_Y, strains.K_XY]]
        assert abs(straining).max() < 1e-12
        assert abs(inner[..., strains.V_X] + inner[..., strains.U_Y]).max() < 1e-12


@given(st.integers(1, 39), st.floats(0, 15), st.integers(0))
def test_signed_cholesky_of_any_symmetric_matrix(size, shift, seed):
    matrix = np.random.default_rng(seed).standard_normal((size, size))
    matrix += matrix.T + shift * np.eye(size)
    factor, signs = np.tril(matrix), np.empty(size)
    signed_cholesky(factor, signs)
    assert np.tril(factor) * signs @ np.tril(factor).T == pytest.approx(matrix, abs=1e-7)
    assert np.count_nonzero(signs < 0) == np.count_nonzero(np.linalg.eigvalsh(matrix) < 0)


def test_conjugate_gradients_end_with_the_distinct_eigenvalues():
    diagonal, force = np.repeat([1.0, 3.0, 7.0], 5), np.ones(15)
    solution, iterations = conjugate_gradients(lambda x: diagonal * x, np.copy, force, 1e-10, 10)
    assert solution == pytest.approx(1 / diagonal) and iterations == 3
    assert conjugate_gradients(lambda x: diagonal * x, np.copy, force, 1e-10, 2).solution is None
    assert conjugate_gradients(lambda x: (diagonal - 2) * x, np.copy, force, 1e-10, 10).solution is None


@pytest.mark.parametrize(("symmetry", "axial", "around"), [(QUARTER, 120, 200), (WHOLE, 20, 160), (HALF, 200, 80)])
def test_the_size_of_the_factor_is_foreseen(symmetry, axial, around):
    grid = shell(symmetry, "clamped", {}, axial, around).grid
    sparse = SparseSolver([grid.stencils], grid.circle.width, not symmetry.meridian)
    foreseen = dissection.estimate(*grid.area.shape, not symmetry.meridian)
    assert foreseen == pytest.approx((sparse.entries, sparse.flops), rel=0.4)
