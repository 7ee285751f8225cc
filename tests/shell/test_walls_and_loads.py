"""The mechanics of edges, joints, rings and wall loads, against statics and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

import fdshell
from fdshell.linalg.eigen import times
from fdshell.linalg.solver import Stiffness
from fdshell.model.problem import problem_of
from fdshell.shell import strains
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.membrane import membrane_forces
from fdshell.shell.meridian import Segment
from fdshell.shell.structure import ShellStructure
from fdshell.shell.unfolding import displacement_fields
from fdshell.solver.nodes import first_mesh
from fdshell.solver.refinement import nominal_spacing
from references.walls import ELASTIC, cylinder

STEEL = {"youngs_modulus": 2e5, "yield_stress": 250}
RING = {"position": 100, "depth": 8, "thickness": 2}


def structure_of(case, level=3, symmetry=None):
    problem = problem_of(case)
    segments = []
    for strake, nodes in first_mesh(problem).spacing.segments:  # Even ones, with 3.6 * 1.4^level to a half-wave.
        count = 3.6 * 1.4**level * np.ptp(nodes) / (1.73 * problem.shell.bending_lengths[strake])
        segments.append(Segment(strake, np.linspace(nodes[0], nodes[-1], 2 * math.ceil(count / 2) + 1)))
    spacing = Spacing(tuple(segments), 48, 4)
    grid = Grid(problem.shell, nominal_spacing(problem) if problem.given else spacing, symmetry or problem.symmetry)
    return ShellStructure(grid, problem.growing, problem.held)


def solved(structure, load_factor=1.0, iterations=1):
    """One iteration gives linear theory."""
    rest = structure.unloaded()
    state = structure.evaluate(rest.displacement, load_factor, rest)
    for iteration in range(iterations):
        structure.factor(state if iteration else rest)
        state = structure.evaluate(state.displacement - structure.solve(state.residual), load_factor, rest)
    return state


def linear_forces(structure):
    """N_x, N_y and N_xy at the points."""
    grid, moduli = structure.grid, structure.moduli(structure.unloaded(), False)[0]
    forces = np.einsum("pij,pj->pi", moduli, grid.stencils.apply(solved(structure).displacement))
    return forces[:, [strains.U_X, strains.STRETCH, strains.V_X]].reshape(*grid.area.shape, 3) / grid.area[..., None]


def radial(structure, **options):
    return displacement_fields(structure.grid, solved(structure, **options).displacement)[2]


@pytest.mark.parametrize("seed", range(3))
def test_the_tangent_and_the_load_are_the_derivatives_of_the_residual(seed):
    random = np.random.default_rng(seed)
    case = fdshell.Case(
        cylinder={"radius": 50, "ends": {"bottom": "BC1f", "top": ["free", "BC2r", "BC1r"][seed]}},
        material=STEEL | {"model": "bilinear", "plastic_modulus": 2000, "hardening": "kinematic"},
        strake=[{"height": 100, "thickness": 2}, {"height": 30, "thickness": 1, "offset": 1.5, "joint": "hinged"}],
        ring=[RING, RING | {"position": 130, "side": "inside"}],
        imperfection={"shape": "out_of_round", "amplitude": 1, "lobes": 3},
        wind={"pressure": 30},
        liquid={"unit_weight": 9e-4, "held": True},
        grid={"axial": 10, "circumferential": 12},
    )
    structure = structure_of(case, symmetry=Symmetry())
    start, step = 0.02 * random.standard_normal((2, structure.grid.size))
    base = structure.evaluate(start, 0.3, structure.unloaded())
    assert base.memory[structure.slices[1]].any()

    def at(shift, load_factor=0.7):
        return structure.evaluate(1.5 * start + shift * step, load_factor, base)

    expected = (at(1e-6).residual - at(-1e-6).residual) / 2e-6
    tangent = list(map(Stiffness, structure.stencils, structure.moduli(at(0), False)))
    assert np.linalg.norm(times(tangent, step) - expected) < 1e-6 * np.linalg.norm(expected)
    assert at(0, 1.7).residual == pytest.approx(at(0).residual - at(0).load, abs=1e-6)


@pytest.mark.parametrize("shape", ["sine", "weld_depression", "dimple", "out_of_round"])
def test_an_unloaded_imperfect_shell_is_free_of_stress(shape):
    structure = structure_of(
        cylinder(50, 200, material=STEEL, ring=[RING], imperfection={"shape": shape, "amplitude": 3})
    )
    state = solved(structure, 0.0, iterations=2)
    assert not state.residual.any()
    assert not state.displacement.any()
    assert not structure.has_yielded(state)


def test_a_lap_joint_causes_the_hoop_force_of_a_ring_moment():
    """A moment N e on a long tube gives a hoop force of at most 0.3224 sqrt(3 (1 - nu^2)) N e/t."""
    strakes = [{"height": 1000, "thickness": 5}, {"height": 1000, "thickness": 5, "offset": 5}]
    case = fdshell.Case(cylinder={"radius": 4000}, material=ELASTIC, strake=strakes, load={"force": 8000 * math.pi})
    structure = structure_of(case, level=5)
    hoop = linear_forces(structure)[abs(structure.grid.meridian.x - 1000) < 300, 0, 1]
    assert np.ptp(hoop) / 2 == pytest.approx(0.533, rel=0.01)


def test_a_ring_holds_the_wall_back_by_its_area():
    """Timoshenko and Woinowsky-Krieger, Theory of Plates and Shells, section 115."""
    structure = structure_of(cylinder(100, 200, "BC2f", ring=[RING | {"side": "centred"}], pressure={"top": -1}), 5)
    wall = 2 / (3 * 0.91 / 100**2) ** 0.25
    at_ring = radial(structure)[structure.grid.meridian.end_at(100).ring, 0]
    assert at_ring == pytest.approx(100**2 / 2e5 * wall / (wall + 16), rel=0.003)


@pytest.mark.parametrize("side", ["outside", "inside"])
def test_close_rings_buckle_like_an_orthotropic_wall(side):
    """The determinant of Baruch and Singer (1963) for smeared eccentric rings, in Donnell's theory."""
    radius, length, pitch, depth, width = 1500, 400, 20, 4, 1.5
    area, offset = depth * width / pitch, (1 + depth) / 2 * (1 if side == "outside" else -1)

    def smeared(lobes):
        m, n, plate, shear = math.pi / length, lobes / radius, 1 / 0.91, 1 / 2.6
        torsion = shear * depth * width**3 * (1 / 3 - 0.21 * width / depth) / pitch
        bending = plate / 12 * (m * m + n * n) ** 2 + torsion * (m * n) ** 2 + area * (offset**2 + depth**2 / 12) * n**4
        uv, uw, vw = (0.3 * plate + shear) * m * n, 0.3 * plate * m / radius, (plate + area) * n / radius
        vw += area * offset * n**3
        ww = bending + (plate + area) / radius**2 + 2 * area * offset * n * n / radius
        uu, vv = plate * m * m + shear * n * n, (plate + area) * n * n + shear * m * m
        return 2e5 * np.linalg.det([[uu, uv, uw], [uv, vv, vw], [uw, vw, ww]]) / (uu * vv - uv**2) / (radius * n * n)

    rings = [
        {"position": x + pitch / 2, "depth": depth, "thickness": width, "side": side} for x in range(0, length, pitch)
    ]
    result = fdshell.buckle(
        cylinder(radius, length, "BC2f", ring=rings, pressure={"top": 1}), modes=1, prebuckling="membrane"
    )
    assert result.load_factor == pytest.approx(min(map(smeared, range(10, 80))), rel=0.015)


