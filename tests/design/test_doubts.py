"""A verdict knows its own doubts, and no input is lost."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import fdshell
from fdshell import Case
from fdshell.case.loads import DesignLoad
from fdshell.cli import build_app
from fdshell.design.doubts import of_imperfections, of_signs
from fdshell.model.column import column_slenderness, euler_load
from fdshell.outcomes.cautions import of_any_analysis

pytestmark = pytest.mark.filterwarnings("ignore::fdshell.InputWarning")

STEEL = {"yield_stress": 355}
PIER = Case(cylinder={"R": 500, "t": 20, "L": 1000}, material=STEEL, imperfection={"amplitude": "0.2 thickness"})
PIER_FILE = "cylinder = { R = 500, t = 20, L = 1000 }\nmaterial = { fy = 355 }\nimperfection = { amplitude = 4 }\n"
COLUMN = Case(cylinder={"R": 250, "t": 10, "L": 20000}, material=STEEL, analysis={"theory": "axisymmetric"})
TANK = Case(
    strake=[{"height": 2000, "thickness": t} for t in (12, 10, 8, 7, 6, 6)],
    cylinder={"radius": "10 m", "ends": {"bottom": "pinned", "top": "BC2f"}},
    material={"youngs_modulus": 210000, "yield_stress": 235},
    pressure={"bottom": "2.5 kPa"},
)
TOWER = Case(
    strake=[{"height": 5000, "thickness": t} for t in (22, 12, 12)],
    cylinder={"radius": 2000, "support": "cantilever"},
    material=STEEL,
    load={"force": "2 MN", "moment": "5 MN*m", "shear": "1 MN"},
)


def verify(case, **options):
    return fdshell.verify(case, workers=1, **options)


def command(*words):
    return CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)


def depression(position):
    return {"shape": "weld_depression", "amplitude": 6, "position": position}


@pytest.mark.parametrize(
    "changes",
    [
        {"design_load.force": 30000},
        {"load.force": 1},
        {"design_load.force": "1 MN", "amplitude": 0.004},
        {"design_load": {"moment": "1 MN*m", "moment_angle": 3.14}},
    ],
)
def test_a_doubted_unit_gives_no_pass_and_no_wall(changes):
    found = verify(PIER.replace(changes))
    assert found.utilisation < 0.5 and not found.passes and not found.design_loads[0].passes
    assert found.verdict().headline == "NO PASS: a unit is in doubt" and "unit slip" in found.warnings[0]
    with pytest.raises(fdshell.InputError, match="unit slip"):
        fdshell.size(PIER.replace(changes), workers=1)


def test_with_its_unit_the_same_load_has_a_verdict():
    assert verify(PIER, loads=[{"N (kN)": 30000}]).utilisation == approx(1.622, rel=0.15)
    assert verify(PIER, loads=[{"N (N)": 30000}]).passes


def test_one_uplift_does_not_hide_reversed_signs():
    loads = [DesignLoad(force=force) for force in (-9e6, -8e6, 2e5)]
    assert "9000 kN" in of_signs(loads)[0]
    assert not of_signs([DesignLoad(force=-load.force) for load in loads]) and not of_signs([DesignLoad(moment=1.0)])


def test_a_straight_column_does_not_pass_above_the_figure_for_a_real_one():
    """At a slenderness of 1.00, curve a of EN 1993-1-1 gives 0.666 of Np. The straight tube carries 0.96."""
    sizes = {"radius": 100, "length": 2680, "support": "cantilever", "analysis": {"tolerance": 0.05}}
    column = COLUMN.replace(sizes | {"design_load.force": "1.88 MN", "imperfection.amplitude": "0.01 thickness"})
    found = verify(column)
    assert not found.passes and found.utilisation == approx(1.88e6 / (0.666 * column.plastic_force), rel=0.005)
    assert "The utilisation is that of a column" in found.design_loads[0].warnings[0]


def test_the_axisymmetric_theory_does_not_pass_a_wall_that_fails_in_lobes():
    thin = {"thickness": 2, "imperfection": None, "pressure.bottom": "400 kPa", "analysis.tolerance": 0.03}
    found = verify(PIER.replace(thin | {"analysis.theory": "axisymmetric"}))
    assert not found.passes and found.utilisation == approx(verify(PIER.replace(thin)).utilisation, rel=0.01)


def test_the_perfect_wall_is_compared_only_where_it_decides():
    """Under pressure a sine stiffens the wall like rings."""
    corrugated = PIER.replace({"thickness": 2, "amplitude": 6, "analysis.tolerance": 0.03, "half_waves": 8})
    own, perfect = (
        fdshell.run(corrugated.replace({"pressure.bottom": 1} | changes)).load_factor
        for changes in ({}, {"imperfection": None})
    )
    low, between = (verify(corrugated.replace({"pressure.bottom": p})) for p in (perfect / 2, (own + perfect) / 2))
    assert low.passes and "strengthens" not in " ".join(low.warnings)
    assert between.utilisation == approx((own + perfect) / 2 / perfect, rel=0.02) and not between.passes


def test_a_weaker_number_of_waves_that_the_warning_names_gives_no_pass():
    case = PIER.replace({"thickness": 2, "length": 250, "amplitude": "0.0025 half_wave", "sign": "worst"})
    result = fdshell.run(case)
    assert "in place of the default" in result.warnings[0]
    found = verify(case.replace({"design_load.force": f"{0.98 * result.axial_force} N"}))
    assert not found.passes and "that of the same sine with" in found.design_loads[0].warnings[0]


def test_loads_that_the_first_release_took_still_run():
    """In N and N mm. So small a force beside the moment looks like a slip, which `sweep` only warns of."""
    swept = PIER.replace({"length": 300, "load.moment": 2e9, "sweep.force": [0, 1e4]})
    with pytest.warns(fdshell.InputWarning, match="unit slip"):
        assert list(fdshell.sweep(swept, workers=1).status) == ["ok", "ok"]


def test_the_advice_suits_the_load():
    for case in (TANK, TANK.replace({"imperfection": [depression(2000 * n) for n in range(1, 6)]})):
        (advice,) = of_imperfections(case)
        assert 'shape = "mode"' in advice and "weld_depression" not in advice
    assert of_imperfections(TANK.replace({"imperfection": {"shape": "out_of_round", "amplitude": 20}}))
    assert not of_imperfections(TANK.replace({"imperfection": {"shape": "mode", "amplitude": 20}}))
    assert not of_imperfections(PIER)
    twisted = PIER.replace({"thickness": 2, "load.torque": "100 kN*m"})
    assert "torque" in of_imperfections(twisted)[0]


def test_a_depression_counts_only_where_the_load_governs():
    for elsewhere in (depression(10000), {"shape": "bow", "amplitude": 15}):
        (advice,) = of_imperfections(TOWER.replace({"imperfection": elsewhere, "load.shear": "0.4 MN"}))
        assert "no imperfection" in advice and "5000 mm up in strake 2" in advice
    dimple = {"shape": "dimple", "amplitude": 10, "position": 5000}
    assert of_imperfections(TOWER.replace({"imperfection": dimple | {"angle": 120}, "load.shear": "0.4 MN"}))
    for there in (depression(5000), dimple):
        assert not of_imperfections(TOWER.replace({"imperfection": there, "load.shear": "0.4 MN"}))


def test_gmnia_takes_the_design_load_where_there_is_no_other():
    loads = [{"label": "SLS", "force": "1 MN"}, {"label": "ULS", "force": "1 MN", "moment": "4 MN*m"}]
    case = PIER.replace({"length": 300, "design_load": loads, "analysis.tolerance": 0.05})
    found = fdshell.gmnia(case, shapes="weld_depression", depths=[1], workers=1)
    assert found.case.reference_loads == (1e6, 4e9) and "ULS" in found.warnings[0]


def test_wind_over_an_open_top_needs_its_suction():
    ring = {"position": "11.9 m", "depth": 300, "thickness": 8, "flange_width": 100, "flange_thickness": 8}
    tank = TANK.replace({"pressure": None, "ends.top": "free", "ring": ring, "wind.pressure": "1.2 kPa"})
    assert "wind.suction" in of_any_analysis(tank, 0.0)[0]
    sucked = tank.replace({"wind.suction": 0.6})
    assert not of_any_analysis(sucked, 0.0) and not of_any_analysis(tank.replace({"wind.suction": 0}), 0.0)
    assert np.subtract(sucked.wind.coefficients, tank.wind.coefficients) == approx([0.6, 0, 0, 0, 0])


def test_a_tapered_mast_has_one_column_slenderness():
    mast = Case(
        strake=[{"height": 30000, "thickness": 25, "top_outer_diameter": 1500}],
        cylinder={"outer_diameter": 3000, "support": "cantilever"},
        material=STEEL,
    )
    assert column_slenderness(mast, mast.plastic_force) == approx(0.73, abs=0.01)  # from the shell's own buckling load
    assert f"slenderness {column_slenderness(mast, mast.plastic_force):.2f}" in fdshell.check(mast).warnings[0]


@pytest.mark.parametrize(
    ("changes", "length"),
    [({}, 1), ({"support": "cantilever"}, 2), ({"support": "guided"}, 1), ({"ends.top": "free"}, 2)],
)
def test_a_wall_that_hardly_varies_has_eulers_load(changes, length):
    strakes = [{"height": 8000, "thickness": 10}, {"height": 12000, "thickness": 10.0001}]
    case = Case(strake=strakes, cylinder={"radius": 250}, material=STEEL).replace(changes)
    euler = math.pi**3 * case.material.youngs_modulus * 250**3 * 10 / (length * 20000) ** 2
    assert euler_load(case) == approx(euler, rel=0.002)
    assert euler_load(COLUMN.replace({"analysis": None} | changes)) == approx(euler, rel=0.002)


def test_each_cycle_has_its_own_extremes():
    history = {"shortening": [0.003, -0.003, 0.001, -0.0005, 0.002]}
    result = fdshell.run(COLUMN.replace({"length": 250, "history": history}))
    first, second, last = result.history.cycles
    force = result.path.axial_force
    assert first.trough == force.min() < second.trough == force[second.start : second.end + 1].min() < last.trough


def test_the_rules_name_what_is_not_as_printed():
    rules = fdshell.check(COLUMN.replace({"analysis": None, "pressure.top": "-1 MPa", "load.force": "1 MN"})).rules
    assert any("3.8.10" in doubt for doubt in rules["dnv-rp-c202"].unconfirmed)
    assert "draft" in rules["en1993-1-6:2g"].edition


def test_doubts_and_files_reach_the_saved_report(tmp_path):
    (tmp_path / "pier.toml").write_text(PIER_FILE + "load = { force = 40e3, moment = 5e9 }")
    for name, document in (("run", "result.json"), ("check", "check.json")):
        done = command(name, tmp_path / "pier.toml", "--out", tmp_path / name)
        assert done.exit_code == 0 and done.stderr.count("unit slip") == 1
        saved = json.loads((tmp_path / name / document).read_text())
        page = (tmp_path / name / "report.html").read_text(encoding="utf-8")
        assert "unit slip" in saved["file_warnings"][0] and "unit slip" in page
        assert saved["files_read"][0]["checksum"] in page
    fdshell.load_result(tmp_path / "run").save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["files_read"] == saved["files_read"]


def test_no_command_replaces_its_own_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pier.toml").write_text(PIER_FILE)
    (tmp_path / "design_loads.csv").write_text(table := "name,N (kN)\nULS,9000\n")
    options = "--rule", "en1993-1-6:2007", "--out", tmp_path, "--overwrite"
    assert command("size", "pier.toml", "--loads", "design_loads.csv", *options).exit_code == 0
    assert (tmp_path / "design_loads.csv").read_text() == table and (tmp_path / "design_loads-2.csv").exists()
    sized = (tmp_path / "sized.toml").read_text()
    assert "sized-2.toml" in command("size", "sized.toml", "--factor", 1.5, *options).stderr
    assert command("check", "sized-2.toml", "--out", ".").exit_code == 0 and (tmp_path / "sized-2.toml").exists()
    assert command("export", "sized.toml", "--out", "sized.toml", "--overwrite").exit_code == 2
    assert (tmp_path / "sized.toml").read_text() == sized
