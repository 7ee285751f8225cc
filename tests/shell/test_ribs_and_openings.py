"""Ribs, frames and openings on given grids: their energy, their symmetry, and closed forms."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.linalg import eigh

import fdshell
from fdshell.linalg.multifrontal import SparseSolver
from fdshell.model.problem import problem_of
from fdshell.shell import bars, openings, strains
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.lines import half_waves_along, half_waves_around, nodes_on_lines
from fdshell.shell.loads import load_vector
from fdshell.shell.meridian import Segment
from fdshell.shell.prestress import Prestress
from fdshell.shell.ribs import bar_volumes
from fdshell.shell.spectrum import Spectrum
from fdshell.shell.stresses import wall_stresses
from fdshell.shell.structure import ShellStructure
from fdshell.solver.indicator import refined
from fdshell.solver.mesh import ANGLES
from fdshell.solver.nodes import first_mesh

CYLINDER = {"radius": 500, "thickness": 8, "length": 600}
TEE = {"count": 4, "depth": 50, "thickness": 6, "flange_width": 40, "flange_thickness": 6}
DOOR = {"width": 240, "height": 300, "position": 280, "frame_depth": 50, "frame_thickness": 12}
RING = {"position": 200, "depth": 40, "thickness": 8}


def posed(cylinder=CYLINDER, material=None, load=None, **tables):
    material, load = material or {"yield_stress": 355}, load or {"force": 6e6}
    return problem_of(fdshell.Case(cylinder=cylinder, material=material, load=load, **tables))


def even_grid(problem, cell, around, symmetry=None):
    shell, symmetry = problem.shell, symmetry or problem.symmetry
    ends = pairwise(sorted({0.0, shell.length, *shell.line_heights}))
    segments = [Segment(0, np.linspace(a, b, max(2, round((b - a) / cell)) + 1)) for a, b in ends]
    intervals, grading = nodes_on_lines(shell, np.full(720, around / (2 * np.pi)), shell.has_mirror_plane)
    return Grid(shell, Spacing(tuple(segments), intervals, 2, grading), symmetry)


def graded_grid(problem, per_half_wave, longest):
    shell, segments = problem.shell, []
    for a, b in pairwise(sorted({0.0, shell.length, *shell.line_heights})):
        x = np.linspace(a, b, 500)
        count = np.cumsum(per_half_wave / np.minimum(half_waves_along(shell, x), longest)) * (x[1] - x[0])
        segments.append(Segment(0, np.interp(np.linspace(count[0], count[-1], round(count[-1]) + 2), count, x)))
    density = per_half_wave / np.minimum(half_waves_around(shell, ANGLES), longest / shell.radius)
    intervals, grading = nodes_on_lines(shell, density, True)
    return Grid(shell, Spacing(tuple(segments), intervals, 2, grading), problem.symmetry)


def linear(problem, grid):
    structure = ShellStructure(grid, problem.growing, problem.held)
    return structure, Prestress(structure, membrane=False).displacement(1.0)


def critical(problem, grid, wanted=1, membrane=False):
    structure = ShellStructure(grid, problem.growing, problem.held)
    hidden = [replace(grid.symmetry, meridian=-1)] if grid.symmetry.meridian else []
    modes = Spectrum(structure, hidden).lowest(Prestress(structure, membrane).pencil(), wanted, 1.0, 1e4)
    return [mode.load_factor for mode in modes]


@pytest.mark.parametrize("strain", ["engineering", "logarithmic"])
def test_the_tangent_is_the_derivative_of_the_residual(strain):
    flaw = {"shape": "dimple", "amplitude": 6, "width": 500, "height": 400, "angle": 30}
    cone = CYLINDER | {"top_radius": 420}
    problem = posed(cone, rib=TEE, opening=DOOR, ring=RING, imperfection=flaw, analysis={"strain": strain})
    structure, displacement = linear(problem, even_grid(problem, 70, 32))
    random, start = np.random.default_rng(1), structure.unloaded()
    displacement = displacement + 0.05 * random.normal(size=len(displacement))
    state, direction = structure.evaluate(displacement, 1.0, start), random.normal(size=len(displacement))
    assert all(state.memory[own].any() for own in structure.slices[:3])
    ahead, behind = (structure.evaluate(displacement + h * direction, 1.0, start) for h in (1e-7, -1e-7))
    tangent = sum(
        stencils.transposed(np.einsum("pij,pj->pi", moduli, stencils.apply(direction)))
        for stencils, moduli in zip(structure.stencils, structure.moduli(state, False), strict=True)
    )
    assert abs(tangent - (ahead.residual - behind.residual) / 2e-7).max() < 1e-5 * abs(tangent).max()


@pytest.mark.parametrize("top_radius", [500, 380])
def test_a_tilt_of_the_whole_wall_strains_no_bar_and_no_opening(top_radius):
    cylinder = CYLINDER | {"top_radius": top_radius, "support": "cantilever", "ends": {"top": "free"}}
    problem = posed(cylinder, rib=TEE | {"angle": 10}, opening=DOOR | {"angle": 0}, ring=RING)
    grid = even_grid(problem, 40, 72)
    structure, meridian, slope = ShellStructure(grid, problem.growing, Loads()), grid.meridian, grid.sine[0]
    x, at_v = meridian.station_x[:, None], grid.circle.cell_edges[1:] - 1
    wave, radius = np.cos(grid.circle.angle - 1), 500 + x * slope / grid.cosine[0]
    nodal = (-radius * grid.cosine[0] + x * slope) * wave
    nodal[meridian.is_v] = (-x * np.sin(at_v))[meridian.is_v]
    nodal[meridian.w_station] = ((x * grid.cosine[0] + radius * slope) * wave)[meridian.w_station]
    nodal[[end.slope for end in (*meridian.starts, *meridian.ends)]] = wave
    tilt, high = nodal.ravel()[grid.holders], structure.parts[2].pieces.x > 60  # The bottom is held.
    moved = structure.stencils[2].apply(tilt)[high]
    twist = moved[:, bars.TURN_RATE] + structure.parts[2].fixed[high, bars.CURVATURE] * moved[:, bars.SWAY]
    assert abs(moved[:, bars.SLOPE]).max() > 0.7
    assert abs(moved[:, bars.STRETCH]).max() < 2e-4
    assert 50 * abs(np.column_stack([moved[:, [bars.BEND, bars.SIDE_BEND]], twist])).max() < 2e-3
    assert abs(structure.stencils[3].apply(tilt)).max() < 1e-6


def test_half_of_the_wall_has_the_modes_of_the_whole():
    problem = posed(material={"model": "elastic"}, rib=TEE | {"count": 6}, opening=DOOR, ring=RING)
    assert problem.symmetry == Symmetry(meridian=1)
    half, whole = (critical(problem, even_grid(problem, 60, 36, each), 4) for each in (problem.symmetry, Symmetry()))
    assert half == pytest.approx(whole, rel=1e-6)


@pytest.mark.parametrize(
    ("tables", "mirrored"),
    [
        ({"rib": TEE | {"angle": 17}}, True),
        ({"rib": TEE | {"angle": 17}, "load": {"moment": 1e9}}, False),
        ({"rib": TEE | {"angle": 45}, "load": {"moment": 1e9}}, True),
        ({"rib": TEE | {"count": 3}, "opening": DOOR | {"angle": 90}}, False),
        ({"opening": [DOOR | {"angle": 60}, DOOR | {"angle": -60}], "load": {"moment": 1e9}}, True),
        ({"opening": [DOOR | {"angle": 60}, DOOR | {"angle": -60, "width": 200}], "load": {"moment": 1e9}}, False),
    ],
)
def test_the_symmetry_takes_in_every_part(tables, mirrored):
    assert posed(**tables).symmetry == Symmetry(meridian=int(mirrored))


def test_the_sparse_solver_agrees_with_the_band():
    problem = posed(rib=TEE, opening=DOOR | {"angle": 20}, ring=RING)
    grid = even_grid(problem, 50, 40)
    sparse = ShellStructure(
        grid, problem.growing, Loads(), lambda stencils: SparseSolver(stencils, grid.circle.width, True)
    )
    expected = linear(problem, grid)[1]
    assert Prestress(sparse, membrane=False).displacement(1.0) == pytest.approx(expected, abs=1e-7)


def test_a_small_round_hole_in_tension_has_three_times_the_stress():
    """Kirsch's factor, with Lurie's term for the curvature: 3 + pi sqrt(3 (1 - nu^2)) a^2/(4 R t) = 3.05."""
    cylinder, hole = {"radius": 1000, "thickness": 10, "length": 1000}, {"width": 28, "height": 28, "position": 500}
    problem = posed(cylinder, {"model": "elastic"}, {"force": -2 * np.pi * 1e6}, opening=hole)
    grid = graded_grid(problem, 8, 600)
    structure, displacement = linear(problem, grid)
    axial = wall_stresses(structure.wall, structure.derivatives(displacement), np.zeros(structure.wall.memory_size))[0]
    ring = abs(grid.meridian.x - 500).argmin()
    beside = np.flatnonzero(grid.solid[ring] == 1)[:4]
    distance, stress = 1000 * grid.circle.angle[beside] / 14, axial.reshape(grid.area.shape)[ring, beside] / 1e3
    assert stress == pytest.approx(1 + 0.5 / distance**2 + 1.5 / distance**4, rel=0.05)
    assert (axial * grid.on_wall.ravel()).max() / 1e3 == pytest.approx(3.05, rel=0.08)


def test_ribs_of_no_size_change_nothing():
    problem = posed(material={"model": "elastic"}, rib={"count": 8, "depth": 0.4, "thickness": 0.4})
    grid = even_grid(problem, 30, 48)
    plain = Grid(replace(problem.shell, ribs=()), grid.spacing, grid.symmetry)
    assert critical(problem, grid) == pytest.approx(critical(problem, plain), rel=2e-4)


def test_a_critical_load_does_not_rest_on_the_penalty(monkeypatch):
    """The first value is CalculiX's, in 20-node bricks."""
    cylinder = {"radius": 1000, "thickness": 10, "length": 3000, "support": "cantilever"}
    door = {"width": 400, "height": 900, "position": 1000}
    problem = posed(cylinder, {"model": "elastic"}, {"moment": 8e9}, opening=door)
    grid, loads = graded_grid(problem, 6, 700), []
    for factor in (1.0, 0.1):
        monkeypatch.setattr(openings, "PENALTY", factor * openings.PENALTY)
        loads += critical(problem, grid)
    assert loads[0] == pytest.approx(0.971, rel=0.03)
    assert loads[1] == pytest.approx(loads[0], rel=0.015)


