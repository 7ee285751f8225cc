"""The shape of an opening, and how much of a cell or a line it takes away."""

from dataclasses import dataclass, replace

import numpy as np

from fdshell.cpu.compiled import Floats

_SIDES_OF_A_CORNER = 16  # The polygon then lies within 0.12 % of the corner's radius.
_STRIPS = 16  # of a cell, each of which is cut exactly


@dataclass(frozen=True)
class Opening:
    """A rectangle whose corners are quarters of an ellipse, centred at a height and an angle.

    Widths are arcs of a circle with the `radius`. A frame, if it has a depth, lines this clear opening.
    """

    position: float
    angle: float
    radius: float
    half_height: float
    half_width: float
    corner_height: float
    corner_width: float
    frame_depth: float = 0.0
    frame_thickness: float = 0.0

    @property
    def heights(self) -> tuple[float, float]:
        return self.position - self.half_height, self.position + self.half_height

    @property
    def angles(self) -> tuple[float, float]:
        return self.angle - self.half_width / self.radius, self.angle + self.half_width / self.radius

    def widened(self, margin: float) -> "Opening":
        sizes = "half_height", "half_width", "corner_height", "corner_width"
        return replace(self, **{name: getattr(self, name) + margin for name in sizes})

    def half_angle_at(self, x: Floats) -> Floats:
        """Half of the angle that is open at each height."""
        return (
            _half_chord(x - self.position, self.half_height, self.corner_height, self.half_width, self.corner_width)
            / self.radius
        )

    def half_height_at(self, angle: Floats) -> Floats:
        """Half of the height that is open at each angle."""
        aside = self.radius * wrapped(angle - self.angle)
        return _half_chord(aside, self.half_width, self.corner_width, self.half_height, self.corner_height)

    def contains(self, x: Floats, angle: Floats) -> np.ndarray:
        """Its edge belongs to the wall."""
        return abs(wrapped(angle - self.angle)) < self.half_angle_at(x) - 1e-9

    def distance_to(self, x: Floats, angle: Floats) -> Floats:
        """From places outside it to its edge: the widest gap between their shadows on a line."""
        turn = np.linspace(0, np.pi / 2, _SIDES_OF_A_CORNER + 1)
        cos, sin = np.cos(turn), np.sin(turn)
        shadow = (self.half_height - self.corner_height) * cos + (self.half_width - self.corner_width) * sin
        shadow += np.hypot(self.corner_height * cos, self.corner_width * sin)
        up, aside = abs(x - self.position)[..., None], self.radius * abs(wrapped(angle - self.angle))[..., None]
        return np.maximum((up * cos + aside * sin - shadow).max(axis=-1), 0.0)

    def share_of_arcs(self, x: Floats, edges: Floats) -> Floats:
        """The open share of each arc between the angles `edges`, at each height."""
        half, size = self.half_angle_at(x)[..., None], np.diff(edges)
        middle = wrapped((edges[1:] + edges[:-1]) / 2 - self.angle)
        return overlap(middle - size / 2, middle + size / 2, -half, half) / size

    def share_of_cells(self, heights: Floats, edges: Floats) -> Floats:
        """The open share of each cell between the `heights` and the angles `edges`."""
        cut = np.clip(heights, *self.heights)
        strips = cut[:-1, None] + np.outer(np.diff(cut), (np.arange(_STRIPS) + 0.5) / _STRIPS)
        return self.share_of_arcs(strips, edges).mean(axis=1) * (np.diff(cut) / np.diff(heights))[:, None]

    def curvature_at(self, x: Floats, angle: Floats) -> Floats:
        """Of the edge, at points on its polygon."""
        high, wide = self.corner_height, self.corner_width
        cos = (abs(x - self.position) - self.half_height + high) / high
        sin = (abs(wrapped(angle - self.angle)) * self.radius - self.half_width + wide) / wide
        return (np.minimum(cos, sin) > 0) * high * wide / np.hypot(high * sin, wide * cos) ** 3

    def polygon(self) -> tuple[Floats, Floats]:
        """The heights and angles of points on its edge. The last is the first again."""
        turn = np.linspace(0, np.pi / 2, _SIDES_OF_A_CORNER + 1)
        up = self.half_height - self.corner_height * (1 - np.cos(turn))
        aside = self.half_width - self.corner_width * (1 - np.sin(turn))
        up, aside = np.append(up, -up[::-1]), np.append(aside, aside[::-1])
        up, aside = np.concatenate([up, up[::-1], up[:1]]), np.concatenate([aside, -aside[::-1], aside[:1]])
        return self.position + up, self.angle + aside / self.radius


def wrapped(angle: Floats) -> Floats:
    """The same angle, from -pi to pi."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


def overlap(low: Floats, high: Floats, start: Floats | float, end: Floats | float) -> Floats:
    """The length that two intervals share."""
    return np.maximum(np.minimum(high, end) - np.maximum(low, start), 0.0)


def _half_chord(offset: Floats, half: float, corner: float, half_across: float, corner_across: float) -> Floats:
    """Of the chord that crosses one axis of the shape at this offset from its centre."""
    into_corner = np.clip((abs(offset) - half + corner) / (corner or np.inf), 0.0, 1.0)
    return (abs(offset) < half * (1 - 1e-9)) * (half_across - corner_across * (1 - np.sqrt(1 - into_corner**2)))
