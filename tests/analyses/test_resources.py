import subprocess
import sys

import pytest

import fdshell
from fdshell.model.problem import problem_of
from fdshell.shell.grid import Grid, Symmetry
from fdshell.solver import resources
from fdshell.solver.machine import available_memory, control_group_rooms
from fdshell.solver.refinement import nominal_spacing

TABLES = {
    "cylinder": {"radius": 500, "thickness": 10, "length": 500, "ends": "clamped"},
    "material": {"youngs_modulus": 206000, "poisson_ratio": 0.3, "yield_stress": 235},
    "imperfection": {"amplitude": 1.0, "half_waves": 4},
    "load": {"axial": 1, "bending": 1},
}


def case(**tables):
    return fdshell.Case(**TABLES | tables)


def test_all_solvers_agree_on_a_strength():
    grid = {"axial": 20, "circumferential": 16, "layers": 3}
    names = ("banded", "sparse", "fourier", "multigrid")
    results = [fdshell.run(case(grid=grid, analysis={"solver": name, "stop_at": 1})) for name in names]
    assert tuple(result.solver.split("+")[0] for result in results) == names
    assert [result.load_factor for result in results] == pytest.approx([results[0].load_factor] * 4, rel=1e-4)


@pytest.mark.parametrize(("around", "name"), [(40, "banded"), (400, "sparse")])
def test_auto_goes_by_the_circumference(around, name):
    problem = problem_of(case(grid={"axial": 8, "circumferential": around}))
    grid = Grid(problem.shell, nominal_spacing(problem), problem.symmetry)
    assert resources.solver_for("auto", grid)([grid.stencils]).name == name


def test_a_grid_beyond_the_memory_is_refused_by_its_keys(monkeypatch):
    monkeypatch.setattr(resources, "available_memory", lambda: 8e9)
    with pytest.raises(
        fdshell.InputError, match=r"grid.axial = 2000, grid.circumferential = 1400: .* 8 GB is available"
    ):
        fdshell.run(case(grid={"axial": 2000, "circumferential": 1400}))


def test_an_automatic_grid_beyond_the_memory_is_refused_by_the_cylinder(monkeypatch):
    monkeypatch.setattr(resources, "available_memory", lambda: 2e8)
    with pytest.raises(fdshell.InputError, match=r"radius/thickness = 2000 and length/radius = 4"):
        fdshell.run(case(cylinder={"radius": 10000, "thickness": 5, "length": 40000, "ends": "clamped"}))


def test_a_solver_beyond_the_memory_is_not_made(monkeypatch):
    monkeypatch.setattr(resources, "available_memory", lambda: 1e8)
    problem = problem_of(case(grid={"axial": 200, "circumferential": 100}))
    grid = Grid(problem.shell, nominal_spacing(problem), Symmetry())
    with pytest.raises(fdshell.AnalysisError, match=r"200 x 100 intervals \(symmetry: none\)"):
        resources.solver_for("auto", grid)([grid.stencils])


def test_the_budget_ends_the_refinement_and_says_so():
    usual = fdshell.run(case(weld={"angle": 0}, analysis={"tolerance": 0.001}))
    short = fdshell.run(case(weld={"angle": 0}, analysis={"tolerance": 0.001, "budget": 1}))
    assert [grid.load_factor for grid in short.grids] == [grid.load_factor for grid in usual.grids[:3]]
    assert short.error_estimate > 0.001 >= usual.error_estimate
    assert "analysis.budget" in " ".join(short.warnings) and "analysis.budget" not in " ".join(usual.warnings)


def test_control_groups_limit_the_memory(tmp_path):
    (tmp_path / "job/step").mkdir(parents=True)
    for folder, limit in (("job", "1000"), ("job/step", "max")):
        (tmp_path / folder / "memory.max").write_text(f"{limit}\n")
        (tmp_path / folder / "memory.stat").write_text("anon 300\nfile 600\n")
    (tmp_path / "memory").mkdir()
    (tmp_path / "memory/memory.limit_in_bytes").write_text("500\n")
    (tmp_path / "memory/memory.stat").write_text("total_rss 100\n")
    (tmp_path / "groups").write_text("0::/job/step\n3:cpu:/\n4:memory:/docker/abc\n")
    assert list(control_group_rooms(tmp_path / "groups", tmp_path)) == [700, 400]
    assert list(control_group_rooms(tmp_path / "absent", tmp_path)) == []
    assert available_memory() > 0


def test_a_warm_run_loads_every_kernel_beforehand_and_no_scipy():
    tables = TABLES | {
        "ring": [{"position": 250, "depth": 50, "thickness": 8}],
        "pressure": {"bottom": 0.1, "top": 0.1},
    }
    fdshell.run(fdshell.Case(**tables))
    script = f"""
import sys, fdshell
from fdshell.cpu.kernel_files import KernelCache
stages, load = [], KernelCache.load_overload
KernelCache.load_overload = lambda *given: stages.append("kernel " + given[0]._py_func.__name__) or load(*given)
fdshell.run(fdshell.Case(**{tables!r}), progress=lambda stage, fraction: stages.append(stage))
begun = next(i for i, stage in enumerate(stages) if stage.startswith("grid"))
early, late = set(stages[:begun]), {{stage for stage in stages[begun:] if stage.startswith("kernel")}}
assert all(stage.startswith("kernel") for stage in early), early
# Only a band that proves to need double precision loads its kernels a second time.
assert late <= early & {{"kernel _add", "kernel _factor", "kernel _substitute"}}, late
assert "scipy.linalg" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
