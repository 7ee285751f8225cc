import json
import math

import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.cli import build_app

TUBE = """
[cylinder]
radius = 500
thickness = 2.5
length = 1500

[material]
model = "ramberg_osgood"
secant_stress = 200
exponent = 10

[imperfection]
amplitude = "0.35 thickness"
"""


@pytest.fixture
def tube(tmp_path):
    path = tmp_path / "tube.toml"
    path.write_text(TUBE)
    return path


def test_command_prints_json_or_a_summary(tube):
    answer = json.loads(CliRunner().invoke(build_app(), ["gellin", str(tube), "--json"]).stdout)
    assert answer == fdshell.gellin(fdshell.load(tube)).to_dict() | {"file_warnings": []}
    assert answer["axial_force"] == pytest.approx(2 * math.pi * 500 * 2.5 * answer["stress"])
    assert answer["load_factor"] == pytest.approx(answer["n_over_np"])
    assert f"{answer['lobes']} lobes" in CliRunner().invoke(build_app(), ["gellin", str(tube)]).stdout


def test_scale_and_sign_of_the_wave_do_not_matter(tube):
    case = fdshell.load(tube)
    changes = {"cylinder.radius": 2000, "cylinder.thickness": 10, "imperfection.amplitude": -3.5}
    result, larger = fdshell.gellin(case), fdshell.gellin(case.replace(changes))
    assert larger.stress == pytest.approx(result.stress)
    assert larger.half_wave == pytest.approx(4 * result.half_wave)


def test_stocky_tube_peaks_while_round_and_a_long_one_is_warned_of(tube):
    result = fdshell.gellin(fdshell.load(tube, {"cylinder.thickness": 10, "cylinder.length": 20000}))
    assert (result.limit, result.lobes) == ("peak", 0)
    assert any("column" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"weld.angle": 0}, "weld"),
        ({"pressure.bottom": 0.1}, "pressure"),
        ({"history.shortening": [0.01]}, "history"),
        ({"load.axial": 1, "load.bending": 1}, "bending"),
        ({"load.axial": -1}, "tension"),
        ({"imperfection.half_waves": 8}, "half_waves"),
        ({"imperfection.shape": "weld_depression"}, "imperfection.shape"),
        ({"material": {"yield_stress": 235}}, "material.model"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(tube, changes, named):
    case = fdshell.load(tube).replace(changes)
    with pytest.raises(fdshell.InputError, match=named):
        fdshell.gellin(case)
