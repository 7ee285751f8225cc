"""Under pressure, a wall with deep lobes has no peak."""

import pytest

import fdshell
from fdshell.model.problem import problem_of
from fdshell.path.continuation import Path
from fdshell.shell.grid import Grid
from fdshell.solver.backends import make_structure
from fdshell.solver.refinement import nominal_spacing

CAN = fdshell.Case(
    cylinder={"radius": 500, "thickness": 2, "length": 1500, "ends": "pinned"},
    material={"yield_stress": 690},
    pressure={"bottom": 0.1},
)


def test_lobes_do_not_shrink_the_scale_of_the_steps():
    def load_scale(case):
        problem = problem_of(case)
        grid = Grid(problem.shell, nominal_spacing(problem), problem.symmetry)
        return Path(make_structure(problem, grid, problem.growing, problem.held)).metric.load_factor

    lobed = CAN.replace({"imperfection": {"shape": "out_of_round", "lobes": 7, "amplitude": "2 thickness"}})
    assert 0.3 < load_scale(lobed) / load_scale(CAN) < 3


@pytest.mark.parametrize("rotation", [0.02, 0.05])
def test_an_oval_ring_reaches_the_rotation_limit_as_amplified_by_its_load(rotation):
    """w = a cos 2 angle turns the wall by 1.5 a/R, and grows by p/(p_cr - p) (Timoshenko and Gere, chapter 7)."""
    radius, thickness, amplitude = 500, 5, 2.0
    critical = 2e5 / (4 * (1 - 0.3**2)) * (thickness / radius) ** 3
    tube = fdshell.Case(
        cylinder={"radius": radius, "thickness": thickness, "length": 200 * radius, "ends": "pinned"},
        material={"model": "elastic", "youngs_modulus": 2e5},
        pressure={"bottom": critical},
        imperfection={"shape": "out_of_round", "lobes": 2, "amplitude": amplitude},
        analysis={"rotation_limit": rotation},
    )
    result, growth = fdshell.run(tube), rotation * radius / (1.5 * amplitude)
    assert result.limit == "deformation"
    assert result.load_factor == pytest.approx(growth / (1 + growth), rel=0.03)
    assert f"{rotation} rad" in " ".join(result.warnings)


def test_gmnia_names_the_rotation_that_ended_a_trial():
    found = fdshell.gmnia(CAN.replace({"analysis.rotation_limit": 0.02}), shapes="mode", depths=[1], workers=1)
    assert found.trials[-1].result.limit == "deformation"
    assert "rotation of 0.02 rad is taken" in " ".join(found.warnings)
