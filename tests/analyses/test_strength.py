"""What `run` promises, on cylinders whose answer is known from theory or from another run."""

import math

import numpy as np
import pytest

import fdshell
from fdshell.path import events, limits

PIER = fdshell.Case(
    cylinder={"radius": 500, "thickness": 10, "length": 500},
    material={"yield_stress": 235},
    imperfection={"amplitude": 1.0},
    weld={"angle": 0},
)


def run(changes, case=PIER):
    return fdshell.run(case.replace({"analysis.stop_at": 1} | changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"weld.angle": 137},
        {"radius": "0.5 m", "thickness": f"{10 / 25.4} in", "yield_stress": "0.235 GPa"},
        {"radius": 50, "thickness": 1, "length": 50, "amplitude": 0.1},
        {"youngs_modulus": 103000, "yield_stress": 117.5},
        {"load": None, "load.force": "3 kN"},
    ],
    ids=["turned weld", "units", "size", "stresses", "reference load"],
)
def test_invariance(changes):
    assert run(changes).n_over_np == pytest.approx(run({}).n_over_np, rel=1e-4)


def test_reversing_the_moment_is_turning_the_weld():
    forward = run({"load.axial": 1, "load.bending": 1, "weld.angle": 180})
    backward = run({"load.axial": 1, "load.bending": -1})
    assert backward.moment == pytest.approx(-forward.moment, rel=1e-3)
    assert backward.path.rotation[-1] < 0 < forward.path.rotation[-1]


@pytest.mark.parametrize("welded", [False, True])
@pytest.mark.parametrize("bending", [0.0, 0.5, 1.0])
def test_a_stocky_tube_reaches_the_plastic_limit(bending, welded):
    """A yield stress so low that nothing buckles first, and a length at which the end plates add little."""
    changes = {"thickness": 20, "length": 2000, "yield_stress": 20, "imperfection": None, "ends": "pinned"}
    result = run(changes | {"load.axial": 1 - bending, "load.bending": bending} | ({} if welded else {"weld": None}))
    factors = np.linspace(0.9, 1.1, 2001)
    surface = np.cos(np.pi * result.n_over_np * factors / 2) - result.m_over_mp * factors
    assert factors[np.argmin(abs(surface))] == pytest.approx(1, abs=0.02)


def test_a_long_elastic_tube_buckles_near_the_classical_load():
    """Edge bending takes 7 % off a clamped shell (Yamaki, Elastic Stability of Circular Cylindrical Shells)."""
    result = run({"thickness": 2, "material.model": "elastic", "imperfection": None, "weld": None})
    assert (result.limit, result.n_over_np) == ("bifurcation", None)
    assert result.n_over_ncl == pytest.approx(0.93, abs=0.015)


def test_the_path_holds_the_strength_and_falls_from_it():
    result = fdshell.run(PIER)
    path = result.path
    stiffness = 2 * math.pi * 500 * 10 * 206000 / 500
    assert result.limit == "peak"
    assert path.axial_force.max() == pytest.approx(result.axial_force, rel=1e-3)
    assert path.axial_force[-1] <= 0.9 * result.axial_force
    assert 0.8 * stiffness < path.axial_force[1] / (path.shortening[1] - path.shortening[0]) < 1.03 * stiffness
    assert len(result.grids) >= 2


def test_a_thin_shell_is_followed_through_its_snap_back():
    thin = {"thickness": 1.5, "yield_stress": 690, "amplitude": 0.15, "weld": None, "analysis.stop_at": 0.8}
    result = run(thin)
    after = result.path.shortening[np.argmax(result.path.axial_force) :]
    assert result.path.axial_force[-1] <= 0.8 * result.axial_force
    assert after.min() < 0.99 * after[0]


def test_a_mode_that_breaks_the_mirror_plane_is_found():
    """With the seam in tension one end of this tube buckles alone, well before both would together."""
    tube = {"thickness": 2.5, "imperfection": None, "weld.angle": 180, "load.axial": 0, "load.bending": 1}
    automatic, quarter = run(tube), run(tube | {"analysis.symmetry": "quarter"})
    assert quarter.m_over_mp == pytest.approx(0.835, rel=0.015)  # an independent shell program, on a quarter
    assert automatic.m_over_mp < 0.98 * quarter.m_over_mp


