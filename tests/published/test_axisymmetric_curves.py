"""The axisymmetric theory against solids in CalculiX, and against the findings of Goto, Toba, Ono and Obata (1996)."""

import csv
from pathlib import Path

import numpy as np
import pytest

import fdshell
from references import localization

with (Path(__file__).parents[1] / "data" / "axisymmetric_curves.csv").open() as file:
    ROWS = list(csv.DictReader(file))
HISTORIES = {"type1": [0.04], "type3": [0.04], "type4": [0.04], "type2_cyclic": [0.01, -0.01, 0.01, -0.01, 0]}


def way(shortening):
    return np.cumsum(abs(np.diff(shortening, prepend=0)))


@pytest.mark.parametrize("name", HISTORIES)
@pytest.mark.parametrize(
    ("strain", "on_peak", "on_points"), [("logarithmic", 0.015, 0.04), ("engineering", 0.05, 0.06)]
)
def test_the_solid_model_is_matched(name, strain, on_peak, on_points):
    rows = [row for row in ROWS if row["case"] == name]
    length = float(rows[0]["L_mm"])
    case = fdshell.Case(
        cylinder={"radius": 100, "thickness": float(rows[0]["t_mm"]), "length": length, "ends": "clamped"},
        material={"model": "bilinear", "yield_stress": 294, "plastic_modulus": 2060},
        history={"shortening": HISTORIES[name]},
        analysis={"theory": "axisymmetric", "strain": strain, "mirror": True},
    )
    result = fdshell.run(case)
    shortening, solid = np.array([[float(row["shortening_over_L"]), float(row["N_over_Np"])] for row in rows]).T
    ours = np.interp(
        way(shortening), way(result.path.shortening / length), result.path.axial_force / case.plastic_force
    )
    assert result.limit == "history"
    assert result.n_over_np == pytest.approx(solid.max(), rel=on_peak)
    assert ours == pytest.approx(solid, abs=on_points)


# The parts of each finding that are firm. studies/localization.py reports on the others too.
FIRM = {
    localization.localizes_after_the_peak: ["localizes", "not 5 % before the peak"],
    localization.short_tube_does_not: ["stays symmetric"],
    localization.stocky_is_later: ["later", "loses less"],
    localization.where_it_bifurcates: ["within 25 %", "type 3 beyond 0.015"],
    localization.longer_loses_more: ["within 15 %", "loses more"],
    localization.fundamental_paths_agree: ["within 2 % to the peak"],
    localization.strain_before: ["compressive"],
    localization.strain_at_the_crest: ["outer tension"],
    localization.strain_elsewhere: ["falls below 1", "R/t"],
    localization.steels_monotonic: ["earlier in type 1", "loses less"],
    localization.cycles_localize: ["1, 2, 5 localize", "3 does not", "L/R", "R/t at equal amplitude"],
    localization.bows: ["order", "two bulges"],
}


@pytest.mark.parametrize("finding", FIRM, ids=lambda finding: finding.__name__)
def test_the_firm_findings_hold(finding, monkeypatch):
    monkeypatch.setattr(localization, "TOLERANCE", 0.01)
    found = finding()
    assert all(found.parts[name] for name in FIRM[finding]), found