def test_nothing_in_an_opening_yields_or_counts():
    problem = posed(opening=DOOR, weld={"angle": 0})
    grid = even_grid(problem, 30, 96)
    structure, displacement = linear(problem, grid)
    state, void = structure.evaluate(5 * displacement, 5.0, structure.unloaded()), grid.solid.ravel() == 0
    states = structure.wall.states(state.memory[structure.slices[0]])
    assert void.any() and states.any() and not states[..., void].any()
    assert not structure.measured(structure.derivatives(displacement))[~grid.on_wall.ravel(), strains.W_X].any()
    assert not structure.slopes.apply(displacement)[~grid.on_wall.ravel()].any()


@pytest.mark.parametrize("symmetry", [Symmetry(), Symmetry(meridian=1)], ids=str)
def test_the_steel_that_is_left_has_the_weight(symmetry):
    """The rib at angle 0 loses the opening's height, and the ring its width."""
    door = DOOR | {"shape": "rectangle", "corner_radius": 50}
    problem = posed(CYLINDER | {"ends": {"top": "free"}}, rib=TEE, opening=door, ring=RING)
    grid = even_grid(problem, 45, 40, symmetry)
    wall = 8 * (2 * np.pi * 500 * 600 - 240 * 300 + (4 - np.pi) * 50**2)
    ribs, frame = 540 * (4 * 600 - 300), 42 * 12 * (2 * (140 + 200) + 2 * np.pi * 56)
    assert (8 * grid.area.sum(), bar_volumes(grid).sum()) == pytest.approx((wall, ribs + frame), rel=2e-4)
    lifted = np.zeros((len(grid.meridian.station_x), grid.circle.width))
    lifted[np.unique(grid.meridian.u_value.index)] = 1.0
    ring, on_the_base = 320 * 524 * (2 * np.pi - 240 / 500), (8 * grid.area[0] + bar_volumes(grid)[0]).sum() / 2
    weight = -load_vector(grid, Loads(unit_weight=1.0)) @ lifted.ravel()[grid.holders]
    assert weight + on_the_base == pytest.approx(wall + ribs + frame + ring, rel=2e-4)


