"""A script hears of a result's warnings, once and at its own line."""

import json
import warnings
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.cli import build_app

FILE = Path(__file__).parent / "data" / "short_tube.toml"
TUBE = fdshell.load(FILE)
ROUGH = TUBE.replace({"grid": {"axial": 16, "circumferential": 16}, "tolerance": 0.001})


def heard(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        answer = function(*arguments, **options)
    ours = [each for each in caught if each.category is fdshell.AnalysisWarning]
    assert {each.filename for each in ours} <= {__file__}
    return answer, [str(each.message) for each in ours]


@pytest.mark.parametrize(
    ("function", "subject", "options"),
    [
        (
            fdshell.run,
            TUBE.replace({"thickness": 5, "weld": None, "theory": "axisymmetric", "sweep.thickness": [10]}),
            {"rules": True},
        ),
        (fdshell.interaction, ROUGH, {"points": 2, "workers": 1}),
        (fdshell.check, TUBE.replace({"length": "40 m"}), {}),
        (fdshell.reliability, "iwata1993", {"tests": "usami1990"}),
    ],
    ids=["run", "interaction", "check", "reliability"],
)
def test_the_results_warnings_are_issued_and_no_others(function, subject, options):
    result, messages = heard(function, subject, **options)
    assert messages and messages == list(result.warnings)


def test_a_result_without_doubts_is_silent():
    assert heard(fdshell.run, TUBE)[1] == []


def test_a_sweep_says_that_rows_failed_and_does_not_flood():
    _, messages = heard(fdshell.sweep, TUBE, table=[{"thickness": -n} for n in range(1, 41)], workers=1)
    assert messages[0].startswith("40 of 40 cases have no strength")
    assert messages[5:] == ["36 more warnings are in the columns `status` and `warnings`."]


def test_an_error_does_not_silence_later_calls():
    with pytest.raises(fdshell.InputError):
        fdshell.check(TUBE, quality="Z")
    assert heard(fdshell.check, TUBE.replace({"length": "40 m"}))[1]


def test_the_command_prints_a_warning_once():
    ended, messages = heard(CliRunner().invoke, build_app(), ["check", str(FILE), "--set", "length=40 m"])
    assert not messages and ended.stderr.count("The tube is long") == 1


def test_the_command_prints_a_doubt_about_a_file_once(tmp_path):
    case, table = tmp_path / "case.toml", tmp_path / "table.csv"
    case.write_text("[cylinder]\nlength = 250\n[material]\nyield_stress = 235\n")  # so the table is read twice
    table.write_text("title,radius,thickness\nОпора,500,20\nTotal,500,20\n", encoding="cp1251")
    ended = CliRunner().invoke(build_app(), ["sweep", str(case), "--table", str(table), "--workers", "1", "--json"])
    assert ended.exit_code == 0 and "InputWarning" not in ended.stderr
    assert ended.stderr.count("encoding was guessed") == ended.stderr.count('row 3 ("Total")') == 1
    guessed, left_out = json.loads(ended.stdout)["file_warnings"]
    assert "encoding was guessed" in guessed and 'row 3 ("Total")' in left_out

    clean = CliRunner().invoke(build_app(), ["check", str(FILE), "--json"])
    assert json.loads(clean.stdout)["file_warnings"] == []
