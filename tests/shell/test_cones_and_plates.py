"""Cones and swaying plates as mechanics: rigid motion, finite turns, the tangent, and the symmetry classes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fdshell.materials.laws import elastic_law
from fdshell.shell import strains
from fdshell.shell.description import Loads, Ring, Shell, Strake
from fdshell.shell.edges import Constraints
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.meridian import Segment
from fdshell.shell.structure import ShellStructure
from fdshell.shell.unfolding import lift
from fdshell.solver.resources import solver_for

LAW = elastic_law(200000, 0.3)
STRAKES = Strake(300, 8, LAW, np.inf, taper=0.2), Strake(400, 6, LAW, np.inf, taper=-0.4)
SHELL = Shell(500, STRAKES, rings=(Ring(300, 40, 8, 24),), support="cantilever", arm=200, finite_plates=True)
UNEVEN = np.linspace(0, 1, 8) ** 1.4
SPACING = Spacing((Segment(0, 300 * UNEVEN), Segment(1, 300 + 400 * UNEVEN)), 32, 2, Grading((0.3,)))
LOADS = Loads(force=2e6, moment=3e8, shear=5e5, pressure=lambda x, angle: 1 + 0 * x * angle)


def rigidly_moved(grid, gradient, shift):
    """The nodes of every station, moved by shift + gradient @ position."""
    meridian, shell = grid.meridian, grid.shell
    strake = (np.arange(len(meridian.station_x)) >= meridian.starts[1].slope).astype(int)
    cosine, sine = np.array([(s.cosine, s.taper * s.cosine) for s in shell.strakes])[strake].T[..., None, None]
    angle = np.where(meridian.is_v[:, None], grid.circle.cell_edges[1:], grid.circle.angle)
    outward, up = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1), np.array([0, 0, 1])
    position = (
        shell.radius_at(strake, meridian.station_x)[:, None, None] * outward + np.outer(meridian.station_x, up)[:, None]
    )
    along, normal, moved = sine * outward + cosine * up, cosine * outward - sine * up, shift + position @ gradient.T
    nodal = (moved * along).sum(axis=-1)
    nodal[meridian.is_v] = (moved * np.cross(up, outward)).sum(axis=-1)[meridian.is_v]
    nodal[meridian.w_station] = (moved * normal).sum(axis=-1)[meridian.w_station]
    slopes = [end.slope for end in (*meridian.starts, *meridian.ends)]
    nodal[slopes] = (along @ gradient.T * normal).sum(axis=-1)[slopes]
    return nodal


def test_rigid_motion_strains_no_cone_and_opens_no_kink(monkeypatch):
    monkeypatch.setattr(Constraints, "_pin", lambda self, end: None)
    grid = Grid(replace(SHELL, bottom="free", top="free"), SPACING, Symmetry())
    nodal = rigidly_moved(grid, np.cross(np.eye(3), [0.3, -0.2, 0.1]), np.array([5, 7, 9]))
    displacement = nodal.ravel()[grid.holders]
    assert grid.nodal(displacement) == pytest.approx(nodal, abs=1e-9)
    found = grid.stencils.apply(displacement)
    found[:, strains.V_X] += found[:, strains.U_Y]
    assert abs(np.delete(found, [strains.W_X, strains.U_Y, strains.TILT], axis=1)).max() < 1e-9


def test_a_plate_follows_a_finite_turn_without_strain():
    grid = Grid(SHELL, SPACING, Symmetry())
    structure, top = ShellStructure(grid, Loads(force=1.0), Loads()), grid.meridian.ends[-1]
    nodal = rigidly_moved(grid, Rotation.from_rotvec([0.1, 0.2, 0.15]).as_matrix() - np.eye(3), 0.0)
    stations, own = [top.u, top.u + 1, top.w], np.flatnonzero(grid.holders // 32 >= top.u)
    shapes = np.array([grid.nodal(unit)[stations].ravel() for unit in np.eye(grid.size)[own]])
    displacement = np.zeros(grid.size)
    displacement[own] = np.linalg.lstsq(shapes.T, nodal[stations].ravel(), rcond=None)[0]
    assert grid.nodal(displacement)[stations] == pytest.approx(nodal[stations], abs=1e-9)
    stretch, tilt, lean = structure.stencils[2].apply(displacement).T
    assert abs(stretch + (stretch**2 + tilt**2 + lean**2) / 2).max() < 1e-4 * abs(stretch).max()


@pytest.mark.parametrize("solver", ["banded", "sparse", "fourier", "multigrid"])
@pytest.mark.parametrize("top", ["BC1r", "BC2f"])
def test_every_solver_inverts_the_derivative_of_the_residual(solver, top):
    grid = Grid(replace(SHELL, top=top, arm=200 * (top == "BC1r")), SPACING, Symmetry())
    structure = ShellStructure(grid, replace(LOADS, torque=1e8), Loads(force=1e5), solver_for(solver, grid))
    start = structure.unloaded()
    structure.factor(start)
    state = structure.evaluate(0.5 * structure.solve(start.load), 0.5, start)
    assert structure.factor(state) == 0
    forces = np.random.default_rng(0).normal(size=grid.size)
    step = structure.solve(forces)
    ahead, behind = (structure.evaluate(state.displacement + h * step, 0.5, start).residual for h in (1, -1))
    assert (ahead - behind) / 2 == pytest.approx(forces, abs=1e-4 if solver in ("banded", "sparse") else 0.05)


def test_half_a_ring_moves_as_the_whole():
    structures = [ShellStructure(Grid(SHELL, SPACING, each), LOADS, Loads()) for each in (Symmetry(0, 1), Symmetry())]
    moved = []
    for structure in structures:
        state = start = structure.unloaded()
        for _ in range(5):
            structure.factor(state)
            state = structure.evaluate(state.displacement - structure.solve(state.residual), 1.0, start)
        moved.append(state.displacement)
    assert lift(structures[0].grid, structures[1].grid)(moved[0]) == pytest.approx(moved[1], abs=1e-7)
