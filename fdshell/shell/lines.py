"""Grids that suit ribs and openings: how fine these need them, and nodes that lie on the ribs."""

from collections.abc import Sequence

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.shell.description import Shell
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Spacing
from fdshell.shell.meridian import Segment
from fdshell.shell.outline import Opening, wrapped

FEWEST_IN_A_PANEL = 3  # With fewer, a panel cannot show its own buckle.
_CLOSE = 0.5  # intervals. A rib that is nearer than this to the line before it gets no node of its own.


def half_waves_along(shell: Shell, x: Floats) -> Floats:
    """At each height, the shortest half-wave that ribs and openings call for. It is infinite without them."""
    half_wave = np.full(np.shape(x), np.inf)
    for opening in shell.openings:
        own = _half_wave(shell, opening, opening.half_height)
        half_wave = np.minimum(half_wave, _widening(own, abs(x - opening.position) - opening.half_height))
    for rib in shell.ribs:  # A flat panel buckles in squares, and a rib that trips in longer waves.
        panel = max(2 * np.pi * shell.radii.min() / len(shell.line_angles), rib.depth)
        half_wave = np.minimum(half_wave, _widening(panel, np.maximum(rib.bottom - x, x - rib.top)))
    return half_wave


def half_waves_around(shell: Shell, angle: Floats) -> Floats:
    """The same round the wall, as a length. `spacing_on_lines` looks after the panels between ribs."""
    half_wave = np.full(np.shape(angle), np.inf)
    for opening in shell.openings:
        distance = opening.radius * abs(wrapped(angle - opening.angle)) - opening.half_width
        half_wave = np.minimum(half_wave, _widening(_half_wave(shell, opening, opening.half_width), distance))
    return half_wave


def _half_wave(shell: Shell, opening: Opening, half_size: float) -> float:
    """Stress changes over half of an opening's size, and its edge bends over the classical half-wave."""
    strake = int(shell.joints.searchsorted(opening.position)) - 1
    return min(half_size, 1.73 * shell.bending_lengths[strake])


def _widening(half_wave: float, distance: Floats) -> Floats:
    """It holds for one half-wave beyond the part, and then grows as the distance does."""
    return np.maximum(distance, half_wave)


def spacing_on_lines(
    shell: Shell, segments: Sequence[Segment], count: float, layers: int, grading: Grading, symmetric: bool
) -> Spacing:
    """About `count` intervals round the wall, graded about as wanted, with a node on each of `shell.line_angles`.

    Each panel takes its own whole number of intervals, so equal panels stay equal. If `symmetric`, so is the result.
    """
    if not shell.line_angles:
        return Spacing(tuple(segments), 2 * int(np.ceil(count / 2 - 0.25)), layers, grading)
    end = np.pi if symmetric else 2 * np.pi
    lines, per_radian = [0.0], count / (2 * np.pi)
    for angle in shell.line_angles:
        before, here, last = grading.even(np.array([lines[-1], angle, end])) * per_radian
        if min(here - before, last - here) > _CLOSE / FEWEST_IN_A_PANEL:
            lines.append(angle)
    angles = np.array([*lines, end])
    wanted = np.diff(grading.even(angles)) * per_radian
    # A panel that angle 0 or a mirror plane divides, or one beside a much wider one, needs only its share.
    widths, ribs = np.diff(angles), np.array(shell.line_angles)
    fewest = FEWEST_IN_A_PANEL * np.minimum(widths / np.diff(ribs, append=ribs[0] + 2 * np.pi).max(), 1.0)
    wanted = np.maximum(wanted, fewest)
    counts = np.maximum(np.round(wanted + 1e-6), 1).astype(int)
    if not symmetric and counts.sum() % 2:
        counts[(wanted - counts).argmax()] += 1
    intervals = int(counts.sum()) * (1 + symmetric)
    return Spacing(tuple(segments), intervals, layers, _through(angles, counts, intervals, grading, symmetric))


def _through(angles: Floats, counts: np.ndarray, intervals: int, wanted: Grading, symmetric: bool) -> Grading:
    """The grading nearest to the one wanted that has so many intervals between these angles.

    Nearest means that the third derivative of the difference is least, so the spacing changes smoothly.
    """
    even = 2 * np.pi * counts.cumsum()[:-1] / intervals
    k = np.arange(1, max(intervals // 2, len(wanted.terms)) + 1)
    terms = np.zeros(len(k), complex)
    terms[: len(wanted.terms)] = wanted.terms
    shifts = -(np.exp(1j * np.outer(even, k)) - 1) / k**3
    basis = shifts.imag if symmetric else np.hstack([shifts.imag, shifts.real])
    change = (
        np.linalg.lstsq(basis, angles[1:-1] - wanted.angle(even), rcond=None)[0] if len(even) else np.zeros(2 * len(k))
    )
    terms += (change[: len(k)] + (0 if symmetric else 1j * change[len(k) :])) / k**2
    return Grading(tuple((terms.real if symmetric else terms).tolist()))
