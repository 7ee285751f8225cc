from pathlib import Path

import numpy as np
import pytest

import fdshell
from fdshell.analyses import strength

TUBE = fdshell.load(Path(__file__).parents[1] / "data" / "short_tube.toml")


@pytest.fixture(scope="module")
def found():
    loads = [{"force": "4000 kN", "moment": "1000 kN*m", "label": "Quake"}, {"force": "4000 kN"}, {"force": 0}]
    return fdshell.interaction(TUBE.replace({"design_load": loads}), points=5, workers=1)


def test_the_ends_are_the_single_runs(found):
    assert found.points[0].n_over_np == fdshell.run(TUBE).n_over_np
    assert found.points[-1].m_over_mp == fdshell.run(TUBE.replace({"axial": 0, "bending": 1})).m_over_mp


def test_the_points_run_evenly_from_compression_to_bending(found):
    steps = np.diff([(point.n_over_np, point.m_over_mp) for point in found.points], axis=0)
    assert (steps * [-1, 1] > 0).all()
    gaps = np.linalg.norm(steps, axis=1)
    assert gaps.max() < 1.15 * gaps.min()


def test_a_design_load_over_its_utilisation_lies_on_the_curve(found):
    combined, axial, nothing = found.design_loads
    moments, forces = np.array([(point.moment, point.axial_force) for point in found.points]).T
    on_curve = np.interp(combined.moment / combined.utilisation, moments, forces)
    assert combined.axial_force / combined.utilisation == pytest.approx(on_curve, rel=0.03)
    assert axial.utilisation == pytest.approx(4e6 / forces[0], rel=2e-3)
    assert (combined.label, axial.label, nothing.utilisation) == ("Quake", "load 2", 0)


def test_a_stocky_tube_approaches_the_plastic_limit():
    plain = TUBE.replace({"radius_over_thickness": 10, "length": 1000, "imperfection": None, "weld": None})
    family = fdshell.interaction(plain.replace({"sweep.yield_stress": [470, 100]}), points=4, workers=1)
    n = np.linspace(0, 1, 1001)
    slender, stocky = (
        max(np.hypot(n - point.n_over_np, np.cos(np.pi * n / 2) - point.m_over_mp).min() for point in curve.points)
        for curve in family.curves
    )
    assert stocky < min(0.025, slender)


def test_a_family_is_saved_and_not_solved_twice(tmp_path, monkeypatch):
    case = TUBE.replace({"sweep.yield_stress": [235, "0.46 GPa"]})
    first = fdshell.interaction(case, points=2, workers=1, out=tmp_path)
    rows = fdshell.load_result(tmp_path).to_dict()["points"]
    assert [row["material.yield_stress"] for row in rows] == [235, 235, 460, 460]
    assert rows[2]["axial_force"] > 1.5 * rows[0]["axial_force"]

    monkeypatch.setattr(strength, "run", None)
    with pytest.raises(fdshell.AnalysisError, match="2 of 6 points.*point 2 of material.yield_stress = 235") as caught:
        fdshell.interaction(case, points=3, workers=1, out=tmp_path)
    assert [point.moment for point in caught.value.result.points[:3]] == [
        first.points[0].moment,
        None,
        first.points[1].moment,
    ]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"points": 1}, "points"),
        ({}, {"workers": 0}, "workers"),
        ({"pressure.top": 0.1}, {}, "pressure.held"),
        ({"history.shortening": [0.01]}, {}, "history"),
        ({"weld": None, "theory": "axisymmetric"}, {}, "analysis.theory"),
        ({"sweep.bending": [0, 1]}, {}, "load.bending"),
        ({"sweep.thickness": [10, -1]}, {}, "thickness = -1"),
    ],
)
def test_what_makes_no_diagram_is_refused(changes, options, message):
    with pytest.raises(fdshell.InputError, match=message):
        fdshell.interaction(TUBE.replace(changes), **options)


def test_the_fitted_formula_passes_through_the_points(found):
    (exponents,) = found.to_dict()["exponents"]
    n, m = (found.table[name] / found.table[name].max() for name in ("axial_force", "moment"))
    sums = [(n.abs() ** fit["a"] + m.abs() ** fit["b"])[1:-1] for fit in (exponents, exponents["lower_bound"])]
    assert sums[0].to_numpy() == pytest.approx(1, abs=0.02) and sums[1].min() == pytest.approx(1, abs=1e-5)
    assert f"{exponents['a']:.3f}" in found.text()
