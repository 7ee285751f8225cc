"""[[rib]] and [[opening]] in a case: their errors, the reference loads, and a pier's own measures."""

import math

import pytest

import fdshell

WALL = {"radius": 900, "thickness": 12, "length": 5000, "support": "cantilever"}
RIBS = {"count": 8, "depth": 110, "thickness": 12}
DOOR = {"width": 450, "height": 600, "position": 800}
PIER = fdshell.Case(cylinder=WALL, material={"yield_stress": 315}, held_load={"force": 3.2e6}, load={"shear": 1e6})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"opening": DOOR | {"position": 250}}, "opening reaches from -50 to 550 mm.*centre"),
        ({"opening": DOOR | {"position": 4680, "frame_depth": 90, "frame_thickness": 20}}, "with its frame"),
        ({"opening": DOOR | {"width": 3000}}, "opening.width.*half the circumference"),
        ({"opening": DOOR | {"width": 0.45}}, "opening.width = 0.45 mm.*unit"),
        ({"opening": DOOR | {"corner_radius": 50}}, 'corner_radius does not apply to shape = "ellipse"'),
        ({"opening": DOOR | {"shape": "rectangle", "corner_radius": 300}}, "more than half of a side"),
        ({"opening": DOOR | {"frame_depth": 90}}, "opening.frame_thickness is missing"),
        ({"opening": DOOR | {"frame_depth": 10, "frame_thickness": 20}}, "frame_depth = 10 mm must be more"),
        ({"opening": [DOOR, DOOR | {"angle": 350, "position": 1200}]}, "opening.1 and opening.2 overlap"),
        ({"rib": RIBS | {"bottom": 3000, "top": 2000}}, "top must lie higher"),
        ({"rib": RIBS | {"top": 6000}}, "rib.top = 6000 mm is beyond the top"),
        ({"rib": RIBS | {"depth": 0.11}}, "rib.depth = 0.11 mm.*unit slip"),
        ({"rib": RIBS | {"flange_width": 80}}, "rib.flange_thickness is missing"),
        ({"rib": RIBS | {"count": 60, "flange_width": 90, "flange_thickness": 8}}, "rib.count = 60.*overlap"),
        ({"rib": [RIBS, RIBS | {"count": 4, "angle": 45, "top": 900}]}, "rib.1 and rib.2 overlap at 45 degrees"),
        ({"rib": RIBS, "grid.circumferential": 24}, "grid.circumferential = 24.*at least 32"),
        ({"rib": RIBS, "theory": "axisymmetric", "load": {"axial": 1}}, r"cannot take \[\[rib\]\]"),
    ],
)
def test_bad_parts_are_named(changes, message):
    with pytest.raises(fdshell.InputError, match=message):
        PIER.replace(changes)


def test_parts_that_only_come_near_each_other_are_taken():
    """The boxes round these two ellipses overlap."""
    ribs = [RIBS | {"top": 2000}, RIBS | {"bottom": 2000, "depth": 80}, RIBS | {"side": "outside"}]
    case = PIER.replace({"rib": ribs, "opening": [DOOR, DOOR | {"angle": 24, "position": 1300}]})
    assert len(case.ribs) == 3 and len(case.openings) == 2


def test_sizes_take_units_and_multiples_and_short_names_keep_their_meaning():
    case = PIER.replace({"rib": {"count": 8, "depth": "10 thickness", "thickness": "0.5 in", "top": "0.5 length"}})
    assert (case.ribs[0].depth, case.ribs[0].thickness, case.ribs[0].top) == pytest.approx((120, 12.7, 2500))
    assert case.replace({"rib.depth": 90, "count": 6}).ribs[0].count == 6
    assert case.replace({"shape": "dimple", "amplitude": 1}).imperfections[0].shape == "dimple"


def test_np_and_mp_count_whole_ribs_and_ignore_openings():
    ribbed = PIER.replace({"rib": [RIBS, RIBS | {"angle": 20, "top": 1000}], "opening": DOOR})
    rib = 110 * 12 * 315
    assert ribbed.plastic_force == pytest.approx(PIER.plastic_force + 8 * rib)
    assert ribbed.plastic_moment == pytest.approx(4 * 900**2 * 12 * 315 + rib * 839 * (2 + 4 * math.sqrt(0.5)))
    assert ribbed.slenderness == PIER.slenderness


def test_a_plain_piers_yield_is_the_textbooks():
    inertia, area = math.pi * (906**4 - 894**4) / 4, math.pi * (906**2 - 894**2)
    shear = 315 * inertia / 906 / 5000 * (1 - 3.2e6 / (315 * area))
    rigidity = PIER.material.youngs_modulus * inertia
    assert (PIER.yield_shear, PIER.yield_sway) == pytest.approx((shear, shear * 5000**3 / (3 * rigidity)))
    guided = PIER.replace({"support": "guided"})
    assert (guided.yield_shear, guided.yield_sway) == pytest.approx((2 * shear, 2 * shear * 5000**3 / (12 * rigidity)))


def test_ribs_and_strakes_change_a_piers_yield():
    unloaded = PIER.replace({"held_load": None})
    added = 4 * 110 * 12 * (839**2 + 110**2 / 12 + 12**2 / 12) / (math.pi * (906**4 - 894**4) / 4)
    ribbed = unloaded.replace({"rib": RIBS})
    assert (ribbed.yield_shear, ribbed.yield_sway) == pytest.approx(
        (unloaded.yield_shear * (1 + added), unloaded.yield_sway)
    )
    strakes = [{"height": 1000, "thickness": 24}, {"height": 4000, "thickness": 12}]
    stepped = unloaded.replace({"cylinder.thickness": None, "cylinder.length": None, "strake": strakes})
    assert stepped.yield_shear == pytest.approx(unloaded.yield_shear * 5000 / 4000)


@pytest.mark.parametrize("force", [{"held_load": {"force": 3.2e6}}, {"held_load": None, "history.force": 3.2e6}])
def test_a_sway_in_multiples_of_the_yield_sway(force):
    case = PIER.replace({"load": None, "history.sway": ["1 yield_sway", "-2.5 yield_sway", 10]} | force)
    assert case.history.sway == pytest.approx((PIER.yield_sway, -2.5 * PIER.yield_sway, 10))
    with pytest.raises(fdshell.InputError, match="multiples of yield_sway needs"):
        case.replace({"material": {"model": "elastic"}})


@pytest.mark.parametrize(("table", "words"), [({"rib": RIBS}, "ribs"), ({"opening": DOOR}, "an opening")])
def test_no_rule_covers_them(table, words):
    rules = fdshell.check(PIER.replace(table)).rules
    assert rules and all(rule.load_factor is None for rule in rules.values())
    assert any(words in str(rule) for rule in rules.values())
