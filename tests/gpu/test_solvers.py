"""Assembly and the direct solvers on random matrices, against NumPy's dense algebra."""

import gc
from types import SimpleNamespace

import numpy as np
import pytest

from fdshell.cuda import cudss, operators
from fdshell.cuda.blocks import BlockSolver
from fdshell.cuda.cudss import CudssSolver
from fdshell.cuda.failures import GpuError
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils
from tests.gpu import strict_cudss
from tests.gpu.strict_cupy import asarray


def random_system(size, softened, seed):
    """Two parts along a chain, whose unknowns repeat and differ in scale. `softened` points have negative moduli."""
    random = np.random.default_rng(seed)
    scale, parts, dense = 10.0 ** random.uniform(-3, 3, size), [], np.zeros((size, size))
    for rows, first in ((4, np.arange(size)), (5, np.arange(0, size, 3))):
        offsets = np.sort(random.integers(0, 7, (len(first), 6)), axis=1)
        unknowns = np.minimum(first[:, None] + offsets - offsets[:, :1], size - 1).astype(np.int32)
        weights = random.normal(size=(len(first), rows, 6)) * scale[unknowns][:, None]
        weights[:, :, 1:] *= random.random((len(first), 1, 5)) > 0.2
        roots = random.normal(size=(len(first), rows, rows))
        moduli = roots @ roots.swapaxes(1, 2) + np.eye(rows)
        moduli[random.permutation(len(first))[:softened]] *= -3
        for own, weight, block in zip(unknowns, weights, moduli, strict=True):
            np.add.at(dense, (own[:, None], own), weight.T @ block @ weight)
        stencils = Stencils(unknowns, np.arange(len(first), dtype=np.int32), weights, size)
        parts.append(Stiffness(stencils, asarray(moduli)))
    return parts, dense / np.outer(scale, scale), scale


def solver_of(kind, parts):
    return kind([part.stencils for part in parts])


def check_solver(kind, size, softened, seed):
    parts, unscaled, scale = random_system(size, softened, seed)
    solver, forces = solver_of(kind, parts), np.random.default_rng(seed).normal(size=size)
    negatives = solver.factor(parts)
    assert negatives == (np.linalg.eigvalsh(unscaled) < 0).sum()
    expected = np.linalg.solve(unscaled, forces)
    found = solver.solve(asarray(forces * scale)).get() * scale
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-7 * abs(expected).max())
    return negatives


@pytest.mark.parametrize("softened", [0, 1, 20])
def test_blocks_count_and_solve_for_every_number_of_blocks(simulated, softened):
    negatives = [check_solver(BlockSolver, size, softened, size) for size in (*range(1, 60), 97, 200)]
    assert sum(map(bool, negatives)) > 50 if softened else not any(negatives)


@pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")
@pytest.mark.parametrize("softened", [0, 3])
def test_cudss_is_given_the_lower_triangle(simulated, with_cudss, softened):
    with_cudss()
    assert bool(check_solver(CudssSolver, 30, softened, 1)) == bool(softened)


@pytest.mark.parametrize("kind", [BlockSolver, CudssSolver])
def test_a_diverged_tangent_is_unstable_and_leaves_no_old_factor(simulated, with_cudss, kind):
    with_cudss()
    parts, _, _ = random_system(20, 0, 2)
    solver = solver_of(kind, parts)
    assert solver.factor(parts) == 0
    parts[0].moduli[7] = np.nan
    assert solver.factor(parts) > 0
    assert np.isnan(solver.solve(asarray(np.ones(20))).get()).all()


