"""Ribs and openings on the automatic grids. The sources of the values are named in references/ribs_and_openings.py."""

import pytest

import fdshell
from fdshell.reports.failure import cause_of
from fdshell.shell import openings
from references.ribs_and_openings import against_calculix, smeared_force, stringer_cylinder

COMPARISONS = {comparison.name: comparison for comparison in against_calculix()}
HATCH, PIER = (COMPARISONS[name].compute.args[0].replace({"stop_at": 1}) for name in ("hatch", "ribbed-pier"))
SMALL = fdshell.Case(
    cylinder={"radius": 400, "top_radius": 370, "thickness": 7, "length": 700, "support": "cantilever"},
    material={"yield_stress": 355},
    opening={"width": 200, "height": 300, "position": 330},
    load={"force": 2e6, "moment": 3e8},
    analysis={"tolerance": 0.03, "stop_at": 1},
)


MARKS = {"ribbed-wall": [pytest.mark.slow], "framed-door": [pytest.mark.slow]}


@pytest.mark.parametrize("name", [pytest.param(name, marks=MARKS.get(name, [])) for name in COMPARISONS])
def test_agrees_with_calculix(name):
    comparison = COMPARISONS[name]
    assert comparison.compute() == pytest.approx(comparison.reference, rel=comparison.allowed)


@pytest.mark.parametrize(("case", "fine"), [(HATCH, (100, 120)), (PIER, (80, 96))], ids=["hatch", "pier"])
def test_the_estimate_covers_the_way_to_a_fine_grid(case, fine):
    usual = fdshell.run(case)
    finer = fdshell.run(case.replace({"grid": {"axial": fine[0], "circumferential": fine[1]}}))
    assert finer.error_estimate < 0.01
    assert usual.load_factor == pytest.approx(finer.load_factor, rel=usual.error_estimate + finer.error_estimate)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_donnells_smeared_ribs_give_the_published_loads(number):
    case = stringer_cylinder(number, "BC2f")
    assert smeared_force(case, donnell=True) == pytest.approx(case.load.force, rel=0.04)


@pytest.mark.parametrize("side", ["inside", "outside"])
def test_many_ribs_buckle_as_smeared_ones(side):
    case = fdshell.Case(
        cylinder={"radius": 200, "thickness": 3, "length": 400, "ends": "BC2f"},
        material={"model": "elastic"},
        rib={"count": 32, "depth": 18, "thickness": 3, "side": side},
        load={"force": 1e6},
    )
    found = fdshell.buckle(case, modes=1, prebuckling="membrane")
    assert found.axial_force == pytest.approx(smeared_force(case), rel=0.02)


def test_a_frame_gives_back_what_calculix_finds():
    """On the first grids. Without its frame, the door carries a fifth less."""
    framed = COMPARISONS["framed-door"]
    found = fdshell.run(framed.compute.args[0].replace({"tolerance": 0.03, "stop_at": 1}))
    assert found.load_factor == pytest.approx(framed.reference, rel=0.03)


def test_a_strength_does_not_rest_on_the_penalty(monkeypatch):
    usual = fdshell.run(HATCH)
    monkeypatch.setattr(openings, "PENALTY", openings.PENALTY / 100)
    assert fdshell.run(HATCH).load_factor == pytest.approx(usual.load_factor, rel=0.01)
    assert cause_of(usual) == "the edge of the opening"


def test_the_bulge_of_a_history_lies_on_steel():
    result = fdshell.run(SMALL.replace({"load": None, "analysis.stop_at": None, "history.sway": ["3 yield_sway"]}))
    bulge = result.history.bulge
    assert 14 < bulge.angle < 346  # The opening reaches to 14.8 degrees.
    assert abs(bulge.inner_strain).max() < 0.01


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rib": {"count": 2, "depth": 80, "thickness": 5, "angle": 90}}, "Rib 1 is more than 15 times as deep"),
        ({"opening.frame_depth": 130, "opening.frame_thickness": 4}, "A frame is more than 30 times as deep"),
    ],
)
def test_a_slender_bar_gets_a_warning(changes, words):
    assert any(words in warning for warning in fdshell.buckle(SMALL.replace(changes), modes=1).warnings)


def test_a_square_framed_door_is_as_weak_as_fine_bricks_find():
    """From studies/calculix/frames.py. Coarse bricks give 1.069, and the first grid 1.057."""
    door = COMPARISONS["framed-door"].compute.args[0]
    found = fdshell.run(door.replace({"opening.shape": "rectangle", "corner_radius": 100, "stop_at": 1}))
    assert found.load_factor == pytest.approx(1.020, rel=0.03)
    assert any("slips along its frame" in warning for warning in found.warnings)
