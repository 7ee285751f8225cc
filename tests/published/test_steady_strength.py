"""The weakest path: its strength, and that it changes smoothly with the case."""

import numpy as np
import pytest

import fdshell
from fdshell.model.problem import problem_of
from fdshell.path.continuation import Path
from fdshell.shell.description import Shell
from fdshell.shell.grid import Grid
from fdshell.solver.backends import make_structure
from fdshell.solver.refinement import nominal_spacing
from references.samples import DATA, random_tables, samples
from references.structures import structures

ORDINARY, DIAGRAM = samples("ordinary"), samples("diagram")


def strength(case):
    return fdshell.run(case.replace({"analysis.stop_at": 1})).load_factor


@pytest.mark.slow
def test_built_structures_lie_within_their_estimates():
    errors, estimates = np.transpose(
        [
            ((result := fdshell.run(fdshell.Case(**each.tables))).load_factor / each.flawed - 1, result.error_estimate)
            for each in structures().values()
        ]
    )
    assert (abs(errors) <= estimates + 0.004).sum() >= 28  # That is the references' own error.
    assert errors.max() <= 0.012


@pytest.mark.slow
def test_the_samples_have_the_lowest_strength_of_six_random_flaws():
    results = [fdshell.run(fdshell.Case(**sample.tables)) for sample in ORDINARY + DIAGRAM]
    errors = np.array([r.load_factor / s.flawed - 1 for r, s in zip(results, ORDINARY + DIAGRAM, strict=True)])
    assert (abs(errors) <= 0.01).sum() >= 80
    assert abs(errors).max() <= 0.02
    assert sum(bool(result.warnings) for result in results[: len(ORDINARY)]) <= len(ORDINARY) / 10


@pytest.mark.parametrize("number", [5, 11, 21])
def test_a_sweep_of_thickness_has_no_kink_beyond_its_estimate(number):
    case = fdshell.Case(**DIAGRAM[number].tables)
    waves, ratio = case.imperfections[0], case.cylinder.radius_over_thickness
    held = case.replace({"amplitude": waves.amplitude, "half_waves": waves.half_waves})
    results = [
        fdshell.run(held.replace({"radius_over_thickness": ratio / 1.02**k, "stop_at": 1})) for k in range(-2, 3)
    ]
    found, estimates = np.transpose([(each.load_factor, each.error_estimate) for each in results])
    assert found[1:-1] == pytest.approx((found[:-2] + found[2:]) / 2, rel=0.004 + estimates.max())


def test_a_cone_that_yields_in_shear_is_as_strong_in_two_strakes_as_in_one():
    cone = fdshell.load(DATA / "hard" / "cone.toml")
    strakes = [{"height": 549.77, "top_radius": 890.046}, {"height": 950.23, "top_radius": 700}]
    split = cone.to_dict() | {"cylinder": {"radius": 1000, "support": "guided"}}
    split["strake"] = [each | {"thickness": 25} for each in strakes]
    assert strength(fdshell.Case(**split)) == pytest.approx(strength(cone), rel=0.002)


@pytest.mark.slow
def test_a_fine_grid_finds_the_same_weak_path():
    fine = fdshell.load(DATA / "hard" / "fine-grid.toml")
    assert strength(fine) == pytest.approx(strength(fine.replace({"grid": None})), rel=0.01)


def test_a_default_that_is_written_out_changes_nothing():
    case = fdshell.Case(**ORDINARY[3].tables)
    written = {"tolerance": 0.01, "stop_at": 0.9, "rotation_limit": 0.1, "step": 1, "flaw": 0.002, "budget": 200_000}
    plain, full = fdshell.run(case), fdshell.run(case.replace({"analysis": written}))
    assert (full.load_factor, full.grids) == (plain.load_factor, plain.grids)


def test_the_estimate_is_measured_and_does_not_follow_the_tolerance():
    case = fdshell.Case(**ORDINARY[0].tables)
    usual, loose = (fdshell.run(case.replace({"analysis.tolerance": each})) for each in (0.01, 0.05))
    assert loose.error_estimate == usual.error_estimate == pytest.approx(sum(usual.error_parts.values()))


