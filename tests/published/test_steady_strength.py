"""The weakest path: its strength, and that it changes smoothly with the case."""

import numpy as np
import pytest

import fdshell
from fdshell.model.problem import problem_of
from fdshell.path.continuation import Path
from fdshell.shell.grid import Grid
from fdshell.solver.backends import make_structure
from fdshell.solver.flaws import flaw_of, weakest
from fdshell.solver.refinement import nominal_spacing
from fdshell.solver.solution import Solution
from references.samples import DATA, random_tables, samples

ORDINARY, DIAGRAM = samples("ordinary"), samples("diagram")


def strength(case):
    return fdshell.run(case.replace({"analysis.stop_at": 1})).load_factor


def test_the_samples_have_the_lowest_strength_of_six_random_flaws():
    results = [fdshell.run(fdshell.Case(**sample.tables)) for sample in ORDINARY + DIAGRAM]
    errors = np.array([r.load_factor / s.flawed - 1 for r, s in zip(results, ORDINARY + DIAGRAM, strict=True)])
    assert (abs(errors) <= 0.01).sum() >= 86
    assert abs(errors).max() <= 0.02
    assert sum(bool(result.warnings) for result in results[: len(ORDINARY)]) <= len(ORDINARY) / 10


@pytest.mark.parametrize("number", [2, 5, 8, 21, 25, 29])
def test_a_sweep_of_thickness_has_no_kink(number):
    case = fdshell.Case(**DIAGRAM[number].tables)
    waves, ratio = case.imperfections[0], case.cylinder.radius_over_thickness
    held = case.replace({"amplitude": waves.amplitude, "half_waves": waves.half_waves})
    found = np.array([strength(held.replace({"radius_over_thickness": ratio / 1.02**k})) for k in range(-3, 3)])
    assert found[1:-1] == pytest.approx((found[:-2] + found[2:]) / 2, rel=0.002)


def test_the_nodes_beside_a_seam_stay_put_when_their_count_steps():
    case = fdshell.Case(**DIAGRAM[8].tables)
    spacings = [nominal_spacing(problem_of(case.replace({"radius_over_thickness": r}))) for r in np.arange(50, 55, 0.1)]
    assert len({each.circumferential for each in spacings}) == 2
    angles = np.array([each.grading.angle(2 * np.pi * np.arange(1, 5) / each.circumferential) for each in spacings])
    assert abs(np.diff(np.log(angles), axis=0)).max() < 0.01  # The count's own step is 7 %.


def test_the_fifth_digit_does_not_matter():
    """Release 11d5965 gave no answer to the rounded case. CalculiX, on half the ring with tiny flaws, gives 0.410."""
    rounded = fdshell.load(DATA / "slow" / "no-answer.toml")
    found = strength(rounded)
    assert found == pytest.approx(DIAGRAM[22].flawed, rel=0.005)  # the weakest of six draws on the whole ring
    assert 0.98 * 0.410 < found < 0.410
    for changes in ({"length": 1666.6667}, {"thickness": 4.0001}, {"amplitude": 0.18939}):
        assert strength(rounded.replace(changes)) == pytest.approx(found, rel=0.001)


@pytest.mark.parametrize(("number", "factor"), [(21, 1.02**2), (25, 1 / 1.02)])
def test_rounding_does_not_choose_among_many_waves(number, factor):
    """Guided into the plastic range, these paths once went either of two ways, 0.35 % apart. Steps leave 0.12 %."""
    case = fdshell.Case(**DIAGRAM[number].tables)
    waves, ratio = case.imperfections[0], factor * case.cylinder.radius_over_thickness
    held = case.replace({"amplitude": waves.amplitude, "half_waves": waves.half_waves})
    found = [strength(held.replace({"radius_over_thickness": ratio * (1 + 1e-5 * k)})) for k in range(5)]
    assert max(found) / min(found) < 1.002


def test_a_fine_grid_does_not_pass_an_elastic_bifurcation():
    """On this one the stable bifurcation is rounded off. The path once went on to a peak 18 % higher."""
    case = fdshell.Case(**random_tables(1031), analysis={"strain": "logarithmic", "stop_at": 1})
    fine = fdshell.run(case.replace({"grid": {"axial": 54, "circumferential": 186, "layers": 12}, "step": 0.5}))
    assert fine.limit == "bifurcation"
    assert fine.load_factor == pytest.approx(strength(case), rel=0.005)


