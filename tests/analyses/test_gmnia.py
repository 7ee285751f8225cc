import contextlib
import json
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import fdshell
from fdshell.analyses import strength
from fdshell.analyses.gmnia import _checked_shapes, candidates
from fdshell.cli import build_app
from fdshell.design.equivalent import dimple_parameter, flaws_at_class_depth
from fdshell.model.imperfection import deviation_of
from fdshell.model.problem import ideal_problem_of
from fdshell.solver.plastic_limit import plastic_limit

DATA = Path(__file__).parents[1] / "data"
TUBE = DATA / "short_tube.toml"
LONG = fdshell.Case(cylinder={"radius": 500, "thickness": 10, "length": 3000}, material={"yield_stress": 235})
HOOP_YIELD = 235 * 10 / 500


def limit(changes):
    return plastic_limit(ideal_problem_of(LONG.replace(changes))).load_factor


@pytest.mark.parametrize("n", [0, 0.5, 1, -0.8])
def test_mna_lies_on_the_plastic_interaction_curve(n):
    assert limit({"load": {"axial": n, "bending": math.cos(math.pi * n / 2)}}) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(("closed", "expected"), [(False, 1), (True, 2 / math.sqrt(3))])
@pytest.mark.parametrize("sign", [1, -1])
def test_mna_of_a_tube_under_pressure_ignores_buckling(closed, expected, sign):
    assert limit({"pressure": {"bottom": sign * HOOP_YIELD, "on_ends": closed}}) == pytest.approx(expected, rel=0.003)


def test_mna_with_a_held_pressure_follows_von_mises():
    n = limit({"pressure": {"bottom": -HOOP_YIELD / 2, "held": True}})
    assert n**2 + n / 2 + 1 / 4 == pytest.approx(1, rel=0.003)
    with pytest.raises(fdshell.AnalysisError, match=r"held loads alone cause collapse, at 0\.5"):
        limit({"pressure": {"bottom": -2 * HOOP_YIELD, "held": True}})


@pytest.mark.parametrize(("grid", "answers"), [({}, 16), ({"axial": 160, "layers": 16}, 1)])
def test_mna_of_a_short_bay_tends_to_that_of_a_clamped_strip(grid, answers):
    """Three hinges carry 16 M0/L^2, and M0 is 2/sqrt(3) fy t^2/4 in plane strain. Hoop yield adds about fy t/R, 2 %.

    Its plateau is so level that rounding chooses the steps. That may cost an answer, but must not give a wrong one.
    """
    strip = 16 * 2 / math.sqrt(3) * 235 / 4 / 6.1**2 + 235 / 400
    bay, found = {"radius": 400, "thickness": 1, "pressure": {"bottom": -strip}, "grid": grid}, []
    for digit in range(20):
        with contextlib.suppress(fdshell.AnalysisError):
            found.append(limit(bay | {"length": 6.1 * (1 + 1e-9 * digit)}))
    assert len(found) >= answers and np.array(found) == pytest.approx(1, rel=0.02)


def test_mna_of_a_very_long_thin_tube_is_its_squash_load():
    tube = {"radius": 1000, "R/t": 900, "length": 30_000, "ends": {"bottom": "BC1r", "top": "BC2r"}}
    assert limit(tube) == pytest.approx(1, rel=0.002)


def test_mna_finds_the_weakest_strake_and_does_not_harden():
    steel = {"model": "ramberg_osgood", "exponent": 5, "yield_stress": 235}
    strakes = [{"height": 2000, "thickness": 12}, {"height": 2000, "thickness": 6, "material": {"yield_stress": 355}}]
    stepped = fdshell.Case(cylinder={"radius": 500}, material=steel, strake=strakes, load={"force": 1})
    assert plastic_limit(ideal_problem_of(stepped)).load_factor == pytest.approx(2 * math.pi * 500 * 6 * 355, rel=0.005)


