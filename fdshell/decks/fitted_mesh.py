"""Bricks for a wall with ribs or openings. Its rings, ribs and frames share one lattice, so that they join."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from fdshell.decks.cutout import Cutout, cutout_of
from fdshell.decks.mesh import BRICK, Element, Mesh, Place, axial_knots, shaped, thickness_at, with_midpoints
from fdshell.decks.model import Array, Density, Model
from fdshell.shell.outline import wrapped

_IN_FRAME = 1000  # is added to a node's outward place for each half element that it lies inside a frame
_GROWTH = 0.4  # of an element's size, for each unit of distance from an opening
_ACROSS_AN_OPENING = 5  # elements, for each of those through the wall

# From the wall's face, outward if positive; the lowest and highest height; and the middle and half of the angle.
Solid = tuple[float, float, float, float, float, float]


def build_fitted_mesh(model: Model, density: Density) -> Mesh:
    openings = tuple(replace(each, angle=each.angle - model.plane) for each in model.openings)
    solids = list(_solids(model))
    ribs = [solid for solid in solids if solid[5] < math.pi]
    straight = [*axial_knots(model), *(height for rib in ribs for height in rib[2:4])]
    sides = [rib[4] + sign * rib[5] for rib in ribs for sign in (-1, 1)]
    cutouts = [cutout_of(number, openings, straight, sides) for number in range(len(openings))]
    edges, angle_edges = _edges(model, density, cutouts, straight, sides)
    heights, angles = with_midpoints(edges), with_midpoints(angle_edges)
    columns, count = len(angles) - (model.around == "whole"), 2 * density.through

    outstands = [(each.frame_depth - model.course_at(each.position).thickness) / 2 for each in openings]
    faces = [face for solid in solids for face in solid[:2]] + [
        s * each for each in outstands if each > 0 for s in (-1, 1)
    ]
    beyond = _beyond_the_faces(faces, density)
    middles = {out: beyond[out + 1] for out in sorted(beyond)[:-1:2]}

    numbers: dict[Place, int] = {}
    elements: list[Element] = []
    cut = np.array([each.holds(heights[1::2, None], angles[1::2]) for each in cutouts]).reshape(
        -1, len(edges) - 1, len(angle_edges) - 1
    )
    for row, column in np.ndindex(cut.shape[1:]):
        up, turn, owners = 2 * row, 2 * column, np.flatnonzero(cut[:, row, column])
        x, bricks = heights[up + 1], []
        if len(owners):
            layers = [out for out, middle in middles.items() if abs(middle) < outstands[owners[0]]]
            bricks = list(product(layers, _frame_patterns(cut[owners[0]], row, column, model.around == "whole")))
        else:
            here = [s for s in solids if s[2] < x < s[3] and abs(wrapped(angles[turn + 1] - s[4])) <= s[5]]
            layers = [out for out, middle in middles.items() if not middle or any(s[0] < middle < s[1] for s in here)]
            bricks = [(out, BRICK) for out in layers]
        for out, pattern in bricks:
            places = [(out + i, up + j, (turn + k) % columns) for i, j, k in pattern]
            nodes = tuple(numbers.setdefault(place, len(numbers) + 1) for place in places)
            face = x, 1 - thickness_at(model, x) / 2 / float(model.radius_at(x))
            elements.append(Element(nodes, model.course_at(x).steel, face if out == 0 and not len(owners) else None))

    outs, ups, turns = np.array(list(numbers)).T
    inward, outs = np.divmod(outs + _IN_FRAME // 2, _IN_FRAME)
    outs -= _IN_FRAME // 2
    x, angle = _on_outlines(cutouts, heights[ups], angles[turns], inward / 2)
    thickness = with_midpoints(np.array([thickness_at(model, each) for each in edges]))[ups]
    slant = np.array([model.course_at(each).slant for each in heights])[ups]
    radii = model.radius_at(x) + thickness * (np.clip(outs / count, 0, 1) - 0.5) + slant * [beyond[out] for out in outs]
    for middle, half in {middle: half for *_, middle, half in sorted(ribs, key=lambda rib: rib[5])}.items():
        aside = wrapped(angles[turns] - middle)  # A rib's faces are parallel, and not radial.
        angle += (abs(aside) < half * (1 + 1e-6)) * aside * (model.radius / radii - 1)
    return shaped(model, Mesh(numbers, radii, x, angle, heights, angles[:columns], elements, density.through))


def _solids(model: Model) -> Iterator[Solid]:
    for rib in model.ribs:
        inner, outer = sorted(rib.outward * each for each in (rib.gap, rib.gap + rib.depth))
        for angle in rib.angles:
            middle = round((angle - model.plane) % math.tau, 12)
            yield inner, outer, rib.bottom, rib.top, middle, rib.thickness / 2 / model.radius
    for ring in model.rings:
        tip = ring.width + math.copysign(ring.flange_thickness, ring.width)
        for start, end, height in ((0.0, ring.width, ring.thickness), (ring.width, tip, ring.flange_width)):
            if height:
                yield (
                    min(start, end),
                    max(start, end),
                    ring.position - height / 2,
                    ring.position + height / 2,
                    0,
                    math.pi,
                )


def _beyond_the_faces(faces: list[float], density: Density) -> dict[int, float]:
    """For each outward place, its distance from the wall's face: negative inside, and zero within the wall."""
    count = 2 * density.through
    beyond = dict.fromkeys(range(count + 1), 0.0)
    for start, way in ((0, -1), (count, 1)):
        knots = [0.0, *(way * face for face in faces if way * face > 0)]
        longest = min(density.length, max(knots) / density.through)
        levels = with_midpoints(_divided(knots, lambda at, longest=longest: longest + 0 * at))  # type: ignore[misc]
        beyond |= {start + way * step: way * level for step, level in enumerate(levels)}
    return beyond


