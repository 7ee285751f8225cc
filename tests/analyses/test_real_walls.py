"""`run` with edges, wall loads and flaws."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

import fdshell
from references.walls import cylinder

STEEL = {"youngs_modulus": 2e5, "yield_stress": 250}


@pytest.mark.parametrize("step", [0.2, 1, 4])
def test_a_perfect_shell_stops_at_its_first_bifurcation_at_any_step(step):
    result = fdshell.run(cylinder(1000, 1000, {"bottom": "BC1r", "top": "BC2f"}, analysis={"step": step, "stop_at": 1}))
    assert result.limit == "bifurcation"
    assert result.n_over_ncl == pytest.approx(0.844, abs=0.005)


def test_a_perfect_shell_is_followed_into_its_lobes():
    case = cylinder(300, 300, "BC2f", pressure={"top": 0.1})
    result, critical = fdshell.run(case), fdshell.buckle(case, modes=1, prebuckling="nonlinear")
    assert result.load_factor == pytest.approx(critical.load_factor, rel=0.003)
    assert result.path.load_factor[-1] < 0.95 * result.load_factor
    middle = result.final_shape.radial[len(result.final_shape.x) // 2]
    assert 1 + abs(np.fft.rfft(middle)[1:]).argmax() == critical.lobes
    assert np.ptp(middle) > 0.5


def test_the_elephants_foot_bulges_just_above_the_base():
    shape = fdshell.run(fdshell.load(Path(__file__).parents[1] / "data/calculix/elephants_foot.toml")).final_shape
    assert shape.x[shape.radial[:, 0].argmax()] < 2 * math.sqrt(1000 * 5)


def test_a_long_tube_ovalises_to_braziers_limit():
    brazier = 0.987 * 2e5 * 100 / math.sqrt(0.91)
    result = fdshell.run(
        cylinder(
            100,
            7000,
            load={"moment": brazier},
            grid={"axial": 200, "circumferential": 26},
            analysis={"stop_at": 1, "rotation_limit": 0.3},
        )
    )
    assert 0.88 < result.load_factor < 1.02  # Wrinkles on the flattened side come a few per cent before the limit.
    assert np.ptp(result.shape.radial[len(result.shape.x) // 2]) > 0.2 * 100


def test_a_still_longer_tube_is_said_to_leave_the_theory():
    grid = {"axial": 200, "circumferential": 16}
    result = fdshell.run(cylinder(25, 5000, load={"bending": 1}, grid=grid))
    assert result.limit == "deformation"
    assert any("limits on deformation" in warning for warning in result.warnings)


def test_a_survey_of_a_shape_is_as_strong_as_the_shape():
    loads = {"material": STEEL, "pressure": {"top": 1}, "analysis": {"stop_at": 1}}
    points = [[x, a, math.cos(4 * math.radians(a))] for x in (0, 100, 200) for a in range(0, 360, 10)]
    surveyed = cylinder(50, 200, imperfection={"shape": "survey", "points": points, "scale": 0.5}, **loads)
    lobed = cylinder(50, 200, imperfection={"shape": "out_of_round", "amplitude": 0.5, "lobes": 4}, **loads)
    assert fdshell.run(surveyed).load_factor == pytest.approx(fdshell.run(lobed).load_factor, rel=0.005)


def test_turning_a_dimple_changes_only_where_the_wall_fails():
    case = cylinder(30, 40, material=STEEL, imperfection={"shape": "dimple", "amplitude": 1}, analysis={"stop_at": 1})
    here, there = fdshell.run(case), fdshell.run(case.replace({"imperfection.angle": 125}))
    assert there.load_factor == pytest.approx(here.load_factor, rel=1e-4)
    assert there.shape.angle[there.shape.radial.min(axis=0).argmin()] == pytest.approx(125)


def test_a_mode_as_the_imperfection_weakens_the_wall():
    perfect = cylinder(50, 100, material=STEEL, pressure={"top": 1})
    result = fdshell.run(perfect.replace({"imperfection": {"shape": "mode", "amplitude": 0.5}}))
    assert abs(result.shape.imperfection).max() == pytest.approx(0.5, rel=0.01)
    assert result.load_factor < 0.9 * fdshell.run(perfect).load_factor


def test_the_end_thrust_acts_but_is_not_in_the_axial_force():
    def with_pressure(**keys):
        return fdshell.run(cylinder(50, 100, material=STEEL, pressure={"top": -2, "held": True, **keys})).axial_force

    assert with_pressure(on_ends=True) - with_pressure() == pytest.approx(2 * math.pi * 50**2, rel=0.01)


def test_the_silo_example_fails_at_a_weld_below_its_critical_load():
    case = fdshell.load(Path(__file__).parents[2] / "examples" / "silo.toml")
    result = fdshell.run(case)
    bulge = result.final_shape.x[result.final_shape.radial[:, 0].argmax()]
    assert min(abs(bulge - flaw.position) for flaw in case.imperfections) < 500
    assert 1 < result.load_factor < fdshell.buckle(case, modes=1).load_factor


def test_a_short_bay_that_yields_all_round_under_pressure_takes_few_steps():
    """With a tiny flaw, the path along its plateau once took minutes."""
    case = fdshell.Case(
        cylinder={"radius": 500, "thickness": 8, "length": 125},
        material={"yield_stress": 235},
        pressure={"top": 1, "on_ends": True},
        analysis={"stop_at": 1},
    )
    steps = itertools.count()

    def progress(stage, fraction):
        assert next(steps) < 60

    flawed, ideal = fdshell.run(case, progress=progress), fdshell.run(case.replace({"analysis.flaw": 0}))
    assert flawed.load_factor == pytest.approx(ideal.load_factor, rel=ideal.error_estimate)
