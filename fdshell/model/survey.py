"""A smooth shape through measured deviations."""

import math

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.errors import InputError
from fdshell.shell.description import Field

_WIDEST_GAP = math.radians(120)
_MOST_LINES = 400


def surveyed_shape(points: Floats) -> Field:
    """From rows of height, angle (radians) and deviation. Readings at the same place are averaged.

    One meridian stands for all, and so does one height. Beyond the lowest and highest readings the shape is constant.
    """
    heights, row = np.unique(points[:, 0], return_inverse=True)
    angles, column = np.unique(np.round(points[:, 1] / (2 * np.pi), 12) % 1, return_inverse=True)
    angles *= 2 * np.pi
    gap = np.diff(angles, append=angles[0] + 2 * np.pi).max()
    if len(angles) > 1 and gap > _WIDEST_GAP * (1 + 1e-6):
        raise InputError(
            f"imperfection.points has no reading over {math.degrees(gap):.0f} degrees of the wall. Survey all round, "
            "or add rows with a deviation of 0 where the wall is taken to be true."
        )
    places, which = np.unique(row * len(angles) + column, return_inverse=True)
    means = np.bincount(which, points[:, 2]) / np.bincount(which)
    if len(places) == len(heights) * len(angles):
        values = means.reshape(len(heights), len(angles))
    else:
        heights, angles, values = _onto_a_grid(heights[places // len(angles)], angles[places % len(angles)], means)
    field = splined(heights, angles, values)
    between = field(_with_middles(heights)[:, None], _with_middles(np.append(angles, angles[0] + 2 * np.pi)))
    if abs(between).max() > 1.5 * abs(means).max():
        raise InputError(
            f"imperfection.points are so unevenly spaced that a smooth shape through them swings out to "
            f"{abs(between).max():.3g} mm. Add readings in the wide gaps, or thin out the close ones."
        )
    return field


def splined(heights: Floats, angles: Floats, values: Floats, period: float = 2 * np.pi) -> Field:
    """Cubic splines through a grid of values, which repeats round the wall."""
    from scipy.interpolate import CubicSpline

    closed = np.append(angles, angles[0] + period)
    around = CubicSpline(closed, np.hstack([values, values[:, :1]]), axis=1, bc_type="periodic")

    def field(x: Floats, angle: Floats) -> Floats:
        # Callers ask for the points of a grid, so there are few distinct heights and angles.
        (xs, row), (turns, column) = (np.unique(np.ravel(each), return_inverse=True) for each in (x, angle))
        table = around(turns)
        if len(heights) > 1:
            table = CubicSpline(heights, table)(np.clip(xs, heights[0], heights[-1]))
        return table[row.reshape(np.shape(x)) * (len(heights) > 1), column.reshape(np.shape(angle))]

    return field


def _with_middles(values: Floats) -> Floats:
    return np.concatenate([values, (values[1:] + values[:-1]) / 2])


def _onto_a_grid(x: Floats, angle: Floats, deviation: Floats) -> tuple[Floats, Floats, Floats]:
    """Scattered readings, or a grid with holes, interpolated over triangles."""
    from scipy.interpolate import griddata

    heights, angles = np.unique(x), np.unique(angle)
    if len(heights) * len(angles) > 4 * len(x):
        lines = min(3 * math.isqrt(len(x)) + 3, _MOST_LINES)
        heights, angles = np.linspace(x.min(), x.max(), lines), np.linspace(0, 2 * np.pi, lines, endpoint=False)
    size = np.array([np.ptp(x) / len(heights), 2 * np.pi / len(angles)])
    known = np.vstack([np.column_stack([x, angle + shift]) for shift in (-2 * np.pi, 0, 2 * np.pi)]) / size
    wanted = np.stack(np.meshgrid(heights, angles, indexing="ij"), axis=-1) / size
    values, nearest = (griddata(known, np.tile(deviation, 3), wanted, method) for method in ("linear", "nearest"))
    return heights, angles, np.where(np.isnan(values), nearest, values)
