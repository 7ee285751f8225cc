"""Capacity curves: the fit against points of known curves, the grouping of cases, and the command."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import fdshell
from fdshell.analyses import strength
from fdshell.batch.variants import Variants
from fdshell.cli import build_app
from fdshell.design.families import families
from fdshell.design.fitting import fit_capacity, fit_interaction
from fdshell.results.fits import PARAMETERS
from fdshell.rules.en1993_2007 import reduction_factor
from references.capacity_curve import CYLINDER, PUBLISHED, TABLE

DENTED = """
cylinder = { radius = 500, radius_over_thickness = 200, length = 150 }
material = { yield_stress = 235 }
imperfection = { shape = "weld_depression", amplitude = "0.5 thickness" }
"""


def by_hand(s, alpha, beta, eta_0, eta_p, lambda_0, chi_h):
    """From the design rule's own code, which the fit does not use."""
    if s < lambda_0:
        return chi_h - s / lambda_0 * (chi_h - 1)
    progress = (s - lambda_0) / (math.sqrt(alpha / (1 - beta)) - lambda_0)
    return reduction_factor(s, alpha, lambda_0, beta, eta_0 + (eta_p - eta_0) * progress)


def drawn(seed):
    low, high = (0.2, 0.3, 0.7, 0.7, 0.12, 1.02), (0.9, 0.7, 2, 2, 0.35, 1.2)
    return np.random.default_rng(seed).uniform(low, high)


