"""The order at which the grid approaches closed forms (Timoshenko and Gere, Theory of Elastic Stability)."""

import math

import numpy as np
import pytest

from fdshell.materials.laws import elastic_law
from fdshell.shell.circle import grid_circle
from fdshell.shell.description import Loads, Shell, Strake
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.meridian import Segment
from fdshell.shell.structure import ShellStructure
from fdshell.shell.unfolding import displacement_fields

E, NU, RADIUS, THICKNESS, LENGTH = 206000.0, 0.3, 500.0, 5.0, 1200.0


def edge_bending_error(intervals, ends, symmetry):
    """Under axial load the wall swells by Poisson's effect, except within a decaying wave of each held edge."""
    shell = Shell(RADIUS, (Strake(LENGTH, THICKNESS, elastic_law(E, NU), math.inf),), ends, ends)
    grid = Grid(shell, Spacing((Segment(0, np.linspace(0, LENGTH, intervals + 1)),), 12, 2), symmetry)
    structure = ShellStructure(grid, Loads(force=2 * np.pi * RADIUS * THICKNESS), Loads())
    start = structure.unloaded()
    structure.factor(start)
    w = displacement_fields(grid, structure.solve(start.load))[2][: intervals // 2, 0]
    s = (3 * (1 - NU**2)) ** 0.25 / math.sqrt(RADIUS * THICKNESS) * grid.meridian.x[: intervals // 2]
    exact = 1 - np.exp(-s) * (np.cos(s) + (ends == "BC1r") * np.sin(s))
    return abs(w / (NU * RADIUS / E) - exact).max()


@pytest.mark.parametrize("symmetry", [Symmetry(1, waves=(0,)), Symmetry()], ids=str)
@pytest.mark.parametrize("ends", ["BC1r", "BC1f"])
def test_edge_bending_converges_at_second_order_or_better(ends, symmetry):
    intervals = np.array([80, 160, 320])
    errors = [edge_bending_error(count, ends, symmetry) for count in intervals]
    assert -np.polyfit(np.log(intervals), np.log(errors), 1)[0] > 1.9
    assert errors[-1] < 0.005


@pytest.mark.parametrize("grading", [0.0, 0.5])
def test_differences_round_the_wall_are_of_sixth_order(grading):
    counts, errors = np.array([64, 128]), []
    for count in counts:
        circle = grid_circle(int(count), Grading((grading,)))
        errors.append(abs(circle.curvature(np.cos(4 * circle.angle)) + 16 * np.cos(4 * circle.angle)).max())
    assert math.log2(errors[0] / errors[1]) == pytest.approx(6, abs=0.3)
