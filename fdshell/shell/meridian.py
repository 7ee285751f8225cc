"""Differences along the axis.

w lies at the nodes, which are also the rings of points where strains are taken; u and v lie halfway between. A point's
cell reaches to the u and v on either side, so every derivative along the axis is compact. Where a segment of the wall
ends, at an edge or a joint, its last cell is a half one, closed by u, v and the slope at the end itself.

The deflection at a point is Numerov's mean (1, 10, 1)/12 of the nodes, whose curvature the second difference gives to
fourth order. That halves the nodes that a buckle needs, and does not widen the band.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats, Integers
from fdshell.linalg.stencils import Operator

_STATIONS = np.array([0, 3, 6, 1, 4, 2, 5], np.int32)  # of the first ring
_DIFFERENCE = np.array([-1.0, 1.0])


class Segment(NamedTuple):
    """A stretch of one strake, and the heights of its nodes, both ends included."""

    strake: int
    nodes: Floats


class End(NamedTuple):
    """The stations at one end of a segment, and its ring of points. v is the station after u."""

    u: int
    w: int
    slope: int
    ring: int


@dataclass(frozen=True, eq=False)
class Meridian:
    """Formulas from stations to rings. A station is one of u, v, w or the slope at one height, all round the wall."""

    x: Floats  # of each ring
    cell: Floats  # its length
    share: Floats  # the length that it stands for, with its mirror image
    strake: Integers
    w_station: Integers  # of each ring
    w_value: Operator
    w_slope: Operator
    w_curvature: Operator
    u_value: Operator
    u_slope: Operator
    v_value: Operator
    v_slope: Operator
    station_x: Floats
    is_v: np.ndarray
    starts: tuple[End, ...]  # one for each segment
    ends: tuple[End, ...]  # the same, but none at a mirror plane
    parity: int

    def end_at(self, height: float) -> End:
        """The end of a segment that is nearest to a height; at a joint, that of the lower one."""
        return min((self.starts[0], *self.ends), key=lambda end: abs(self.x[end.ring] - height))


def build_meridian(segments: tuple[Segment, ...], parity: int, cosines: tuple[float, ...]) -> Meridian:
    """Parity 1 or -1 keeps the lower half of one segment, for w symmetric or antisymmetric about its middle node.

    Lengths and derivatives go along the wall, whose angle with the axis has one of the `cosines` in each strake.
    """
    pieces, starts, ends = [], [], []
    station = ring = 0
    for strake, nodes in segments:
        count = len(nodes) // 2 + 1 if parity else len(nodes)
        index, weight, cell, heights = _segment(nodes, cosines[strake])
        index += station
        last = station + len(heights) - 1
        starts.append(End(station + 1, station + 3, station, ring))
        ends.append(End(last - 2, last, last - 3, ring + count - 1))
        per_ring = nodes, cell, np.full(count, strake, np.int32), index, weight
        pieces.append([*(each[:count] for each in per_ring), heights[: 3 * count + 1] if parity else heights])
        station, ring = last + 1, ring + count
    x, cell, strakes, index, weight, station_x = map(np.concatenate, zip(*pieces, strict=True))

    share = cell
    if parity:  # The last stations of the last ring are mirror images.
        share, index[-1, [2, 4, 6]] = np.append(2 * cell[:-1], cell[-1]), index[-1, [0, 3, 5]]
        weight[-1, :, 2] *= np.array([1, 1, 1, -1, -1, 1, 1]) * parity
    of_w, of_u, of_v = index[:, :3].copy(), index[:, 3:5].copy(), index[:, 5:].copy()
    is_v = np.zeros(len(station_x), dtype=bool)
    is_v[of_v] = True
    on_w, between = weight[:, :3].swapaxes(0, 1).copy(), weight[:, 3:, 1:].swapaxes(0, 1).copy()
    w = [Operator(of_w, each) for each in on_w]
    u, v = [Operator(of_u, each) for each in between[:2]], [Operator(of_v, each) for each in between[2:]]
    return Meridian(
        x,
        cell,
        share,
        strakes,
        of_w[:, 1],
        *(w[0], w[1], w[2], u[0], u[1], v[0], v[1]),
        station_x,
        is_v,
        tuple(starts),
        () if parity else tuple(ends),
        parity,
    )


def _segment(nodes: Floats, cosine: float) -> tuple[Integers, Floats, Floats, Floats]:
    """For each ring, its three stations of w, two of u and two of v; the weights of each formula; and its cell.

    Last come the heights of the stations. These run: slope, u, v at the start; w, u, v for each interval; and slope,
    u, v, w at the end. The formulas follow the order of `Meridian`, and those of u and v leave their first weight.
    """
    count, gaps = len(nodes), nodes[1:] - nodes[:-1]
    index = np.arange(0, 3 * count, 3, dtype=np.int32)[:, None] + _STATIONS
    index[-1, 1:3], index[-2, 2] = (3 * count + 3, 3 * count), 3 * count + 3
    heights = np.empty(3 * count + 4)
    heights[:3], heights[3:-4:3], heights[-4:] = nodes[0], nodes[:-1], nodes[-1]
    heights[4:-4:3] = heights[5:-4:3] = nodes[:-1] + gaps / 2

    steps = np.zeros(count + 1)
    # Rounding would keep equal rings from sharing their weights.
    even = (nodes[-1] - nodes[0]) / (count - 1)
    steps[1:-1] = (even if abs(gaps - even).max() < 1e-8 * even else gaps) / cosine
    cell, weight = (steps[1:] + steps[:-1]) / 2, np.zeros((count, 7, 3))
    below, above = np.zeros((2, count, 3))  # the slopes on either side
    below[1:, :2] = above[:-1, 1:] = _DIFFERENCE / steps[1:-1, None]
    below[0, 0] = above[-1, 2] = 1.0
    per_cell, bend = 1 / cell[:, None], above - below
    weight[1:-1, 0] = bend[1:-1] / (12 * per_cell[1:-1])
    weight[:, 0, 1] += 1.0
    weight[:, 1], weight[:, 2], weight[:, 3] = (above + below) / 2, bend * per_cell, 0.5
    weight[:, 4, 1:] = weight[:, 6, 1:] = _DIFFERENCE * per_cell
    # v is taken just where w is, at an end too, or a rigid tilt would stretch the hoop.
    weight[:, 5, 1], weight[:, 5, 2] = steps[1:] / (2 * cell), steps[:-1] / (2 * cell)
    return index, weight, cell, heights