@pytest.mark.parametrize("seed", range(8))
def test_known_parameters_are_recovered(seed):
    known, s = drawn(seed), np.linspace(0.04, 2.4, 40)
    fit, lower, lack = fit_capacity(s, [by_hand(each, *known) for each in s])
    assert not lack and fit.residual < 1e-4 and lower.residual < 1e-3
    assert [getattr(fit, name) for name in PARAMETERS] == pytest.approx(known, rel=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_lower_bound_lies_below_scattered_points_and_touches_one(seed):
    s = np.linspace(0.04, 2.4, 25)
    chi = np.array([by_hand(each, *drawn(seed)) for each in s]) * np.random.default_rng(seed).normal(1, 0.01, len(s))
    fit, lower, _ = fit_capacity(s, chi)
    assert fit.residual == pytest.approx(np.nanmax(abs(fit.reduction(s) / chi - 1))) and (fit.reduction(s) > chi).any()
    assert 0.9999 < np.nanmax(lower.reduction(s) / chi) <= 1
    assert lower.residual < 0.08 and (fit.chi_h or 1) < 1.5


@pytest.mark.parametrize(
    ("slenderness", "message", "has_alpha"),
    [
        ([0.5], "fewer than two points buckle elastically", False),
        ([2.0, 2.0, 2.01], "fewer than two points buckle elastically", False),
        (np.linspace(0.05, 0.9, 20), "fewer than two points buckle elastically", False),
        (np.linspace(1.3, 3, 20), "only alpha", True),
        ([0.1, 0.5, 0.9, 1.5, 2], "only alpha", True),
        (np.linspace(0.7, 2, 30), "no point is near the plastic limit", True),
    ],
)
def test_no_parameter_is_invented(slenderness, message, has_alpha):
    *fits, lack = fit_capacity(slenderness, [by_hand(s, 0.5, 0.6, 1, 1, 0.2, 1.1) for s in slenderness])
    assert message in lack
    for fit in fits:
        assert [getattr(fit, name) for name in PARAMETERS] == [pytest.approx(0.5) if has_alpha else None, *[None] * 5]


def test_hardening_is_left_open_without_a_point_that_shows_it():
    s = np.linspace(0.25, 2, 20)
    fit, _, lack = fit_capacity(s, [by_hand(each, 0.5, 0.6, 1, 1, 0.2, 1.1) for each in s])
    assert not lack and fit.chi_h is None and fit.lambda_0 == pytest.approx(0.2, rel=1e-3)


def test_the_published_points_give_their_alpha_and_beta():
    fit, _, lack = fit_capacity(PUBLISHED.classical_over_np**-0.5, PUBLISHED.gmna_over_np)
    assert not lack and fit.alpha == pytest.approx(0.909, abs=0.002)
    assert 0.73 < 1 - fit.beta < 0.81 and fit.residual < 0.01


@pytest.mark.parametrize("ratio", [100, 600])
def test_a_published_strength_is_met_with_its_own_edges(ratio):
    (place,) = np.flatnonzero(PUBLISHED.r_over_t == ratio)
    case = CYLINDER.replace(TABLE[place] | {"analysis.stop_at": 1})
    assert fdshell.run(case).n_over_np == pytest.approx(PUBLISHED.gmna_over_np[place], rel=0.012)


@pytest.mark.parametrize("exponents", [(1, 1), (1.7, 1), (2, 2), (0.8, 1.3)])
def test_the_exponents_of_a_diagram_are_recovered(exponents):
    a, b = exponents
    points = [(3 * n, 7 * (1 - n**a) ** (1 / b)) for n in np.linspace(1, 0, 7)]
    for fit in fit_interaction(points):
        assert (fit.a, fit.b) == pytest.approx(exponents, rel=1e-4)
    points[3] = (0.97 * points[3][0], 0.97 * points[3][1])
    _, lower = fit_interaction(points)
    assert min((n / 3) ** lower.a + (m / 7) ** lower.b for n, m in points) >= 1
    assert fit_interaction(points[::2]) == fit_interaction([(0, 0), *points[1:]]) == (None, None)


BASE = fdshell.Case(
    cylinder={"radius": 500, "thickness": 5, "radius_over_length": 1},
    material={"yield_stress": 235},
    imperfection={"amplitude": "0.5 thickness"},
)
STEELS, RATIOS = [200, 300, 400, 500], [50, 100, 200, 400]


@pytest.mark.parametrize(
    ("lists", "table", "sizes", "warning"),
    [
        ({"fy": STEELS}, None, [4], None),
        ({"fy": STEELS, "weld": [False, {"angle": 0}]}, None, [4, 4], None),
        ({}, [{"R/t": ratio, "L": round(500 * ratio**0.5, -1)} for ratio in RATIOS], [4], None),
        ({}, [{"R/t": ratio, "L": round(5000 / ratio**0.5)} for ratio in RATIOS], [4], None),
        ({"fy": STEELS, "amplitude": [1, 2]}, None, [4, 4], "to each group"),
        ({"fy": STEELS, "R/t": RATIOS[:3]}, None, [4, 4, 4], "to each group"),
        ({"R/t": RATIOS}, None, [4], "these cases only"),
        ({"R/t": RATIOS, "R/L": [0.3, 1]}, None, [4, 4], "these cases only"),
    ],
)
def test_cases_of_one_shape_form_one_curve(lists, table, sizes, warning):
    variants = Variants(BASE.replace({"sweep": lists}), table)
    rows = [variants.settings(changes) for changes in variants]
    groups, notes = families(list(rows[0]), rows, dict(enumerate(map(variants.base.replace, variants))))
    assert [len(places) for _, places in groups] == sizes
    assert [warning in note for note in notes] == [True] * bool(warning)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curve")
    (folder / "case.toml").write_text(DENTED)
    words = ["curve", str(folder / "case.toml"), "--json", "--workers", "1", "--out", str(folder), "--figures", "svg"]
    done = CliRunner().invoke(build_app(), words, catch_exceptions=False)
    assert done.exit_code == 0 and "warning" not in done.stderr, done.output
    return folder, json.loads(done.stdout)


def test_a_single_case_is_taken_through_every_range(saved):
    folder, answer = saved
    points = pd.DataFrame(answer["points"])
    assert points.slenderness.to_numpy() == pytest.approx(np.sqrt(points.mna / points.lba))
    assert points.reduction.to_numpy() == pytest.approx(points.load_factor / points.mna)
    assert points.slenderness.iloc[[1, -1]].tolist() == pytest.approx([0.1, 2], rel=0.02)
    assert answer["residual"] == pytest.approx(points.residual.abs().max()) and answer["residual"] < 0.04
    elastic = fdshell.load(folder / "case.toml", {"material": {"model": "elastic"}})
    alpha = fdshell.run(elastic).load_factor / fdshell.buckle(elastic.replace({"imperfection": None})).load_factor
    assert answer["lower_bound"]["alpha"] <= answer["alpha"] == pytest.approx(alpha, rel=0.02)


def test_it_is_saved_with_its_plots_and_not_solved_twice(saved, monkeypatch):
    folder, answer = saved
    found = fdshell.load_result(folder)
    assert found.to_dict().items() <= answer.items()
    assert pd.read_csv(folder / "table.csv").reduction.tolist() == pytest.approx(found.table.reduction.tolist())
    assert all(">en1993-1-6:2007<" in (folder / f"{name}.svg").read_text("utf-8") for name in ("curve", "modified"))
    elastic = found.plot(Figure().add_subplot(), show="modified").lines[0].get_xdata()[-3:]
    assert elastic == pytest.approx([found.alpha] * 3, rel=0.02)
    monkeypatch.setattr(strength, "run", None)
    assert fdshell.curve(fdshell.load(folder / "case.toml"), out=folder, workers=1).alpha == found.alpha


def test_stocky_cases_alone_give_their_points_and_no_curve(saved):
    case = fdshell.load(saved[0] / "case.toml", {"sweep.fy": [200, 235]})
    with pytest.raises(fdshell.AnalysisError, match="Add more slender cases") as caught:
        fdshell.curve(case, workers=1)
    assert caught.value.result.alpha is None and caught.value.result.table.reduction.notna().all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"material": {"model": "elastic"}}, "no plastic limit"),
        ({"history.shortening": [0.01]}, "history"),
        ({"held_load.force": "100 kN"}, "held loads"),
        ({"material": {"model": "table", "curve": [[0.001, 206], [0.1, 400]]}}, "Give the cases"),
    ],
)
def test_what_has_no_curve_is_refused(changes, message):
    with pytest.raises(fdshell.InputError, match=message):
        fdshell.curve(BASE.replace(changes))