TANK = fdshell.Case(
    cylinder={"radius": 1000, "thickness": 2, "length": 1500, "ends": "pinned"},
    material={"yield_stress": 235},
    pressure={"bottom": 0.01},
    imperfection={"shape": "mode", "amplitude": 2},
    analysis={"stop_at": 1},
)


def test_one_lobe_is_as_strong_as_the_whole_ring():
    lobe, ring = (fdshell.run(TANK.replace({"grid": {"axial": 34} | more})) for more in ({}, {"circumferential": 264}))
    assert ("lobes" in lobe.grids[-1].symmetry, "lobes" in ring.grids[-1].symmetry) == (True, False)
    assert lobe.load_factor == pytest.approx(ring.load_factor, rel=0.005)


@pytest.mark.parametrize("lobes", [3, 4])
def test_lobes_that_the_buckle_does_not_share_give_way_to_the_whole_ring(lobes):
    """The wall buckles in about ten lobes, which no multiple of these gives."""
    oval = TANK.replace({"imperfection": {"shape": "out_of_round", "lobes": lobes, "amplitude": 0.2}})
    oval = oval.replace({"material": {"model": "elastic"}, "length": 1750})
    assert strength(oval) == pytest.approx(strength(oval.replace({"analysis.symmetry": "none"})), rel=0.005)


def test_a_thin_tank_with_deep_lobes_has_no_false_peak():
    """A tangent that was factored just off equilibrium once showed one, 9 % too low, with one sign of the flaw."""
    strakes = [{"height": 2000, "thickness": each} for each in (12, 10, 8, 7, 6, 6)]
    tank = fdshell.Case(
        cylinder={"radius": 10000, "ends": {"bottom": "pinned", "top": "BC2f"}},
        strake=strakes,
        material={"youngs_modulus": 210000, "yield_stress": 235},
        pressure={"bottom": 0.0025},
        imperfection={"shape": "mode", "amplitude": "2 thickness"},
    )
    result = fdshell.run(tank)
    assert (result.limit, result.flaw_spread < 0.005) == ("deformation", True)


def test_the_fifth_digit_does_not_matter():
    """Release 11d5965 gave no answer to the rounded case. CalculiX, on half the ring with tiny flaws, gives 0.410."""
    rounded = fdshell.load(DATA / "hard" / "no-answer.toml")
    found = strength(rounded)
    assert found == pytest.approx(DIAGRAM[22].flawed, rel=0.005)  # the weakest of six draws on the whole ring
    assert 0.98 * 0.410 < found < 0.410
    for changes in ({"length": 1666.6667}, {"thickness": 4.0001}, {"amplitude": 0.18939}):
        assert strength(rounded.replace(changes)) == pytest.approx(found, rel=0.001)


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
    assert np.ptp(found) < 0.006 * found[0]


def test_the_estimate_covers_a_seam_in_bending_whose_first_grids_agree_by_chance():
    case = fdshell.Case(**random_tables(68), analysis={"strain": "logarithmic"})
    result = fdshell.run(case)
    fine = strength(case.replace({"grid": {"axial": 28, "circumferential": 44, "layers": 12}}))
    assert abs(result.load_factor / fine - 1) < result.error_estimate


@pytest.mark.slow
def test_a_thin_cone_has_the_strength_of_grids_that_resolve_its_shear_buckles():
    """Grids of 36 and 50 intervals round the wall agree on 1.65. All with 96 or more give 1.41 to 1.43."""
    assert strength(fdshell.load(DATA / "hard" / "slow-cone.toml")) == pytest.approx(1.41, rel=0.02)


@pytest.mark.slow
def test_grids_that_agree_only_after_a_buckle_do_not_pass_as_exact(monkeypatch):
    """A first grid that knows nothing of the cone's fold is too coarse, and the budget ends the refinement there."""
    monkeypatch.setattr(Shell, "longest_bay", property(lambda shell: shell.length))
    try:
        result = fdshell.run(fdshell.load(DATA / "hard" / "slow-cone.toml").replace({"budget": 1000, "stop_at": 1}))
    except fdshell.AnalysisError as error:
        assert "within analysis.budget" in str(error)
    else:
        assert result.error_estimate > 0.01
        assert any("buckles locally" in warning for warning in result.warnings)
