import math

import numpy as np
import pytest

import fdshell
from fdshell.analyses.buckling import imperfection_modes
from fdshell.analyses.signs import with_reversed
from fdshell.design.equivalent import flaws_at_class_depth
from fdshell.model.imperfection import deviation_of
from fdshell.model.problem import problem_of
from fdshell.shell.grid import Symmetry
from fdshell.solver.refinement import nominal_spacing
from fdshell.wording.inputs import entries
from references.walls import cylinder

X, ANGLE = np.linspace(0, 200, 41)[:, None], np.linspace(-7, 7, 57)


def shape(*flaws, **tables):
    case = cylinder(100, 200, imperfection=list(flaws), **tables)
    return deviation_of(case, imperfection_modes(case))


def test_imperfections_add_up():
    flaws = [{"amplitude": 0.3}, {"shape": "dimple", "amplitude": 1}, {"shape": "out_of_round", "amplitude": 2}]
    assert shape(*flaws)(X, ANGLE) == pytest.approx(sum(shape(flaw)(X, ANGLE) for flaw in flaws))


def test_a_typical_imperfection_is_a_sine_of_its_own_size():
    given = cylinder(100, 200, imperfection={"amplitude": 3, "sign": "worst"})
    case = given.replace({"shape": "typical", "fabrication": "seamless", "scale": 2})
    sine = given.replace({"amplitude": 200 / 1750})
    assert deviation_of(case)(X, ANGLE) == pytest.approx(deviation_of(sine)(X, ANGLE))
    assert with_reversed(case, [1]).imperfections[0].amplitude == pytest.approx(-200 / 1750)
    assert nominal_spacing(problem_of(case)).axial == nominal_spacing(problem_of(sine)).axial
    own = [each.replace({"imperfection": flaws_at_class_depth(each, "own", "B", None)}) for each in (case, sine)]
    assert own[0].imperfections[0].amplitude == pytest.approx(own[1].imperfections[0].amplitude)
    assert entries(case)["imperfection.amplitude"].text == "0.11429 mm"
    with pytest.raises(fdshell.InputError, match="does not apply"):
        case.replace({"amplitude": 1})


@pytest.mark.parametrize(("kind", "first_zero"), [("A", 0.75), ("B", 0.5)])
def test_a_weld_depression_is_inward_and_as_long_as_a_bending_wave(kind, first_zero):
    field = shape({"shape": "weld_depression", "amplitude": 2, "kind": kind, "position": 80})
    heights = 80 + 2.444 * math.sqrt(100) * first_zero * np.array([-1, 0, 1])
    assert field(heights, 0.0) == pytest.approx([0, -2, 0], abs=1e-3)


def test_a_dimple_has_the_extent_given_even_across_angle_zero():
    field = shape({"shape": "dimple", "amplitude": 2, "angle": 355, "height": 20, "width": 40})
    centre = math.radians(-5)
    assert field(np.array([100, 105, 110, 150]), centre) == pytest.approx([-2, -1, 0, 0])
    assert field(100.0, centre + np.array([0.1, 0.2, -0.1])) == pytest.approx([-1, 0, -1])


def test_a_mode_has_the_lobes_of_its_number():
    loads = {"pressure": {"top": 1}}
    lobes = fdshell.buckle(cylinder(100, 200, **loads), modes=2).modes[1].lobes
    field = shape({"shape": "mode", "mode": 2, "amplitude": 3}, **loads)
    assert field(100.0, ANGLE) == pytest.approx(3 * np.cos(lobes * ANGLE), abs=0.01)


def test_tension_has_no_mode_to_take():
    with pytest.raises(fdshell.InputError, match="imperfection.mode"):
        shape({"shape": "mode", "amplitude": 1}, load={"axial": -1})