@pytest.mark.parametrize("seed", range(6))
def test_the_error_estimate_covers_a_finer_grid(seed):
    random = np.random.default_rng(seed)
    bending = round(random.uniform(), 2)
    changes = {
        "radius_over_thickness": random.uniform(20, 80),
        "radius_over_length": random.uniform(1, 2),
        "yield_stress": random.uniform(235, 690),
        "amplitude": f"{random.uniform(0.05, 0.4)} thickness",
        "load.axial": 1 - bending,
        "load.bending": bending,
        "analysis.strain": "logarithmic",  # Green's strain softens, so cells shorter than the wall is thick would fold.
    }
    default = run(changes)
    grid = default.grids[-1]
    finer = {f"grid.{key}": 2 * getattr(grid, key) for key in ("axial", "circumferential", "layers")}
    change = abs(run(changes | finer | {"analysis.step": 0.5}).load_factor / default.load_factor - 1)
    assert change < min(0.01, 2 * default.error_estimate)


def test_a_grid_that_is_too_coarse_says_so():
    result = run({"grid.axial": 6, "grid.circumferential": 8, "load.bending": 1, "amplitude": 3})
    assert result.error_estimate > 0.01
    assert any("tolerance" in warning for warning in result.warnings)


def test_tension_ends_at_the_stated_deformation():
    result = run({"load.axial": -1, "imperfection": None, "weld": None, "length": 2000})
    assert result.limit == "deformation"
    assert result.n_over_np == pytest.approx(-1, abs=0.015)
    assert result.warnings


def test_a_path_that_stops_short_gives_no_strength(monkeypatch):
    monkeypatch.setattr(events, "_MOST_ATTEMPTS", 2)
    with pytest.raises(fdshell.AnalysisError, match="did not converge") as caught:
        fdshell.run(PIER)
    result = caught.value.result
    assert (result.axial_force, result.n_over_np, result.limit) == (None, None, None)
    assert result.path.axial_force[-1] > 0


def test_a_dimple_bifurcates_about_its_own_meridian():
    """The mode is antisymmetric, so a half model that ignored it would go on to 0.716 Ncl."""
    case = fdshell.Case(
        cylinder={"radius": 100, "thickness": 1, "length": 100},
        material={"model": "elastic"},
        imperfection={"shape": "dimple", "amplitude": 1},
        analysis={"rotation_limit": 0.3},
    )
    result, symmetric = run({}, case), run({"analysis.symmetry": "quarter"}, case)
    assert result.limit == "bifurcation"
    assert result.n_over_ncl < 0.985 * symmetric.n_over_ncl


def test_a_plastic_bifurcation_whose_branch_is_lost_says_that_there_may_be_more(monkeypatch):
    """Otherwise the engineer would be told that the strength does not need the rest of the path."""
    flawless = {"imperfection": None, "radius": 660, "length": 730, "yield_stress": 555, "analysis.flaw": 0}
    followed = run(flawless)
    monkeypatch.setattr(limits, "switch", lambda *arguments, **more: None)
    lost = run(flawless)
    assert lost.limit == "bifurcation" and lost.load_factor <= 1.001 * followed.load_factor
    assert [any("may carry more" in text for text in each.warnings) for each in (followed, lost)] == [False, True]
    assert not any("does not need" in text for text in lost.warnings)


def test_an_ideal_wall_goes_on_without_the_symmetry_that_it_breaks():
    stocky = {"R/t": 26.7, "length": 500 / 1.88, "amplitude": "0.01 half_wave", "weld.angle": 180}
    changes = stocky | {"load.axial": 0.72, "load.bending": 0.28, "analysis.flaw": 0, "analysis.strain": "logarithmic"}
    ideal, quarter = run(changes), run(changes | {"analysis.symmetry": "quarter"})
    assert ideal.grids[-1].symmetry != quarter.grids[-1].symmetry
    assert ideal.load_factor == pytest.approx(quarter.load_factor, rel=0.02)
