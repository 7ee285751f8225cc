"""From the displacements of one grid to those of a finer one with the same symmetry."""

from collections.abc import Callable

import numpy as np

from fdshell.arrays import on_host
from fdshell.cpu.compiled import Floats, Integers, kernel
from fdshell.cpu.loops import few
from fdshell.linalg.stencils import Operator
from fdshell.shell.grid import Grid
from fdshell.shell.meridian import Meridian

_ALONG, _AROUND = 4, 6  # nodes that a value is taken from


def interpolation(source: Grid, target: Grid) -> Callable[[Floats], Floats]:
    """By Lagrange's polynomials, in each direction. It serves as a guess, so it need not be exact at the edges."""
    along, is_v = _along(source.meridian, target.meridian), source.meridian.is_v
    around = np.array([_around(source, target, of_v) for of_v in (False, True)]).reshape(-1, target.circle.width)
    # Each station has room for the nodes of both kinds, so that one product turns them all.
    stations = source.tied_nodes // source.circle.width
    places, size = source.tied_nodes + (stations + is_v[stations]) * source.circle.width, len(is_v) * len(around)
    # A plate's station holds its motions, not nodes.
    motions, their_motions = (_held_by_plates(grid) for grid in (source, target))
    unknown, weight = source.ties.unknown, source.ties.weight

    def interpolated(displacement: Floats) -> Floats:
        host = on_host(displacement)
        nodal = np.bincount(places, weight * host[unknown], size).reshape(len(is_v), -1)
        result = along(nodal.dot(around)).take(target.holders)
        result[their_motions] = host[motions]
        return result

    return interpolated


def _held_by_plates(grid: Grid) -> np.ndarray:
    is_plate = np.zeros(len(grid.meridian.is_v), bool)
    is_plate[grid.plates] = True
    return is_plate[grid.holders // grid.circle.width].nonzero()[0]


def _along(source: Meridian, target: Meridian) -> Operator:
    formula = Operator(*(np.zeros((len(target.station_x), _ALONG), kind) for kind in (np.int32, float)))
    for own, theirs in zip(_kinds(source), _kinds(target), strict=True):
        _lagrange(source.station_x[own], own, target.station_x[theirs], theirs, *formula)
    return formula


def _kinds(meridian: Meridian) -> list[np.ndarray]:
    """The stations of u, of v, of w and of each slope, for each segment."""
    kinds, bounds = [], [*meridian.starts[1:], None]
    for start, following in zip(meridian.starts, bounds, strict=True):
        u = np.arange(start.u, following.slope if following else len(meridian.is_v), 3)
        kinds += [u, u + 1, meridian.w_station[start.ring : following and following.ring].astype(int)]
    return kinds + [np.array([end.slope]) for end in (*meridian.starts, *meridian.ends)]


def _around(source: Grid, target: Grid, of_v: bool) -> Floats:
    """As (entries of the source, entries of the target)."""
    width, other, period = source.circle.width, target.circle.width, 2 * np.pi / source.symmetry.lobes
    if source.symmetry.waves:
        return np.eye(width)
    angle, places = (each.circle.cell_edges[1:] if of_v else each.circle.angle for each in (source, target))
    entries, signs = np.arange(width), np.ones(width)
    if source.symmetry.meridian:  # Mirror images make up the turn.
        own, images = slice(width - 1), slice(width - 2, None, -1) if of_v else slice(None, 0, -1)
        angle, entries = (
            np.concatenate([angle[own], period - angle[images]]),
            np.concatenate([entries[own], entries[images]]),
        )
        signs = np.array([1.0, -1.0 if of_v else 1.0]).repeat(width - 1)
    angles = np.add.outer([-period, 0.0, period], angle).ravel()
    used, weight = np.zeros((other, _AROUND), np.int32), np.zeros((other, _AROUND))
    _lagrange(angles, np.arange(len(angles)) % len(angle), places.copy(), np.arange(other), used, weight)
    at = entries[used] * other + np.arange(other)[:, None]
    sums = np.bincount(at.ravel(), (weight * signs[used]).ravel(), width * other)
    return np.asarray(sums, float).reshape(width, other)


@kernel
def _lagrange(
    nodes: Floats, names: np.ndarray, places: Floats, rows: np.ndarray, index: Integers, weight: Floats
) -> None:
    """Give the row of each of the rising `places` the `names` of the nearest nodes, and their weights."""
    count, above = min(index.shape[1], len(nodes)), 0
    for p in few(len(places)):
        while above < len(nodes) and nodes[above] < places[p]:
            above += 1
        start = min(max(above - count // 2, 0), len(nodes) - count)
        for i in few(start, start + count):
            product = 1.0
            for j in few(start, start + count):
                if j != i:
                    product *= (places[p] - nodes[j]) / (nodes[i] - nodes[j])
            index[rows[p], i - start], weight[rows[p], i - start] = names[i], product
