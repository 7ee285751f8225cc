"""Supports, held loads and cones in a case."""

import math

import pytest

import fdshell

PIER = fdshell.Case(
    cylinder={"radius": 500, "thickness": 10, "length": 3000, "support": "cantilever"},
    material={"yield_stress": 300},
    load={"shear": "100 kN"},
)
STRAKES = {"thickness": None, "length": None, "strake": [{"height": 1000, "thickness": t} for t in (12, 10, 10)]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"support": None}, 'load.shear needs a top that can sway. Set cylinder.support = "cantilever"'),
        ({"support": "guided", "moment": "1 MN*m"}, "load.moment would go into the guide"),
        ({"support": "simple", "ends.top": "free"}, 'cylinder.support = "simple" cannot have a "free" edge'),
        ({"ends.bottom": "BC2f"}, "a BC2 edge cannot"),
        ({"ends.bottom": "free"}, "load.shear acts on the top"),
        ({"ends.top": "free", "arm": 500}, "load.arm stands on a plate"),
        ({"support": None, "ends.top": "symmetry"}, "load.shear has no mirror image"),
        ({"support": None, "ends": "symmetry", "load": {"bending": 1}}, "load.bending cannot bend a wall between"),
        ({"theory": "axisymmetric"}, "cannot take load.shear"),
        ({"mirror": True}, "but cylinder.support is not"),
        ({"top_radius": 50}, "too thick for the thin-shell theory"),
        ({"top_radius": "20 m"}, "makes the wall lean by 81 degrees"),
        ({"top_radius": 400, "friction.top": 0.01}, r"\[friction\] needs a cylinder"),
        ({"held_load.force": 1000}, 'held_load.force = 1000 N .* Write "1000 kN"'),
        ({"held_load.torque": 200}, r'Write "200 kN\*m"'),
        ({"held_load.shear": 100}, 'Write "100 kN"'),
        ({"arm": 2}, 'Write "2 m"'),
        ({"history.sway": [20]}, r"cannot be combined with \[load\]"),
        ({"load": None, "history.sway": [20], "held_load.shear": "1 kN"}, "held_load.shear cannot be held"),
        ({"ring": {"position": 900, "depth": 80, "thickness": 8, "flange_width": 60}}, "flange_thickness is missing"),
    ],
)
def test_what_cannot_be_is_refused_with_its_key(changes, message):
    with pytest.raises(fdshell.InputError, match=message):
        PIER.replace(changes)


def test_the_support_follows_the_ends():
    plain = PIER.replace({"support": None, "load": None})
    assert (plain.cylinder.support, plain.replace({"ends.top": "free"}).cylinder.support) == ("simple", "cantilever")


def test_strakes_taper_from_the_radius_below_and_the_narrowest_defines_the_squash_load():
    cone = PIER.replace(STRAKES | {"cylinder.top_outer_diameter": 710})
    assert [(s.bottom_radius, s.top_radius) for s in cone.strakes] == [(500, 450), (450, 400), (400, 350)]
    assert cone.plastic_force == pytest.approx(2 * math.pi * 350 * 10 * 300)
    stepped = PIER.replace(STRAKES).replace({"strake.2.top_radius": "0.4 m"})
    assert [s.top_radius for s in stepped.strakes] == [500, 400, 400]


def test_a_load_takes_the_symbols_of_shear_and_torque():
    load = PIER.replace({"load": {"V": "1 kN", "T": "2 kN*m"}}).load
    assert (load.force, load.shear, load.torque) == (0, 1e3, 2e6)
