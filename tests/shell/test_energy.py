"""The discrete shell as a piece of mechanics: its tangent, its rigid motions and its symmetry classes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdshell.linalg.separable import SeparableStencils
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Ties
from fdshell.materials.laws import bilinear_law, elastic_law, perfectly_plastic_law
from fdshell.shell.description import Loads, Shell, Strake
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.meridian import Segment
from fdshell.shell.residual_stress import Seam, weld_stress
from fdshell.shell.structure import ShellStructure
from fdshell.shell.unfolding import lift

RADIUS, LENGTH = 500.0, 400.0
STEEL = perfectly_plastic_law(206000, 0.3, 235)


def structure_of(symmetry, law=STEEL, grading=0.4, ends="BC1r", welded=True):
    shell = Shell(
        RADIUS,
        (Strake(LENGTH, 10.0, law, 235.0),),
        ends,
        ends,
        deviation=lambda x, angle: 2 * np.cos(2 * np.pi * x / LENGTH) + 0 * angle,
        seams=(Seam(0.0),) if welded else (),
    )
    spacing = Spacing((Segment(0, np.linspace(0, LENGTH, 7)),), 12, 4, Grading((grading,)))
    return ShellStructure(Grid(shell, spacing, symmetry), Loads(force=7e6, moment=1e9 * welded), Loads())


def deformed(structure, load_factor):
    """The linear response, roughened so that every term of the strains is at work."""
    start = structure.unloaded()
    structure.factor(start)
    displacement = load_factor * structure.solve(start.load)
    displacement += 0.02 * np.random.default_rng(1).normal(size=len(displacement))
    return start, structure.evaluate(displacement, load_factor, start)


def dense_tangent(structure, state, stencils=None):
    stencils = stencils or structure.stencils[0]
    moduli = structure.moduli(state, rate=False)[0]
    columns = [np.einsum("pij,pj->pi", moduli, stencils.apply(unit)) for unit in np.eye(stencils.size)]
    return np.array([stencils.transposed(column) for column in columns])


@pytest.mark.parametrize("symmetry", [Symmetry(), Symmetry(1, 1)], ids=str)
@pytest.mark.parametrize("plastic", [False, True])
def test_tangent_is_the_derivative_of_the_residual(symmetry, plastic):
    structure = structure_of(symmetry, STEEL if plastic else elastic_law(206000, 0.3))
    start, state = deformed(structure, 1.2)
    assert structure.has_yielded(state) == plastic
    direction = np.random.default_rng(2).normal(size=len(state.displacement))
    ahead, behind = (structure.evaluate(state.displacement + h * direction, 1.2, start) for h in (1e-7, -1e-7))
    change = (ahead.residual - behind.residual) / 2e-7
    assert abs(dense_tangent(structure, state) @ direction - change).max() < 1e-6 * abs(change).max()


@pytest.mark.parametrize("logarithmic", [False, True])
@pytest.mark.parametrize("law", [elastic_law(206000, 0.3), bilinear_law(206000, 0.3, 235, 2060, kinematic=True)])
def test_the_tangent_holds_at_large_strains_of_a_wall_that_leans(law, logarithmic):
    def deviation(x, angle):
        return 20 * np.sin(np.pi * x / LENGTH) * np.cos(2 * angle - 1)

    shell = Shell(RADIUS, (Strake(LENGTH, 10.0, law, 235.0),), deviation=deviation, logarithmic=logarithmic)
    grid = Grid(shell, Spacing((Segment(0, np.linspace(0, LENGTH, 5)),), 8, 4), Symmetry())
    wall = ShellStructure(grid, Loads(force=1.0), Loads()).wall
    sizes = np.array([0.05, 0.05, 0.2, 0.05, 0.05, 0.2, 1e-3, 1e-3, 1e-3, 0.01])
    derivatives = np.random.default_rng(4).uniform(-1, 1, (grid.area.size, len(sizes))) * sizes
    old = np.zeros(wall.memory_size)
    ahead, behind = (
        np.stack([wall.respond(derivatives + h * move, old, old.copy()).copy() for move in np.diag(sizes)], axis=2)
        for h in (1e-6, -1e-6)
    )
    change = sizes[:, None] * (ahead - behind) / 2e-6
    tangent = wall.moduli(derivatives, old, False) * np.outer(sizes, sizes)
    assert abs(tangent - change).max() < 1e-6 * abs(change).max()


@pytest.mark.parametrize("load_factor", [0.3, 3.0])
def test_banded_solver_solves_and_counts_like_dense_algebra(load_factor):
    structure = structure_of(Symmetry())
    _, state = deformed(structure, load_factor)
    tangent = dense_tangent(structure, state)
    negatives = structure.factor(state)
    assert negatives == (np.linalg.eigvalsh(tangent) < 0).sum()
    assert bool(negatives) == (load_factor > 1)
    assert tangent @ structure.solve(state.residual) == pytest.approx(
        state.residual, abs=1e-6 * abs(state.residual).max()
    )


@pytest.mark.parametrize("grading", [0.0, 0.55])
@pytest.mark.parametrize("motion", ["slide", "twist", "sway", "sway across", "tilt", "tilt across"])
def test_rigid_motion_stores_no_energy(motion, grading):
    grid = structure_of(Symmetry(), grading=grading).grid
    meridian, circle = grid.meridian, grid.circle
    x, turn = meridian.station_x[:, None], np.pi / 2 * motion.endswith("across")
    angle, v_angle = circle.angle - turn, circle.cell_edges[1:] - turn
    u, v, w, slope = {
        "slide": (1, 0, 0, 0),
        "twist": (0, 1, 0, 0),
        "sway": (0, -np.sin(v_angle), np.cos(angle), 0),
        "tilt": (-RADIUS * np.cos(angle), -x * np.sin(v_angle), x * np.cos(angle), np.cos(angle)),
    }[motion.split()[0]]
    nodal = np.where(meridian.is_v[:, None], v, u) + np.zeros((len(x), circle.width))
    nodal[meridian.w_station] = (w + 0 * nodal)[meridian.w_station]
    nodal[[meridian.starts[0].slope, meridian.ends[0].slope]] = slope
    every = np.arange(nodal.size + 1, dtype=np.int32)
    unsupported = Ties(every, every[:-1], np.ones(nodal.size), circle.width, nodal.size)

    structure = structure_of(Symmetry(), grading=grading, welded=False)
    flat = Grid(Shell(RADIUS, grid.shell.strakes), grid.spacing, Symmetry())
    moduli = ShellStructure(flat, structure.growing, Loads()).moduli(structure.unloaded(), rate=False)[0]
    stencils = SeparableStencils(flat.strain_terms(), unsupported)

    def energy(values):
        derivatives = stencils.apply(values.ravel())
        return np.einsum("pi,pij,pj", derivatives, moduli, derivatives)

    roughened = nodal * np.random.default_rng(3).uniform(0.99, 1.01, nodal.shape)
    assert abs(energy(nodal)) < 1e-10 * energy(roughened)


def test_the_four_classes_hold_every_mode_of_the_whole_cylinder():
    quarter, whole = structure_of(Symmetry(1, 1)), structure_of(Symmetry())
    _, state = deformed(quarter, 3.0)
    lifted = whole.evaluate(lift(quarter.grid, whole.grid)(state.displacement), 3.0, whole.unloaded())
    counts = []
    for symmetry in (Symmetry(1, 1), Symmetry(1, -1), Symmetry(-1, 1), Symmetry(-1, -1)):
        other = structure_of(symmetry)
        counts.append(other.solver.factor([Stiffness(other.stencils[0], quarter.moduli(state, False)[0])]))
    assert min(counts) > 0
    assert sum(counts) == whole.factor(lifted)


@pytest.mark.parametrize("ends", ["BC1r", "BC1f", "BC2f"])
@pytest.mark.parametrize(
    ("source", "target"),
    [
        (Symmetry(1, 1), Symmetry()),
        (Symmetry(1, 1), Symmetry(1, 0)),
        (Symmetry(1, waves=(0,)), Symmetry(0, 1, lobes=5)),
    ],
    ids=str,
)
def test_a_lifted_state_does_the_same_work(source, target, ends):
    small, large = (structure_of(own, grading=0.0, ends=ends, welded=not source.waves) for own in (source, target))
    _, state = deformed(small, 1.2)
    lifted = large.evaluate(lift(small.grid, large.grid)(state.displacement), 1.2, large.unloaded())
    assert lifted.residual @ lifted.displacement == pytest.approx(state.residual @ state.displacement, rel=1e-9)


@given(st.lists(st.floats(0.1, 1), min_size=6, max_size=60), st.floats(0, 7), st.floats(-7, 7))
def test_weld_stress_balances_on_any_grid(widths, first, angle):
    edges = first + 2 * np.pi * np.cumsum(widths) / sum(widths)
    edges = np.append(edges, edges[0] + 2 * np.pi)
    stress = weld_stress(edges, [Seam(angle)])
    assert abs(stress).max() > 0.01
    assert stress @ np.diff(edges) == pytest.approx(0, abs=1e-12)
