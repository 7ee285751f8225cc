"""From a symmetric part of the cylinder to more of it."""

from collections.abc import Callable

import numpy as np

from fdshell.arrays import beside, on_host
from fdshell.cpu.compiled import Floats
from fdshell.shell.grid import Grid

_AXISYMMETRIC_POINTS = 48
_POINTS_PER_WAVE = 12


def lift(source: Grid, target: Grid) -> Callable[[Floats], Floats]:
    """The map from the unknowns of a symmetric grid to those of one with the same spacing and less symmetry."""
    meridian, width, plates = source.meridian, target.circle.width, source.plates

    def lifted(displacement: Floats) -> Floats:
        held = np.zeros((len(meridian.station_x), source.circle.width))
        held.ravel()[source.holders] = on_host(displacement)
        values = held
        if source.symmetry.waves and not target.symmetry.waves:
            values = np.repeat(held, width, axis=1)
        elif source.circle.width < width:
            values = np.hstack([held, held[:, -2:0:-1]])
            values[meridian.is_v] = np.hstack([held[meridian.is_v, :-1], -held[meridian.is_v, -2::-1]])
            values = np.tile(values, source.symmetry.lobes // target.symmetry.lobes)[:, :width]
        if values is not held:  # A plate's station holds its motions, not nodes.
            values[plates] = 0.0
            values[plates, : held.shape[1]] = held[plates]
        if source.symmetry.mid_length and not target.symmetry.mid_length:
            values = _both_halves(values, on_plate=meridian.starts[0].u in plates)
        return beside(displacement, values.ravel()[target.holders])

    return lifted


def _both_halves(half: Floats, on_plate: bool) -> Floats:
    """Stations run slope, u, v, then w, u, v up to the middle w. The bottom of the whole cylinder does not slide."""
    slope, u, v, w = half[0], half[1::3], half[2::3], half[3::3]
    slide = np.full((2 * len(u), half.shape[1]), u[0, 0])
    if on_plate:
        slide[[0, -1], 1:] = 0.0
    whole = np.zeros((6 * len(u) + 1, half.shape[1]))
    all_u, all_v, all_w = np.vstack([u, -u[::-1]]) - slide, np.vstack([v, v[::-1]]), np.vstack([w, w[-2::-1]])
    whole[0], whole[-4] = slope, -slope
    whole[1:-4:3], whole[2:-4:3], whole[3:-4:3] = all_u[:-1], all_v[:-1], all_w[:-1]
    whole[-3:] = all_u[-1], all_v[-1], all_w[-1]
    return whole


def whole_points(grid: Grid) -> tuple[Floats, Floats]:
    """Heights and angles of the points of the whole cylinder."""
    x, angle = grid.meridian.x, grid.circle.angle
    if grid.symmetry.mid_length:
        x = np.concatenate([x, grid.shell.length - x[-2::-1]])
    if grid.symmetry.waves:
        return x, np.linspace(0, 2 * np.pi, _AXISYMMETRIC_POINTS, endpoint=False)
    period = 2 * np.pi / grid.symmetry.lobes
    if grid.symmetry.meridian:
        angle = np.concatenate([angle, period - angle[-2:0:-1]])
    return x, (period * np.arange(grid.symmetry.lobes)[:, None] + angle).ravel()


def unfold(grid: Grid, values: Floats, along_sign: int = 1, around_sign: int = 1) -> Floats:
    """Values at the points, as (rings, points), over the whole cylinder. A sign is -1 for a vector across its plane."""
    symmetry = grid.symmetry
    if symmetry.mid_length:
        values = np.vstack([values, along_sign * symmetry.mid_length * values[-2::-1]])
    if symmetry.waves:
        return np.repeat(values, _AXISYMMETRIC_POINTS, axis=1)
    if symmetry.meridian:
        values = np.hstack([values, around_sign * symmetry.meridian * values[:, -2:0:-1]])
    return np.tile(values, symmetry.lobes)


def displacement_fields(grid: Grid, displacement: Floats) -> tuple[Floats, Floats, Floats]:
    """Along the axis from the bottom, round it and away from it, at the points of the whole cylinder."""
    nodal, meridian = grid.nodal(on_host(displacement)), grid.meridian
    u, v, w = meridian.u_value(nodal), meridian.v_value(nodal), meridian.w_value(nodal)
    for end in (*meridian.starts, *meridian.ends):  # A half cell's point lies on the end itself.
        u[end.ring] = nodal[end.u]
    cosine, sine = grid.cosine[:, None], grid.sine[:, None]
    u, w = cosine * u - sine * w, sine * u + cosine * w
    can_slide = grid.symmetry.meridian >= 0 and not any(grid.symmetry.waves)
    fields = (
        unfold(grid, u, along_sign=-1) - can_slide * np.average(u[0], weights=grid.circle.share),
        unfold(grid, grid.circle.v_value(v.T).T, around_sign=-1),
        unfold(grid, w),
    )
    if grid.shell.openings:
        on_wall = abs(unfold(grid, 1.0 * grid.on_wall)) > 0
        for field in fields:
            bridge(field, whole_points(grid)[1], on_wall)
    return fields


def bridge(field: Floats, angle: Floats, on_wall: np.ndarray) -> None:
    """Replace the values inside openings, which mean nothing, by straight lines from edge to edge."""
    for ring in np.flatnonzero(~on_wall.all(axis=1)):
        field[ring] = np.interp(angle, angle[on_wall[ring]], field[ring, on_wall[ring]], period=2 * np.pi)


def mode_fields(grid: Grid, displacement: Floats) -> tuple[Floats, Floats, int, tuple[Floats, Floats, Floats]]:
    """Heights, angles, how often that sector repeats, and u, v and w in it. A grid of harmonics must have just one."""
    (x, angle), (u, v, w) = whole_points(grid), displacement_fields(grid, displacement)
    if not any(grid.symmetry.waves):
        return x, angle, 1, (u, v, w)
    (waves,), phase = grid.symmetry.waves, np.linspace(0, 2 * np.pi, _POINTS_PER_WAVE, endpoint=False)
    return x, phase / waves, waves, (u[:, :1] * np.cos(phase), v[:, :1] * np.sin(phase), w[:, :1] * np.cos(phase))
