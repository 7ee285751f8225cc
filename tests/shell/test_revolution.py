"""The large-rotation shell of revolution, against closed forms and its own derivatives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

import fdshell
from fdshell.materials import laws
from fdshell.path.continuation import Path
from fdshell.path.limits import drive
from fdshell.shell.axisymmetric import AxisymmetricStructure, along_meridian
from fdshell.shell.description import Loads, Shell, Strake
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.meridian import Segment


def structure_of(shell, intervals, force=1.0):
    spacing = Spacing((Segment(0, np.linspace(0, shell.length, intervals + 1)),), 8, 5)
    grid = Grid(shell, spacing, Symmetry(waves=(0,)))
    return AxisymmetricStructure(grid, Loads(force), Loads())


@pytest.mark.parametrize("logarithmic", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_tangent_is_the_derivative_of_the_forces_in_a_deep_fold(seed, logarithmic):
    random = np.random.default_rng(seed)
    law = laws.bilinear_law(206000, 0.3, 294, 2060, kinematic=True)
    shell = Shell(100.0, (Strake(100.0, 4.0, law, 294),), deviation=lambda x, angle: 2 * np.sin(x / 9) + 0 * angle)
    wall = structure_of(replace(shell, logarithmic=logarithmic), 8).wall
    derivatives = random.uniform(-1, 1, (9, 6)) * [0.2, 5, 0.6, 0.2, 0.6, 0.2]
    old = np.zeros(wall.memory_size)
    tangent = wall.moduli(derivatives, old, False)
    for column, nudge in enumerate(1e-6 * np.eye(6)):
        above, below = (wall.respond(derivatives + sign * nudge, old, old.copy()) for sign in (1, -1))
        assert (above - below) / 2e-6 == pytest.approx(tangent[:, :, column], abs=1e-6 * abs(tangent).max())


def elastica_errors(intervals, end_angle=1.1):
    """A pinned strip of a cylinder so wide that it has no hoop stiffness is Euler's elastica."""
    law, radius, length, thickness = laws.elastic_law(1.0, 0.0), 1e7, 100.0, 0.05
    euler = 2 * np.pi * radius * np.pi**2 * thickness**3 / (12 * length**2)
    shell = Shell(radius, (Strake(length, thickness, law, np.pi**2 * thickness**2 / (12 * length**2)),), "BC1f", "BC1f")
    structure = structure_of(shell, intervals, euler)
    path = Path(structure, 0.3)
    m = np.sin(end_angle / 2) ** 2
    travel = euler * length * 2 * (1 - ellipe(m) / ellipk(m))
    assert drive(path, path.last.state.load, travel, 1e-4, [], departures := {}).kind == "target"
    assert departures[min(departures)].load_factor == pytest.approx(1, rel=0.005)
    radial, inner, outer = along_meridian(structure.grid, 0, [path.last.state.displacement])[:, 0, intervals // 2]
    return np.array(
        [
            path.last.state.load_factor / (2 * ellipk(m) / np.pi) ** 2 - 1,
            abs(radial) / (length * np.sqrt(m) / ellipk(m)) - 1,
            abs(outer - inner) / (thickness * 4 * np.sqrt(m) * ellipk(m) / length) - 1,
        ]
    )


def test_a_strip_buckles_into_the_elastica_at_second_order():
    coarse, fine = elastica_errors(16), elastica_errors(32)
    assert abs(fine).max() < 0.003
    assert np.log2(coarse / fine)[::2] == pytest.approx([2, 2], abs=0.1)
    assert abs(fine[1]) < 5e-4  # The deflection's error is too near that of the iteration to show an order.


TUBE = fdshell.Case(
    cylinder={"radius": 100, "thickness": 4, "length": 300, "ends": "clamped"},
    material={"model": "elastic", "poisson_ratio": 0},
    history={"shortening": [-0.04]},
    analysis={"theory": "axisymmetric"},
)


@pytest.mark.parametrize(("strain", "stress"), [("engineering", 0.04), ("logarithmic", np.log(1.04) / 1.04)])
def test_a_bar_in_tension_follows_its_strain_measure(strain, stress):
    result = fdshell.run(TUBE.replace({"analysis.strain": strain}))
    assert result.axial_force == pytest.approx(-206000 * stress * 2 * np.pi * 100 * 4, rel=1e-5)
    assert result.history.bulge.inner_strain[-1] == pytest.approx(-0.04)


def test_a_clamped_edge_bends_as_timoshenko_says():
    result = fdshell.run(
        TUBE.replace({"material.poisson_ratio": 0.3, "thickness": 1, "history.shortening": [1e-6], "grid.axial": 300})
    )
    x, radial = result.history.profiles.x, result.history.profiles.radial[-1]
    free = 0.3 * result.axial_force / (2 * np.pi * 206000)
    beta = (3 * (1 - 0.3**2) / 100**2) ** 0.25 * np.minimum(x, 300 - x)
    assert radial == pytest.approx(free * (1 - np.exp(-beta) * (np.cos(beta) + np.sin(beta))), abs=0.005 * free)
