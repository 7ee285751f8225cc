"""Grids that suit ribs and openings: how fine these need them, and nodes that lie on them."""

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.shell.description import Shell
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Direction, Grid
from fdshell.shell.outline import Opening, wrapped
from fdshell.shell.scales import HALF_WAVE

# A line gets a node if it is so many intervals from the others. Any nearer, its cell would be far too small.
_ROOM_FOR_A_RIB = 0.5
_ROOM_FOR_A_SIDE = 1.0  # of an opening, which needs its node less
_SMOOTHINGS = 4  # Each spreads a step in the spacing over one more cell on both sides.


def half_waves_along(shell: Shell, x: Floats) -> Floats:
    """At each height, the shortest half-wave that openings call for. It is infinite without them."""
    half_wave = np.full(np.shape(x), np.inf)
    for opening in shell.openings:
        own = _half_wave(shell, opening, opening.half_height)
        half_wave = np.minimum(half_wave, _widening(own, abs(x - opening.position) - opening.half_height))
    return half_wave


def panel_half_waves(shell: Shell, x: Floats) -> Floats:
    """The same for the buckles between ribs. A flat panel buckles in squares, and a rib that trips in longer waves."""
    half_wave = np.full(np.shape(x), np.inf)
    for rib in shell.ribs:
        panel = max(2 * np.pi * shell.radii.min() / len(shell.rib_angles), rib.depth)
        half_wave = np.minimum(half_wave, _widening(panel, np.maximum(rib.bottom - x, x - rib.top)))
    return half_wave


def half_waves_around(shell: Shell, angle: Floats) -> Floats:
    """At each angle, the shortest half-wave that openings call for, as an angle."""
    half_wave = np.full(np.shape(angle), np.inf)
    for opening in shell.openings:
        distance = opening.radius * abs(wrapped(angle - opening.angle)) - opening.half_width
        own = _widening(_half_wave(shell, opening, opening.half_width), distance)
        half_wave = np.minimum(half_wave, own / opening.radius)
    return half_wave


def panel_widths(shell: Shell, angle: Floats) -> Floats:
    """The angle between the ribs on both sides. Two ribs within a classical half-wave act as one, unless all are."""
    ribs = np.array(shell.rib_angles)
    widths = np.diff(ribs, append=ribs[0] + 2 * np.pi)
    narrowest = min(widths.mean(), HALF_WAVE / np.sqrt(shell.thinness))
    return np.maximum(widths[ribs.searchsorted(angle, "right") - 1], narrowest)


def _half_wave(shell: Shell, opening: Opening, half_size: float) -> float:
    """Stress changes over half of an opening's size, and its edge bends over the classical half-wave."""
    strake = int(shell.joints.searchsorted(opening.position)) - 1
    return min(half_size, HALF_WAVE * shell.bending_lengths[strake])


def _widening(half_wave: float, distance: Floats) -> Floats:
    """It holds for one half-wave beyond the part, and then grows as the distance does."""
    return np.maximum(distance, half_wave)


def slip_left(grid: Grid, direction: Direction) -> float:
    """The share of a cell by which the wall's slip along a frame still lies too far from it.

    A grid slips about one cell from the frame's line, and the real wall at the frame's face. So the error of that slip
    is gone once a cell is half as wide as the frame is thick.
    """
    shares, angle = [0.0], grid.circle.angle
    for each in (opening for opening in grid.shell.openings if opening.frame_depth):
        cells, outside = grid.meridian.cell, abs(grid.meridian.x - each.position) - each.half_height
        if direction == "around":
            cells = each.radius * np.gradient(angle)
            outside = each.radius * abs(wrapped(angle - each.angle)) - each.half_width
        shares.append(1 - each.frame_thickness / 2 / float(np.median(cells[outside <= max(outside.min(), 0.0)])))
    return max(shares)


def nodes_on_lines(shell: Shell, density: Floats, symmetric: bool) -> tuple[int, Grading]:
    """The intervals round the wall and their grading, with a node on each rib and on each side of an opening.

    `density` holds the intervals wanted for each radian, at even angles. Each panel between two lines takes a whole
    number of them, so equal panels stay equal.
    """
    angles = np.linspace(0, 2 * np.pi, len(density) + 1)
    intervals = np.append(0.0, (density + np.roll(density, -1)).cumsum() * angles[1] / 2)
    ends = [0.0, intervals[len(density) // (1 + symmetric)]]
    sides = [side % (2 * np.pi) for opening in shell.openings for side in opening.angles]
    for lines, room in ((shell.rib_angles, _ROOM_FOR_A_RIB), (sides, _ROOM_FOR_A_SIDE)):
        for line in np.interp(lines, angles, intervals):
            if line < ends[1] and min(abs(line - end) for end in ends) > room:
                ends.append(line)
    ends.sort()
    wanted = np.diff(ends)
    counts = np.floor(wanted + 0.501).astype(int)  # The halves of a panel round up together.
    if not symmetric and counts.sum() % 2:
        counts[(wanted - counts).argmax()] += 1
    firsts = np.append(0, counts.cumsum())
    nodes = np.interp(np.interp(np.arange(firsts[-1] + 1), firsts, ends), intervals, angles)
    cells = _smoothed(np.diff(nodes), counts, symmetric)
    cells = np.append(cells, cells[::-1]) if symmetric else cells
    return len(cells), Grading.through(cells.cumsum() - cells, symmetric)


def _smoothed(cells: Floats, counts: np.ndarray, symmetric: bool) -> Floats:
    """Rounding leaves a step in the spacing at each line. This spreads it, and keeps the width of each panel."""
    firsts = counts.cumsum() - counts
    panels = np.add.reduceat(cells, firsts)
    for _ in range(_SMOOTHINGS):
        cells = np.exp(np.convolve(np.pad(np.log(cells), 1, "edge" if symmetric else "wrap"), [1, 2, 1], "valid") / 4)
        cells *= (panels / np.add.reduceat(cells, firsts)).repeat(counts)
    return cells
