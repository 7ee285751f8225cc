import pytest

import fdshell
from fdshell.model.problem import problem_of
from fdshell.path.limits import climb
from fdshell.path.steps import Path
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver.refinement import spacing_at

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
        ShellStructure(Grid(problem.shell, spacing_at(problem, 1), problem.symmetry), problem.growing, problem.held)
    )
    limit = climb(path, PRECISION)
    assert limit.kind == "peak"
    return limit.at, path.points[limit.at].load_factor


def test_a_grid_eight_times_as_fine_finds_the_same_peak_in_at_most_twice_the_steps():
    """Its iteration is slower to settle, which must not shorten the steps without end."""
    (steps, strength), (fine_steps, fine_strength) = peak(216), peak(1728)
    assert fine_steps <= 2 * steps
    assert fine_strength == pytest.approx(strength, rel=2 * PRECISION)


def test_a_guide_is_not_stiff_at_its_peak():
    """A tall tube's softest mode is its sway, which hardly softens before the wall gives way."""
    tube = {"radius": 300, "thickness": 6, "length": 9000, "support": "cantilever"}
    problem = problem_of(fdshell.Case(cylinder=tube, material={"yield_stress": 355}, load={"shear": "10 kN"}))
    grid = Grid(problem.shell, spacing_at(problem, 0), problem.symmetry)
    path = Path(ShellStructure(grid, problem.growing, problem.held))
    limit = climb(path, 1e-3)
    level = next(n for n, point in enumerate(path.points) if point.slope < 0.03 * path.points[0].slope)
    assert level <= limit.at and path.points[level].softness > 0.1
    assert path.as_guide().softness_after(path.points[level - 1].position) == 0
