"""Where a case's ribs and openings lie, for drawing and for words. Angles are in degrees."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdshell.case import Case
from fdshell.model.fittings import openings_of

Array = NDArray[np.float64]


def is_open(case: Case, x: ArrayLike, angle: ArrayLike) -> NDArray[np.bool_]:
    """Whether each place lies in an opening. Heights and angles broadcast against each other."""
    found = np.zeros(np.broadcast(x, angle).shape, dtype=bool)
    for opening in openings_of(case):
        found |= opening.contains(np.asarray(x, float), np.radians(angle))
    return found


def open_cells(case: Case, x: Array, angle: Array) -> NDArray[np.bool_]:
    """The same for the middles of the cells between these heights and rising angles."""
    return is_open(case, (x[1:, None] + x[:-1, None]) / 2, (angle[1:] + angle[:-1]) / 2)


def outlines(case: Case) -> list[tuple[Array, Array]]:
    """The heights and angles of points round each clear opening, whose centre is at -180 to 180 degrees."""
    found = []
    for opening in openings_of(case):
        x, angle = opening.polygon()
        finer = np.arange(4 * len(x) - 3) / 4  # A straight side follows the wall's curve too.
        x, angle = (np.interp(finer, np.arange(len(x)), each) for each in (x, np.degrees(angle)))
        found.append((x, angle - 360 * (opening.angle > np.pi)))
    return found


def rib_runs(case: Case) -> Iterator[tuple[int, float, float, float]]:
    """Each unbroken length of a rib: its table, counted from 1, its angle, and the heights of its ends."""
    openings = sorted(openings_of(case), key=lambda opening: opening.position)
    for number, rib in enumerate(case.ribs, 1):
        for angle in rib.angles:
            halves = [(each.position, float(each.half_height_at(np.radians(angle)))) for each in openings]
            cuts = [middle + sign * half for middle, half in halves if half for sign in (-1, 1)]
            ends = np.clip([rib.bottom, *cuts, rib.top], rib.bottom, rib.top).reshape(-1, 2).tolist()
            yield from ((number, (angle + 180) % 360 - 180, low, high) for low, high in ends if low < high)


def lines(case: Case) -> list[tuple[Array, Array]]:
    """The heights and angles along every rib, and round every opening."""
    ribs = [(np.linspace(low, high, 80), np.full(80, angle)) for _, angle, low, high in rib_runs(case)]
    return ribs + outlines(case)
