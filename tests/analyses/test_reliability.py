import json
import math
from contextlib import contextmanager
from dataclasses import replace

import pytest
from pytest import approx
from scipy import stats
from typer.testing import CliRunner

import fdshell
from fdshell.analyses import reliability
from fdshell.batch import store
from fdshell.cli import build_app
from fdshell.evidence.reading import read_tests
from fdshell.evidence.recipe import case_of
from fdshell.results.lognormal import Statistics

HEADER = "id,material,radius,thickness,length,youngs_modulus (GPa),yield_stress,force (kN)\n"
ROWS = "A1,carbon_steel,300,6,900,205,355,3850\nA2,carbon_steel,300,4,900,205,355,2410\n"


def table(tmp_path, text):
    path = tmp_path / "tests.csv"
    path.write_text(text, encoding="utf-8")
    return path


@pytest.fixture
def plastic_solver(monkeypatch):
    """Stands in for the workers: answers with the plastic loads, fails on C1, and lists the cases that it was given."""
    given = []

    def solve(tasks):
        for number, case in tasks:
            given.append(case.title)
            status = "no convergence" if case.title == "C1" else "ok"
            loads = {"axial_force": case.plastic_force, "moment": case.plastic_moment}
            yield number, replace(fdshell.Result.without_analysis(case, status), limit="peak", **loads)

    monkeypatch.setattr(reliability, "open_workers", contextmanager(lambda analysis, workers, scheduler: (yield solve)))
    return given


def test_probability_and_factor_against_scipy():
    sample = Statistics.of([0.9, 1.1, 1.2, 1.5])
    lognormal = stats.lognorm(s=sample.log_deviation, scale=math.exp(sample.log_mean))
    assert sample.failure_probability(1.7) == approx(lognormal.cdf(1 / 1.7))
    assert sample.factor_for(1e-6) == approx(1 / lognormal.ppf(1e-6))


def test_own_table_agrees_with_check(tmp_path):
    case = fdshell.Case(
        cylinder={"radius": 300, "thickness": 6, "length": 900}, material={"youngs_modulus": 205e3, "yield_stress": 355}
    )
    verdict = fdshell.check(case).rules["dnv-rp-c202"]
    axial = fdshell.reliability("dnv-rp-c202", table(tmp_path, HEADER + ROWS))
    assert axial.rows[0].ratio == approx(3850e3 / verdict.axial_force)
    text = "radius (m);thickness;length;youngs_modulus;yield_stress;moment (kN*m)\n" + "0,3;6;900;205000;355;700\n" * 2
    assert fdshell.reliability("dnv-rp-c202", table(tmp_path, text)).rows[0].ratio == approx(700e6 / verdict.moment)


