"""The forces that the rules see in piers and towers, and that none of them is lost."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import fdshell
from fdshell.model.problem import problem_of
from fdshell.rules.situation import situation_of
from fdshell.shell.beam import beam_forces

pytestmark = pytest.mark.filterwarnings("ignore::fdshell.AnalysisWarning")
EUROCODE, DNV, COLUMN = "en1993-1-6:2007", "dnv-rp-c202", "en1993-1-1"
TOWER = fdshell.load(Path(__file__).parents[2] / "examples" / "tower.toml")
STEEL = {"youngs_modulus": 210_000, "yield_stress": 355}


def pier(cylinder=(), **tables):
    sizes = {"radius": 1000, "thickness": 2, "length": 5000, "support": "cantilever"}
    return fdshell.Case(cylinder=sizes | dict(cylinder), material=STEEL, **tables)


def verdict(case, rule=EUROCODE):
    return fdshell.check(case, rules=rule).rules[rule]


@pytest.mark.parametrize("thickness", [2, 40])
@pytest.mark.parametrize(("name", "size"), [("shear", "20 kN"), ("torque", "-100 kN*m")])
@pytest.mark.parametrize("table", ["load", "held_load", "design_load"])
def test_a_rule_counts_shear_and_torque_or_refuses_them(table, name, size, thickness):
    def verdicts(extra):
        tables = {"load": {"force": "200 kN"}}
        check = fdshell.check(
            pier({"thickness": thickness}, **tables | {table: tables["load"] | extra}), historical=True
        )
        return check.design_loads[0] if check.design_loads else check.rules

    plain, loaded = verdicts({}), verdicts({name: size})
    covering = {rule for rule, each in loaded.items() if each.in_scope}
    third = {COLUMN} if thickness == 40 else {"nasa-sp8007"} if name == "torque" else set()
    assert covering == {EUROCODE, DNV} | third
    assert all(loaded[rule].utilisation > plain[rule].utilisation for rule in covering)


@pytest.mark.parametrize(
    ("support", "arm", "lever"), [("cantilever", 0, 5000), ("cantilever", 2000, 7000), ("guided", 2000, 2500)]
)
def test_the_moment_of_a_shear_follows_the_support(support, arm, lever):
    values = verdict(pier({"support": support}, load={"shear": "50 kN", "arm": arm})).values
    assert (values["M"], values["Q"]) == approx((50e3 * lever, 50e3))


def test_a_moment_against_the_shear_is_largest_at_the_top():
    found = verdict(pier(load={"shear": "50 kN"}, held_load={"moment": "-200 kN*m"}))
    assert (found.values["height"], found.values["M"]) == approx((5000, 200e6))
    at_the_limit = pier(load={"shear": f"{50 * found.load_factor} kN"}, held_load={"moment": "-200 kN*m"})
    assert verdict(at_the_limit).utilisation == approx(1)


def test_a_guided_cone_has_the_forces_of_the_solvers_beam():
    case = pier({"support": "guided", "top_radius": 600}, load={"shear": "50 kN"})
    situation, problem = situation_of(case), problem_of(case)
    for section in situation.sections:
        forces, radius = section.forces(situation.growing), section.tube.radius
        _, bending, shear, _ = beam_forces(problem.shell, problem.growing, np.array([0]), np.array([section.height]))
        expected = math.pi * radius**2 * section.tube.cosine * bending[0], math.pi * radius * shear[0]
        assert (forces.moment / 5000, forces.shear) == approx((expected[0] / 5000, expected[1]), abs=50)


def test_a_held_force_lies_under_the_curve_and_a_push_is_a_shear():
    alone, held = verdict(pier()), {"force": "300 kN"}
    forces, moments = verdict(pier(held_load=held)).curve(3)
    assert (forces[0], forces[-1]) == approx((alone.axial_force, 300e3))
    assert moments[-1] == approx(alone.moment * (1 - 300e3 / alone.axial_force))
    pushed = pier(held_load=held, history={"sway": [-10, -40]})
    shear = verdict(pushed).load_factor * pushed.plastic_moment / 5000
    assert shear == approx(1e5 * verdict(pier(held_load=held, load={"shear": "100 kN"})).load_factor)


def test_a_cone_carries_its_weight_and_the_pressure_on_its_slope():
    case = pier({"top_radius": 500}, self_weight={"held": True}, pressure={"top": "1 kPa", "on_ends": True})
    base = situation_of(case).sections[0]
    assert base.held.axial_force == approx(77e-6 * math.pi * 1500 * math.hypot(5000, 500) * 2)
    assert base.growing.axial_force == approx(1e-3 * math.pi * 1000**2)


def test_a_cone_can_be_worst_between_its_ends():
    """M/r^2 peaks where the radius is twice that at the top, and this wall is too thick to buckle."""
    case = pier({"top_radius": 250, "thickness": 12, "length": 15_000}, load={"shear": "50 kN"})
    case = case.replace({"yield_stress": "20 MPa"})
    assert verdict(case).values["r"] == approx(500, rel=0.05)


def test_the_tower_names_its_strake_under_each_load():
    check = fdshell.check(TOWER)
    first, second = (each[EUROCODE] for each in check.design_loads)
    assert (first.critical_strake, second.critical_strake) == (5, 15)  # as with WISDEM's formulas and this length
    assert first.values["M"] == approx(33e9 + 1.76e6 * (36_000 - 7474))
    for each in (first, second):
        assert [row["strake"] for row in each.strakes] == list(range(1, 17))
        assert max(row["design_utilisation"] for row in each.strakes) == each.design_utilisation
        assert any("C_xb" in doubt for doubt in each.unconfirmed)
    assert check.to_dict()["design_loads"][1]["rules"][EUROCODE]["critical_strake"] == 15
    assert "in strake 15" in check.summary() and ", governs" in check.summary()


def test_a_joint_is_no_support():
    """Cutting a wall into strakes must not shorten its buckling length."""
    strakes = [{"height": 1000, "thickness": 2 + 1e-6 * (number % 2)} for number in range(5)]
    stepped = fdshell.Case(cylinder={"radius": 1000}, strake=strakes, material=STEEL)
    plain = verdict(pier())
    assert (verdict(stepped).torque, verdict(stepped).pressure) == approx((plain.torque, plain.pressure))


def test_the_weaker_steel_governs_and_a_sharp_kink_is_refused():
    strakes = [{"height": 1000, "thickness": 20, "material": {"yield_stress": each}} for each in (355, 235, 355)]
    case = fdshell.Case(cylinder={"radius": 1000}, strake=strakes, material=STEEL)
    assert verdict(case).critical_strake == 2
    assert "kink" in verdict(case.replace({"strake.3.top_radius": 700})).reason


def test_a_slender_mast_stays_in_scope_while_its_force_is_small():
    loads = [{"force": force, "shear": "10 kN"} for force in ("100 kN", "3 MN")]
    check = fdshell.check(pier({"thickness": 10, "length": 60_000}, design_load=loads))
    light, heavy = (each[EUROCODE] for each in check.design_loads)
    assert light.in_scope and light.axial_force is light.load_factor is None and "column" in heavy.reason
    assert any("first order" in warning for warning in check.warnings)


def test_euler_load_of_a_stepped_cantilever():
    """Exactly, tan(k1 l1) tan(k2 l2) = k1/k2 (Timoshenko and Gere), which gives 2.067 E I/L^2 for half of I above."""
    strakes = [{"height": 20_000, "thickness": each} for each in (4, 2)]
    tube = situation_of(
        fdshell.Case(cylinder={"radius": 1000, "support": "cantilever"}, strake=strakes, material=STEEL)
    ).tube
    assert tube.euler_stress * tube.area == approx(2.067 * 210_000 * math.pi * 1000**3 * 4 / 40_000**2, rel=0.015)


def test_dnv_applies_each_sections_own_factor_before_choosing_one():
    """Internal pressure at the base uses more of the wall, but external pressure at the top has the larger factor."""
    sizes = {"thickness": 8}
    outside, inside = 0.5 * verdict(pier(sizes), DNV).pressure, -0.6 * 355 * 8 / 1000
    both = verdict(pier(sizes, pressure={"top": outside, "bottom": inside}), DNV)
    assert (both.utilisation, both.design_utilisation) == approx((0.6, 0.5 * 1.45))


def test_dnv_closed_vessel_yields_by_von_mises():
    found = verdict(pier(pressure={"top": -0.2, "on_ends": True}), DNV)
    assert (found.utilisation, found.safety_factor) == approx((math.sqrt(3) / 2 * 100 / 355, 1.15))


def test_a_stocky_section_loses_moment_to_shear_and_torque():
    sizes = {"thickness": 80, "length": 500}
    alone = verdict(pier(sizes), COLUMN)
    plastic_shear = 4 * 1000 * 80 * 355 / math.sqrt(3)
    sheared = {"shear": f"{0.75 * plastic_shear} N", "moment": f"{0.75 * (alone.moment - 500 * plastic_shear)} N*mm"}
    twisted = {"torque": f"{0.6 * alone.torque} N*mm", "moment": f"{0.8 * alone.moment} N*mm"}
    assert [verdict(pier(sizes, load=load), COLUMN).utilisation for load in (sheared, twisted)] == approx([1, 1])


def test_a_tee_ring_is_its_web_and_its_flange():
    def rings(**sizes):
        return situation_of(pier(ring={"position": 2500, "side": "inside"} | sizes)).tube.rings

    tee, bar = rings(depth=40, thickness=8, flange_width=8, flange_thickness=20), rings(depth=60, thickness=8)
    assert vars(tee) == approx(vars(bar))
    wide = rings(depth=40, thickness=5, flange_width=20, flange_thickness=10)
    assert (wide.area, wide.eccentricity, wide.second_moment) == approx((400, -33.5, 26_666.7 + 1666.7 + 62_500), 1e-5)


def test_the_towers_report(tmp_path):
    fdshell.check(TOWER).save(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "strake 15 governs (load case 2)" in page and (tmp_path / "out" / "strakes.png").exists()
