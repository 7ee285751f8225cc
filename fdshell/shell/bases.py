"""The waves, rigid motions and patches of a grid, from which iterative solvers build their preconditioners."""

from typing import Any

import numpy as np

from fdshell.cpu.compiled import Floats, Integers
from fdshell.linalg.fourier import Harmonics
from fdshell.shell.circle import IN_PLANE
from fdshell.shell.grid import Grid

_NODES, _V, _PLATE, _IN_PLANE = range(4)
_PATCH_POINTS = 16


def harmonics_of(grid: Grid) -> Harmonics:
    """Waves by the number of the node, for a whole circle or a symmetric half."""
    width, half = grid.circle.width, bool(grid.symmetry.meridian)
    intervals = 2 * (width - 1) if half else width
    # w goes as cos(n angle + phase) and v as sin(n angle + phase). Only a whole circle has the second phase.
    cosines = intervals // 2 + 1
    n = np.concatenate([np.arange(cosines), np.arange(0 if half else cosines - 1)])
    phase = np.where(np.arange(len(n)) < cosines, 0.0, -np.pi / 2)

    def waves(shift: float) -> Floats:
        angles = np.outer(2 * np.pi * (np.arange(width) + shift) / intervals, n) + phase
        values = np.stack([np.cos(angles), np.sin(angles)])
        return np.where(abs(values) < 1e-9, 0.0, values)

    shapes = np.zeros((4, width, len(n)))
    shapes[_NODES], shapes[_V] = waves(0.0)[0], waves(0.5)[1]
    for (entry, _, _), harmonic in zip(grid.circle.plate_motions, (0, 1, cosines + 1), strict=False):
        shapes[_PLATE, entry, harmonic] = 1.0
    for motion, (_, waves_of_it, sign) in zip(grid.circle.in_plane, IN_PLANE, strict=False):
        shapes[_IN_PLANE, motion.entry, waves_of_it + cosines * (sign < 0)] = 1.0

    free = _free_nodes(grid)
    family = _families(grid)
    exists = np.zeros((len(free), len(n)), dtype=bool)
    for kind, shape in enumerate(shapes):
        exists[family == kind] = free[family == kind] @ abs(shape) > 0
    # Where one node is held against the slide of the whole cylinder, hold the station's mean.
    exists[(family == _NODES) & (free.sum(axis=1) < width), 0] = False

    share = np.full((width, 1), 1 / intervals)
    if half:
        share[1:-1] *= 2
    size = np.sqrt((share * waves(0.0) ** 2).sum(axis=1, keepdims=True))
    return Harmonics(grid.holders, shapes, family, exists, share * waves(0.0) / np.where(size > 0, size, 1.0))


def rigid_motions(grid: Grid) -> Floats:
    """Three shifts and three turns, as (unknowns, 6). They ignore the supports: multigrid needs them only locally."""
    meridian, circle, radius = grid.meridian, grid.circle, grid.shell.radius
    x = (meridian.station_x[:, None] - grid.shell.length / 2) / radius
    at_node, at_v, zero = circle.angle, circle.cell_edges[1:], 0.0
    motions: list[tuple[Any, ...]] = [(1.0, zero, zero, zero), (zero, 1.0, zero, zero)]  # u, v, w and the slope
    for phase in (0.0, -np.pi / 2):
        w, v = np.cos(at_node + phase), -np.sin(at_v + phase)
        motions += [(zero, v, w, zero), (-w, x * v, x * w, w / radius)]

    role = np.zeros((len(x), 1), dtype=int)
    role[meridian.is_v], role[meridian.w_station] = 1, 2
    role[[end.slope for end in (*meridian.starts, *meridian.ends)]] = 3
    family = _families(grid)
    plates, in_plane = family == _PLATE, family == _IN_PLANE
    in_plane_shapes = np.column_stack([np.append(each.radial, each.around) for each in circle.in_plane])
    plate_shapes = np.column_stack([shape for _, _, shape in circle.plate_motions])
    columns = []
    for motion in motions:
        nodal = np.choose(role, motion) + np.zeros(circle.width)
        for station in np.flatnonzero(in_plane):
            ring = np.append(nodal[station], nodal[station - 1])  # Its v comes just before it.
            nodal[station, : in_plane_shapes.shape[1]] = np.linalg.pinv(in_plane_shapes) @ ring
        nodal[plates, : plate_shapes.shape[1]] = nodal[plates] @ np.linalg.pinv(plate_shapes).T
        columns.append(nodal.ravel()[grid.holders])
    return np.column_stack(columns)


def patches_of(grid: Grid) -> Integers:
    """The row and the column of each unknown's patch of wall. Patches are about square, whatever the cells are."""
    station, entry = np.divmod(grid.holders, grid.circle.width)
    ring = np.searchsorted(grid.meridian.w_station, station, side="right")
    aspect = grid.shell.radius * np.diff(grid.circle.cell_edges).mean() / grid.meridian.cell.mean()
    entries = int(np.clip(round(np.sqrt(_PATCH_POINTS / aspect)), 2, _PATCH_POINTS // 2))
    return np.stack([ring // (_PATCH_POINTS // entries), entry // entries])


def _free_nodes(grid: Grid) -> np.ndarray:
    free = np.zeros((len(grid.meridian.station_x), grid.circle.width), dtype=bool)
    free.ravel()[grid.holders] = True
    return free


def _families(grid: Grid) -> np.ndarray:
    family = np.where(grid.meridian.is_v, _V, _NODES)
    family[grid.plates] = np.where(np.isin(grid.plates, grid.meridian.w_station), _IN_PLANE, _PLATE)
    return family
