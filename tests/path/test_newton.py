import pytest

import fdshell
from fdshell.model.problem import problem_of
from fdshell.path.continuation import Path
from fdshell.path.limits import climb
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver.refinement import nominal_spacing

PRECISION = 1e-3
TUBE = fdshell.Case(
    cylinder={"radius": 500, "thickness": 10, "length": 1000},
    material={"youngs_modulus": 206000, "yield_stress": 235},
    imperfection={"amplitude": 0.3, "half_waves": 8},
    weld={"angle": 0},
    grid={"circumferential": 16, "layers": 5},
)


def peak(axial):
    problem = problem_of(TUBE.replace({"grid.axial": axial}))
    path = Path(
        ShellStructure(Grid(problem.shell, nominal_spacing(problem), problem.symmetry), problem.growing, problem.held)
    )
    limit = climb(path, PRECISION)
    assert limit.kind == "peak"
    return limit.at, path.points[limit.at].load_factor


def test_a_grid_eight_times_as_fine_finds_the_same_peak_in_at_most_twice_the_steps():
    """Its iteration is slower to settle, which must not shorten the steps without end."""
    (steps, strength), (fine_steps, fine_strength) = peak(216), peak(1728)
    assert fine_steps <= 2 * steps
    assert fine_strength == pytest.approx(strength, rel=2 * PRECISION)