@pytest.mark.parametrize("layout", ["grid", "holes", "scattered"])
def test_a_survey_recovers_a_smooth_shape(layout):
    def true(x, angle):
        return np.sin(np.pi * x / 200) * np.cos(2 * angle - 1)

    random = np.random.default_rng(1)
    x, degrees = (each.ravel() for each in np.meshgrid(np.linspace(0, 200, 21), np.arange(-180, 181, 5.0)))
    kept = random.random(len(x)) > 0.05 * (layout == "holes")
    if layout == "scattered":
        x, degrees = random.uniform(0, 200, 4000), random.uniform(0, 360, 4000)
        kept = x >= 0
    points = np.column_stack([x, degrees, true(x, np.radians(degrees))])[kept]
    field = shape({"shape": "survey", "points": points, "scale": -2})
    assert field(X[2:-2], ANGLE) == pytest.approx(-2 * true(X[2:-2], ANGLE), abs=1e-3 if layout == "grid" else 0.08)


def test_a_survey_comes_from_a_file_and_one_meridian_stands_for_all(tmp_path):
    (tmp_path / "wall.csv").write_text("position (m),angle,deviation\n0,40,0\n0.05,40,1\n0.2,40,0.5\n0.1,40,1\n")
    case = cylinder(100, 200, imperfection={"shape": "survey", "file": str(tmp_path / "wall.csv")})
    assert deviation_of(case)(50.0, ANGLE) == pytest.approx(1)
    assert problem_of(case).symmetry == Symmetry(waves=(0,))


@pytest.mark.parametrize(
    ("angles", "complaint"), [((0, 10, 20), "no reading over 340"), ((0, 1, 90, 180, 270), "unevenly spaced")]
)
def test_a_survey_that_leaves_the_shape_open_is_refused(angles, complaint):
    points = [[x, angle, (-1) ** i] for x in (0, 200) for i, angle in enumerate(angles)]
    with pytest.raises(fdshell.InputError, match=complaint):
        shape({"shape": "survey", "points": points})


TINY = {"shape": "dimple", "amplitude": 0.1, "height": 1, "width": 1}


@pytest.mark.parametrize(
    ("tables", "symmetry"),
    [
        ({"pressure": {"top": 1}}, Symmetry(1, waves=(0,))),
        ({"pressure": {"top": 1, "bottom": 0, "held": True}}, Symmetry(0, waves=(0,))),
        ({"self_weight": {"held": True}}, Symmetry(0, waves=(0,))),
        ({"friction": {"top": 1}}, Symmetry(0, waves=(0,))),
        ({"wind": {"pressure": 1, "angle": 33}}, Symmetry(1, 1)),
        ({"wind": {"pressure": 1}, "load": {"bending": -1}}, Symmetry(1, 1)),
        ({"wind": {"pressure": 1, "angle": 33, "held": True}, "load": {"bending": 1}}, Symmetry(1, 0)),
        ({"imperfection": {"shape": "out_of_round", "amplitude": 0.1, "lobes": 96}}, Symmetry(1, 1)),
        ({"imperfection": [TINY | {"position": 71.3}, TINY | {"angle": 17.3}]}, Symmetry(0, 0)),
    ],
)
def test_no_load_or_flaw_is_taken_to_be_more_symmetric_than_it_is(tables, symmetry):
    assert problem_of(cylinder(100, 200, **tables)).symmetry == symmetry


def test_the_grid_breaks_at_rings_and_crowds_at_a_small_dimple():
    rings = [{"position": position, "depth": 5, "thickness": 1} for position in (0, 60, 60.01, 200)]
    dimple = TINY | {"position": 150, "height": 6, "width": 10}
    spacing = nominal_spacing(problem_of(cylinder(100, 200, ring=rings, imperfection=dimple)))
    assert [segment.nodes[-1] for segment in spacing.segments] == [60, 200]
    assert np.count_nonzero(abs(spacing.segments[1].nodes - 150) <= 3) >= 6
    assert 2 * math.pi * 100 / spacing.circumferential * spacing.grading.spacing(0.0) < 10 / 4
