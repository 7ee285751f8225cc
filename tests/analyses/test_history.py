"""Histories in both theories, ductility, and the warnings about the theories' limits."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import fdshell
from fdshell.path import branching
from fdshell.solver.history import stops_of

BILINEAR = {"model": "bilinear", "yield_stress": 294, "plastic_modulus": 2060}
TUBE = fdshell.Case(
    cylinder={"radius": 100, "thickness": 2.5, "length": 300, "ends": "clamped"},
    material=BILINEAR,
    analysis={"theory": "axisymmetric"},
)
SHELL = {"analysis.theory": "shell"}
# So thick a wall stays straight.
BAR = TUBE.replace({"thickness": 10, "length": 60, "material.poisson_ratio": 0})


def run(case, changes=None, **history):
    return fdshell.run(case.replace((changes or {}) | ({"history": history} if history else {})))


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def cycled():
    return run(TUBE, shortening=[0.004, -0.004, 0.004, -0.004, 0])


def test_the_path_turns_where_it_is_told_to(cycled):
    shortening = cycled.path.shortening / 300
    turns = np.flatnonzero(np.diff(np.sign(np.diff(shortening)))) + 1
    assert shortening[[0, *turns, -1]] == pytest.approx([0, 0.004, -0.004, 0.004, -0.004, 0], abs=1e-9)
    assert cycled.limit == "history"
    assert cycled.axial_force == cycled.path.axial_force.max() == cycled.history.cycles[0].peak
    assert cycled.history.cycles[1].peak < cycled.axial_force
    assert shortening[[cycle.end for cycle in cycled.history.cycles]] == pytest.approx([0, 0], abs=1e-9)


@given(st.lists(st.integers(-3, 3), max_size=8))
def test_stops_keep_every_turning_point_and_end_a_cycle_after_each_return(later):
    points = (3.0, *map(float, later))
    values, ends = np.array(stops_of(points)).T
    steps, given = np.diff(values, prepend=0), np.diff(points, prepend=0)
    assert abs(steps).sum() == abs(given).sum() and values[-1] == points[-1] and ends[-1]
    for cycle in np.split(steps, np.flatnonzero(ends)[:-1] + 1)[:-1]:
        assert np.count_nonzero(np.diff(cycle < 0, prepend=False, append=False)) == 2


def test_a_closed_loop_dissipates_its_area():
    """The tube is so long that its ends hardly count, and its loop is the material's parallelogram."""
    result = run(TUBE, {"thickness": 10, "length": 3000}, shortening=[0.003, -0.003] * 2 + [0])
    plastic_range = 2 * (0.003 - 294 / 206000) * 206000 / (206000 + 2060)
    volume = 2 * math.pi * 100 * 10 * 3000
    assert result.history.cycles[1].dissipated_energy == pytest.approx(2 * 294 * plastic_range * volume, rel=0.015)


def test_elastic_unloading_dissipates_nothing_more():
    loaded, unloaded = (run(BAR, shortening=turns).history.cycles[0] for turns in ([0.004], [0.004, 0.003]))
    assert unloaded.dissipated_energy == pytest.approx(loaded.dissipated_energy, rel=0.005)
    assert run(BAR, shortening=[0.001]).history.cycles[0].dissipated_energy == 0


@pytest.mark.parametrize("theory", ["axisymmetric", "shell"])
def test_a_bulge_chooses_one_end_unless_it_is_mirrored(theory):
    changes = {"analysis.theory": theory, "cylinder.thickness": 4}
    free, mirrored = (run(TUBE, changes | {"analysis.mirror": m}, shortening=[0.016]) for m in (False, True))
    lower, upper = (half.max() for half in np.array_split(free.history.profiles.radial[-1], 2))
    assert max(lower, upper) > 2 * min(lower, upper)
    assert mirrored.history.profiles.radial[-1] == pytest.approx(mirrored.history.profiles.radial[-1, ::-1])
    assert free.path.axial_force[-1] < 0.98 * mirrored.path.axial_force[-1]
    # Tvergaard and Needleman (1980): a buckle localizes at the peak of the load, or just after it.
    at = free.path.shortening[free.history.bifurcations[0]] / (300 * 294 / 206000)
    assert at == pytest.approx(mirrored.ductility_peak, rel=0.05)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"material": {"yield_stress": 235}, "thickness": 1, "imperfection": {"amplitude": 0.1}},
        {"material": {"yield_stress": 235}, "thickness": 1, "pressure": {"bottom": -1.0, "top": 0, "held": True}},
        {"material": {"yield_stress": 235}, "ring": {"position": 100, "depth": 10, "thickness": 3}},
        {
            "material": {"yield_stress": 235},
            "cylinder": {"radius": 100},
            "strake": [{"height": 100, "thickness": 2}, {"height": 150, "thickness": 1, "offset": 0.5}],
        },
    ],
    ids=["hardening", "imperfect", "pressure", "ring", "strakes"],
)
def test_both_theories_and_both_controls_find_one_peak(changes):
    case = TUBE.replace(changes)
    peaks = [run(case, theory, **history) for theory in ({}, SHELL) for history in ({}, {"shortening": [0.003]})]
    assert [each.n_over_np for each in peaks] == pytest.approx([peaks[0].n_over_np] * 4, rel=0.01)


