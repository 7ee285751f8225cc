"""How a lattice of elements takes an opening: a block of them is left out, and its sides bulge to the outline.

The block's corners lie on the outline. Its top and bottom move only along the axis, and its sides only round the wall.
So a rib that meets the top, and a ring or a joint that meets a side, stay straight.
"""

import math
from dataclasses import dataclass

import numpy as np

from fdshell.decks.model import Array
from fdshell.errors import InputError
from fdshell.shell.outline import Opening, wrapped

_LEAST_ROOM = 1.1  # times the bulge, between a side of the block and the next line that must stay straight
_MOST_ROOM = 3.0


@dataclass(frozen=True)
class Cutout:
    """`outer` is the outline of the wall, behind any frame. Pairs run up the axis and along the arc, from its centre.

    `block` has the half sizes of the block. The lattice is squeezed from there to `before` and `after`.
    """

    outer: Opening
    block: tuple[float, float]
    before: tuple[float, float]
    after: tuple[float, float]

    def local(self, x: Array, angle: Array) -> tuple[Array, Array]:
        return x - self.outer.position, self.outer.radius * wrapped(angle - self.outer.angle)

    def holds(self, x: Array, angle: Array) -> np.ndarray:
        up, aside = self.local(x, angle)
        return (abs(up) < self.block[0]) & (abs(aside) < self.block[1])

    def shift(self, x: Array, angle: Array) -> tuple[Array, Array]:
        """Of the lattice's nodes, in height and in angle."""
        outer, local, shifts = self.outer, self.local(x, angle), []
        inside = [np.clip(local[axis], -self.block[axis], self.block[axis]) * (1 - 1e-8) for axis in (0, 1)]
        reach = (
            outer.half_height_at(outer.angle + inside[1] / outer.radius),
            outer.half_angle_at(outer.position + inside[0]) * outer.radius,
        )
        for axis in (0, 1):
            end = np.where(local[axis] > 0, self.after[axis], self.before[axis])
            share = np.clip((end - abs(local[axis])) / (end - self.block[axis]), 0.0, 1.0)
            shifts.append(np.sign(local[axis]) * share * np.maximum(reach[axis] - self.block[axis], 0.0))
        return shifts[0], shifts[1] / outer.radius

    def across_frame(self, x: Array, angle: Array) -> tuple[Array, Array]:
        """From points of the outline to the clear opening, in height and in angle."""
        outer, (up, aside) = self.outer, self.local(x, angle)
        cos = np.maximum(1 + (abs(up) - outer.half_height) / outer.corner_height, 0.0)
        sin = np.maximum(1 + (abs(aside) - outer.half_width) / outer.corner_width, 0.0)
        return -outer.frame_thickness * np.sign(up) * cos, -outer.frame_thickness * np.sign(aside) * sin / outer.radius


def cutout_of(number: int, openings: tuple[Opening, ...], heights: list[float], angles: list[float]) -> Cutout:
    """For the opening of this number, from 0. Lines at these heights and angles stay straight."""
    outers = [each.widened(each.frame_thickness) for each in openings]
    outer = outers.pop(number)
    half = outer.half_height, outer.half_width
    lines = [[x - outer.position for x in heights], [*outer.radius * wrapped(np.array(angles) - outer.angle)]]
    lines[1] += [-math.pi * outer.radius, math.pi * outer.radius]
    for other in outers:  # Each keeps to its half of the wall between them.
        apart = other.position - outer.position, outer.radius * float(wrapped(np.array(other.angle - outer.angle)))
        gaps = [abs(apart[axis]) - half[axis] - (other.half_height, other.half_width)[axis] for axis in (0, 1)]
        axis = int(gaps[1] > gaps[0])
        lines[axis].append(math.copysign(half[axis] + gaps[axis] / 2, apart[axis]))

    square = math.atan2(outer.corner_width, outer.corner_height)  # The outline leans by 45 degrees there.
    for turn in sorted([square, *np.radians(np.arange(10, 81, 5))], key=lambda turn: abs(turn - square)):
        bulge = outer.corner_height * (1 - math.cos(turn)), outer.corner_width * (1 - math.sin(turn))
        block = half[0] - bulge[0], half[1] - bulge[1]
        rooms = [
            [min(sign * line - block[axis] for line in lines[axis] if sign * line > block[axis]) for axis in (0, 1)]
            for sign in (-1, 1)
        ]
        if all(room[axis] > _LEAST_ROOM * bulge[axis] for room in rooms for axis in (0, 1)):
            before, after = (
                tuple(block[axis] + min(room[axis], _MOST_ROOM * bulge[axis] or math.inf) for axis in (0, 1))
                for room in rooms
            )
            return Cutout(outer, block, (before[0], before[1]), (after[0], after[1]))
    raise InputError(
        f"A deck cannot represent opening.{number + 1}, because a rib, a ring, a joint or another opening grazes it. "
        "Move it a little."
    )
