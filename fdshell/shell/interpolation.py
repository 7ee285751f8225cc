"""From the displacements of one grid to those of a finer one with the same symmetry."""

from collections.abc import Callable

import numpy as np

from fdshell.arrays import on_host
from fdshell.compiled import Floats, allocating_kernel
from fdshell.linalg.stencils import Operator
from fdshell.shell.grid import Grid
from fdshell.shell.meridian import Meridian

_ALONG, _AROUND = 4, 6  # nodes that a value is taken from


def interpolation(source: Grid, target: Grid) -> Callable[[Floats], Floats]:
    """By Lagrange's polynomials, in each direction. It serves as a guess, so it need not be exact at the edges."""
    along, is_v = _along(source.meridian, target.meridian), source.meridian.is_v[:, None]
    to_nodes, to_v = (_around(source, target, shift) for shift in (0.0, 0.5))
    # A plate's station holds its motions, not nodes.
    (own, theirs), motions = (
        (source.plates, target.plates),
        max(len(source.circle.plate_motions), len(source.circle.in_plane)),
    )

    def interpolated(displacement: Floats) -> Floats:
        host = on_host(displacement)
        nodal = source.nodal(host)
        values = along(np.where(is_v, nodal @ to_v, nodal @ to_nodes))
        held = np.zeros(nodal.shape)
        held.ravel()[source.holders] = host
        values[theirs, :motions] = held[own, :motions]
        return values.ravel()[target.holders]

    return interpolated


def _along(source: Meridian, target: Meridian) -> Operator:
    index, weight = np.zeros((len(target.station_x), _ALONG), dtype=np.int32), np.zeros((len(target.station_x), _ALONG))
    for own, theirs in zip(_kinds(source), _kinds(target), strict=True):
        first, weight[theirs] = _lagrange(source.station_x[own], target.station_x[theirs], _ALONG)
        index[theirs] = own[np.minimum(first[:, None] + np.arange(_ALONG), len(own) - 1)]
    return Operator(index, weight)


def _kinds(meridian: Meridian) -> list[np.ndarray]:
    """The stations of u, of v, of w and of the slope, for each segment."""
    kinds, bounds = [], [*(start.ring for start in meridian.starts), len(meridian.x)]
    for low, high in zip(bounds, bounds[1:], strict=False):
        u = meridian.u_value.index[low:high]
        u = u[:, 0] if meridian.parity else np.append(u[:, 0], u[-1, 1])
        kinds += [u, u + 1, meridian.w_station[low:high]]
    return kinds + [np.array([end.slope]) for end in (*meridian.starts, *meridian.ends)]


def _around(source: Grid, target: Grid, shift: float) -> Floats:
    """In the measure in which the source's nodes are evenly spaced. v lies `shift` further on."""
    width, other = source.circle.width, target.circle.width
    if source.symmetry.waves:
        return np.eye(width)
    half = source.symmetry.meridian
    intervals, finer = (2 * (each - 1) if half else each for each in (width, other))
    nodes: np.ndarray = np.arange(-_AROUND, intervals + _AROUND)
    even = (np.arange(other) + shift) * 2 * np.pi / finer
    if source.spacing.grading != target.spacing.grading and source.symmetry.lobes == 1:
        even = source.spacing.grading.even(target.spacing.grading.angle(even))
    first, weight = _lagrange(nodes + shift, even * intervals / (2 * np.pi), _AROUND)
    used = nodes[first[:, None] + np.arange(_AROUND)] % intervals
    if half:
        mirrored = used + shift > intervals / 2
        used = np.where(mirrored, intervals - round(2 * shift) - used, used)
        weight = np.where(mirrored & (shift > 0), -weight, weight)
    places = used * other + np.arange(other)[:, None]
    return np.asarray(np.bincount(places.ravel(), weight.ravel(), width * other), float).reshape(width, other)


@allocating_kernel
def _lagrange(nodes: Floats, places: Floats, most: int) -> tuple[np.ndarray, Floats]:
    """For each of the rising `places`, the first of the nearest nodes, and their weights."""
    count, first, weight, above = (
        min(most, len(nodes)),
        np.zeros(len(places), np.int32),
        np.zeros((len(places), most)),
        0,
    )
    for p in range(len(places)):
        while above < len(nodes) and nodes[above] < places[p]:
            above += 1
        first[p] = start = min(max(above - count // 2, 0), len(nodes) - count)
        for i in range(count):
            weight[p, i] = 1.0
            for j in range(count):
                if j != i:
                    weight[p, i] *= (places[p] - nodes[start + j]) / (nodes[start + i] - nodes[start + j])
    return first, weight
