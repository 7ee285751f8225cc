"""Folders that the releases wrote with --out, against what it printed with --json. See tests/data/released/."""

import json
from pathlib import Path

import pytest

import fdshell

RELEASED = Path(__file__).parents[1] / "data" / "released"
FOLDERS = sorted(file.parent for file in RELEASED.glob("*/*/result.json"))
each_folder = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: f"{folder.parent.name}-{folder.name}")


def assert_holds(now, then, where):
    """Everything that was there is there still, exactly. New keys may have come."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{where}.{key}")
    elif isinstance(then, list):
        for number, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}.{number}")
    else:
        assert now == then, where


@each_folder
def test_a_result_opens_with_the_values_that_the_release_printed(folder):
    printed = json.loads(folder.with_suffix(".json").read_bytes())
    del printed["file_warnings"]  # about the command's input, and never stored
    assert_holds(json.loads(json.dumps(fdshell.load_result(folder).to_dict())), printed, folder.name)


@each_folder
def test_a_result_prints_and_saves_again_with_nothing_lost(folder, tmp_path):
    result = fdshell.load_result(folder)
    assert str(result)
    result.save(tmp_path / "result.json")
    then, now = (json.loads((each / "result.json").read_bytes()) for each in (folder, tmp_path))
    del then["format_version"]
    assert_holds(now, then, folder.name)


def test_a_result_without_stresses_gets_a_report(tmp_path):
    fdshell.load_result(RELEASED / "11d5965" / "run").save(tmp_path / "new")
    assert "Short tube" in (tmp_path / "new" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("release", "flawed"), [("11d5965", False), ("aad52ea", True)])
def test_each_row_of_a_sweep_still_leads_to_its_case(release, flawed):
    folder = RELEASED / release / "sweep"
    rows = [row for row in fdshell.load_result(folder).to_dict()["rows"] if row["status"] == "ok"]
    cases = [fdshell.load_result(folder / row["file"]) for row in rows]
    assert [each.n_over_np for each in cases] == [row["n_over_np"] for row in rows]
    assert [(each.case.cylinder.thickness, each.case.analysis.flaw > 0) for each in cases] == [
        (10, flawed),
        (12, flawed),
    ]


def test_every_command_that_saved_a_result_is_here():
    saved = {json.loads((folder / "result.json").read_bytes())["format"] for folder in FOLDERS}
    assert len(saved) == 9 and len(FOLDERS) == 17
