"""The wall's derivatives at places between its points, from one displacement field that is continuous everywhere.

Along the axis w is a quadratic spline, and u and v are linear between their stations. Round the wall each is Hermite's
cubic, with slopes from five nodes. So a place reads no node that the point of its own cell does not, and the band keeps
its width. A bar that crosses from cell to cell finds no gap in this field, through which it could shed its force.
"""

import math
from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from fdshell.cpu.compiled import Floats, Integers
from fdshell.cpu.tile import BLOCK
from fdshell.linalg.stencils import Operator, Stencils, Term
from fdshell.shell.grid import Grid, wall_terms
from fdshell.shell.strains import STRETCH, U_Y


class Places:
    """At the heights `x` and these angles, in the cells of these rings. Each formula has a row for each place."""

    def __init__(self, grid: Grid, ring: Integers, x: Floats, angle: Floats) -> None:
        self.grid, self.ring, self.angle = grid, ring, angle
        self._position = _position(grid, angle)
        self.node = np.round(self._position).astype(np.int32)
        self.hosts = ring * grid.circle.width + self.node % grid.circle.width
        self.radius = grid.shell.radius_at(grid.meridian.strake[ring], x)
        self.along = _along(grid, ring, x)
        (value, slope, curvature), (v_value, v_slope, v_curvature) = self._hermite(0.0), self._hermite(0.5)
        self.around = SimpleNamespace(value=value, slope=slope, curvature=curvature, v_value=v_value, v_slope=v_slope)
        self._next_around = SimpleNamespace(
            value=slope, slope=curvature, curvature=curvature, v_value=v_slope, v_slope=v_curvature
        )
        self._beside = np.clip(ring + np.where(x > grid.meridian.x[ring], 1, -1), 0, len(grid.radius) - 1)

    def wall_terms(self) -> list[Term]:
        return wall_terms(self.along, self.around, self.radius, self.grid.cosine[self.ring], self.grid.sine[self.ring])

    def membrane_gradients(self) -> tuple[list[Term], list[Term]]:
        """The derivatives of those terms along the wall and round it. Only the rows before K_X hold.

        A second difference of u or v takes the cell beside too, which widens the band by a third.
        """
        grid, along, edges = self.grid, self.along, self.grid.cell_heights
        cosine, sine, middles = grid.cosine[self.ring], grid.sine[self.ring], (edges[1:] + edges[:-1]) / 2
        distance = (middles[self._beside] - middles[self.ring]) / cosine
        per_distance = 1 / np.where(distance != 0, distance, np.inf)

        def change(slope: Operator) -> Operator:
            index = np.hstack([slope.index[self._beside], slope.index[self.ring]])
            return Operator(index, np.hstack([slope.weight[self._beside], -slope.weight[self.ring]])).scaled(
                per_distance
            )

        next_along = SimpleNamespace(
            u_value=along.u_slope,
            v_value=along.v_slope,
            w_value=along.w_slope,
            u_slope=change(grid.meridian.u_slope),
            v_slope=change(grid.meridian.v_slope),
            w_slope=along.w_curvature,
            w_curvature=along.w_curvature,
        )
        by_angle = wall_terms(along, self._next_around, self.radius, cosine, sine)
        hoopwise = [term for term in self.wall_terms() if term.row in (U_Y, STRETCH) and sine.any()]
        widening = [term._replace(along=term.along.scaled(-sine / self.radius)) for term in hoopwise]
        return (
            wall_terms(next_along, self.around, self.radius, cosine, sine) + widening,
            [term._replace(along=term.along.scaled(1 / self.radius)) for term in by_angle],
        )

    def fifth_difference(self) -> Operator:
        """The fifth derivative by the angle at the nearest node, times the fourth power of the nodes' spacing."""
        nodes = self.node[:, None] + np.arange(-3, 4)
        angles = _angles(self.grid, nodes)
        spacing = (angles[:, 4:5] - angles[:, 2:3]) / 2
        return self._folded(nodes, _derivative_weights(angles - angles[:, 3:4], 5) * spacing**4, of_v=False)

    def _hermite(self, shift: float) -> list[Operator]:
        """The value and two derivatives by the angle, from nodes that lie `shift` steps after the points."""
        nodes = np.floor(self._position - shift + 1e-6).astype(np.int32)[:, None] + np.arange(-2, 4)
        angles = _angles(self.grid, nodes + shift)
        step, ends = angles[:, 3:4] - angles[:, 2:3], np.zeros((4, *nodes.shape))
        ends[0, :, 2] = ends[1, :, 3] = 1.0
        ends[2, :, :5] = step * _derivative_weights(angles[:, :5] - angles[:, 2:3], 1)
        ends[3, :, 1:] = step * _derivative_weights(angles[:, 1:] - angles[:, 3:4], 1)
        powers = np.tensordot([[1, 0, 0, 0], [0, 0, 1, 0], [-3, 3, -2, -1], [2, -2, 1, 1]], ends, 1)
        t, formulas = (self.angle[:, None] - angles[:, 2:3]) / step, []
        for order in range(3):
            weights = sum(math.perm(p, order) * t ** (p - order) * powers[p] for p in range(order, 4)) / step**order
            formulas.append(self._folded(nodes, weights, of_v=bool(shift)))
        return formulas

    def _folded(self, nodes: Integers, weights: Floats, of_v: bool) -> Operator:
        intervals, parity = self.grid.spacing.circumferential, self.grid.symmetry.meridian
        nodes = nodes % intervals
        mirrored = (nodes > intervals // 2 - of_v) & (parity != 0)
        sign = np.where(mirrored, -parity if of_v else parity, 1.0)
        return Operator(np.where(mirrored, intervals - of_v - nodes, nodes).astype(np.int32), sign * weights)


def from_nodes(terms: Sequence[Term], nodal: Floats) -> Floats:
    """The derivatives of values at the nodes, as (places, rows)."""
    derivatives = np.zeros((len(terms[0].along.index), max(term.row for term in terms) + 1))
    for row, along, around in terms:
        values = nodal[along.index[:, :, None], around.index[:, None]]
        derivatives[:, row] += np.einsum("pa,pb,pab->p", along.weight, around.weight, values)
    return derivatives


def stencils_at(places: Places, terms: Sequence[Term], rows: int) -> Stencils:
    """From the unknowns to so many derivatives at each place."""
    ties, count, parts = places.grid.ties, len(places.ring), []
    for row, along, around in terms:
        weight = along.weight[:, :, None] * around.weight[:, None]
        place, a, b = weight.nonzero()
        node = along.index[place, a] * ties.width + around.index[place, b]
        parts.append((place, np.full(len(place), row), node, weight[place, a, b]))
    place, row_of, node, weight = map(np.concatenate, zip(*parts, strict=True))

    # A node follows any number of unknowns.
    followed = ties.start[node + 1] - ties.start[node]
    entry = np.arange(len(node)).repeat(followed)
    tie = (ties.start[node] - followed.cumsum() + followed)[entry] + np.arange(len(entry))
    pairs, pair_of = np.unique(place[entry] * ties.size + ties.unknown[tie], return_inverse=True)
    owner, unknown = np.divmod(pairs, ties.size)
    slot = np.arange(len(pairs)) - owner.searchsorted(owner)
    room = (slot.max() // BLOCK + 1) * BLOCK
    unknowns = np.zeros((count, room), np.int32)
    unknowns[owner, slot] = unknown
    at = (place[entry] * rows + row_of[entry]) * room + slot[pair_of]
    weights = np.bincount(at, weight[entry] * ties.weight[tie], count * rows * room)
    table = np.asarray(weights, float).reshape(count, rows, room)
    stencils = Stencils(np.maximum.accumulate(unknowns, axis=1), np.arange(count, dtype=np.int32), table, ties.size)
    stencils.hosts = places.hosts
    return stencils


def _along(grid: Grid, ring: Integers, x: Floats) -> SimpleNamespace:
    """A `Meridian`'s formulas, at these heights."""
    meridian, cosine, edges = grid.meridian, grid.cosine[ring], grid.cell_heights
    formulas = {
        name: Operator(*(each[ring] for each in getattr(meridian, name)))
        for name in ("w_slope", "w_curvature", "u_value", "u_slope", "v_slope")
    }
    # Each field is expanded about the middle of the cell, where `w_slope` and `u_value` are exact.
    below, above = (meridian.x[ring] - edges[ring]) / cosine, (edges[ring + 1] - meridian.x[ring]) / cosine
    offset = (x - (edges[ring] + edges[ring + 1]) / 2) / cosine
    slope, curvature = formulas["w_slope"], formulas["w_curvature"]
    from_node, node = offset + (above - below) / 2, np.array([0.0, 1.0, 0.0])
    bow = offset**2 / 2 + (above * below - (above - below) ** 2 / 4) / 2
    w_value = node + slope.scaled(from_node).weight + curvature.scaled(bow).weight
    linear = 0.5 + formulas["u_slope"].scaled(offset).weight
    formulas["w_value"] = Operator(slope.index, w_value)
    formulas["w_slope"] = Operator(slope.index, slope.weight + curvature.scaled(offset).weight)
    formulas["u_value"], formulas["v_value"] = (Operator(formulas[of].index, linear) for of in ("u_slope", "v_slope"))
    return SimpleNamespace(**formulas)


def _angles(grid: Grid, steps: np.ndarray) -> Floats:
    """Of the nodes so many steps from angle 0, in any turn."""
    different, each = np.unique(steps, return_inverse=True)
    return grid.spacing.grading.angle(different * (2 * np.pi / grid.spacing.circumferential))[each].reshape(steps.shape)


def _position(grid: Grid, angle: Floats) -> Floats:
    """The inverse of that, exact at every half step."""
    steps = np.arange(-2, 2 * grid.spacing.circumferential + 3) / 2
    return np.interp(angle, _angles(grid, steps), steps)


def _derivative_weights(offsets: Floats, order: int) -> Floats:
    """For each row of nodes at these offsets, the weights of one derivative of the polynomial through them."""
    size, powers = offsets[:, -1:], np.arange(offsets.shape[1])
    wanted = np.zeros((*offsets.shape, 1))
    wanted[:, order] = math.factorial(order)
    return np.linalg.solve((offsets / size)[:, None] ** powers[:, None], wanted)[..., 0] / size**order
