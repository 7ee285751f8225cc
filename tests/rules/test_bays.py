"""The rules strake by strake and bay by bay."""

import numpy as np
import pytest
from pytest import approx

import fdshell
from fdshell import Case
from fdshell.rules.bays import bay_ends

EN, DNV = "en1993-1-6:2007", "dnv-rp-c202"
TEE = {"depth": 250, "thickness": 12, "flange_width": 150, "flange_thickness": 20, "side": "inside"}
PLAIN = Case(
    cylinder={"radius": 3000, "thickness": 15, "length": 3000, "ends": "pinned"},
    material={"yield_stress": 355},
    load={"force": "10 MN"},
    pressure={"bottom": 0.2},
)


def used(case, rule):
    return fdshell.check(case, rules=rule).rules[rule].design_utilisation


@pytest.mark.parametrize("rule", [EN, DNV])
def test_a_stiff_ring_ends_a_bay_and_a_weak_one_is_left_out(rule):
    bay = PLAIN.replace({"length": 2000, "ends.bottom": "BC2f"})
    assert used(PLAIN.replace({"ring": TEE | {"position": 1000}}), rule) == approx(used(bay, rule))
    weak = PLAIN.replace({"ring": {"position": 1000, "depth": 60, "thickness": 10}})
    assert used(weak, rule) == used(PLAIN, rule) and "left out" in fdshell.check(weak).rules[rule].notes[-1]


def test_the_bay_of_a_ringed_wall_by_dnv():
    assert used(PLAIN.replace({"ring": TEE | {"position": 1500}}), DNV) == approx(0.795, abs=0.001)


@pytest.mark.parametrize("seed", range(4))
def test_the_lightest_rings_that_count_do_hold_the_wall_round(seed):
    """The ringed wall's own critical pressure is no lower than that which the rule takes for a bay."""
    draw = np.random.default_rng(seed).uniform
    thickness, length, count = draw(2, 8), draw(1500, 6000), 1 + seed
    wall = PLAIN.replace({"radius": 1000, "thickness": thickness, "length": length, "load": None})
    for depth in np.geomspace(10, 300, 60):
        places = length * np.arange(1, count + 1) / (count + 1)
        case = wall.replace({"ring": [{"position": x, "depth": depth, "thickness": depth / 8} for x in places]})
        if len(bay_ends(case, sheared=False)) == count + 2:
            break
    critical = fdshell.check(case, rules=EN).rules[EN].values["sigma_theta_Rcr"] * thickness / 1000
    assert 0.2 * fdshell.buckle(case, modes=1).load_factor >= 0.97 * critical


@pytest.mark.parametrize("rule", [DNV, "en1993-1-6:2g", "nasa-sp8007", "aisc360", "en1993-1-1"])
def test_a_stepped_wall_is_no_stronger_than_its_thin_strake_and_no_weaker_than_a_wall_of_that(rule):
    thickness = {"en1993-1-1": 25, "nasa-sp8007": 1.5}.get(rule, 9.9)  # in each one's range
    thin = PLAIN.replace({"radius": 500, "thickness": thickness, "pressure": None, "force": "3 MN"})
    strakes = [{"height": 1500, "thickness": share * thin.cylinder.thickness} for share in (1.005, 1)]
    stepped = Case(**thin.to_dict() | {"cylinder": {"radius": 500, "ends": "pinned"}, "strake": strakes})
    own, alike = (fdshell.check(case, rules=rule).rules[rule] for case in (stepped, thin))
    assert own.critical_strake == 2 and own.utilisation == approx(alike.utilisation, rel=1e-3)


@pytest.mark.parametrize("rule", [EN, DNV])
def test_section_forces_are_checked_where_they_act(rule):
    tower = PLAIN.replace({"pressure": None, "length": 12000, "support": "cantilever"})
    at_the_base = {"force": "12 MN", "moment": "40 MN*m", "shear": "1 MN"}
    sections = [["0 m", *at_the_base.values(), 0, 0, 0]]
    along = tower.replace({"design_load": {"force": "10 MN", "shear": "0.2 MN", "sections": sections}})
    same = tower.replace({"load": at_the_base | {"moment": "28 MN*m"}})
    assert fdshell.check(along).design_loads[0][rule].design_utilisation == approx(used(same, rule))
    pulled = along.replace({"design_load.sections": [["0 m", "-1 MN", "40 MN*m", "1 MN", 0, 0, 0]]})
    assert "tension" in fdshell.check(pulled).design_loads[0][rule].reason