@pytest.mark.parametrize(
    ("old", "new", "word"),
    [
        ("force (kN)", "force", "unit slip"),
        (" (GPa)", "", "youngs_modulus"),
        ("A2", "A1", "used twice"),
        ("300,4", "300,", "row 3.*thickness"),
        ("2410", "nan", "row 3"),
        ("2410", "-2410", "row 3"),
        ("force (kN)", "strength", "exactly one"),
        ("length", "lenght", "needs the length"),
    ],
)
def test_bad_tables(tmp_path, old, new, word):
    with pytest.raises(fdshell.InputError, match=word):
        fdshell.reliability("dnv-rp-c202", table(tmp_path, (HEADER + ROWS).replace(old, new)))


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"recipe": "best"}, "typical or blind"),
        ({"target": 1}, "probability"),
        ({"safety_factors": [0]}, "positive"),
        ({"where": {"materail": "brass"}}, 'Did you mean "material"'),
        ({"where": {"material": "wood"}}, "brass"),
        ({"exclude": ["C3"]}, "no test"),
        ({"tests": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_options(options, word):
    with pytest.raises(fdshell.InputError, match=word):
        fdshell.reliability("iwata1993", **options)


def test_every_row_is_predicted_or_has_a_reason():
    result = fdshell.reliability("en1993-1-6:2007")
    assert len(result.rows) == 261
    assert all((row.ratio is None) != (row.reason is None) for row in result.rows)
    assert "C114" in result.left_out()["R/t is out of range; the rule covers from 20 to 5000"]


def test_a_weld_is_not_lost_to_its_spelling(tmp_path):
    rows = [
        f"A{n},steel,300,6,900,205,355,3850,{way}\n" for n, way in enumerate(("Welded.", "ｗｅｌｄｅｄ", "seam weld"))
    ]
    tests, warnings = read_tests(table(tmp_path, HEADER.replace("\n", ",fabrication\n") + "".join(rows)))
    assert [test.fabrication for test in tests] == ["welded", "welded", "seam_weld"]
    assert "not seam_weld" in warnings[0]


def test_the_blind_recipe_stays_as_it_was_fixed():
    tests = {test.id: test for test in read_tests("iwata1993")[0]}
    welded, machined, aluminium = (case_of(tests[name], "blind") for name in ("C31", "C58", "B132"))
    waves = welded.imperfections[0]
    assert (waves.half_waves, waves.amplitude) == (22, approx(0.0025 * 2050 / 22))
    assert (welded.material.model, welded.welds[0].angle, machined.welds) == ("perfectly_plastic", 0, ())
    assert (aluminium.material.exponent, aluminium.load.axial, aluminium.load.bending) == (12, 0, 1)


def test_the_typical_recipe():
    tests = {test.id: test for test in read_tests("iwata1993")[0]}
    column, machined, soft, beam = (case_of(tests[name]) for name in ("C13", "C58", "C150", "B132"))
    assert [flaw.amplitude for flaw in column.imperfections] == approx([154.3 / 1550, 9.144])
    assert [flaw.fabrication for flaw in machined.imperfections + beam.imperfections] == ["other", "other"]
    assert (soft.material.exponent, beam.material.exponent) == (4.65, 12)
    assert case_of(tests["C150"], "blind").material.exponent == 12


def test_the_solver_says_which_recipe_it_used(plastic_solver):
    fitted, blind = (fdshell.reliability("solver", where={"id": ["C2", "C4"]}, recipe=r) for r in ("typical", "blind"))
    assert "is a fit" in fitted.warnings[0] and "is a fit" not in blind.warnings[0]
    assert "blind recipe" in repr(blind) and fitted.to_dict()["recipe"] == "typical"


def test_solver_resumes_until_its_code_changes(tmp_path, plastic_solver, monkeypatch):
    def run(*ids):
        return fdshell.reliability("solver", where={"id": ids}, out=tmp_path)

    run("C1", "C2", "C4")
    result = run("C1", "C2", "C4", "C5", "C75")
    assert sorted(plastic_solver) == ["C1", "C2", "C4", "C5"]
    assert [row.ratio for row in result.rows] == approx([None, 162.89 / 248.8, 189.27 / 248.8, 71.69 / 176.1, None])
    assert "no trustworthy answer for C1" in result.warnings[-1]
    assert fdshell.load_result(tmp_path) == result
    assert len(fdshell.load_result(tmp_path / "earlier" / "1").rows) == 3
    monkeypatch.setattr(store, "solver_fingerprint", lambda: "another")
    run("C2", "C4")
    assert len(plastic_solver) == 6


def test_a_solver_that_fails_gives_no_statistics(plastic_solver, tmp_path):
    with pytest.raises(fdshell.AnalysisError, match="no convergence"):
        fdshell.reliability("solver", where={"id": ["C1", "C2"]}, out=tmp_path)
    assert fdshell.load_result(tmp_path).status == "too few predictions"


def test_command(tmp_path):
    path = table(tmp_path, HEADER + ROWS.replace("A1", "=1+1"))
    flags = ["--tests", str(path), "--safety-factor", "1.5", "--out", str(tmp_path / "out"), "--json"]
    answer = json.loads(CliRunner().invoke(build_app(), ["reliability", "aisc360", *flags]).stdout)
    expected = fdshell.reliability("aisc360", path).statistics["axial"]
    assert answer["statistics"]["axial"]["failure_probabilities"] == [expected.failure_probability(1.5)]
    assert fdshell.load_result(tmp_path / "out").to_dict() | {"file_warnings": []} == answer
    assert json.loads((tmp_path / "out" / "statistics.json").read_text())["statistics"] == answer["statistics"]
    assert "'=1+1" in (tmp_path / "out" / "predictions.csv").read_text()
    assert (tmp_path / "out" / "scatter.png").read_bytes().startswith(b"\x89PNG")
    assert CliRunner().invoke(build_app(), ["reliability", "aisc360", "--where", "brass"]).exit_code == 2
