"""Imperfections that would flatter a cylinder: the lucky sign, a stiffening wave, and the missing bow."""

import re
import tomllib

import pytest
from pytest import approx

import fdshell
from fdshell.analyses import signs, strength
from fdshell.case.template import TEMPLATE

pytestmark = pytest.mark.filterwarnings("ignore::fdshell.AnalysisWarning")
NEW = fdshell.Case(**tomllib.loads(TEMPLATE)).replace({"half_waves": None})
SHORT = NEW.replace({"radius_over_thickness": 60, "radius_over_length": 2, "stop_at": 1})
PLAIN = SHORT.replace({"weld": None})
COLUMN = fdshell.Case(
    cylinder={"outer_diameter": 244.5, "thickness": 10, "length": 4000},
    material={"youngs_modulus": 210_000, "yield_stress": 355},
    analysis={"stop_at": 1},
)


def warned(case, words):
    return [each for each in fdshell.run(case).warnings if words in each]


@pytest.fixture
def solved(monkeypatch):
    cases, solve = [], strength._solved
    monkeypatch.setattr(strength, "_solved", lambda case, report: cases.append(case) or solve(case, report))
    return cases


def test_a_new_case_reports_the_lower_sign(tmp_path):
    given, worst = SHORT.replace({"sign": "given"}), fdshell.run(SHORT)
    reverse = fdshell.run(given.replace({"amplitude": "-0.0025 half_wave"}))
    assert worst.load_factor == reverse.load_factor < 0.96
    assert worst.other_sign_load_factor == fdshell.run(given).load_factor > 1
    assert worst.case == SHORT and not worst.warnings
    more = 100 * (worst.other_sign_load_factor / worst.load_factor - 1)
    assert f"reversed; the other gives {more:.1f} % more" in worst.text()
    worst.save(tmp_path / "result.json")
    assert fdshell.load_result(tmp_path / "result.json").reversed_imperfections == (1,)


def test_every_combination_of_open_signs_is_solved(solved):
    sine, dent = {"amplitude": 0.3, "sign": "worst"}, {"shape": "weld_depression", "amplitude": 0.5, "sign": "worst"}
    result = fdshell.run(PLAIN.replace({"imperfection": [sine, dent, sine | {"sign": "given", "half_waves": 4}]}))
    amplitudes = {tuple(flaw.amplitude for flaw in case.imperfections) for case in solved}
    assert amplitudes == {(a, b, 0.3) for a in (0.3, -0.3) for b in (0.5, -0.5)}
    assert result.reversed_imperfections == (1, 2)  # both then bulge outward at mid-length, as the wall does
    with pytest.raises(fdshell.InputError, match="32 solutions"):
        fdshell.run(PLAIN.replace({"imperfection": [sine] * 5}))


def test_a_survey_is_reversed_by_its_scale():
    points = [[0, 0, 0], [125, 0, 1], [250, 0, 0]]
    case = PLAIN.replace({"imperfection": {"shape": "survey", "points": points, "scale": 2}})
    assert signs.with_reversed(case, [1]).imperfections[0].scale == -2


def test_a_critical_load_takes_the_lower_sign_too():
    case = PLAIN.replace({"amplitude": 1})
    each = [fdshell.buckle(case.replace({"sign": "given", "amplitude": a}), modes=1).load_factor for a in (1, -1)]
    assert fdshell.buckle(case, modes=1).load_factor == min(each) < max(each)


@pytest.mark.parametrize("flaw", [{"half_waves": 3}, {"shape": "out_of_round"}])
def test_a_sign_that_only_turns_the_cylinder_is_not_solved(flaw, solved):
    case = PLAIN.replace({"imperfection": flaw | {"amplitude": 1, "sign": "worst"}})
    result = fdshell.run(case)
    assert len(solved) == 1
    assert fdshell.run(signs.with_reversed(case, [1])).load_factor == approx(result.load_factor, rel=0.003)
    assert not signs.signs_are_alike(case.replace({"load.bending": 1, "ends.top": "pinned"}))


def test_no_strength_if_one_sign_has_none(monkeypatch):
    solve = strength._solved

    def lose_the_reversed(case, report):
        if case.imperfections[0].amplitude < 0:
            raise fdshell.AnalysisError("lost", fdshell.Result.without_analysis(case, "lost"))
        return solve(case, report)

    monkeypatch.setattr(strength, "_solved", lose_the_reversed)
    with pytest.raises(fdshell.AnalysisError, match=r"with the sign reversed, lost\. Try analysis") as failure:
        fdshell.run(PLAIN)
    assert failure.value.result.case == PLAIN


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"sign": None}, '"worst"'),
        ({"weld": None, "imperfection": {"shape": "weld_depression", "amplitude": 0.5}}, '"worst"'),
        ({"weld": None, "load": None, "pressure.top": 1, "thickness": 2.5, "length": 1000, "amplitude": 2}, '"mode"'),
    ],
)
def test_an_imperfection_that_strengthens_is_warned_of(changes, advice):
    (warning,) = warned(SHORT.replace(changes), "strengthens the wall")
    assert advice in warning


def test_one_that_weakens_or_is_meant_is_not(solved):
    assert not warned(SHORT.replace({"sign": None, "amplitude": -0.3}), "strengthens")
    solved.clear()
    assert not warned(SHORT.replace({"sign": "given"}), "strengthens")
    assert not warned(NEW.replace({"sign": None, "weld": None, "stop_at": 1}), "strengthens")
    assert len(solved) == 2


def test_a_slender_column_needs_a_bow():
    (warning,) = warned(COLUMN, "no bow")
    # A verification case of github.com/xcfem/xc, to the three figures of a table of sections.
    assert float(re.search(r"(\d+) kN", warning)[1]) == approx(2297, rel=1e-3)
    assert warned(COLUMN.replace({"imperfection": {"shape": "weld_depression", "amplitude": 1}}), "no bow")
    assert not warned(COLUMN.replace({"length": 1000}), "no bow")
    assert warned(COLUMN.replace({"length": 1000, "ends.top": "free"}), "no bow")
    assert not warned(COLUMN.replace({"length": 1500, "load.axial": -1}), "no bow")