def test_a_snap_back_jumps_to_the_falling_branch_and_says_so():
    case = TUBE.replace({"material": {"yield_stress": 235}, "thickness": 1, "length": 500, "ends": {"top": "pinned"}})
    result = run(case, {"grid.layers": 5}, shortening=[0.0015])  # Where it lands moves by 0.02 with the layers.
    (jump,) = result.history.jumps
    falling = run(case, {"analysis.stop_at": 0.3, "analysis.step": 0.5}).path
    back = falling.load_factor.argmax() + falling.shortening[falling.load_factor.argmax() :].argmin()
    expected = np.interp(result.path.shortening[jump], falling.shortening[back:], falling.load_factor[back:])
    # The jump is one plastic increment, which lands somewhat below the branch.
    assert expected - 0.1 < result.path.load_factor[jump] <= expected
    assert expected < 0.8 * result.n_over_np
    assert warned(result, "snapped")


def test_an_axisymmetric_history_of_the_shell_notices_lobes():
    case = TUBE.replace(
        {"material": {"model": "elastic"}, "thickness": 1, "length": 140, "imperfection": {"amplitude": 0.2}}
    )
    result = run(case, SHELL, shortening=[0.0035])
    assert warned(result, "lobes") and np.ptp(result.final_shape.radial, axis=1).max() > 0.05
    first = result.path.axial_force[min(result.history.bifurcations + result.history.jumps) - 1]
    assert first == pytest.approx(run(case, SHELL).axial_force, rel=0.015)
    assert warned(run(case, shortening=[0.0035]), "leaves out lobes")


def test_end_rotation_under_a_held_force_reaches_the_plastic_moment_both_ways():
    changes = SHELL | {"material": {"yield_stress": 235}, "thickness": 8, "length": 200}
    result = run(TUBE, changes, rotation=[-0.5, 0.5], axial=0.4)
    plastic = result.case.plastic_moment * math.cos(math.pi * 0.4 / 2)
    assert result.path.axial_force == pytest.approx(0.4 * result.case.plastic_force)
    assert np.degrees([result.path.rotation.min(), result.path.rotation[-1]]) == pytest.approx([-0.5, 0.5])
    cycle = result.history.cycles[0]
    assert [cycle.trough, cycle.peak] == pytest.approx([-plastic, plastic], rel=0.04)


def test_a_history_stops_where_the_theory_does():
    result = run(BAR, shortening=[-0.2])
    assert result.limit == "deformation" and warned(result, "history stopped")
    assert result.path.shortening[-1] / 60 == pytest.approx(-0.05, rel=0.02)


