"""Assembly of G^T H G point by point, from whole stencils."""

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, allocating_kernel, pointwise
from fdshell.cpu.lanes import item
from fdshell.cpu.tile import BLOCK, store_product

ROOM = 2 * BLOCK  # for the derivatives at a point
MIRRORED = -(2**62)  # in place of the start of a row that a band keeps in reverse order, as a column


@pointwise
def place_of(rows: np.ndarray, row: int, column: int) -> int:
    """Of an entry of the lower triangle, in a band. `rows` has the start of each unknown's row, and of its column."""
    start = item(rows, 2 * row)
    return item(rows, 2 * column + 1) - BLOCK * row if start == MIRRORED else start + BLOCK * column


@pointwise
def point_matrix(weights: Floats, kind: int, moduli: Floats, point: int, half: Floats, matrix: Floats) -> None:
    """Fill matrix[a, b], for b >= a at least, with one point's stiffness. `half` is room for H, and then for H G."""
    _, derivatives, room = weights.shape
    own, product = kind * derivatives * room, ROOM * ROOM
    for i in range(derivatives):
        for j in range(derivatives):
            half[i, j] = moduli[point, j, i]
    for row in range(0, derivatives, BLOCK):
        for b in range(0, room, BLOCK):
            store_product(half, product + row * room + b, room, weights, own + b, room, half, row, ROOM, derivatives)
    for a in range(0, room, BLOCK):
        for b in range(a, room, BLOCK):
            store_product(matrix, a * room + b, room, weights, own + b, room, half, product + a, room, derivatives)


@allocating_kernel
def add_to_band(
    band: Floats, rows: np.ndarray, unknowns: Integers, kind: Integers, weights: Floats, moduli: Floats
) -> None:
    room = weights.shape[2]
    half, matrix = np.zeros((ROOM + room, ROOM)), np.empty((room, room))
    for point in range(len(kind)):
        point_matrix(weights, kind[point], moduli, point, half, matrix)
        for b in range(room):
            row = unknowns[point, b]
            for a in range(b + 1):
                band[np.uintp(place_of(rows, row, unknowns[point, a]))] += matrix[a, b]
