"""Quadratic solid elements for a model: its meridional section is meshed, and then swept round the axis."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from fdshell.decks.model import Array, Density, FlatBar, Model, Steel
from fdshell.errors import InputError

# A node's place in the lattice, in half elements: outward from the wall's inner face, up the axis, round it.
Place = tuple[int, int, int]

_LEAST_STEP = 0.005  # of the thickness; a smaller one, as at a slight kink, would need a sliver of an element
_CORNERS = ((0, 0), (2, 0), (2, 2), (0, 2))
_MIDSIDES = ((1, 0), (2, 1), (1, 2), (0, 1))
_QUAD = [(out, up, 0) for out, up in _CORNERS + _MIDSIDES]
BRICK = [(out, up, turn) for ring in (_CORNERS, _MIDSIDES) for up in (0, 2) for out, turn in ring] + [
    (out, 1, turn) for out, turn in _CORNERS
]


@dataclass(frozen=True)
class Element:
    """`inner_face` is the height of the face that takes the pressure, if any, and its radius over the wall's."""

    nodes: tuple[int, ...]
    steel: Steel
    inner_face: tuple[float, float] | None


@dataclass(frozen=True)
class Mesh:
    """Nodes and elements count from 1. `angles` is measured from the model's `plane`, one to a lattice column.

    Each node has its own radius, height and angle. Its radius is measured from its `centres`, the X and Y of the
    section's centre at its height.
    """

    numbers: dict[Place, int]
    radii: Array
    node_heights: Array
    node_angles: Array
    heights: Array
    angles: Array
    elements: list[Element]
    through: int
    centres: Array = field(default_factory=lambda: np.empty((0, 2)))

    @property
    def top(self) -> int:
        return len(self.heights) - 1

    def across(self, up: int, turn: int) -> dict[int, int]:
        """The nodes on one line through the wall, by their outward place."""
        places = ((out, up, turn) for out in range(2 * self.through + 1))
        return {place[0]: self.numbers[place] for place in places if place in self.numbers}


def build_mesh(model: Model, density: Density) -> Mesh:
    edges = _axial_edges(model, density.length)
    heights, angles = with_midpoints(edges), with_midpoints(_angle_edges(model, density))
    thickness = with_midpoints(np.array([thickness_at(model, x) for x in edges]))
    sectors = range(0, max(len(angles) - 1, 1), 2)
    if model.around == "whole":
        angles = angles[:-1]
    pattern = _QUAD if model.around == "axisymmetric" else BRICK

    numbers: dict[Place, int] = {}
    radii: list[float] = []
    elements, middles = [], model.radius_at(heights)
    for up in range(0, len(heights) - 1, 2):
        middle, steel = heights[up + 1], model.course_at(heights[up + 1]).steel
        ring = next((ring for ring in model.rings if abs(middle - ring.position) < ring.height / 2), None)
        leans = model.radius_at(ring.position if ring else middle) - middles[up : up + 3]
        offsets = [_offsets(thickness[up + i], ring, leans[i], density) for i in range(3)]
        layers, loaded = _layers(sorted(offsets[1])[:-1:2], ring, middle, density.through)
        for turn in sectors:
            for out in layers:
                nodes = []
                for i, j, k in pattern:
                    place = (out + i, up + j, (turn + k) % len(angles))
                    if place not in numbers:
                        radii.append(middles[up + j] + offsets[j][out + i])
                        numbers[place] = len(radii)
                    nodes.append(numbers[place])
                face = (middle, 1 + offsets[1][out] / middles[up + 1]) if out == loaded else None
                elements.append(Element(tuple(nodes), steel, face))
    _, ups, turns = np.array(list(numbers)).T
    return shaped(
        model, Mesh(numbers, np.array(radii), heights[ups], angles[turns], heights, angles, elements, density.through)
    )


def shaped(model: Model, perfect: Mesh) -> Mesh:
    """The mesh with the model's deviation."""
    x, angle, ups = perfect.node_heights, perfect.node_angles, np.array(list(perfect.numbers))[:, 1]
    levels, level = np.unique(x, return_inverse=True)
    centres, slants = _centres(model, levels)[level], np.array([model.course_at(h).slant for h in perfect.heights])[ups]
    shift = centres[:, 0] * np.cos(angle) + centres[:, 1] * np.sin(angle)
    deviation = model.deviation(x, angle + model.plane)
    return replace(perfect, radii=perfect.radii + slants * (deviation - shift), centres=slants[:, None] * centres)