def test_a_ring_yields_at_its_uniaxial_yield_stress():
    structure = structure_of(cylinder(100, 200, material=STEEL, ring=[RING]))
    rings, stretched = structure.parts[1], np.array([[0.004, 0, 0, 0, 0, 0, 0, 0.0]])
    forces = rings.respond(stretched, np.zeros(rings.memory_size), np.zeros(rings.memory_size))
    assert forces[0, 0] / (2 * math.pi * 100 * 1.004) == pytest.approx(250 * 16, rel=1e-6)


def test_an_oval_tube_under_pressure_grows_as_a_ring_does():
    """By p/(p_cr - p), where p_cr = 3 D/R^3 holds only for a pressure that follows the wall."""
    oval, pressure = {"shape": "out_of_round", "amplitude": 0.02}, {"top": 2e5 / (4 * 0.91 * 20**3)}
    w = radial(
        structure_of(cylinder(20, 2000, "BC2f", imperfection=oval, pressure=pressure, grid={"circumferential": 24})),
        load_factor=0.5,
        iterations=5,
    )
    assert np.ptp(w[len(w) // 2]) / 2 == pytest.approx(0.02, rel=0.02)


@pytest.mark.parametrize("ends", ["clamped", "BC2f", {"top": "free"}])
def test_a_stored_solid_presses_and_drags_by_janssens_equilibrium(ends):
    solid = {"unit_weight": 9e-6, "lateral_ratio": 0.5, "wall_friction": 0.4, "level": 900}
    structure = structure_of(cylinder(200, 1000, ends, solid=solid))
    x, forces = structure.grid.meridian.x, linear_forces(structure)[:, 0]
    depth = np.maximum(900 - x, 0)
    vertical = 9e-6 * 500 * (1 - np.exp(-depth / 500))
    # The wall carries the weight that does not rest on the solid below.
    assert -forces[1:, 0] == pytest.approx((9e-6 * depth - vertical)[1:] * 100, abs=1e-3)
    inner = (x > 80) & (x < 820)
    assert forces[inner, 1] == pytest.approx(0.5 * vertical[inner] * 200, rel=0.005)


def test_a_hanging_wall_carries_its_weight_and_its_ring_in_tension():
    structure = structure_of(cylinder(100, 200, {"bottom": "free"}, ring=[RING], self_weight={"unit_weight": 1e-4}))
    x, axial = structure.grid.meridian.x, linear_forces(structure)[:, 0, 0]
    assert np.interp([50, 150], x, axial) == pytest.approx([50e-4, (150 + 16 * 1.045) * 1e-4], rel=1e-3)


@pytest.mark.parametrize("ends", ["clamped", "BC2f", {"top": "BC2f"}, {"top": "free"}, {"bottom": "free"}])
def test_membrane_theory_agrees_with_bending_theory_away_from_the_edges(ends):
    tables = {
        "wind": {"pressure": 1e-3, "angle": 50, "coefficients": [-0.5, 0.3, 1]},
        "liquid": {"unit_weight": 1e-6},
        "friction": {"bottom": 1e-3, "top": 0},
        "self_weight": {"unit_weight": 5e-4},
        "load": {"force": "2 kN", "moment": "1 kN*m"},
    }
    structure = structure_of(cylinder(1000, 1000, ends, **tables), level=0)
    membrane = membrane_forces(structure.grid, structure.growing)
    inner = abs(structure.grid.meridian.x - 500) < 300
    assert abs(linear_forces(structure) - membrane)[inner].max() < 0.01 * abs(membrane).max()


def test_rigid_joints_and_equal_strakes_change_nothing():
    one = cylinder(100, 200, pressure={"top": 1}, load={"force": 1e4})
    three = fdshell.Case(
        **one.to_dict()
        | {"cylinder": {"radius": 100}, "strake": [{"height": h, "thickness": 1} for h in (30, 110, 60)]}
    )
    assert fdshell.buckle(three, modes=1).load_factor == pytest.approx(
        fdshell.buckle(one, modes=1).load_factor, rel=1e-3
    )


def test_the_critical_pressure_converges_at_second_order_over_steps_laps_and_rings():
    strakes = [{"height": 100, "thickness": 1.5}, {"height": 100, "thickness": 1, "offset": 1}]
    tables = {"cylinder": {"radius": 100}, "material": ELASTIC, "strake": strakes, "ring": [RING | {"position": 150}]}
    case = fdshell.Case(**tables, pressure={"top": 1}, load={"force": 5e4})
    loads = [fdshell.buckle(case.replace({"grid.axial": n}), modes=1).load_factor for n in (60, 120, 240)]
    assert math.log2((loads[0] - loads[1]) / (loads[1] - loads[2])) == pytest.approx(2, abs=0.4)


def test_each_strake_yields_at_its_own_stress():
    strakes = [{"height": 60, "thickness": 2, "material": {"yield_stress": 100}}, {"height": 60, "thickness": 1.5}]
    result = fdshell.run(fdshell.Case(cylinder={"radius": 50}, material=STEEL, strake=strakes))
    assert result.axial_force == pytest.approx(2 * math.pi * 50 * 2 * 100, rel=0.02)
    assert not result.shape.yielded[result.shape.x > 70].any()


def test_a_sector_of_lobes_has_the_tangent_of_its_harmonic():
    case = cylinder(100, 200, ring=[RING | {"depth": 3}], pressure={"top": 1})
    critical = fdshell.buckle(case, modes=1, prebuckling="nonlinear")
    sector = structure_of(case, symmetry=replace(Symmetry(meridian=1), lobes=critical.lobes))
    counts = [sector.factor(solved(sector, share * critical.load_factor, 4)) for share in (0.995, 1.005)]
    assert counts == [0, 1]


def test_the_equal_rings_of_an_even_grid_share_their_weights():
    grid = structure_of(cylinder(73, 317, load={"bending": 1})).grid
    assert len(grid.stencils.weights) <= 5 * grid.circle.width
