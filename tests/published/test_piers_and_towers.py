"""Shear, torque, supports and cones, against CalculiX, published values and closed forms. See tower_references.md."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import fdshell
from fdshell.model.problem import problem_of
from fdshell.solver.plastic_limit import plastic_limit

DATA, EXAMPLES = Path(__file__).parents[1] / "data", Path(__file__).parents[2] / "examples"
MODULUS = 200000
ELASTIC, STEEL = {"model": "elastic", "youngs_modulus": MODULUS}, {"youngs_modulus": MODULUS, "yield_stress": 300}
pytestmark = pytest.mark.filterwarnings("ignore::fdshell.AnalysisWarning")


def rows(name):
    with open(DATA / name, newline="") as file:
        return list(csv.DictReader(file))


def critical(case, **options):
    return fdshell.buckle(case, modes=1, **options).load_factor


@pytest.mark.parametrize("row", rows("tower_references.csv"), ids=lambda row: row["case"])
def test_references_of_calculix(row):
    sizes = {name: row[f"{name}_mm"] or None for name in ("radius", "top_radius", "thickness", "length")}
    steel = {"yield_stress": row["yield_stress_mpa"]} if row["yield_stress_mpa"] else {"model": "elastic"}
    case = fdshell.Case(
        cylinder=sizes | {"support": row["support"]},
        material=steel | {"youngs_modulus": 206000},
        held_load={"axial": row["held_axial"] or 0},
        imperfection={"shape": "bow", "amplitude": row["bow_mm"]} if row["bow_mm"] else None,
        load={row["load"]: row["calculix_n_or_nmm"]},
        analysis={"strain": "logarithmic", "stop_at": 1},
    )
    result = fdshell.run(case) if row["command"] == "run" else fdshell.buckle(case, modes=1)
    found = getattr(result, row["load"].replace("force", "axial_force"))
    assert found == pytest.approx(float(row["calculix_n_or_nmm"]), rel=0.025 if row["command"] == "run" else 0.02)


def test_the_pushover_has_the_stiffness_and_the_sway_of_calculix():
    result = fdshell.run(fdshell.load(EXAMPLES / "pushover.toml"))
    path = result.path
    assert path.shear[1] / path.sway[1] == pytest.approx(34.3e3, rel=0.01)
    assert path.sway[path.shear.argmax()] == pytest.approx(20, abs=1)
    assert path.axial_force == pytest.approx(0.15 * result.case.plastic_force)
    assert (
        result.critical_angle <= result.shape.angle[1] and result.critical_height < 200
    )  # The bulge has a flat crest.
    assert 1 < result.ductility_peak < result.ductility_95


# One whose pair of equal modes is hard to find, and one with other edges. `studies.torsion` has them all.
@pytest.mark.parametrize("number", [5, 10])
def test_critical_torque(number):
    from references.torsion import case_of

    row = rows("torsion_critical.csv")[number]
    result = fdshell.buckle(case_of(row).replace({"tolerance": 0.03}), modes=1)
    assert (result.load_factor, result.lobes) == (pytest.approx(1, abs=0.02), int(row["waves_published"]))


def test_a_long_thin_tube_is_refined_where_its_shear_buckle_lies():
    """Its grid once followed a misread mode, and gave 4 % too much with an estimate of 0.9 %."""
    from references.torsion import case_of

    assert critical(case_of(rows("torsion_critical.csv")[-1])) == pytest.approx(1, abs=0.015)


def test_the_critical_factor_of_the_8_mw_tower():
    assert critical(fdshell.load(EXAMPLES / "tower.toml")) == pytest.approx(2.91, rel=0.02)


@pytest.mark.parametrize("prebuckling", ["membrane", "linear"])
def test_a_cone_buckles_at_seides_load(prebuckling):
    cone = {"radius": 1000, "top_radius": 500, "thickness": 2, "length": 500 * math.sqrt(3)}
    seide = 2 * math.pi * MODULUS * 2**2 * 0.75 / math.sqrt(3 * 0.91)
    case = fdshell.Case(cylinder=cone, material=ELASTIC, load={"force": seide})
    assert critical(case, prebuckling=prebuckling) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("loads", [{"load": {"shear": "1 MN"}}, {"pressure": {"top": 1}}, {"self_weight": {}}], ids=str)
def test_membrane_theory_gives_a_guided_cone_the_forces_of_the_shell(loads):
    cone = {"radius": 600, "top_radius": 400, "thickness": 3, "length": 900, "support": "guided"}
    case = fdshell.Case(cylinder=cone, material=ELASTIC, analysis={"tolerance": 0.04}, **loads)
    assert critical(case, prebuckling="membrane") == pytest.approx(critical(case), rel=0.04)


def test_a_cone_of_next_to_no_taper_is_the_cylinder():
    tube = fdshell.Case(cylinder={"radius": 500, "thickness": 8, "length": 600}, material=STEEL, load={"bending": 1})
    assert tube.replace({"top_radius": 500}).fingerprint() == tube.fingerprint()
    cone = fdshell.run(tube.replace({"top_radius": 500.01}))
    assert cone.moment == pytest.approx(fdshell.run(tube).moment, rel=2 * cone.error_estimate)


@pytest.mark.parametrize(("support", "share"), [("cantilever", 1 / 3), ("guided", 1 / 12)])
def test_a_tall_tube_sways_as_a_beam(support, share):
    radius, thickness, length = 300, 10, 9000
    tube = {"radius": radius, "thickness": thickness, "length": length, "support": support}
    path = fdshell.run(
        fdshell.Case(cylinder=tube, material=STEEL, load={"shear": "-10 kN"}, analysis={"stop_at": 1})
    ).path
    bending, shear = share * length**2 / radius**2, 2.6
    flexibility = (bending + shear) * length / (MODULUS * math.pi * radius * thickness)
    assert path.shear[1] < 0
    assert path.sway[1] / path.shear[1] == pytest.approx(flexibility, rel=0.01)


@pytest.mark.parametrize("arm", [0, 3000])
def test_a_cantilever_with_a_post_buckles_at_eulers_load(arm):
    length, rigidity = 15000, MODULUS * math.pi * 300**3 * 10
    root = brentq(lambda x: arm * x * math.sin(x) - length * math.cos(x), 0.1, 1.6)
    tube = {"radius": 300, "thickness": 10, "length": length, "support": "cantilever"}
    case = fdshell.Case(cylinder=tube, material=ELASTIC, load={"force": rigidity * (root / length) ** 2, "arm": arm})
    assert critical(case) == pytest.approx(1, abs=0.005)


def test_a_stocky_tube_reaches_the_plastic_limits_of_shear_and_torsion():
    tube, flow = {"radius": 300, "thickness": 20, "length": 200, "support": "guided"}, 20 * 300 / math.sqrt(3)
    sheared = fdshell.run(fdshell.Case(cylinder=tube, material=STEEL, load={"shear": "1 MN"}))
    twisted = fdshell.run(fdshell.Case(cylinder=tube, material=STEEL, load={"torque": "-1 MN*m"}))
    assert plastic_limit(problem_of(twisted.case)).load_factor == pytest.approx(
        2 * math.pi * 300**2 * flow / 1e9, rel=0.002
    )
    assert sheared.shear == pytest.approx(4 * 300 * flow, rel=0.035)  # It goes on to the theory's limit of strain.
    assert twisted.torque == pytest.approx(-2 * math.pi * 300**2 * flow, rel=0.01)
    rigidity = MODULUS / 2.6 * 2 * math.pi * 300**3 * 20
    assert twisted.path.twist[1] == pytest.approx(twisted.path.torque[1] * 200 / rigidity, rel=0.005)


def test_a_held_force_leaves_the_moment_of_the_interaction_curve():
    tube = fdshell.Case(cylinder={"radius": 500, "thickness": 25, "length": 1000}, material=STEEL)
    held = fdshell.run(tube.replace({"held_load.axial": 0.5, "load.bending": 1}))
    together = fdshell.run(tube.replace({"load": {"axial": 0.5, "bending": held.m_over_mp}}))
    assert (held.n_over_np, together.load_factor) == (pytest.approx(0.5), pytest.approx(1, abs=0.005))


def test_a_mirror_plane_halves_the_tube():
    tube = {"radius": 500, "thickness": 5, "length": 1000}
    whole = fdshell.Case(cylinder=tube, material=STEEL, load={"bending": 1}, analysis={"flaw": 0, "mirror": True})
    for end in ("top", "bottom"):
        half = whole.replace({"length": 500, f"ends.{end}": "symmetry", "mirror": None})
        assert fdshell.run(half).moment == pytest.approx(fdshell.run(whole).moment, rel=0.003)


@pytest.mark.parametrize("symmetry", ["auto", "none"])
def test_a_slice_between_mirror_planes_buckles_as_a_ring(symmetry):
    tube = {"radius": 500, "thickness": 5, "length": 200, "ends": "symmetry"}
    levy = 3 * MODULUS * 5**3 / (12 * 0.91 * 500**3)
    case = fdshell.Case(cylinder=tube, material=ELASTIC, pressure={"top": levy}, analysis={"symmetry": symmetry})
    assert critical(case) == pytest.approx(1, abs=0.003)


def test_a_tee_stiffens_a_long_tube_by_its_second_moment():
    """Levy's ring, with a slice of wall so short that all of it acts with the tee."""
    ring = {"position": 20, "depth": 30, "thickness": 4, "flange_width": 24, "flange_thickness": 5, "side": "inside"}
    tube = {"radius": 3000, "thickness": 6, "length": 40, "ends": "symmetry"}
    material = ELASTIC | {"poisson_ratio": 0}
    case = fdshell.Case(cylinder=tube | {"length": 44}, material=material, ring=ring, pressure={"top": 0.01})
    width, depth, centre = np.array([(44, 6, 0), (4, 30, -18), (24, 5, -35.5)]).T
    centroid = np.average(centre, weights=width * depth)
    inertia = width * depth @ (depth**2 / 12 + (centre - centroid) ** 2)
    assert 0.01 * critical(case) == pytest.approx(3 * MODULUS * inertia / (44 * 3000**3), rel=0.025)