@pytest.mark.parametrize(("thickness", "quality", "depth"), [(2, "A", 0.04 * 1000**0.5), (25, "C", 0.625 * 25)])
def test_depths_are_those_under_the_gauge(thickness, quality, depth):
    """The gauge spans a whole wave, and a whole dimple. In the thick wall 25 t is longer than 4 sqrt(R t)."""
    case = LONG.replace({"thickness": thickness})
    sine, dimple = (flaws_at_class_depth(case, shape, quality, None)[0] for shape in ("sine", "dimple"))
    assert sine["amplitude"] == pytest.approx(depth / 2, rel=0.005)
    assert dimple["amplitude"] == pytest.approx(depth, rel=0.005)


def test_lobes_under_pressure_are_measured_with_the_hoop_gauge():
    """It is capped at R here, and spans nearly a whole one of six lobes."""
    lobes = {"shape": "out_of_round", "lobes": 6, "amplitude": 1}
    case = LONG.replace({"thickness": 2, "pressure.bottom": 1, "imperfection": lobes})
    arcs = np.linspace(0.01, 0.5, 200)
    gap = max(1 - np.cos(6 * arcs) / np.cos(arcs))
    assert dimple_parameter(case, deviation_of(case)) == pytest.approx(gap / 500, rel=0.01)


def test_a_wave_too_long_for_the_gauge_is_no_deeper_than_the_class():
    case = LONG.replace({"imperfection": {"half_waves": 2, "amplitude": "-0.1 thickness"}})
    assert flaws_at_class_depth(case, "own", "B", None)[0]["amplitude"] == pytest.approx(-0.064 * 5000**0.5)


def test_the_whole_route(tmp_path):
    words = [
        "gmnia",
        str(TUBE),
        "--set",
        "length=800",
        "--depth",
        "2",
        "--workers",
        "1",
        "--json",
        "--out",
        str(tmp_path),
    ]
    answer = json.loads(CliRunner().invoke(build_app(), words, catch_exceptions=False).stdout)
    saved = fdshell.load_result(tmp_path)
    assert saved.to_dict() | {"file_warnings": []} == answer
    assert answer["mna"]["load_factor"] == pytest.approx(1, rel=0.02)
    assert answer["slenderness"] == pytest.approx(math.sqrt(saved.case.slenderness), rel=0.03)  # sqrt(fy/classical)
    assert [row["shape"] for row in answer["trials"][1::2]] == ["mode", "sine", "weld_depression"]  # own is the sine
    strengths = {depth: [row["load_factor"] for row in answer["trials"] if row["depth"] == depth] for depth in (1, 2)}
    assert min(strengths[2]) < answer["load_factor"] == min(strengths[1]) == answer["governing"]["load_factor"]
    assert not any(trial.result.case.welds for trial in saved.trials)
    assert fdshell.run(saved.governing.result.case).load_factor == pytest.approx(answer["load_factor"])
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Unconfirmed" in report and "[weld] is left out" in report and saved.governing.name in report


def test_a_stored_file_opens_and_draws():
    opened = fdshell.load_result(DATA / "saved" / "gmnia-1.json")
    ring = next(line for line in opened.plot(Figure().add_subplot()).lines if "governing" in line.get_label())
    assert ring.get_xydata().tolist() == [[1.0, opened.load_factor]]


def test_a_missing_trial_leaves_no_resistance(monkeypatch):
    run = strength.run

    def fail_on_sines(case, progress):
        if case.imperfections and case.imperfections[0].shape == "sine":
            raise fdshell.AnalysisError("lost")
        return run(case)

    monkeypatch.setattr(strength, "run", fail_on_sines)
    with pytest.raises(fdshell.AnalysisError, match="sine with n = 2 at the full depth") as failure:
        fdshell.gmnia(fdshell.load(TUBE), shapes=["sine", "weld_depression"], depths=[], workers=1)
    assert failure.value.result.load_factor is None and failure.value.result.trials[-1].result.status == "ok"


