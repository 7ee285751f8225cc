"""Exported decks in real CalculiX, against closed forms and against fdshell."""

import csv
import math
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import fdshell
from fdshell.case.model import growing_end_loads

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")

DATA = Path(__file__).parents[1] / "data" / "calculix"
E, NU, FY, R, T, L = 206000, 0.3, 235, 100, 4, 400
TUBE = {"cylinder": {"radius": R, "thickness": T, "length": L}, "material": {"yield_stress": FY}}
AXISYMMETRIC = {"analysis": {"theory": "axisymmetric"}}


@pytest.fixture
def solve(tmp_path):
    def solve(case, refine, steps=None):
        """Run the deck of the ideal shape, which is the smallest, or only its first few steps."""
        deck = fdshell.export(case.replace({"analysis.flaw": 0}), tmp_path / "job.inp", refine=refine, overwrite=True)
        deck.write_text("".join(f"{step}*END STEP\n" for step in deck.read_text().split("*END STEP\n")[:-1][:steps]))
        subprocess.run(["ccx", "job"], cwd=tmp_path, env=os.environ | {"OMP_NUM_THREADS": "1"}, capture_output=True)
        return fdshell.read_calculix(deck)

    return solve


@pytest.mark.slow
def test_a_tower_with_its_weight_and_loads_along_its_height(solve):
    """Its steel is made very heavy, and the shear grows tenfold towards the base."""
    sections = [["0.7 m", "700 kN", "170 kN m", "300 kN", 0, 90, 90], [0, "1200 kN", "460 kN m", "500 kN", 0, 90, 90]]
    top = {"force": "200 kN", "moment": "20 kN m", "shear": "50 kN", "moment_angle": 90, "shear_angle": 90}
    case = fdshell.Case(
        cylinder={"outer_diameter": 500, "top_outer_diameter": 420, "support": "cantilever"},
        strake=[{"height": 600, "thickness": 12}, {"height": 900, "thickness": 9}],
        material={"yield_stress": 355},
        self_weight={"unit_weight": "20000 kN/m3", "held": True},
        load=top | {"sections": sections},
        analysis={"strain": "logarithmic"},
    )
    path = solve(case, refine=0.3)
    assert path.load_factor[path.peak()] == pytest.approx(fdshell.run(case).load_factor, rel=0.03)


def test_calculix_and_fdshell_agree_on_a_welded_imperfect_tube(solve):
    case = fdshell.load(DATA / "compression-50.toml")
    path = solve(case, refine=0.5, steps=3)
    assert path.load_factor[path.peak()] == pytest.approx(0.9661, rel=0.01)  # CalculiX on the reference mesh
    assert path.axial_force[path.peak()] == pytest.approx(fdshell.run(case).axial_force, rel=0.025)


@pytest.mark.parametrize("name", ["stepped", "ring_stiffened", "elephants_foot"])
def test_a_coarse_deck_is_near_the_stored_fine_strength(solve, name):
    stored = {row["case"]: row for row in csv.DictReader((DATA / "strengths.csv").read_text().splitlines())}
    path = solve(fdshell.load(DATA / f"{name}.toml", {"analysis.theory": "axisymmetric"}), refine=0.5, steps=3)
    assert path.load_factor[path.peak()] == pytest.approx(float(stored[name]["load_factor"]), rel=0.005)


@pytest.mark.parametrize("analysis", [{}, {"symmetry": "none"}])
@pytest.mark.parametrize("ends", ["clamped", "pinned"])
def test_plates_load_the_tube_as_beam_theory_says(solve, analysis, ends):
    force, moment = 1e5, 1e7
    case = fdshell.Case(**TUBE, load={"force": force, "moment": moment}, analysis=analysis)
    path = solve(case.replace({"cylinder.ends": ends}), refine=0.25, steps=1)
    shortening, rotation = (
        path.axial_force[-1] * L / (E * 2 * math.pi * R * T),
        path.moment[-1] * L / (E * math.pi * R**3 * T),
    )
    work = force * shortening + moment * rotation
    assert path.travel[-1] == pytest.approx(work / math.hypot(force, moment / R), rel=0.015)
    with pytest.raises(fdshell.AnalysisError, match="still rising"):
        path.peak()


@pytest.mark.parametrize("on_ends", [False, True])
def test_a_growing_internal_pressure_ends_near_the_von_mises_limit(solve, on_ends):
    path = solve(fdshell.Case(**TUBE, **AXISYMMETRIC, pressure={"top": -1, "on_ends": on_ends}), refine=0.3)
    assert path.load_factor[path.peak()] == pytest.approx(FY * T / R * (2 / math.sqrt(3)) ** on_ends, rel=0.04)


