"""Where round the wall a finer grid needs its nodes, by what a coarser one has shown.

A grid's cost goes with the cube of the nodes in a ring, and a thin wall mostly fails on a third of its circumference.
The error of the differences is taken as the sum of amplitude^2 spacing^4 over the buckles. For a given count of nodes
that is least where the spacing goes with amplitude^(-2/5).
"""

from collections.abc import Sequence

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.model.problem import Focus, Problem
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Grid
from fdshell.shell.scales import compression_used, is_squeezed
from fdshell.shell.strains import K_X, K_Y
from fdshell.solver.refinement import first_grading
from fdshell.solver.resources import NOTICEABLE, cost_of

_ANGLES = np.linspace(0, 2 * np.pi, 720, endpoint=False)
_ORDER = 4
_WIDEST = 5.0  # spacing, over the closest
_MARGIN = 2  # cells on either side of a buckle, which bridge the nodes of its lobes
_WIDENING = 0.2  # of the spacing, from one cell to the next
# A wall shows nothing before it bifurcates. So between these shares of the largest compression, it counts as buckling.
_RIVAL = 0.6, 0.95
_LEAST_SHARE = 0.6  # of the nodes. With fewer, a grid would cost less than the one before.


def worth_focusing(problem: Problem, grid: Grid) -> bool:
    return not grid.symmetry.waves and grid.symmetry.lobes == 1 and cost_of(problem, grid.spacing).flops > NOTICEABLE


def focus_on(
    problem: Problem, grid: Grid, linear: Floats, modes: Sequence[tuple[Grid, Floats]], actual: Floats | None = None
) -> Focus | None:
    """On `modes`, and on the lobes of the `actual` displacement at their load. None if the first grading is as good.

    `linear` is that displacement by linear theory.
    """
    used = _all_round(grid, compression_used(grid, linear, is_squeezed(grid, problem.growing, problem.held)))
    amplitudes = [np.interp(used, _RIVAL, (0.0, 1.0)) ** ((_ORDER + 1) / 2)]
    for own, displacement in modes:
        curvatures = abs(own.stencils.apply(displacement))
        amplitudes += [_all_round(own, curvatures[:, row]) for row in (K_X, K_Y)]
    if actual is not None:  # Its edges bend along the axis all round, which needs no nodes.
        amplitudes.append(_all_round(grid, abs(grid.stencils.apply(actual)[:, K_Y])))
    amplitude = np.max(amplitudes, axis=0)

    cell = np.diff(grid.circle.cell_edges).min()
    apart = abs((_ANGLES[:, None] - _ANGLES + np.pi) % (2 * np.pi) - np.pi) / cell
    amplitude = (amplitude * (apart <= _MARGIN)).max(axis=1)
    spacing = np.maximum(amplitude ** (2 / (_ORDER + 1)), 1 / _WIDEST) ** -1
    grading = Grading.following((spacing + _WIDENING * apart).min(axis=1), bool(grid.symmetry.meridian))
    share = (_error(grading, amplitude) / _error(first_grading(problem), amplitude)) ** (1 / _ORDER)
    return Focus(grading, max(share, _LEAST_SHARE)) if share < 1 else None


def _all_round(grid: Grid, values: Floats) -> Floats:
    """The largest of the points' values along each meridian, over the largest of all."""
    angle, largest = grid.circle.angle, values.reshape(grid.area.shape).max(axis=0)
    folded = np.minimum(_ANGLES, 2 * np.pi - _ANGLES) if grid.symmetry.meridian else _ANGLES
    return np.interp(folded, angle, largest / (largest.max() or 1.0), period=2 * np.pi)


def _error(grading: Grading, amplitude: Floats) -> float:
    return float(amplitude**2 @ grading.spacing(grading.even(_ANGLES)) ** _ORDER)