@pytest.mark.parametrize("kind", [BlockSolver, CudssSolver])
@pytest.mark.parametrize(("spring", "precision"), [(1.0, np.float32), (1e-7, np.float64)])
def test_single_precision_is_kept_only_where_it_serves(simulated, with_cudss, kind, spring, precision):
    """A chain of bars on springs, which is all but free to move if they are soft."""
    with_cudss()
    unknowns = (np.arange(29)[:, None] + [0, 1]).astype(np.int32)
    stencils = Stencils(unknowns, np.zeros(29, np.int32), np.array([[[-1.0, 1.0], [1.0, 0.0]]]), 30)
    solver = kind([stencils], np.float32)
    assert solver.factor([Stiffness(stencils, asarray(np.tile(np.diag([1.3, spring]), (29, 1, 1))))]) == 0
    shift = solver.solve(asarray(np.append(np.full(29, spring), 0.0))).get()
    assert (solver.precision, shift.dtype) == (precision, np.float64) and shift == pytest.approx(1, rel=1e-5)


def test_without_openmp_cudss_is_not_given_its_threading_layer(monkeypatch):
    real = pytest.importorskip("nvmath.sparse.advanced.direct_solver")

    def absent(name):
        raise OSError(name)

    monkeypatch.setattr(cudss, "ctypes", SimpleNamespace(CDLL=absent))
    monkeypatch.setattr(cudss, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(real, "_find_threading_lib_with_pathfinder", lambda: "libcudss_mtlayer_gomp.so.1")
    options = real.DirectSolverOptions(multithreading_lib=cudss.threading_layer.__wrapped__())
    assert real.get_threading_lib(None) and real.get_threading_lib(options.multithreading_lib) is None


def test_cudss_plans_once_and_is_freed(simulated, with_cudss):
    with_cudss()
    parts, _, _ = random_system(20, 0, 3)
    solver = solver_of(CudssSolver, parts)
    assert solver.factor(parts) == 0 and simulated.pool_releases == 1
    calls = solver._solver.calls
    assert solver.factor([Stiffness(stencils, -moduli) for stencils, moduli in parts]) == 20
    del solver
    gc.collect()
    assert calls == ["plan", "factorize", "factorize", "free"]


def test_cudss_without_an_inertia_is_not_taken_for_stable(simulated, with_cudss, monkeypatch):
    with_cudss()
    monkeypatch.setattr(strict_cudss.DirectSolver, "factorize", lambda self: SimpleNamespace(inertia=(0, 0), info=0))
    parts, _, _ = random_system(20, 0, 4)
    with pytest.raises(GpuError, match='solver = "banded"'):
        solver_of(CudssSolver, parts).factor(parts)


class Watched:
    """An array that notes which thread touches which entry, and takes no index from the end."""

    def __init__(self, array, name, log):
        self._array, self._name, self._log, self.shape = array, name, log, array.shape

    def _note(self, index, touches):
        assert min(np.atleast_1d(index)) >= 0
        touches.setdefault((self._name, index), set()).add(self._log.thread)

    def __len__(self):
        return len(self._array)

    def __getitem__(self, index):
        self._note(index, self._log.reads)
        return self._array[index]

    def __setitem__(self, index, value):
        self._note(index, self._log.writes)
        self._array[index] = value


def test_threads_stay_in_bounds_and_never_race(stand_in, monkeypatch):
    """As plain Python, where NumPy checks every index."""
    launched = set()

    def interpret(thread, count, *arguments):
        log = SimpleNamespace(thread=0, reads={}, writes={})

        def watched(argument):
            if isinstance(argument, tuple):
                return tuple(map(watched, argument))
            return Watched(argument.host, id(argument), log)

        for log.thread in range(count):
            thread(log.thread, *watched(arguments))
        assert all(len(threads | log.reads.get(entry, set())) == 1 for entry, threads in log.writes.items())
        launched.add(thread.__name__)

    monkeypatch.setattr(operators, "launch", interpret)
    assert check_solver(BlockSolver, 14, 2, 5) > 0
    stencils = random_system(14, 0, 6)[0][0].stencils
    displacement, device = np.sin(np.arange(14.0)), operators.on_device(stencils)
    forces = device.transposed(device.apply(asarray(displacement)))
    np.testing.assert_allclose(forces.get(), stencils.transposed(stencils.apply(displacement)), rtol=1e-9)
    assert device.largest(asarray(displacement)) == pytest.approx(abs(stencils.apply(displacement)).max())
    assert launched == {"gather", "scatter", "assemble", "peaks"}