def test_a_held_pressure_lowers_the_yield_load_in_tension_as_von_mises_says(solve):
    pressure = {"top": 0.5 * FY * T / R, "held": True, "on_ends": True}
    case = fdshell.Case(**TUBE, **AXISYMMETRIC, pressure=pressure, load={"axial": -1})
    path = solve(case, refine=0.3, steps=3)
    assert -path.axial_force[-1] / case.plastic_force == pytest.approx((math.sqrt(13) - 1) / 4, rel=0.03)


@pytest.mark.parametrize(
    ("material", "hardens_in_reverse"),
    [
        ({"model": "bilinear", "plastic_modulus": 20000}, False),
        ({"model": "bilinear", "plastic_modulus": 20000, "hardening": "isotropic"}, True),
        ({"model": "table", "curve": [[0, 0], [FY / E, FY], [0.05 + (FY + 1000) / E, FY + 1000]]}, True),
    ],
)
def test_hardening_through_a_reversal_follows_the_uniaxial_law(solve, material, hardens_in_reverse):
    tables = TUBE | {"material": {"yield_stress": FY} | material, "history": {"shortening": [-0.004, 0.001]}}
    path = solve(fdshell.Case(**tables, **AXISYMMETRIC), refine=0.3)
    tangent = 1 / (1 / E + 1 / 20000)
    pulled = FY + tangent * (0.004 - FY / E)
    elastic_range = 2 * (pulled if hardens_in_reverse else FY)
    pushed = elastic_range - pulled + tangent * (0.005 - elastic_range / E)
    stress = path.axial_force / (2 * math.pi * R * T)
    assert [stress.min(), stress[-1]] == pytest.approx([-pulled, pushed], rel=0.015)
    assert [np.min(path.travel), path.travel[-1]] == pytest.approx([-0.004 * L, 0.001 * L])


def test_results_of_another_deck_are_not_read(solve, tmp_path):
    solve(fdshell.Case(**TUBE, **AXISYMMETRIC), refine=0.2, steps=1)
    os.utime(tmp_path / "job.dat", (0, 0))
    with pytest.raises(fdshell.InputError, match="older than the deck"):
        fdshell.read_calculix(tmp_path / "job.inp")


@pytest.mark.parametrize(
    "loads", [{"load": {"bending": 1}}, {"pressure": {"top": 1, "held": True}}, {"pressure": {"top": -1}}]
)
def test_a_welded_deck_runs_under_each_kind_of_loading(solve, loads):
    path = solve(fdshell.Case(**TUBE, **loads, weld={}).replace({"length": 100}), refine=0.2, steps=2)
    assert path.load_factor.max() > 0.1


@pytest.mark.parametrize(
    "changes",
    [
        {
            "support": "cantilever",
            "load": {"shear": "-1 kN", "arm": 8000},
            "held_load.axial": 0.2,
            "ends.top": "pinned",
        },
        {"support": "guided", "top_radius": 60, "load": {"shear": "50 kN", "torque": "-3 kN*m"}},
        {"ends.top": "symmetry", "load": {"force": "100 kN", "moment": "10 kN*m"}, "held_load.moment": "-1 kN*m"},
        {"ends": "symmetry", "load": {"force": "100 kN"}},
    ],
    ids=["post", "guided cone", "mirror plane", "slice"],
)
def test_supports_are_as_stiff_as_in_fdshell(solve, changes):
    """Under its held force, the post's lean takes 7 % of the stiffness."""
    case = fdshell.Case(**TUBE).replace(changes | {"length": 200, "flaw": 0, "stop_at": 1, "tolerance": 0.1})
    deck, path = solve(case, refine=0.25, steps=1 + bool(case.held_load)), fdshell.run(case).path
    loads = np.divide(growing_end_loads(case), [1, R, 1, R])
    moved = np.diff([path.shortening, R * path.rotation, path.sway, R * path.twist])[:, 0]
    travel = loads @ moved / np.linalg.norm(loads) / np.diff(path.load_factor)[0]
    assert deck.travel[-1] / deck.load_factor[-1] == pytest.approx(travel, rel=0.025)
    for name in ("axial_force", "moment", "shear", "torque"):
        expected = np.interp(deck.load_factor[-1], path.load_factor[:3], getattr(path, name)[:3])
        assert getattr(deck, name)[-1] == pytest.approx(expected)


def test_a_growing_pressure_under_a_held_force_ends_at_the_von_mises_limit(solve):
    case = fdshell.Case(**TUBE, **AXISYMMETRIC, pressure={"top": -1}, held_load={"axial": -0.5})
    path = solve(case, refine=0.3)
    assert path.load_factor[path.peak()] == pytest.approx(FY * T / R * (1 + math.sqrt(13)) / 4, rel=0.04)