def test_a_cyclic_pier_dissipates_the_area_of_its_loop():
    pier = fdshell.load(EXAMPLES / "pushover.toml").replace({"length": 1700, "tolerance": 0.02})
    result = fdshell.run(pier.replace({"load": {"arm": 1700}, "history.sway": [17, -17, 17]}))
    path, pushed = result.path, fdshell.run(pier.replace({"load.arm": 1700}))
    assert (result.history.driven, path.sway.min(), path.sway[-1]) == ("sway", pytest.approx(-17), pytest.approx(17))
    first = np.argmax(path.sway > 16.999)
    assert path.shear[first] == pytest.approx(np.interp(17, pushed.path.sway, pushed.path.shear), rel=0.015)
    spent = sum(cycle.dissipated_energy for cycle in result.history.cycles)
    work = np.trapezoid(path.shear, path.sway) + np.trapezoid(path.axial_force, path.shortening)
    assert spent == pytest.approx(work - path.shear[-1] ** 2 * path.sway[1] / path.shear[1] / 2, rel=0.02)


@pytest.mark.parametrize("name", ["cyclic_pier", "twisted_cone", "guided_tee"])
def test_exported_decks_as_calculix_solved_them(name):
    from references.piers import figures_of

    stored = {
        row["figure"]: float(row["calculix"]) for row in rows("calculix/piers_and_cones.csv") if row["case"] == name
    }
    assert figures_of(fdshell.run(fdshell.load(DATA / "calculix" / f"{name}.toml"))) == pytest.approx(stored, rel=0.025)
