import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.analyses import strength
from fdshell.cli import build_app
from fdshell.results.design_loads import DesignCheck

FILE = Path(__file__).parents[1] / "data" / "short_tube.toml"
TUBE = fdshell.load(FILE, {"weld": None})
PIER = TUBE.replace({"support": "cantilever", "held_load.force": "2 MN", "load.arm": "2 m"})


def verify(case, **options):
    return fdshell.verify(case, workers=1, **options)


def command(*words):
    return CliRunner().invoke(build_app(), ["verify", str(FILE), "--workers", "1", "--set", "weld=", *map(str, words)])


def test_a_utilisation_is_that_of_a_run_with_the_held_loads_and_the_arm():
    found = verify(PIER.replace({"design_load": [{"shear": "0.6 MN", "label": "wind"}, {"shear": "2 MN"}, {}]}))
    alone = fdshell.run(PIER.replace({"load": {"shear": "1 MN", "arm": "2 m"}}))
    assert alone.axial_force == pytest.approx(2e6)
    expected = [0.6e6 / alone.shear, 2e6 / alone.shear, 0]
    assert [load.utilisation for load in found.design_loads] == pytest.approx(expected, rel=0.005)
    assert [(load.label, load.passes) for load in found.design_loads] == [
        ("wind", True),
        ("load 2", False),
        ("load 3", True),
    ]
    assert not found.passes and found.status == "ok" and found.governing.case.load.shear == 2e6
    assert found.text().splitlines()[1].startswith("FAILS under 1 of 3") and "[held_load]" in found.text()


def test_the_exit_status_is_the_verdict(tmp_path):
    squash = TUBE.plastic_force / 1e3
    passed = command("--set", f"load.force={0.8 * squash} kN", "--json", "--out", tmp_path)
    answer = json.loads(passed.stdout)
    assert (passed.exit_code, answer["passes"], answer["design_loads"][0]["label"]) == (0, True, "[load]")
    assert 0.8 < answer["utilisation"] < 0.9
    assert fdshell.load_result(tmp_path).to_dict() | {"file_warnings": []} == answer
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("PASSES under") < page.index("<h2>")
    assert command("--set", f"load.force={0.8 * squash} kN", "--factor", 1.25).exit_code == 1
    refused = command()
    assert refused.exit_code == 2 and "[[design_load]]" in refused.stderr


def test_twins_are_solved_once_and_a_load_with_no_strength_is_no_pass(tmp_path, monkeypatch):
    rows = [{"name": "a", "force (kN)": 3000}, {"name": "b", "force (kN)": 3000}]
    first = verify(TUBE, loads=pd.DataFrame(rows), out=tmp_path)
    assert first.passes and len(list((tmp_path / "cases").iterdir())) == 1
    monkeypatch.setattr(strength, "for_a_verdict", None)
    with pytest.raises(fdshell.AnalysisError, match="1 of 3 design loads; c") as caught:
        verify(TUBE, loads=[*rows, {"name": "c", "force (kN)": 100}], out=tmp_path)
    found = caught.value.result
    assert [load.utilisation for load in found.design_loads] == [first.utilisation, first.utilisation, None]
    assert (found.passes, found.utilisation, found.verdict().headline) == (False, None, "NO ANSWER")


def test_held_loads_that_are_too_much_fail_even_a_load_of_zero():
    with pytest.raises(fdshell.AnalysisError) as caught:
        verify(TUBE.replace({"held_load.axial": 1.2, "design_load": [{"force": "1 MN"}, {"force": 0}]}))
    assert not any(load.passes for load in caught.value.result.design_loads)
    assert caught.value.result.verdict().headline == "FAILS under the held loads alone"


def test_loads_on_the_wall_alone_are_checked_and_a_perfect_wall_gets_a_caution():
    found = verify(TUBE.replace({"imperfection": None, "length": 2000, "pressure.bottom": "-3 MPa"}))
    assert found.utilisation == pytest.approx(3 * 500 / 12.5 / 235, rel=0.15)  # the hoop stress, less the ends' help
    assert "no imperfection" in found.warnings[0]


def test_a_utilisation_within_its_error_of_one_is_no_pass():
    load = DesignCheck("a", 1e6, 0, 0.996, 0.008, "ok", ())
    close = fdshell.Verification(TUBE, (load,), None, 0.0)
    assert not close.passes and "TOO CLOSE" in close.text() and "between 0.988 and 1.004" in close.text()
    assert replace(close, design_loads=(replace(load, error_estimate=0.002),)).passes


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"design_load": {"force": 0}}, {}, "every design load is zero"),
        ({"history.shortening": [0.01]}, {}, "history"),
        ({"load.force": 3000}, {}, "unit slip"),
        ({}, {"loads": [{"force": 3000}]}, "unit slip"),
        ({}, {"loads": [{"shear (kN)": 300}]}, "cantilever"),
        ({"load.force": "1 MN"}, {"factor": 0.9}, "1 or more"),
        ({"load.force": "1 MN"}, {"where": {"a": 1}}, "--loads"),
    ],
)
@pytest.mark.filterwarnings("ignore::fdshell.InputWarning")
def test_bad_input_is_explained(changes, options, words):
    with pytest.raises(fdshell.InputError, match=words):
        verify(TUBE.replace(changes), **options)