def _edges(
    model: Model, density: Density, cutouts: list[Cutout], heights: list[float], angles: list[float]
) -> tuple[Array, Array]:
    """The elements' boundaries up the axis and round it. They close up at each opening."""
    end = math.tau if model.around == "whole" else math.pi
    heights = heights + [each.outer.position + sign * each.block[0] for each in cutouts for sign in (-1, 1)]
    angles = angles + [
        each.outer.angle + sign * each.block[1] / each.outer.radius for each in cutouts for sign in (-1, 1)
    ]

    def size(at: Array, axis: int, usual: float) -> Array:
        sizes = [np.full(len(at), usual)]
        for each in cutouts:
            half = (each.outer.half_height, each.outer.half_width)[axis]
            own = min(1.5 * density.length, 2 * each.block[axis] / (_ACROSS_AN_OPENING * density.through / 2), half)
            own = min(own, density.beside_openings)
            near = own + _GROWTH * np.maximum(abs(each.local(at, at)[axis]) - 1.5 * half, 0.0)
            sizes.append(near / (each.outer.radius if axis else 1.0))
        return np.min(sizes, axis=0)

    knots = [0.0, end, *(angle % math.tau for angle in angles if angle % math.tau < end)]
    along = density.length / max(course.slant for course in model.courses)
    return _divided(heights, lambda at: size(at, 0, along)), _divided(
        knots, lambda at: size(at, 1, math.pi / density.around)
    )


def _divided(knots: list[float], size: Callable[[Array], Array]) -> Array:
    """Boundaries that take in the knots, with elements of at most that size."""
    ends = np.sort(knots)
    ends = ends[np.diff(ends, prepend=-np.inf) > 1e-7 * ends[-1]]
    spans = [ends[:1]]
    for low, high in pairwise(ends):
        at = np.linspace(low, high, 201)
        counts = np.append(0.0, np.cumsum(np.diff(at) / size((at[1:] + at[:-1]) / 2)))
        spans.append(np.interp(np.linspace(0, counts[-1], math.ceil(counts[-1] - 1e-9) + 1), counts, at)[1:])
    return np.concatenate(spans)


def _frame_patterns(cut: np.ndarray, row: int, column: int, closed: bool) -> Iterator[list[Place]]:
    """A brick for each side at which a cell of an opening meets the wall. That side names its nodes."""
    for side in (0, 2):
        if not cut[row + side - 1, column]:
            yield [(i + _IN_FRAME * abs(j - side), side, k) for i, j, k in BRICK]
        beside = column + side - 1
        if (closed or 0 <= beside < cut.shape[1]) and not cut[row, beside % cut.shape[1]]:
            yield [(i + _IN_FRAME * abs(k - side), j, side) for i, j, k in BRICK]


def _on_outlines(cutouts: list[Cutout], x: Array, angle: Array, into_frame: Array) -> tuple[Array, Array]:
    """The heights and angles of nodes of the lattice, which lie so far through any frame."""
    moved = np.array([x, angle])
    for each in cutouts:
        moved += each.shift(x, angle)
    for each in cutouts:
        if each.outer.frame_thickness:
            up, aside = each.local(x, angle)
            own = np.maximum(abs(up) / each.block[0], abs(aside) / each.block[1]) < 1 + 1e-6
            moved += own * into_frame * np.array(each.across_frame(*moved))
    return moved[0], moved[1]