def test_a_flat_rib_trips_at_the_stress_of_a_hinged_outstand():
    """With the wall's turn as its only motion, the rib buckles at G J/I_p, where I_p is taken about the wall."""
    problem = posed(material={"model": "elastic"}, rib={"count": 1, "depth": 120, "thickness": 6})
    ribs = ShellStructure(even_grid(problem, 100, 16), problem.growing, Loads()).parts[1]
    at_rest = np.zeros((len(ribs.fixed), bars.DERIVATIVES))
    elastic, old = ribs.moduli(at_rest, np.zeros(ribs.memory_size), False)[1], np.zeros(ribs.memory_size)
    modulus, strain = problem.case.material.youngs_modulus, 1e-6
    squeezed = ribs.moduli(at_rest - strain * (np.arange(bars.DERIVATIVES) == bars.STRETCH), old, False)[1]
    turn = np.ix_([bars.TURN_RATE], [bars.TURN_RATE])
    stress = modulus * strain * eigh(elastic[turn], (elastic - squeezed)[turn])[0][0]
    assert stress == pytest.approx(modulus / 2.6 * (124 * 6**3 / 3) / (6 * 124**3 / 3), rel=0.04)


@pytest.mark.parametrize(("depth", "thickness", "exact"), [(2.5, 0.5, 0.1582), (5, 1, 1.852), (2, 2, 4.76)])
def test_a_rib_and_its_wall_twist_as_a_tee(depth, thickness, exact):
    """From Prandtl's equation by finite differences, extrapolated."""
    assert bars.stem_torsion_constant(depth, thickness, 1.0) == pytest.approx(exact, rel=0.01)


