"""Differences round the circumference.

u and w lie at the nodes, which are also the points where strains are taken; v lies half a step further on.
A `Circle` is either a grid or a set of harmonics, with its symmetry already folded into its formulas.
These are of sixth order: thin shells buckle into many lobes, and order hardly widens the band.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from fdshell.cpu.compiled import Floats, Integers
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
    slope_at_v: Callable[[], Operator]  # Only a lap joint needs it.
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
        width, same = self.width, np.eye(self.width)[:, self.has_v]
        to_points, size = self.v_value(same), same.shape[1] + 1
        # The last unknown is the even stretch. A closed ring needs its turn held too.
        system = np.ones((width + 1, size))
        system[:-1, :-1], system[-1, :-1], system[-1, -1] = self.v_slope(same), self.share @ to_points, 0.0
        return (to_points @ -np.linalg.inv(system[:size])[:-1, :width]).T


@lru_cache(maxsize=64)
def grid_circle(intervals: int, grading: Grading = EVEN, parity: int = 0, lobes: int = 1) -> Circle:
    """An even number of intervals over 1/lobes of the turn, which repeats.

    Parity 1 or -1 keeps half of them, for fields that are symmetric or antisymmetric about angle 0.
    """
    width = intervals // 2 + 1 if parity else intervals
    j, (halves, spacing, weights) = np.arange(width), _nodes(intervals, grading, lobes, width)
    angle, cell_edges = halves[2 * REACH : -2 * REACH : 2], halves[2 * REACH - 1 : 2 - 2 * REACH : 2]
    on_plane = (j % (intervals // 2) == 0) & (parity != 0)
    (nodes, sign), (v_nodes, v_sign) = (_folded(intervals, parity, 2 * REACH + 1 - of_v, of_v) for of_v in (0, 1))
    slope, curvature, ripple = (Operator(nodes, each) for each in weights[0] * sign)
    v_value, v_slope, v_ripple = (Operator(v_nodes, each) for each in weights[1] * v_sign)

    def slope_at_v() -> Operator:
        own, signs = _folded(intervals, parity, 4, 0)
        return Operator(own, signs * _fitted_weights(halves[1:], width, 4)[..., 1])

    shapes = [(0, np.ones(width))] if parity >= 0 else []
    if lobes == 1:
        shapes += [(1, wave(angle)) for wave, sign in ((np.cos, 1), (np.sin, -1)) if parity in (0, sign)]
    phases = np.arange(3.0)[:, None] * halves[2 * REACH : 1 - 2 * REACH]
    cos, sin = np.cos(phases), np.sin(phases)
    in_plane = [
        (freedom, cos[n, ::2], -sin[n, 1::2]) if sign > 0 else (freedom, sin[n, ::2], cos[n, 1::2])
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
        cell_edges=cell_edges,
        value=Operator(j[:, None].astype(np.int32), np.ones((width, 1))),
        slope=slope,
        curvature=curvature,
        ripple=ripple,
        v_value=v_value,
        v_slope=v_slope,
        v_ripple=v_ripple,
        slope_at_v=slope_at_v,
        has_node=~(on_plane & (parity < 0)),
        has_v=j < (intervals // 2 if parity else intervals),
        # A closed ring is numbered down both sides at once, so that its ends meet inside the band.
        order=(j if parity else np.minimum(2 * j, 2 * (intervals - j) - 1)).astype(np.int32),
        plate_motions=tuple((entry, waves, shape) for entry, (waves, shape) in enumerate(shapes)),
        in_plane=tuple(InPlane(entry, *motion) for entry, motion in enumerate(in_plane)),
        pins=(*shift, *turns[: (parity <= 0) * (2 if lobes == 1 else 1)]),
    )


def high_differences(intervals: int, grading: Grading, parity: int) -> tuple[Operator, Operator, Operator]:
    """The fourth difference of u or w over the spacing, and over its square; and the third of v over the spacing.

    Each is zero in rigid motion.
    """
    width = intervals // 2 + 1 if parity else intervals
    halves, spacing = _nodes(intervals, grading, 1, width)[:2]
    (nodes, sign), (v_nodes, v_sign) = _folded(intervals, parity, 5, 0), _folded(intervals, parity, 4, 1)
    of_w, of_v = (_fitted_weights(halves, width, count) for count in (5, 4))
    fourth = Operator(nodes, sign * (of_w[..., 2] + of_w[..., 4]))
    third = Operator(v_nodes, v_sign * (of_v[..., 1] + of_v[..., 3]))
    return fourth.scaled(spacing**3), fourth.scaled(spacing**2), third.scaled(spacing**2)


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
        slope_at_v=lambda: same.scaled(-n),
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


@lru_cache(maxsize=256)
def _folded(intervals: int, parity: int, count: int, of_v: int) -> tuple[Integers, Floats]:
    """The entries of the `count` nodes about each point, and the signs of those beyond a mirror plane."""
    points = np.arange(intervals // 2 + 1 if parity else intervals)
    nodes = (points[:, None] + np.arange(count) - (count - 1 + of_v) // 2) % intervals
    mirrored = (nodes > intervals // 2 - of_v) & (parity != 0)
    sign = np.where(mirrored, -parity if of_v else parity, 1.0)
    return np.where(mirrored, intervals - of_v - nodes, nodes).astype(np.int32), sign


@lru_cache(maxsize=64)
def _nodes(intervals: int, grading: Grading, lobes: int, width: int) -> tuple[Floats, Floats, tuple[Floats, Floats]]:
    """What both parities share: the angle of each half step from REACH before the first node, and the nodes' spacing.

    Then the weights of the slope, the curvature and the ripple; and those of the value, slope and ripple of v.
    """
    even: Floats = np.arange(-2.0 * REACH, 2 * (width + REACH) - 1) * (np.pi / intervals)
    halves = grading.angle(even) / lobes
    spacing = grading.spacing(even[2 * REACH : -2 * REACH : 2]) * (2 * np.pi / (intervals * lobes))
    of_w, of_v = (_fitted_weights(halves, width, 2 * REACH + 1 - of_v).transpose(2, 0, 1) for of_v in (0, 1))
    scale = spacing[:, None] ** 5 / 32  # so that the shortest wave has its true size
    ripple, v_ripple = (of_w[4] + of_w[6]) * (np.pi / 2 * scale), (of_v[3] + of_v[5]) * scale
    return halves, spacing, (np.array([of_w[1], of_w[2], ripple]), np.array([of_v[0], of_v[1], v_ripple]))


def _fitted_weights(halves: Floats, width: int, count: int) -> Floats:
    """For each point, weights on `count` nodes from which each derivative follows, as (points, nodes, orders).

    The nodes lie evenly on both sides. The weights are exact for low powers of the angle and for its sine and cosine,
    so that rigid motion stores no energy. The two waves enter by the tails of their series, which keeps the system
    well conditioned on fine grids.
    """
    at = np.arange(2 * REACH, 2 * (REACH + width), 2)[:, None]
    offsets = halves[at + np.arange(1 - count, count, 2)] - halves[at]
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
