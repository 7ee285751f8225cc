"""Elimination from both ends, against dense linear algebra."""

import numpy as np
import pytest

from fdshell.linalg import band, banded
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils


def random_matrix(random, size, reach):
    """Indefinite, with a ragged profile; as stencils with their moduli, and dense."""
    last = np.minimum(np.arange(size) + random.integers(reach, size=size) + 1, size - 1)
    unknowns = np.column_stack([np.arange(size), *[last] * 7]).astype(np.int32)
    weights = np.zeros((size, 1, 8))
    weights[:, 0, 0], weights[:-1, 0, 1] = 1.0, random.uniform(-0.3, 0.3, size - 1)
    moduli = random.choice([-1.0, 2.0, 3.0], (size, 1, 1))
    operator = np.eye(size)
    operator[np.arange(size), last] += weights[:, 0, 1]
    stencils = Stencils(unknowns, np.arange(size, dtype=np.int32), weights, size)
    return Stiffness(stencils, moduli), operator.T @ (moduli[:, 0] * operator)


@pytest.mark.parametrize("seed", range(12))
def test_two_ends_give_the_dense_solution_and_inertia(seed, monkeypatch):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(banded, "_ENTRIES_A_THREAD", 100)
    monkeypatch.setattr(band, "_CACHED_BYTES", 1e9 * (seed % 2))
    monkeypatch.setattr(band, "_ROWS_AT_ONCE", 1 + seed % 5)
    part, matrix = random_matrix(random, int(random.integers(400, 600)), int(random.integers(2, 70)))
    solver, forces = banded.BandedSolver([part.stencils]), random.normal(size=len(matrix))
    assert len(solver._ends) == 2
    assert solver.factor([part]) == (np.linalg.eigvalsh(matrix) < 0).sum() == (solver.pivots < 0).sum()
    assert np.log(abs(solver.pivots)).sum() == pytest.approx(np.linalg.slogdet(matrix)[1])
    solver.solve(np.full(len(matrix), np.nan))  # A diverged iteration must leave nothing behind.
    np.testing.assert_allclose(solver.solve(forces), np.linalg.solve(matrix, forces), atol=1e-8)


def test_a_short_wide_band_keeps_one_end(monkeypatch):
    monkeypatch.setattr(banded, "_ENTRIES_A_THREAD", 100)
    part, matrix = random_matrix(np.random.default_rng(0), 100, 90)
    solver = banded.BandedSolver([part.stencils])
    solver.factor([part])
    assert len(solver._ends) == 1
    np.testing.assert_allclose(matrix @ solver.solve(np.ones(100)), 1.0)