def test_a_short_cylinder_is_tried_with_both_signs_and_other_waves():
    """One sign of the sine holds back the bulge, and gave 0.94 where the other gives 0.81."""
    route = fdshell.gmnia(LONG.replace({"radius_over_thickness": 60, "length": 250}), depths=[], workers=1)
    tried = {(t.shape, t.half_waves, t.amplitude > 0): t.result.load_factor for t in route.trials + route.other_trials}
    assert tried["sine", 2, False] < 0.82 < 0.93 < tried["sine", 2, True]
    assert {("sine", 1, True), ("sine", 3, True)} < set(tried)
    assert tried["weld_depression", None, False] < tried["weld_depression", None, True]
    lobed = route.trials[1]  # whose other sign is the same shape, turned by half a lobe
    reverse = fdshell.run(lobed.result.case.replace({"amplitude": -lobed.amplitude}))
    assert reverse.load_factor == pytest.approx(lobed.result.load_factor, rel=0.005)
    assert route.load_factor == min(tried.values()) < 0.81 < route.stress_design


def test_signs_are_left_out_only_where_they_are_alike():
    def count(shape, changes):
        case = LONG.replace({"length": 500} | changes)
        return len(candidates(case, shape, "B", fdshell.buckle(case, modes=1).modes[0]))

    assert [count("mode", changes) for changes in ({"pressure.top": 1}, {"load.bending": 1})] == [1, 2]
    assert [count("sine", changes) for changes in ({}, {"ends.top": "pinned"}, {"mirror": True})] == [4, 6, 6]


def test_a_slender_column_gets_the_bow_of_its_column_curve():
    """CHS 244.5 x 10 in S355 carries 2297 kN over 4 m on curve a (a verification case of github.com/xcfem/xc)."""
    column = LONG.replace({"outer_diameter": 244.5, "length": 4000, "youngs_modulus": 210_000, "yield_stress": 355})
    assert "bow" in _checked_shapes(column, None) and "bow" not in _checked_shapes(LONG, None)
    ((bow,),) = candidates(column, "bow", "A", None)
    force, euler = 2297e3, math.pi**2 * 210_000 * 5073e4 / 4000**2
    moment = force * bow["amplitude"] / (1 - force / euler)
    assert force / column.plastic_force + moment / column.plastic_moment == pytest.approx(1, rel=0.002)
    assert len(candidates(column.replace({"load": {"axial": 1, "bending": 1}}), "bow", "A", None)) == 2


def test_the_cases_own_bow_keeps_its_size_beside_a_dent():
    flaws = [{"shape": "bow", "amplitude": 12}, {"shape": "dimple", "amplitude": 0.1}]
    bow, dimple = flaws_at_class_depth(LONG.replace({"imperfection": flaws}), "own", "B", None)
    assert (bow["amplitude"], dimple["amplitude"]) == pytest.approx((12, 0.064 * 5000**0.5), rel=0.005)


def test_a_long_column_without_its_bow_is_flagged_once():
    column = LONG.replace({"thickness": 40, "length": 15_000, "analysis.tolerance": 0.05})
    warnings = fdshell.gmnia(column, shapes="weld_depression", depths=[], workers=1).warnings
    assert sum("no bow" in warning for warning in warnings) == 1


@pytest.mark.parametrize(
    ("changes", "options", "named"),
    [
        ({"material.model": "elastic"}, {}, "material.model"),
        ({"history.shortening": [0.01]}, {}, "history"),
        ({"analysis.theory": "axisymmetric"}, {}, "analysis.theory"),
        ({}, {"quality": "D"}, "quality"),
        ({}, {"shapes": ["dent"]}, "dimple"),
        ({}, {"shapes": "own"}, "imperfection"),
        ({}, {"depths": [math.nan]}, "depths"),
        ({"load.axial": -1}, {"shapes": "mode", "workers": 1}, "nothing buckles"),
    ],
)
def test_bad_input_is_named(changes, options, named):
    with pytest.raises(fdshell.InputError, match=named):
        fdshell.gmnia(LONG.replace(changes), **options)
