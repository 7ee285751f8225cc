"""Ribs along the wall and frames round its openings: bars in straight pieces, each within one cell of the grid.

The wall is far stiffer in its own plane than a rib, so the sideways bending of a rib's foot is left out.
A frame keeps it: the wall beside a frame yields, and then no longer holds it in line.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats, Integers
from fdshell.linalg.stencils import Stencils, Term
from fdshell.shell import bars, strains
from fdshell.shell.between import Places, from_nodes, stencils_at
from fdshell.shell.description import Rib
from fdshell.shell.grid import Grid
from fdshell.shell.initial_shape import nodal_shape
from fdshell.shell.meridian import End
from fdshell.shell.outline import Opening, overlap

# A rib's torque makes the wall's moment jump, and differences across a jump are too stiff, by the order of the spacing.
# With this share of the fifth difference in the rib's turn, a strip of even cells yields to a torque as a real one
# does: the integral of (S/C)^2 - 1/k^2 from 0 to pi is 1/pi, for the symbols S of the slope and C of the curvature.
_SHARPENING = 0.1606


class Pieces(NamedTuple):
    """Each has its middle in the cell of a `ring`, and runs `up` and `aside` by these shares of its length.

    It turns sideways by `curving` for each unit of length. Its `length` counts its mirror image too.
    `section` has the centroid, depth, thickness and torsion constant.
    """

    ring: Integers
    x: Floats
    angle: Floats
    up: Floats
    aside: Floats
    curving: Floats
    length: Floats
    section: Floats
    is_rib: np.ndarray

    @property
    def volume(self) -> Floats:
        return self.length * self.section[:, 1] * self.section[:, 2]


def pieces_on(grid: Grid) -> Pieces | None:
    """Those of every rib and frame, on the part of the wall that the grid has."""
    found = [_rib(grid, rib) for rib in grid.shell.ribs]
    found += [each for opening in grid.shell.openings if opening.frame_depth for each in _frame(grid, opening)]
    if not found:
        return None
    pieces = Pieces(*map(np.concatenate, zip(*found, strict=True)))
    angle = np.round(pieces.angle % (2 * np.pi), 12) % round(2 * np.pi, 12)
    copies = 1 + np.sign(np.round(np.sin(angle), 9)) if grid.symmetry.meridian else 1.0
    pieces = pieces._replace(angle=angle, length=pieces.length * copies)
    return Pieces._make(each[pieces.length > 1e-9 * grid.shell.radius] for each in pieces)


def _rib(grid: Grid, rib: Rib) -> Pieces:
    ring = np.tile(np.arange(len(grid.radius), dtype=np.int32), len(rib.angles))
    angle = np.repeat(rib.angles, len(grid.radius))
    low, high = (np.clip(grid.cell_heights[each], rib.bottom, rib.top) for each in (ring, ring + 1))
    height = high - low
    for opening in grid.shell.openings:
        half = opening.half_height_at(angle)
        height -= overlap(low, high, opening.position - half, opening.position + half)
    section = np.tile([0.0, rib.depth, rib.thickness, bars.torsion_constant(rib.depth, rib.thickness)], (len(ring), 1))
    if not rib.gap:
        section[:, 3] = bars.stem_torsion_constant(rib.depth, rib.thickness, grid.thickness[ring])
    section[:, 0] = rib.outward * ((grid.thickness[ring] + rib.depth) / 2 + rib.gap)
    ones = np.ones(len(ring))
    return Pieces(
        ring, grid.meridian.x[ring], angle, ones, 0 * ones, 0 * ones, height / grid.cosine[ring], section, ones > 0
    )


def _frame(grid: Grid, opening: Opening) -> Iterator[Pieces]:
    """The wall runs up to the clear opening. The rest of the frame stands on its two faces."""
    line = opening.widened(opening.frame_thickness / 2)
    x, angle = _split(grid, *line.polygon())
    middle, middle_angle = (x[1:] + x[:-1]) / 2, (angle[1:] + angle[:-1]) / 2
    ring = (grid.cell_heights.searchsorted(middle) - 1).astype(np.int32)
    radius, wall = grid.shell.radius_at(grid.meridian.strake[ring], middle), grid.thickness[ring]
    up, aside = np.diff(x) / grid.cosine[ring], radius * np.diff(angle)
    length, depth, thickness = np.hypot(up, aside), opening.frame_depth, opening.frame_thickness
    up, aside = (each / np.where(length > 0, length, 1.0) for each in (up, aside))
    curving = -line.curvature_at(middle, middle_angle)
    torsion = np.maximum(bars.torsion_constant(depth, thickness) - thickness * wall**3 / 3, 0.0)
    for outward in (1, -1):
        section = np.column_stack([outward * (depth + wall) / 4, (depth - wall) / 2, thickness + 0 * wall, torsion / 2])
        yield Pieces(ring, middle, middle_angle, up, aside, curving, length, section, length < 0)


def _split(grid: Grid, x: Floats, angle: Floats) -> tuple[Floats, Floats]:
    """The same polygon, with a further corner wherever it crosses into another cell, or a mirror plane."""
    edges = np.append(grid.circle.cell_edges, [0.0, np.pi])
    edges = np.append(edges, -edges) if grid.symmetry.meridian else edges
    corners = [np.arange(len(x), dtype=float)]
    for values, lines in ((x, grid.cell_heights), (angle, np.add.outer(2 * np.pi * np.arange(-2, 3), edges).ravel())):
        beyond = values[:, None] - lines
        side, line = (beyond[:-1] * beyond[1:] < 0).nonzero()
        corners.append(side + beyond[side, line] / (beyond[side, line] - beyond[side + 1, line]))
    at = np.sort(np.concatenate(corners))
    return np.interp(at, corners[0], x), np.interp(at, corners[0], angle)


def bar_volumes(grid: Grid) -> Floats:
    """Of the ribs and frames in each cell, as (rings, points)."""
    volumes = np.zeros(grid.area.shape)
    if pieces := pieces_on(grid):
        np.add.at(volumes.ravel(), Places(grid, pieces.ring, pieces.x, pieces.angle).hosts, pieces.volume)
    return volumes


def share_with_ribs(nodal_forces: Floats, grid: Grid, end: End) -> None:
    """Move to the ribs their part of the axial forces on an edge, so that they start with the stress of the wall.

    Only an edge that is free to warp can tell the difference. The resultant force and moment stay as they are.
    """
    pieces, circle, ring = pieces_on(grid), grid.circle, end.ring
    if not pieces or not (here := pieces.ring == ring).any():
        return
    angle, (centroid, depth, thickness, _) = pieces.angle[here], pieces.section[here].T
    cosine, sine, radius = grid.cosine[ring], grid.sine[ring], grid.radius[ring]
    # Each rib's area, with its mirror image, as an angle of wall.
    copies = np.round(pieces.length[here] / grid.meridian.cell[ring]) * pieces.is_rib[here]
    worth = copies * depth * thickness / (grid.thickness[ring] * radius)
    waves = 2 if grid.symmetry.meridian else 3
    on_wall, on_ribs = (np.array([1 + 0 * a, np.cos(a), np.sin(a)])[:waves] for a in (circle.angle, angle))
    on_ribs[1:] *= 1 + centroid * cosine / radius
    section = (on_wall * circle.share) @ on_wall.T + (on_ribs * worth) @ on_ribs.T
    upward = nodal_forces[end.u] / cosine
    stress = np.linalg.solve(section, on_wall @ upward)
    of_ribs, change = worth * (stress @ on_ribs), circle.share * (stress @ on_wall) - upward
    index, weight = Places(grid, pieces.ring[here], pieces.x[here], angle).around.value
    np.add.at(change, index, weight * of_ribs[:, None])
    np.add.at(nodal_forces[end.slope], index, weight * (-cosine * centroid * of_ribs)[:, None])
    nodal_forces[end.u] += cosine * change
    nodal_forces[end.w] -= sine * change


class RibsAndFrames(bars.Bars):
    """A point in the middle of each piece."""

    def __init__(self, grid: Grid, pieces: Pieces) -> None:
        self.pieces, ring = pieces, pieces.ring
        self._places = places = Places(grid, ring, pieces.x, pieces.angle)
        self.hosts, fixed = places.hosts, np.zeros((len(ring), bars.FIXED))
        fixed[:, bars.LENGTH], fixed[:, bars.CENTROID : bars.SPREAD] = pieces.length, pieces.section
        fixed[:, bars.CURVATURE] = self._curvature = pieces.aside**2 * grid.cosine[ring] / places.radius
        fixed[:, bars.SPREAD] = pieces.is_rib * grid.meridian.cell[ring] ** 2 / 6
        if grid.shell.deviation:
            initial = from_nodes(self._terms(places), nodal_shape(grid, grid.shell.deviation))
            fixed[:, bars.SLOPE0 : bars.LOGARITHMIC] = initial[:, [bars.SLOPE, bars.BEND, bars.SWAY, bars.TURN_RATE]]
        super().__init__(grid, fixed, grid.meridian.strake[ring])

    def stencils_on(self, grid: Grid) -> Stencils:
        pieces = self.pieces
        places = self._places if grid is self._places.grid else Places(grid, pieces.ring, pieces.x, pieces.angle)
        return stencils_at(places, self._terms(places), bars.DERIVATIVES)

    def _terms(self, places: Places) -> list[Term]:
        """The wall's derivatives, turned into the direction of each piece."""
        a, b, row = self.pieces.up, self.pieces.aside, strains
        shares = {
            bars.STRETCH: {row.U_X: a * a, row.V_X: a * b, row.U_Y: a * b, row.STRETCH: b * b},
            bars.SLOPE: {row.W_X: a, row.TILT: b},
            bars.BEND: {row.K_X: a * a, row.K_XY: a * b, row.K_Y: b * b},
            bars.TURN: {row.W_X: b, row.TILT: -a},
            bars.SWAY: {row.U_X: a * b, row.V_X: -a * a, row.U_Y: b * b, row.STRETCH: -a * b},
            bars.TURN_RATE: {row.K_X: -a * b, row.K_XY: (a * a - b * b) / 2, row.K_Y: a * b, row.V_X: self._curvature},
        }
        wall, along, is_rib = places.wall_terms(), places.along, self.pieces.is_rib
        terms = [term for own, of in shares.items() for term in _combined(own, wall, of)]
        if is_rib.any():
            fifth, of_rib = places.fifth_difference().scaled(_SHARPENING), is_rib / -places.radius
            terms += [
                Term(bars.TURN_RATE, along.w_slope.scaled(of_rib), fifth),
                Term(bars.WARP, along.w_curvature.scaled(of_rib), fifth),
                Term(bars.WARP, along.w_curvature.scaled(of_rib), places.around.slope),
            ]
        if not is_rib.all():
            # A frame bends sideways by the change of its sway, less what a rigid turn about another axis gives.
            for gradient, direction in zip(places.membrane_gradients(), (a * ~is_rib, b), strict=True):
                against = {each: -direction * share for each, share in shares[bars.SWAY].items()}
                terms += _combined(bars.SIDE_BEND, gradient, against)
            curving, even = self.pieces.curving, (a * a - b * b) * self.pieces.curving
            shear, hoop = 2 * a * b * curving, places.grid.cosine[places.ring] / places.radius
            of_bend = {row.U_X: even, row.STRETCH: -even, row.V_X: shear, row.U_Y: shear, row.W_X: hoop * b}
            terms += _combined(bars.SIDE_BEND, wall, of_bend)
        return terms


def _combined(row: int, terms: list[Term], shares: dict[int, Floats]) -> list[Term]:
    """A row that is the sum of others, each times its share."""
    return [
        Term(row, term.along.scaled(shares[term.row]), term.around)
        for term in terms
        if term.row in shares and shares[term.row].any()
    ]
