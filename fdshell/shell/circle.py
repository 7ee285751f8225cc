"""Differences round the circumference.

u and w lie at the nodes, which are also the points where strains are taken; v lies half a step further on.
A `Circle` is either a grid or a set of harmonics, with its symmetry already folded into its formulas.
These are of sixth order: thin shells buckle into many lobes, and order hardly widens the band.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from fdshell.compiled import Floats, Integers
from fdshell.linalg.places import REACH
from fdshell.linalg.stencils import Operator
from fdshell.shell.grading import EVEN, Grading


class InPlane(NamedTuple):
    """A motion of an end plate in its plane: the entry that holds it, the `Freedom` that it needs, and its shape."""

    entry: int
    freedom: str
    radial: Floats
    around: Floats


class Pin(NamedTuple):
    """Holds a wall that no edge holds sideways: an entry of w, or of v, is `weight` times another."""

    of_v: bool
    entry: int
    other: int = 0
    weight: float = 0.0


# A plate's motions in its plane: the freedom, the waves, and the sign of their mirror image. It stretches only by what
# a finite turn takes from it. The symmetric ones come first, so that a half ring and a whole one number them alike.
IN_PLANE = (
    ("turns_far", 0, 1),
    ("sways", 1, 1),
    ("turns_far", 2, 1),
    ("twists", 0, -1),
    ("sways", 1, -1),
    ("turns_far", 2, -1),
)


@dataclass(frozen=True, eq=False)
class Circle:
    """Formulas from the entries of one station to the points. Derivatives are by the angle."""

    angle: Floats  # of each point
    share: Floats  # of the whole turn, in radians, that each point stands for
    cell_edges: Floats
    value: Operator
    slope: Operator
    curvature: Operator
    ripple: Operator  # the shortest waves of u_theta, which `slope` cannot see
    v_value: Operator
    v_slope: Operator
    v_ripple: Operator  # the shortest waves of v, which `v_value` cannot see
    slope_at_v: Operator
    has_node: np.ndarray  # which entries exist, for u and w
    has_v: np.ndarray
    order: Integers  # of the entries in the band
    plate_motions: tuple[tuple[int, int, Floats], ...]  # entry that holds it, its waves (0 or 1), and its shape
    in_plane: tuple[InPlane, ...]
    pins: tuple[Pin, ...]
    uncoupled: bool = False  # entries that do not touch each other, and are best numbered one after the other

    @property
    def width(self) -> int:
        return len(self.has_node)

    @cached_property
    def sidestep(self) -> Floats:
        """w @ sidestep is the v, at the points and with no mean, that leaves a ring evenly stretched."""
        same = np.eye(self.width)
        mean, to_points = self.share / self.share.sum(), self.v_value(same)[:, self.has_v]
        slope = self.v_slope(same)[:, self.has_v]
        # The last unknown is the even stretch. A closed ring needs its turn held too.
        system = np.vstack([np.column_stack([slope, np.ones(self.width)]), np.append(mean @ to_points, 0.0)])
        size = system.shape[1]
        return (to_points @ np.linalg.solve(system[:size], -np.eye(size, self.width))[:-1]).T


def _graded(steps: np.ndarray, intervals: int, grading: Grading, lobes: int) -> Floats:
    """The angles at these steps of one period."""
    return grading.angle(2 * np.pi * steps / intervals) / lobes


@lru_cache(maxsize=64)
def grid_circle(intervals: int, grading: Grading = EVEN, parity: int = 0, lobes: int = 1) -> Circle:
    """An even number of intervals over 1/lobes of the turn, which repeats.

    Parity 1 or -1 keeps half of them, for fields that are symmetric or antisymmetric about angle 0.
    """
    width = intervals // 2 + 1 if parity else intervals
    j = np.arange(width)

    def angle_at(steps: np.ndarray) -> Floats:
        return _graded(steps, intervals, grading, lobes)

    angle = angle_at(j + 0.0)
    spacing = grading.spacing(2 * np.pi * j / intervals) * 2 * np.pi / (intervals * lobes)
    on_plane = (j % (intervals // 2) == 0) & (parity != 0)

    @cache
    def folded(count: int, of_v: bool) -> tuple[Integers, Floats]:
        nodes = (j[:, None] + np.arange(count) - (count - 1 + of_v) // 2) % intervals
        mirrored = (nodes > intervals // 2 - of_v) & (parity != 0)
        sign = np.where(mirrored, -parity if of_v else parity, 1.0)
        return np.where(mirrored, intervals - of_v - nodes, nodes).astype(np.int32), sign

    def formula(count: int, orders: tuple[int, ...], of_v: bool, at_v: bool = False) -> Operator:
        """The sum of the derivatives of these orders."""
        weights, (nodes, sign) = _fitted_weights(intervals, grading, lobes, width, count, at_v), folded(count, of_v)
        return Operator(nodes, sign * sum(weights[..., order] for order in orders))

    shapes = [(0, np.ones(width))] if parity >= 0 else []
    if lobes == 1:
        shapes += [(1, wave(angle)) for wave, sign in ((np.cos, 1), (np.sin, -1)) if parity in (0, sign)]
    at_v = angle_at(j + 0.5)
    in_plane = [
        (freedom, np.cos(n * angle), -np.sin(n * at_v)) if sign > 0 else (freedom, np.sin(n * angle), np.cos(n * at_v))
        for freedom, n, sign in IN_PLANE
        if parity in (0, sign) and (lobes == 1 or not n)
    ]
    # The node at angle 0 and the one opposite keep their places.
    half = intervals // 2
    shift = [Pin(False, half, 0, 1.0)] * (parity >= 0 and lobes == 1)
    turns = (
        [Pin(True, 0), Pin(True, half - 1)]
        if parity
        else [Pin(True, width - 1, 0, -1.0), Pin(True, half, half - 1, -1.0)]
    )
    return Circle(
        angle=angle,
        share=spacing * lobes * (np.where(on_plane, 1, 2) if parity else 1),
        cell_edges=angle_at(np.arange(width + 1) - 0.5),
        value=Operator(j[:, None].astype(np.int32), np.ones((width, 1))),
        slope=formula(2 * REACH + 1, (1,), False),
        curvature=formula(2 * REACH + 1, (2,), False),
        # Both are scaled so that the shortest wave has its true size.
        ripple=formula(2 * REACH + 1, (4, 6), False).scaled(spacing**5 * np.pi / 64),
        v_value=formula(2 * REACH, (0,), True),
        v_slope=formula(2 * REACH, (1,), True),
        v_ripple=formula(2 * REACH, (3, 5), True).scaled(spacing**5 / 32),
        slope_at_v=formula(4, (1,), False, at_v=True),
        has_node=~(on_plane & (parity < 0)),
        has_v=j < (intervals // 2 if parity else intervals),
        # A closed ring is numbered down both sides at once, so that its ends meet inside the band.
        order=(j if parity else np.minimum(2 * j, 2 * (intervals - j) - 1)).astype(np.int32),
        plate_motions=tuple((entry, waves, shape) for entry, (waves, shape) in enumerate(shapes)),
        in_plane=tuple(InPlane(entry, *motion) for entry, motion in enumerate(in_plane)),
        pins=(*shift, *turns[: (parity <= 0) * (2 if lobes == 1 else 1)]),
    )


def harmonic_circle(waves: tuple[int, ...]) -> Circle:
    """One entry for each wave number n, with u and w as cos(n angle) and v as sin(n angle).

    This is exact about an axisymmetric state, and `waves = (0,)` is that state itself.
    """
    n = np.array(waves, dtype=float)
    entries = np.arange(len(n), dtype=np.int32)
    same = Operator(entries[:, None], np.ones((len(n), 1)))
    return Circle(
        angle=np.zeros(len(n)),
        share=np.full(len(n), 2 * np.pi),
        cell_edges=np.linspace(-np.pi, np.pi, len(n) + 1),
        value=same,
        slope=same.scaled(-n),
        curvature=same.scaled(-n * n),
        ripple=same.scaled(0.0),
        v_value=same,
        v_slope=same.scaled(n),
        v_ripple=same.scaled(0.0),
        slope_at_v=same.scaled(-n),
        has_node=n >= 0,
        has_v=n > 0,
        order=entries,
        plate_motions=tuple((entry, wave, 1.0 * (entries == entry)) for entry, wave in enumerate(waves) if wave < 2),
        in_plane=tuple(
            InPlane(entry, IN_PLANE[wave][0], 1.0 * (entries == entry), -1.0 * (entries == entry) * (wave > 0))
            for entry, wave in enumerate(waves)
            if wave < 3
        ),
        pins=tuple(Pin(True, entry) for entry, wave in enumerate(waves) if wave == 1),
        uncoupled=True,
    )


@lru_cache(maxsize=64)
def _fitted_weights(intervals: int, grading: Grading, lobes: int, width: int, count: int, at_v: bool) -> Floats:
    """For each point, weights on `count` nodes from which each derivative follows, as (points, nodes, orders).

    The nodes lie evenly on both sides. The weights are exact for low powers of the angle and for its sine and cosine,
    so that rigid motion stores no energy. The two waves enter by the tails of their series, which keeps the system
    well conditioned on fine grids.
    """
    at = np.arange(width)[:, None] + 0.5 * at_v
    angles = _graded(at + np.append(np.arange(count) - (count - 1) / 2, 0.0), intervals, grading, lobes)
    offsets = angles[:, :-1] - angles[:, -1:]
    series, derivatives = _series(count)
    powers = offsets[:, None, :].repeat(series.shape[1], axis=1)
    powers[:, 0] = 1.0
    scale = ((offsets[:, 1:2] - offsets[:, :1]) ** -np.arange(float(count)))[:, :, None]
    return np.linalg.solve(scale * (series @ powers.cumprod(axis=1)), scale * derivatives)


@cache
def _series(count: int) -> tuple[Floats, Floats]:
    """The power series of the functions that the weights are exact for, and their derivatives at 0."""
    powers = np.arange(count + 24)
    series = np.eye(count, len(powers))
    for first in (count - 2, count - 1):
        series[first, first::2] = [
            (-1) ** k * math.factorial(first) / math.factorial(p) for k, p in enumerate(powers[first::2])
        ]
    return series, series[:, :count] * [math.factorial(order) for order in range(count)]