def test_a_history_that_cannot_be_followed_has_no_strength(monkeypatch):
    monkeypatch.setattr(branching, "settle", lambda *arguments: None)
    with pytest.raises(fdshell.AnalysisError, match="no stable equilibrium") as caught:
        run(TUBE, shortening=[0.01])
    assert caught.value.result.axial_force is None
    assert caught.value.result.path.shortening[-1] == pytest.approx(0.0028 * 300, rel=0.05)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load": {"bending": 1}}, "bending"),
        ({"weld": {"angle": 0}}, "seam weld"),
        ({"history": {"rotation": [1]}}, "history.rotation"),
        ({"history": {"shortening": [0.01]}, "analysis.stop_at": 0.5}, "analysis.stop_at"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(changes, words):
    with pytest.raises(fdshell.InputError, match=words):
        run(TUBE, changes)


def test_ductility_is_read_off_the_curve_whatever_drives_it():
    fine = run(TUBE, {"analysis.step": 0.2}, shortening=[0.008])
    travel, loads = fine.path.shortening / (300 * 294 / 206000), fine.path.axial_force
    peak = loads.argmax()
    fallen = np.interp(-0.95 * loads[peak], -loads[peak:], travel[peak:])
    for result in (run(TUBE), run(TUBE, shortening=[0.008])):
        # So flat a peak can be placed only by its load.
        assert np.interp(result.ductility_peak, travel, loads) == pytest.approx(loads[peak], rel=0.002)
        assert result.ductility_95 == pytest.approx(fallen, rel=0.03 if result.history else 0.1)
    assert run(TUBE, shortening=[0.0033]).ductility_95 is None
    assert run(TUBE, shortening=[0.002]).ductility_peak is None


def test_ductility_counts_from_the_proof_stress_and_in_bending_from_first_yield():
    rounded = run(TUBE, {"material": {"model": "ramberg_osgood", "yield_stress": 250, "exponent": 10}})
    at_peak = rounded.path.shortening[rounded.path.axial_force.argmax()]
    assert rounded.ductility_peak == pytest.approx(at_peak / (300 * 250 / 206000), rel=0.1)
    bent = run(TUBE, SHELL | {"material": {"yield_stress": 235}, "length": 100, "load": {"bending": -1}})
    at_peak = -bent.path.rotation[bent.path.moment.argmin()]
    assert bent.ductility_peak == pytest.approx(at_peak / (100 * 235 / (206000 * 100)), rel=0.1)


def test_flow_theory_and_isotropic_loops_are_warned_of(cycled):
    thin = {"material": {"model": "ramberg_osgood", "yield_stress": 250, "exponent": 5}, "radius_over_thickness": 300}
    wavy = SHELL | thin | {"length": 50, "imperfection": {"amplitude": "0.3 thickness"}, "tolerance": 0.03}
    ideal, flawed = run(TUBE, wavy | {"flaw": 0}), run(TUBE, wavy)
    assert ideal.limit == "bifurcation" and warned(ideal, "flow theory")
    assert flawed.limit == "peak" and warned(flawed, "flow theory")  # A tiny flaw only rounds the bifurcation off.
    assert not warned(run(TUBE, {"material": {"yield_stress": 235}}), "flow theory")
    assert warned(run(BAR, {"material.hardening": "isotropic"}, shortening=[0.003, -0.003]), "Bauschinger")
    assert not warned(cycled, "Bauschinger")


def test_an_edge_that_turns_by_linear_theory_is_warned_of_only_in_a_long_tube():
    changes = SHELL | {"material": {"model": "elastic"}, "thickness": 5, "grid": {"axial": 40, "circumferential": 12}}
    assert warned(run(TUBE, changes | {"length": 2000, "ends": "BC2r"}, rotation=[4]), "end plates")
    on_plates = run(TUBE, changes | {"length": 2000}, rotation=[4])
    assert not warned(on_plates, "end plates")
    assert on_plates.path.rotation[-1] == pytest.approx(math.radians(4), rel=1e-4)
    assert not warned(run(TUBE, changes, rotation=[0.6]), "end plates")


def test_a_history_is_saved_reported_and_plotted(cycled, tmp_path):
    cycled.save(tmp_path)
    opened = fdshell.load_result(tmp_path)
    assert opened.history.cycles == cycled.history.cycles
    assert np.array_equal(opened.history.profiles.radial, cycled.history.profiles.radial)
    assert len((tmp_path / "cycles.csv").read_text().splitlines()) == 3
    assert "Dissipated (kJ)" in (tmp_path / "report.html").read_text(encoding="utf-8")
    printed = json.loads(json.dumps(cycled.to_dict()))["history"]
    assert len(printed["bulge"]["inner_strain"]) == len(cycled.path.shortening)
    ax = opened.plot_history(Figure().add_subplot(), show="strain")
    assert ax.lines[1].get_ydata() == pytest.approx(100 * cycled.history.bulge.inner_strain)
    with pytest.raises(fdshell.InputError, match="choose from"):
        opened.plot_history(ax, show="loops")
