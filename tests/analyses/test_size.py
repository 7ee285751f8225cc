import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.analyses import strength
from fdshell.cli import build_app
from fdshell.design.walls import with_thicknesses

FILE = Path(__file__).parents[1] / "data" / "short_tube.toml"
TUBE = fdshell.load(FILE, {"weld": None, "load.force": "5 MN"})
RULE = "en1993-1-6:2007"


def passes(case, **options):
    return fdshell.verify(case, workers=1, **options).passes


def test_one_thickness_passes_and_a_step_less_does_not(tmp_path, monkeypatch):
    case = TUBE.replace({"imperfection.amplitude": "0.2 thickness", "held_load.axial": 0.1})
    found = fdshell.size(case, step=0.5, factor=1.2, workers=1, out=tmp_path)
    (thickness,), sized = found.thickness, fdshell.load(tmp_path / "sized.toml")
    squash = (1.2 * 5e6 + 0.1 * TUBE.plastic_force) / (2 * math.pi * 500 * 235)
    assert squash < thickness < 1.5 * squash and thickness % 0.5 == 0 and found.trials <= 4
    assert sized == found.case and sized.imperfections[0].amplitude == pytest.approx(0.2 * thickness)
    assert sized.held_load.force == pytest.approx(case.held_load.force)
    assert found.mass == pytest.approx(7850 * math.pi * 1.0 * 0.4 * thickness / 1e3)
    assert passes(sized, factor=1.2) and not passes(sized.replace({"thickness": thickness - 0.5}), factor=1.2)

    monkeypatch.setattr(strength, "for_a_verdict", None)
    assert fdshell.size(case, step=0.5, factor=1.2, workers=1, out=tmp_path).thickness == [thickness]


def test_a_mast_is_sized_strake_by_strake():
    mast = fdshell.Case(
        cylinder={"radius": 300, "support": "cantilever"},
        strake=[{"height": 500, "thickness": 25}] * 3,
        material={"yield_stress": 355},
        design_load=[{"shear": "50 kN"}, {"shear": "800 kN", "force": "200 kN"}],
        analysis={"tolerance": 0.02, "flaw": 0},
    )
    found = fdshell.size(mast, step=2, keep=[3], workers=1)
    lower, middle, upper = found.thickness
    assert middle < lower < upper == 25 and found.limits == ("does not pass", "does not pass", "kept as given")
    assert found.verification.passes and found.utilisation == found.design_loads[1].utilisation
    worst = found.case.replace({"design_load.1": None})
    for number, thickness in ((1, lower), (2, middle)):
        assert not passes(worst.replace({f"strake.{number}.thickness": thickness - 2}))


def test_a_thinner_wall_within_its_error_of_failing_is_too_close_to_call():
    saved = fdshell.load_result(FILE.parent / "saved" / "sizing-2.json")
    assert "does not pass: 1.124" in str(saved)
    assert "too close to call: 0.995" in str(replace(saved, thinner=(0.995,)))


def test_by_a_rule_from_the_command_line(tmp_path):
    words = ["size", str(FILE), "--set", "load.force=5 MN", "--rule", RULE, "--step", "1/64 in", "--quality", "C"]
    done = CliRunner().invoke(build_app(), [*words, "--json", "--out", str(tmp_path)], catch_exceptions=False)
    answer = json.loads(done.stdout)
    (thickness,) = answer["thickness"]
    found, thinner = (
        fdshell.check(TUBE.replace({"thickness": each}), quality="C").rules[RULE].design_utilisation
        for each in (thickness, thickness - 25.4 / 64)
    )
    assert done.exit_code == 0 and answer["utilisation"] == pytest.approx(found) and found <= 1 < thinner
    assert "has not been analysed" in (tmp_path / "report.html").read_text(encoding="utf-8")
    again = ["verify", str(tmp_path / "sized.toml"), "--out", str(tmp_path), "--overwrite"]
    assert CliRunner().invoke(build_app(), again).exit_code == 0 and (tmp_path / "sized.toml").exists()


def test_no_wall_will_do(tmp_path):
    with pytest.raises(fdshell.AnalysisError, match="no wall in the theory's range will do.*50 mm") as caught:
        fdshell.size(TUBE.replace({"load.force": "60 MN"}), step=1, workers=1)
    found = caught.value.result
    assert (found.thickness, found.mass, found.utilisation, found.trials) == (None, None, None, 1)
    with pytest.raises(fdshell.AnalysisError, match="does not cover"):
        fdshell.size(TUBE.replace({"pressure.bottom": 1}), rule="aisc360", out=tmp_path)
    assert (tmp_path / "report.html").exists() and not (tmp_path / "sized.toml").exists()


def test_the_outer_diameter_and_the_length_stay():
    sizes = {"outer_diameter": 1000, "diameter_over_thickness": 50, "radius_over_length": 0.49}
    wall = with_thicknesses(TUBE.replace({"cylinder": sizes}), {0: 40}).cylinder
    assert (wall.outer_diameter, wall.thickness, wall.length) == pytest.approx((1000, 40, 1000))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step": 0}, "above 0"),
        ({"step": "1 m"}, "thickest wall"),
        ({"keep": [2]}, "number of a strake"),
        ({"keep": 1}, "nothing to size"),
        ({"rule": "en1993"}, "en1993-1-6"),
        ({"quality": "A"}, "--rule"),
        ({"rule": RULE, "quality": "D"}, "quality"),
    ],
)
def test_bad_input_is_explained(options, words):
    with pytest.raises(fdshell.InputError, match=words):
        fdshell.size(TUBE, workers=1, **options)
