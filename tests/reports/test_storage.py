"""The files in tests/data/saved were written in the format that their names give, and must always open."""

import dataclasses
import json
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pytest
from matplotlib.figure import Figure
from typing_extensions import TypeAliasType

import fdshell
from fdshell.results import storage

SAVED = Path(__file__).parents[1] / "data" / "saved"
FILES = sorted(SAVED.glob("*.json"))


def holds(saved, original):
    """Whether all of the original is there; later versions may add fields."""
    if isinstance(original, dict):
        return all(holds(saved[key], value) for key, value in original.items())
    if isinstance(original, list):
        return all(holds(*pair) for pair in zip(saved, original, strict=True))
    return saved == original


def test_every_format_has_a_stored_file():
    stored = {
        (document["format"], document["format_version"]) for document in map(json.loads, map(Path.read_bytes, FILES))
    }
    assert stored >= {(name, storage.FORMAT_VERSION) for name in storage.FORMATS}


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_a_stored_file_opens_plots_and_saves_again_unchanged(file, tmp_path):
    opened = fdshell.load_result(file)
    ax = Figure().add_subplot()
    assert opened.plot(ax) is ax
    assert ax.images or ax.collections or len(ax.lines[0].get_xdata()) > 1
    opened.save(tmp_path / "again.json")
    original = json.loads(file.read_text()) | {"format_version": storage.FORMAT_VERSION}
    assert holds(json.loads((tmp_path / "again.json").read_text()), original)


def test_cases_of_format_1_were_solved_without_a_flaw():
    old, new = (fdshell.load_result(SAVED / f"interaction-{version}.json") for version in (1, 2))
    assert {each.case.analysis.flaw for each in (old, *old.points)} == {0}
    assert all(each.case.analysis.flaw > 0 for each in (new, *new.points))


def test_cases_up_to_format_2_went_on_to_the_larger_rotation():
    old, new = (fdshell.load_result(SAVED / f"interaction-{version}.json") for version in (2, 3))
    assert {each.case.analysis.rotation_limit for each in (old, *old.points)} == {0.3}
    assert {each.case.analysis.rotation_limit for each in (new, *new.points)} == {None}


def test_an_opened_result_has_its_own_types():
    result = fdshell.load_result(SAVED / "result-1.json")
    assert isinstance(result, fdshell.Result)
    assert result.axial_force == pytest.approx(result.n_over_np * 2 * np.pi * 500 * 12.5 * 235)
    assert result.case.cylinder.thickness == 12.5
    assert result.shape.radial.shape == (len(result.shape.x), len(result.shape.angle))
    assert result.grids[0].unknowns > 0


def test_not_a_number_is_stored_as_valid_json(tmp_path):
    result = fdshell.load_result(SAVED / "result-1.json")
    path = dataclasses.replace(result.path, moment=result.path.moment * np.nan)
    dataclasses.replace(result, path=path, error_estimate=np.float64("inf")).save(tmp_path / "a.json")
    json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)
    again = fdshell.load_result(tmp_path / "a.json")
    assert np.isnan(again.path.moment).all()
    assert again.error_estimate is None


def test_a_single_file_is_replaced_only_when_asked(tmp_path):
    result, file = fdshell.load_result(SAVED / "result-1.json"), tmp_path / "a.json"
    file.write_text("mine")
    with pytest.raises(fdshell.InputError, match="exists"):
        result.save(file)
    assert file.read_text() == "mine"
    result.save(file, overwrite=True)
    assert fdshell.load_result(file).n_over_np == result.n_over_np


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:1000], "cut short"),
        (lambda text: "[1]", "not a result"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "Upgrade"),
        (lambda text: text.replace('"path"', '"other"'), "damaged"),
    ],
)
def test_a_bad_file_is_named(tmp_path, damage, message):
    (tmp_path / "result.json").write_text(damage((SAVED / "result-1.json").read_text()))
    with pytest.raises(fdshell.InputError, match=rf"result\.json.*{message}"):
        fdshell.load_result(tmp_path)


def test_an_array_opens_as_one_where_numpy_declares_its_type_as_an_alias():
    """As it does from version 2.5, which needs a later Python than the oldest that we test."""
    item = TypeVar("item")
    alias = TypeAliasType("NDArray", np.ndarray[Any, np.dtype[item]], type_params=(item,))
    assert storage._restore([1, 2], alias[np.float64] | None).dtype == np.float64