def _centres(model: Model, heights: Array) -> Array:
    """One wave round the wall, as in a bow, shifts the section whole. Added to the radius, it would also flatten it."""
    angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    deviations = model.deviation(heights[:, None], angles + model.plane) + np.zeros((len(heights), len(angles)))
    centres = deviations @ np.column_stack([np.cos(angles), np.sin(angles)]) * 2 / len(angles)
    return centres.round(9) * [model.around != "axisymmetric", model.around == "whole"]


def _offsets(thickness: float, ring: FlatBar | None, lean: float, density: Density) -> dict[int, float]:
    """Distance outward from the mid-surface, for each outward place at one height.

    On a cone, `lean` sets a ring's free edge upright.
    """
    count = 2 * density.through
    offsets = {out: thickness * (out / count - 0.5) for out in range(count + 1)}
    if ring is not None:
        steps = 2 * max(density.through, math.ceil(abs(ring.width) / density.length))
        face, way = (count, 1) if ring.width > 0 else (0, -1)
        offsets |= {face + way * i: offsets[face] + (ring.width + lean) * i / steps for i in range(1, steps + 1)}
        if ring.flange_width:
            tip = face + way * steps
            offsets |= {tip + way * i: offsets[tip] + way * ring.flange_thickness * i / 2 for i in (1, 2)}
    return offsets


def _layers(layers: list[int], ring: FlatBar | None, x: float, through: int) -> tuple[list[int], int]:
    """Those that hold steel at this height, and the one that takes the pressure. A flange overhangs a gap."""
    if ring is None or not ring.flange_width:
        return layers, layers[0]
    flange, away = layers[-1 if ring.width > 0 else 0], 2 * abs(x - ring.position)
    kept = [
        out
        for out in layers
        if 0 <= out < 2 * through or away < (ring.flange_width if out == flange else ring.thickness)
    ]
    return kept, kept[0] if away < ring.thickness else 0


def thickness_at(model: Model, x: float) -> float:
    """Measured level. At a joint it is the thinner wall's, and the thicker one tapers to it within one element."""
    slack = 1e-9 * model.length
    return min(course.thickness * course.slant for course in map(model.course_at, (x - slack, x + slack)))


def axial_knots(model: Model) -> Array:
    """Where elements must meet: at joints, tapers and the faces of rings."""
    end = model.length / 2 if model.mirror else model.length
    fixed = [0.0, end]
    for below, above in pairwise(model.courses):
        step = above.thickness * above.slant - below.thickness * below.slant
        fixed += [below.top, below.top + step / 2 * (abs(step) > _LEAST_STEP * below.thickness)]
    clear = 0.0
    for ring in sorted(model.rings, key=lambda ring: ring.position):
        low, high = ring.position - ring.height / 2, ring.position + ring.height / 2
        if low <= clear or high >= model.length:
            raise InputError(
                f"A deck cannot represent the ring at position = {ring.position:g} mm, which touches an end or "
                "another ring. Move it, or leave it out."
            )
        fixed += [
            ring.position + side * size / 2 for size in (ring.thickness, ring.flange_width) if size for side in (-1, 1)
        ]
        clear = high
    knots = np.sort([x for x in fixed if 0 <= x <= end])
    return knots[np.diff(knots, prepend=-end) > 1e-9 * end]


def _axial_edges(model: Model, longest: float) -> Array:
    """Element boundaries up the axis, evenly spaced between the knots."""
    spans = []
    for a, b in pairwise(axial_knots(model)):
        count = (b - a) * model.course_at((a + b) / 2).slant / longest
        spans.append(np.linspace(a, b, math.ceil(count * (1 - 1e-9)) + 1)[1:])
    return np.concatenate([[0.0], *spans])


def _angle_edges(model: Model, density: Density) -> Array:
    if model.around == "axisymmetric":
        return np.zeros(1)
    if model.around == "whole":
        return np.linspace(0, 2 * np.pi, 2 * density.around + 1)
    return np.pi * np.linspace(0, 1, density.around + 1) ** density.grading


def with_midpoints(edges: Array) -> Array:
    return np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
