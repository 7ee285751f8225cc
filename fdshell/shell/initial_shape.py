"""The stress-free surface of an imperfect wall.

A deviation w0 is given along the radius. The wall's points also lie aside by v0, with v0_y = -w0/R but for the ring's
mean, so that they keep their spacing round it. A ring that is only shifted is then the same ring, as in a bow.
"""

from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.shell.description import Field
from fdshell.shell.grid import Grid


class Slopes(NamedTuple):
    """Of the stress-free surface, each as (rings, points). `curvature` is -w0_xx."""

    w_x: Floats
    v_x: Floats
    tilt: Floats
    curvature: Floats


def initial_slopes(grid: Grid, deviation: Field) -> Slopes:
    along, around = grid.meridian, grid.circle
    w = nodal_deviation(grid, deviation)
    v_x = tilt = np.zeros(grid.area.shape)
    if (w != w[:, :1]).any():
        v = w @ around.sidestep  # Only the stations of v are read.
        cosine = grid.cosine[:, None]
        v_x = cosine * along.v_slope(v)
        tilt = (around.slope(along.w_value(w).T).T - cosine**2 * along.v_value(v)) / grid.radius[:, None]
    return Slopes(along.w_slope(w), v_x, tilt, -along.w_curvature(w))


def nodal_shape(grid: Grid, deviation: Field) -> Floats:
    """The stress-free surface as displacements of the nodes."""
    circle, is_v = grid.circle, grid.meridian.is_v
    shape = nodal_deviation(grid, deviation)
    at_points = shape[is_v] @ circle.sidestep
    at_nodes = (at_points + np.roll(at_points, -1, axis=1)) / 2  # Only the lean of a bar needs it, and roughly.
    shape[is_v] = grid.cosine[grid.meridian.x.searchsorted(grid.meridian.station_x[is_v]), None] * at_nodes
    shape[np.roll(is_v, -1)] = 0.0  # u
    return shape


def nodal_deviation(grid: Grid, deviation: Field) -> Floats:
    """The deviation at every station, and its slope at those of the end slopes."""
    meridian, angle = grid.meridian, grid.circle.angle
    ends = [*meridian.starts, *meridian.ends]
    rings, slopes, count = [end.ring for end in ends], [end.slope for end in ends], len(meridian.station_x)
    inward = 1e-4 * meridian.cell[rings] * np.repeat([1, -1], [len(meridian.starts), len(meridian.ends)])
    x = np.append(meridian.station_x, meridian.x[rings] + inward * grid.cosine[rings])
    values = deviation(x[:, None], angle) + np.zeros((len(x), len(angle)))
    values[slopes] = (values[count:] - values[slopes]) / inward[:, None]
    # The nodes whose Numerov means are the deviation.
    values[meridian.w_station] -= meridian.w_value(values) - values[meridian.w_station]
    return values[:count]
