"""What an engineer needs of a report before signing it."""

import re
from dataclasses import replace
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fdshell
from fdshell.reports import failure, verdicts
from fdshell.reports.plots import canvas
from fdshell.reports.plots.sketch import sketch_figure
from fdshell.wording.inputs import entries
from fdshell.wording.table import Table

ROOT = Path(__file__).parents[2]
STEEL = {"yield_stress": 235}
TUBE = {"radius": 500, "thickness": 20, "length": 300}


def saved(kind):
    return fdshell.load_result(ROOT / "tests" / "data" / "saved" / f"{kind}-1.json")


def report(result, folder):
    """The verdict's state, and the text under each heading in order."""
    result.save(folder)
    html = (folder / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    parts = ["Verdict", *re.split(r"</?h2>", html)]
    texts = [" ".join(unescape(re.sub(r"<[^>]*>", " ", part)).split()) for part in parts]
    return re.search(r'class="verdict (\w+)"', html)[1], dict(zip(texts[::2], texts[1::2], strict=True))


@pytest.fixture(scope="module")
def overloaded():
    """Its upper strake squashes at 2 pi R t fy = 7380 kN."""
    strakes = [{"height": "0.2 m", "thickness": 20}, {"height": "0.3 m", "thickness": 10}]
    settings = {"load": {"force": "9 MN"}, "analysis": {"flaw": 0}}
    return fdshell.run(
        fdshell.Case(cylinder={"radius": "0.5 m"}, strake=strakes, material=STEEL, **settings), rules=True
    )


def test_a_failure_comes_first_and_the_solver_last(overloaded, tmp_path):
    state, sections = report(overloaded, tmp_path)
    assert state == "fails"
    assert f"FAILS under the stated loads: utilisation {9e6 / overloaded.axial_force:.3f}" in sections["Verdict"]
    order = ["Verdict", "The structure", "Inputs", "Where and how it fails", "Design rules", "Solver settings"]
    assert [title for title in sections if title in order] == order and list(sections)[-1] == order[-1]
    assert "in strake 2, all round" in sections["Where and how it fails"]
    assert "Axial force N 9 MN" in sections["Inputs"]


def test_a_run_says_that_it_leaves_the_design_loads_unchecked(overloaded):
    case = overloaded.case.replace({"load.force": "1 MN", "design_load.force": "9 MN"})
    said = [" ".join(verdicts.of_run(each).details) for each in (overloaded, replace(overloaded, case=case))]
    assert ["design loads are NOT checked" in text for text in said] == [False, True]


def test_the_stress_in_each_strake_is_the_force_over_its_area(overloaded):
    stress = failure.membrane_stresses(overloaded.case, overloaded.shape)["Axial stress σx"]
    expected = -overloaded.axial_force / (2 * np.pi * 500 * np.array([20, 10]))
    assert [stress.max(), stress.min()] == pytest.approx(expected, rel=0.02)
    assert stress[failure.place_of(overloaded).ring, 0] == pytest.approx(expected[1], rel=0.02)


@pytest.mark.parametrize(("factor", "state"), [(0.999, "fails"), (1.005, "doubt"), (1.02, "passes")])
def test_a_pass_must_be_clear_of_the_numerical_error(overloaded, factor, state):
    assert verdicts.of_run(replace(overloaded, load_factor=factor, error_estimate=0.01)).state == state


def test_the_spread_between_tiny_flaws_is_shown(overloaded):
    assert "3.10 %" in dict(replace(overloaded, flaw_spread=0.031).strength_table().rows)["Tiny flaws"]


def test_a_case_without_a_strength_never_looks_like_a_pass(overloaded, tmp_path):
    state, sections = report(fdshell.Result.without_analysis(overloaded.case, "the path was lost"), tmp_path)
    assert state == "fails" and "NO ANSWER The path was lost." in sections["Verdict"]


def test_a_failing_design_load_is_marked_at_the_top_in_its_row_and_on_the_plot(tmp_path):
    found = saved("interaction")
    light = replace(found.design_loads[0], label="Wind", utilisation=0.5)
    heavy = replace(light, label="Ship impact", axial_force=3 * light.axial_force, utilisation=1.5)
    found = replace(found, curves=(replace(found.curves[0], design_loads=(light, heavy)),))
    state, sections = report(found, tmp_path)
    assert state == "fails" and "FAILS under 1 of 2 design loads The worst is Ship impact" in sections["Verdict"]
    assert re.search(r"Wind .* passes Ship impact .* FAILS$", sections["Design loads"])
    legend = found.plot(Figure().add_subplot(), scale="absolute").get_legend()
    assert "2. Ship impact: 1.50, FAILS" in [text.get_text() for text in legend.get_texts()]


@pytest.mark.parametrize(("force", "expected"), [("1 MN", "passes"), ("30 MN", "fails")])
def test_a_check_has_a_report(tmp_path, force, expected):
    check = fdshell.check(fdshell.Case(title="<script>", cylinder=TUBE, material=STEEL, load={"force": force}))
    state, sections = report(check, tmp_path)
    assert state == expected and "<script>" in sections["Verdict"]
    assert all(name in sections["Resistances"] for name in check.rules)
    rows = pd.read_csv(tmp_path / "rules.csv", index_col="rule")
    assert rows.utilisation.dropna().to_dict() == pytest.approx(
        {name: rule.utilisation for name, rule in check.rules.items() if rule.in_scope}
    )


@pytest.mark.parametrize("kind", ["buckling", "gmnia"])
def test_other_stored_results_have_a_verdict_and_a_sketch(kind, tmp_path):
    result = saved(kind)
    _, sections = report(result, tmp_path)
    assert re.search(r"critical load factor|Strength: |stated loads", sections["Verdict"])
    assert "The structure" in sections and (tmp_path / "sketch.png").exists()


def test_inputs_keep_the_units_written_and_the_sketch_shows_every_strake():
    silo = fdshell.load(ROOT / "examples" / "silo.toml")
    inputs = entries(silo)
    assert inputs["solid.unit_weight"].text == "9 kN/m³" and "cylinder.thickness" not in inputs
    labels = {text.get_text() for text in sketch_figure(silo).axes[0].texts}
    assert {"t = 6 mm", "t = 5 mm", "t = 4 mm", "7 m", "L = 15 m", "R = 3 m", "pinned (BC1f)"} <= labels


def test_a_sweep_gives_the_size_of_each_case_and_keeps_its_columns(tmp_path):
    sweep = saved("sweep")
    _, sections = report(sweep, tmp_path)
    rows = pd.read_csv(tmp_path / "results.csv")
    assert list(rows)[: len(sweep.columns)] == sweep.columns
    np.testing.assert_allclose(rows.axial_force, sweep.table.axial_force, rtol=1e-12)
    solved = rows[rows.status == "ok"]
    np.testing.assert_allclose(solved["N (kN)"], solved.axial_force / 1e3, rtol=1e-4)
    np.testing.assert_allclose(solved["t (mm)"], 500 / solved.radius_over_thickness, rtol=1e-4)
    assert all(f"{thickness:g} mm" in sections["Inputs of each case"] for thickness in solved["t (mm)"])


def test_a_wide_table_is_split_and_each_part_names_its_rows():
    table = Table([["Pier", *(f"{n}000000" for n in range(30))]], ["Name", *(f"Column{n}" for n in range(30))])
    parts = table.parts()
    assert all(part.rows[0][0] == "Pier" and len(str(part).splitlines()[0]) <= 112 for part in parts)
    assert [cell for part in parts for cell in part.rows[0][1:]] == table.rows[0][1:]


def test_characters_that_no_font_has_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(canvas, "_font_with", lambda character: None if character in "橋脚" else "DejaVu Sans")
    result = saved("result")
    with pytest.warns(fdshell.InputWarning, match="boxes for 橋脚"):
        replace(result, case=result.case.replace({"title": "橋脚"})).save(tmp_path)


def test_two_results_on_one_plot_have_different_legends():
    result, ax = saved("result"), Figure().add_subplot()
    for title in ("North", "South"):
        replace(result, case=result.case.replace({"title": title})).plot(ax)
    assert [text.get_text()[:5] for text in ax.get_legend().get_texts()] == ["North", "South"]
