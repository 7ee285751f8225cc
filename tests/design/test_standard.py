"""A design check to EN 1993-1-6, by its three routes."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import fdshell
from fdshell import Case
from fdshell.analyses.signs import with_reversed
from fdshell.analyses.verify import open_solvers
from fdshell.case.loads import DesignLoad
from fdshell.cli import build_app
from fdshell.design.demand import demand_of
from fdshell.design.doubts import of_imperfections
from fdshell.design.equivalent import depression_depth, flaws_at_class_depth
from fdshell.design.routes import _mna_lba, _stress_design
from fdshell.design.shapes import shapes_for
from fdshell.design.standard import as_the_standard_takes
from fdshell.model.column import column_strength
from fdshell.model.imperfection import deviation_of

STEEL = {"youngs_modulus": 210000, "yield_stress": 355}
TUBE = Case(cylinder={"R": 500, "t": 5, "L": 600}, material=STEEL, load={"force": "3 MN"})
RIBS = {"count": 4, "depth": 60, "thickness": 10, "angle": 45}
TOWER = Case(
    strake=[{"height": 5000, "thickness": t} for t in (22, 12, 12, 20)],
    cylinder={"radius": 2000, "support": "cantilever"},
    material=STEEL,
    load={"moment": "30 MN*m"},
)
TANK = Case(
    strake=[{"height": 2000, "thickness": t} for t in (12, 10, 8, 7, 6, 6)],
    cylinder={"radius": "10 m", "ends": {"bottom": "pinned", "top": "BC2f"}},
    material={"youngs_modulus": 210000, "yield_stress": 235},
    pressure={"bottom": "2.5 kPa"},
)


def verify(case, **options):
    return fdshell.verify(case, standard="en1993-1-6", workers=1, **options)


def routes_of(found):
    return {route.name: route for route in found.routes}


def shapes(case):
    lobes = {1: lambda x, angle: np.sin(np.pi * x / case.cylinder.length) * np.cos(6 * angle)}
    return shapes_for(case, demand_of(case), "B", lambda case: lobes)


def test_the_verdict_is_the_routes_and_the_report_has_all_three(tmp_path):
    file = tmp_path / "tube.toml"
    file.write_text("cylinder = { R = 500, t = 5, L = 600 }\nmaterial = { E = 210000, fy = 355 }")
    (tmp_path / "loads.csv").write_text("name,N (kN)\n<b>SLS,1000\nULS,3000\n")
    words = ["verify", file, "--loads", tmp_path / "loads.csv", "--standard", "en1993-1-6", "--gamma-m", 1.2]
    words += ["--k-gmnia", 0.9, "--json", "--out", tmp_path / "out", "--workers", 1]
    done = CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)
    answer, saved = json.loads(done.stdout), fdshell.load_result(tmp_path / "out")
    routes = routes_of(saved)
    depression = {"shape": "weld_depression", "amplitude": depression_depth(TUBE, 300, "B")}
    alone = fdshell.run(TUBE.replace({"imperfection": depression | {"sign": "worst"}}))
    assert answer["utilisation"] == approx(1.2 / (0.9 * alone.load_factor), rel=0.015)
    assert done.exit_code == (not answer["passes"]) and [load["solved"] for load in answer["design_loads"]] == [
        False,
        True,
    ]
    assert answer["design_loads"][0]["utilisation"] == approx(answer["utilisation"] / 3, rel=0.01)
    # chi = 0.7575 for R/t = 100 in class B, by hand from Annex D.
    assert routes["stress"].utilisation == approx(1.2 * 3e6 / (0.7575 * TUBE.plastic_force), rel=1e-3)
    assert routes["mna-lba"].utilisation == approx(routes["stress"].utilisation, rel=0.05)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for words in (
        "quality class B",
        "gamma_M = 1.2",
        "The three routes",
        "Unconfirmed",
        "SHA-256",
        "passes (bounded)",
    ):
        assert words in page
    assert "<b>SLS" not in page and all((tmp_path / "out" / f"{name}.png").exists() for name in ("shape", "height"))


@pytest.mark.slow
def test_the_tank_under_vacuum_fails_by_both_numerical_routes():
    """Its LBA is 2.81 kPa, and class B allows 0.65 of that."""
    found = verify(TANK, route="mna-lba")
    routes = routes_of(found)
    assert 2.5 * routes["mna-lba"].resistance == approx(1.83, rel=0.03)
    assert not found.passes and routes["gmnia"].utilisation > 1 and "critical mode" in routes["gmnia"].basis


@pytest.mark.parametrize("load", [{"pressure.bottom": "0.1 MPa", "load": None}, {"load": {"torque": "1 MN*m"}}])
def test_mna_lba_agrees_with_stress_design_on_a_plain_cylinder(load):
    case = TUBE.replace({"length": 2000} | load)
    with open_solvers(1.0, None, 1, None, None) as solvers:
        found = _mna_lba(case, "B", solvers).route
    assert found.resistance == approx(_stress_design(case, "B").route.resistance, rel=0.05)


def test_a_depression_has_the_depth_that_the_gauges_ask_for():
    for case in (TUBE, TUBE.replace({"thickness": 25})):
        (measured,) = flaws_at_class_depth(case, "weld_depression", "B", None)
        assert depression_depth(case, 300, "B") == approx(measured["amplitude"], rel=0.03)


def test_depressions_lie_at_the_joints_that_may_govern_and_go_by_the_thinner_strake():
    flaws = shapes(TOWER)[0].flaws
    assert [flaw["position"] for flaw in flaws] == ["5000.0 mm", "10000.0 mm", "15000.0 mm"]
    assert [flaw["amplitude"] for flaw in flaws] == approx([0.016 * 4 * math.sqrt(2000 * 12)] * 3, rel=0.03)


def test_a_wall_without_joints_has_its_depression_where_it_is_most_used():
    (_, (flaw,)), _ = shapes(
        TUBE.replace({"thickness": 25, "length": 3000, "support": "cantilever", "load": {"shear": "1 MN"}})
    )
    assert 200 < float(flaw["position"].split()[0]) < 500


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (TANK, [["mode"]]),
        (TUBE.replace({"thickness": 2, "load": {"torque": "100 kN*m"}}), [["mode"]]),
        (
            TUBE.replace({"thickness": 1, "moment": "100 kN*m", "force": 0, "torque": "200 kN*m"}),
            [["weld_depression"], ["mode"], ["mode"]],
        ),
        (TUBE.replace({"length": 20000}), [["weld_depression", "bow"]] * 2),
        (TUBE.replace({"thickness": 1, "pressure.top": "-0.1 MPa"}), [["weld_depression"], ["weld_depression"]]),
        (TUBE.replace({"force": "-1 MN"}), [[]]),
    ],
)
def test_the_shapes_suit_the_load(case, expected):
    assert [[flaw["shape"] for flaw in shape.flaws] for shape in shapes(case)] == expected


def test_a_wall_with_a_door_and_ribs():
    """The door is weakest when it is compressed, and the formulas say that they do not cover it."""
    fittings = {"opening": {"width": 300, "height": 300, "position": 250}, "rib": RIBS, "load": None}
    pier = TUBE.replace({"thickness": 12, "analysis.tolerance": 0.05} | fittings)
    found = verify(pier, loads=[{"moment": "2 MN*m", "moment_angle": angle} for angle in (180, 0)], screen=False)
    behind, on_the_door = found.design_loads
    routes = routes_of(found)
    assert on_the_door.utilisation > 1.03 * behind.utilisation and "do not cover ribs or openings" in found.warnings[0]
    assert "does not cover ribs or an opening" in routes["stress"].status and routes["mna-lba"].status == "ok"
    assert any("critical mode" in name for name in routes["gmnia"].steps)
    assert shapes(pier.replace({"load.force": "1 MN"}))[0].flaws[0]["position"] == "250.0 mm"


def test_one_table_gives_a_depression_at_every_joint():
    depression = {"shape": "weld_depression", "position": "joints", "amplitude": "0.5 thickness", "sign": "worst"}
    stepped = TOWER.replace({"strake.3.thickness": 16})
    joints = stepped.replace({"imperfection": depression})
    heights, depths = np.array([5000.0, 10000, 15000]), np.array([6, 6, 8])
    assert deviation_of(joints)(heights, 0.0) == approx(-depths)
    assert deviation_of(with_reversed(joints, [1]))(heights, 0.0) == approx(depths) and not of_imperfections(joints)
    deepened = flaws_at_class_depth(joints, "own", "B", None)
    assert deviation_of(stepped.replace({"imperfection": deepened}))(heights, 0.0)[0] == approx(
        -depression_depth(stepped, 5000, "B"), rel=0.2
    )
    with pytest.raises(fdshell.InputError, match="several"):
        TUBE.replace({"imperfection": depression})


def test_held_loads_get_the_factor_too():
    held = TOWER.replace({"held_load": {"force": "1 MN", "shear": "3 kN", "shear_angle": 90}, "self_weight.held": True})
    sections = ((0.0, 2e6, 80e6, 4e3, 0.0, 0.0, 0.0),)
    base, (load,) = as_the_standard_takes(held, [DesignLoad(shear=4e3, sections=sections)], "B")
    assert base.held_load is None and not base.self_weight.held
    angle = math.degrees(math.atan2(3, 4))
    assert (load.force, load.shear, load.shear_angle) == approx((1e6, 5e3, angle))
    assert load.sections[0] == approx((0, 3e6, 100e6, 5e3, 0, angle, angle))


def test_a_dent_beyond_the_class_is_solved_too():
    dented = TUBE.replace({"imperfection": {"amplitude": 8, "sign": "given"}, "analysis.tolerance": 0.03})
    found = verify(dented)
    assert (
        routes_of(found)["gmnia"].basis == "the case's own imperfection" and "deeper than class B" in found.warnings[0]
    )


def test_stress_design_does_not_pass_a_column_above_its_curve():
    column = TUBE.replace({"radius": 250, "thickness": 10, "length": 6700, "support": "cantilever", "force": "4.7 MN"})
    resistance = _stress_design(column, "B").route.resistance * 4.7e6
    assert 0.9 * column_strength(column, 0.34) < resistance <= column_strength(column, 0.34)


def test_check_and_gmnia_take_the_table():
    rows = [{"name": "a", "N (kN)": 1000}, {"name": "b", "N (kN)": 3000}]
    checked = fdshell.check(TUBE, loads=rows, rules="en1993-1-6:2007").design_loads
    assert [each["en1993-1-6:2007"].utilisation for each in checked] == approx([0.2367, 0.7102], rel=1e-3)
    studied = fdshell.gmnia(
        TUBE.replace({"force": "1 MN"}), loads=rows, shapes="weld_depression", depths=[1], workers=1
    )
    assert studied.case.load.force == 3e6


def test_a_sized_wall_passes_the_same_check():
    options = {"standard": "en1993-1-6", "route": "stress", "quality": "A", "gamma_m": 1.25, "workers": 1}
    case = TUBE.replace({"analysis.tolerance": 0.03})
    found = fdshell.size(case, step=0.5, **options)
    (thickness,) = found.thickness
    used = [
        1.25 * fdshell.check(case.replace({"thickness": t}), quality="A").rules["en1993-1-6:2007"].utilisation
        for t in (thickness, thickness - 0.5)
    ]
    assert found.verification.passes and found.utilisation == approx(used[0]) and used[1] > 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"standard": "dnv"}, "en1993-1-6"),
        ({"route": "stress"}, "--standard"),
        ({"gamma_m": 1.2}, "--standard"),
        ({"quality": "A"}, "--standard"),
        ({"standard": "en1993-1-6", "route": "lba"}, "mna-lba"),
        ({"standard": "en1993-1-6", "gamma_m": 0.9}, "1 or more"),
        ({"standard": "en1993-1-6", "k_gmnia": math.nan}, "k_gmnia"),
    ],
)
def test_bad_options_are_explained(options, words):
    with pytest.raises(fdshell.InputError, match=words):
        fdshell.verify(TUBE, **options)


def test_a_joint_to_a_much_thicker_plate_does_not_stand_for_the_thin_one():
    """A bulge inside the thin plate was 6 % weaker, and was only tried under some of the loads."""
    stepped = TOWER.replace({"strake": [{"height": 5000, "thickness": t} for t in (15, 12)]})
    assert "7500.0 mm" in [flaw["position"] for flaw in shapes(stepped)[0].flaws]
