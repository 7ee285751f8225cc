"""Every kernel, as the work of one thread. There is no physics here.

Each thread sums its own result in a fixed order, so there are no atomic additions and a run repeats exactly.
"""

from collections.abc import Callable
from functools import cache

from numba.extending import register_jitable

from fdshell.cpu.compiled import Floats, Integers
from fdshell.materials.section import Material

Rows = tuple[Integers, Integers, Floats]  # of G: the unknowns and the kind of each point, and the weights of each kind
# The same by unknowns: from start[i] on, `points` and `slots` say where unknown i is used. Then kinds and weights.
Columns = tuple[Integers, Integers, Integers, Integers, Floats]


@register_jitable
def _derivative(rows: Rows, point: int, row: int, displacement: Floats) -> float:
    unknowns, kind, weights = rows
    total = 0.0
    for slot in range(weights.shape[2]):
        total += weights[kind[point], row, slot] * displacement[unknowns[point, slot]]
    return total


@register_jitable
def _force(columns: Columns, i: int, forces: Floats) -> float:
    start, points, slots, kind, weights = columns
    total = 0.0
    for use in range(start[i], start[i + 1]):
        point = points[use]
        for row in range(weights.shape[1]):
            total += weights[kind[point], row, slots[use]] * forces[point, row]
    return total


def gather(i: int, rows: Rows, displacement: Floats, result: Floats) -> None:
    """One derivative at one point: a row of G q."""
    point, row = i % len(result), i // len(result)
    result[point, row] = _derivative(rows, point, row, displacement)


def peaks(share: int, rows: Rows, displacement: Floats, result: Floats) -> None:
    """The largest size in G q, among one share of the points. NaN counts as largest."""
    largest = 0.0
    for point in range(share, len(rows[1]), len(result)):
        for row in range(rows[2].shape[1]):
            size = abs(_derivative(rows, point, row, displacement))
            if size > largest or size != size:
                largest = size
    result[share] = largest


def scatter(i: int, columns: Columns, forces: Floats, result: Floats) -> None:
    """The force on one unknown: a row of G^T s."""
    result[i] = _force(columns, i, forces)


def balance(
    i: int,
    parts: tuple[tuple[Columns, Floats, bool], ...],
    growing: Floats,
    held: Floats,
    load_factor: float,
    residual: Floats,
    load: Floats,
) -> None:
    """One row of the residual, from the forces of all parts. `load` is empty unless one of them grows."""
    steady, rising = -held[i], growing[i]
    for columns, forces, grows in parts:
        force = _force(columns, i, forces)
        if grows:
            rising -= force
        else:
            steady += force
    residual[i] = steady - load_factor * rising
    if len(load):
        load[i] = rising


def assemble(
    i: int, rows: Integers, columns: Integers, uses: Columns, unknowns: Integers, moduli: Floats, values: Floats
) -> None:
    """Add to one entry of G^T H G, from the points that use both its row and its column."""
    start, points, slots, kind, weights = uses
    total = 0.0
    for use in range(start[rows[i]], start[rows[i] + 1]):
        point, a = points[use], slots[use]
        own, b, high = kind[point], 0, unknowns.shape[1]
        while b < high:  # A point's unknowns never fall, though they may repeat.
            middle = (b + high) // 2
            if unknowns[point, middle] < columns[i]:
                b = middle + 1
            else:
                high = middle
        while b < unknowns.shape[1] and unknowns[point, b] == columns[i]:
            for r in range(weights.shape[1]):
                if weights[own, r, a] != 0.0:
                    for s in range(weights.shape[1]):
                        total += weights[own, r, a] * moduli[point, r, s] * weights[own, s, b]
            b += 1
    values[i] += total


@cache
def at_points(point: Callable[..., None]) -> Callable[..., None]:
    """The thread for any part's point function, which is the very one that the CPU runs."""

    def thread(
        p: int,
        rows: Rows,
        displacement: Floats,
        derivatives: Floats,
        fixed: Floats,
        kind: int,
        constants: Floats,
        strake: Integers,
        layers: Floats,
        old: Floats,
        new: Floats,
        state_size: int,
        rate: bool,
        stiffening: float,
        forces: Floats,
        tangent: Floats,
    ) -> None:
        for row in range(derivatives.shape[1]):
            derivatives[p, row] = _derivative(rows, p, row, displacement)
        count, stiffness = len(derivatives), len(tangent) > 0
        own = constants[strake[p // (count // len(strake))]]
        material = Material(own, layers, state_size, old[p::count], new[p::count], rate, stiffening)
        point(derivatives[p], fixed[p], kind, material, forces[p], tangent[p if stiffness else 0], stiffness)

    thread.__name__ = thread.__qualname__ = point.__name__
    return thread