@settings(max_examples=30, derandomize=True, deadline=None, phases=[Phase.generate])
@given(st.integers(1, 40), st.sampled_from([0.0, 0.5, 0.3]), st.integers(20, 400), st.sampled_from([0, 0, 13, 180]))
def test_nodes_fall_on_the_ribs_and_stay_smooth_through_refinement(count, phase, width, angle):
    rib = {"count": count, "depth": 20, "thickness": 4, "angle": phase * 360 / count}
    problem = posed(
        load={"moment": 1e9}, rib=rib, opening={"width": width, "height": 200, "position": 300, "angle": angle}
    )
    mesh, ribs = first_mesh(problem), np.array(problem.shell.rib_angles)
    for _ in range(4):
        intervals, grading = mesh.spacing.circumferential, mesh.spacing.grading
        even = np.arange(intervals + 1) * 2 * np.pi / intervals
        nodes = grading.angle(even)
        cells = np.diff(nodes)
        assert intervals % 2 == 0 and intervals >= 3 * count - 2 and cells.min() > 0
        assert abs(np.diff(np.log(cells))).max() < np.log(2)
        assert grading.spacing(even[:-1]) * even[1] == pytest.approx((cells + np.roll(cells, 1)) / 2, rel=0.2)
        clear = abs(np.sin(ribs / 2)) > cells[0] / 2  # A rib that is nearer to angle 0 may lie between nodes.
        assert abs(nodes[:, None] - ribs[clear]).min(axis=0).max(initial=0) < 1e-6
        grid = Grid(problem.shell, mesh.spacing, problem.symmetry)
        mesh = refined(mesh, "around", 1.4, grid, [np.exp(-((4 * grid.circle.angle - 2) ** 2)) + 0 * grid.area])
        assert mesh.count("around") > intervals


def test_loads_along_the_height_keep_out_of_an_opening_and_keep_their_resultants():
    cylinder, load = CYLINDER | {"support": "cantilever"}, {"sections": [[0, 2e6, 3e8, 5e5, 1e8, 0, 0]]}
    cut = posed(cylinder, load=load, opening=DOOR | {"angle": 30, "frame_depth": None, "frame_thickness": None})
    grid = even_grid(cut, 30, 96)
    whole = Grid(replace(cut.shell, openings=()), grid.spacing, grid.symmetry)
    forces, plain = (load_vector(each, cut.growing) for each in (grid, whole))
    meridian, x = grid.meridian, grid.meridian.station_x[:, None]
    inside = cut.shell.openings[0].widened(-100).contains(x, grid.circle.angle).ravel()[grid.holders]
    assert abs(forces[inside]).max() < 1e-3 * abs(plain[inside]).max()
    for wave in (np.ones_like, np.cos, np.sin):
        lifted = np.zeros((len(x), grid.circle.width))
        lifted[np.unique(meridian.u_value.index)] = wave(grid.circle.angle)
        motion = lifted.ravel()[grid.holders]
        assert forces @ motion == pytest.approx(plain @ motion, abs=1.0)


def test_a_rib_that_flows_in_tension_has_no_negative_bending_stiffness():
    problem = posed(rib={"count": 1, "depth": 70, "thickness": 7}, analysis={"strain": "logarithmic"})
    ribs = ShellStructure(even_grid(problem, 20, 16), problem.growing, Loads()).parts[1]
    pulled = np.zeros((len(ribs.fixed), bars.DERIVATIVES))
    at_rest = ribs.moduli(pulled, np.zeros(ribs.memory_size), False)[:, bars.BEND, bars.BEND]
    pulled[:, bars.STRETCH] = 0.01
    flowing = ribs.moduli(pulled, np.zeros(ribs.memory_size), True)[:, bars.BEND, bars.BEND]
    assert (flowing >= 0).all() and (flowing < 1e-3 * at_rest).all()


def test_equal_panels_keep_equal_nodes_wherever_the_wall_bends():
    case = fdshell.Case(
        cylinder={"radius": 500, "thickness": 3, "length": 400},
        material={"yield_stress": 355},
        rib={"count": 20, "depth": 30, "thickness": 4},
        load={"axial": 1},
    )
    problem = problem_of(case)
    mesh = first_mesh(problem)
    grid = Grid(problem.shell, mesh.spacing, problem.symmetry)
    finer = refined(mesh, "around", 1.4, grid, [np.exp(-((4 * grid.circle.angle - 2) ** 2)) + 0 * grid.area])
    assert finer.count("around") > mesh.count("around")
    assert finer.count("around") % 20 == 0