def test_a_ripple_that_a_coarser_grid_passed_does_not_end_the_path():
    """The third grid falls by just over 0.3 % at a local buckle, 7 % below the peak. That once left no answer."""
    result = fdshell.run(fdshell.Case(**random_tables(2169), analysis={"strain": "logarithmic", "stop_at": 1}))
    assert [grid.load_factor for grid in result.grids] == pytest.approx([0.22] * len(result.grids), rel=0.03)


def test_a_local_buckle_that_the_wall_outlives_is_named():
    """The wall beside the seam buckles at 0.089, on finer grids with hardly any fall of the load."""
    thin = fdshell.Case(**random_tables(172), grid={"axial": 24, "circumferential": 80, "layers": 3})
    result = fdshell.run(thin.replace({"amplitude": "0.3 thickness", "stop_at": 1}))
    assert result.load_factor > 0.2
    assert any("buckles locally" in warning for warning in result.warnings)


def test_a_guided_path_does_not_leap_to_another_branch_in_its_first_step():
    """The reversed flaw once went from rest to beyond the peak, on a wall that softens from the start."""
    result = fdshell.run(fdshell.Case(**random_tables(172), analysis={"tolerance": 0.03, "stop_at": 1}))
    assert result.flaw_spread < 0.003


def test_a_wall_that_recovers_from_its_limit_keeps_the_state_there():
    result = fdshell.run(fdshell.Case(**random_tables(172), analysis={"strain": "logarithmic"}))
    assert result.shape.yielded.any()


def test_a_wall_that_its_weld_stress_moves_far_finds_its_start():
    problem = problem_of(fdshell.Case(**random_tables(196), analysis={"strain": "logarithmic"}))
    grid = Grid(problem.shell, nominal_spacing(problem), problem.symmetry)
    structure = make_structure(problem, grid, problem.growing, problem.held)
    start = Path(structure).last.state
    assert abs(start.displacement).max() > problem.case.cylinder.thickness
    assert abs(start.residual).max() < 0.02 * abs(structure.unloaded().residual).max()


def test_a_wall_that_yields_widely_after_a_local_buckle_has_the_whole_flaw():
    """The ideal wall bifurcates with a trace of yielding, which alone would call for a fraction of it."""
    grid = {"axial": 26, "circumferential": 74, "layers": 4}
    problem = problem_of(fdshell.Case(**random_tables(1139), grid=grid).replace({"weld.angle": 0, "load": None}))
    found = weakest(problem, lambda own: Solution(own, nominal_spacing(own), 0.01, 1.3))
    x, angle = np.linspace(0, problem.shell.length, 7)[:, None], np.linspace(0, np.pi, 7)
    assert found.flaw(x, angle) == pytest.approx(flaw_of(found.problem)(x, angle))


@pytest.mark.parametrize(("ratio", "step", "lowest"), [(54.3, 1, -0.007), (55, 1, -0.01), (54.3, 0.1, -0.007)])
def test_no_length_of_step_passes_the_fork_to_a_weaker_path(ratio, step, lowest):
    """The other path carries 2 % more. The shortest steps once shrank until they filled the memory."""
    sample = ORDINARY[55]
    result = fdshell.run(fdshell.Case(**sample.tables).replace({"radius_over_thickness": ratio, "analysis.step": step}))
    assert lowest < result.load_factor / sample.flawed - 1 < 0.007  # The reference is for R/t = 54.3.
    assert result.grids[-1].steps < 100 / step


@pytest.mark.parametrize("sample", [ORDINARY[8], ORDINARY[14], ORDINARY[48], DIAGRAM[2], DIAGRAM[25]])
def test_where_the_steps_land_does_not_move_the_strength(sample):
    case = fdshell.Case(**sample.tables)
    ratios = case.cylinder.radius_over_thickness * (1 + 1e-5 * np.arange(4))
    found = [strength(case.replace({"radius_over_thickness": ratio})) for ratio in ratios]
    assert np.ptp(found) < 0.001 * found[0]


def test_the_estimate_covers_a_seam_in_bending_whose_first_grids_agree_by_chance():
    case = fdshell.Case(**random_tables(68), analysis={"strain": "logarithmic"})
    result = fdshell.run(case)
    fine = strength(case.replace({"grid": {"axial": 28, "circumferential": 44, "layers": 12}}))
    assert abs(result.load_factor / fine - 1) < result.error_estimate
