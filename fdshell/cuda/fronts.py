"""The kernels of the frontal solver. Each works on all the fronts of one level of a nested dissection.

A front is a dense symmetric matrix F = [[A, B^T], [B, C]], where A belongs to the unknowns that it eliminates. Its
lower triangle is kept by columns, as fronts[front, column, row]. Gauss-Jordan elimination of A turns it into

    [[-A^-1, .], [B A^-1, C - B A^-1 B^T]]

The last block goes to the parent. The first columns are kept, and a solution then needs only products with them.

Each step eliminates the columns K of one pivot block P = W^-1 D W^-T, where W is lower triangular with a unit diagonal.
With U = F[:, K] W^T, in which -I takes the place of P, the step clears the rows and columns K and takes U D^-1 U^T
from F. The pivots D are those of L D L^T, so by Sylvester's law their signs count the negative eigenvalues.
"""

from typing import NamedTuple

import numpy as np

from fdshell.cuda.launch import BLOCK, WARP, Array, kernel
from fdshell.cuda.operators import Table, slot_of

STEP = 32  # columns of a pivot block. One block of threads has a thread for each of its entries, and may have 1024.
TILE = 4  # A thread updates so many rows of so many columns, which takes two products for each number that it reads.
LANES = WARP // TILE  # threads that share WARP rows


class Level(NamedTuple):
    """The fronts at one depth, padded to one size. That size is a multiple of WARP."""

    own: int  # rows that are eliminated; the border follows them
    unknowns: Array  # (fronts, rows), with -1 for padding
    children: Array  # (fronts, 2), as numbers in the level below
    sources: Array  # (fronts, 2, rows): the same row in each child, or -1


class Step(NamedTuple):
    """Room for the elimination of `width` columns, from `start` on."""

    start: int
    width: int
    blocks: Array  # (fronts, STEP, STEP): W below the diagonal, and D on it
    columns: Array  # (fronts, STEP, rows): U
    scaled: Array  # U D^-1


@kernel(WARP, BLOCK // WARP, 1)
def mark(row: int, column: int, front: int, level: Level, table: Table, coupled: Array) -> None:
    """Whether some point uses both the row and the column. The front that eliminates the column takes that entry."""
    one, other = level.unknowns[front, column], level.unknowns[front, row]
    if row >= column and one >= 0 and other >= 0:
        for use in range(table.start[one], table.start[one + 1]):
            if slot_of(table.unknowns[table.point[use]], other) >= 0:
                coupled[front, column, row] = True
                return


@kernel(WARP, BLOCK // WARP, 1)
def inherit(row: int, column: int, front: int, level: Level, below: Array, fronts: Array) -> None:
    """Start a front from what its children have left. Padding is eliminated like an unknown on a spring of its own."""
    if row >= column:
        total = 1.0 if row == column and level.unknowns[front, row] < 0 else 0.0
        for side in range(2):
            i, j = level.sources[front, side, row], level.sources[front, side, column]
            if i >= 0 and j >= 0:
                total += below[level.children[front, side], j, i]
        fronts[front, column, row] = total


@kernel(BLOCK)
def add_values(i: int, places: Array, values: Array, fronts: Array) -> None:
    fronts[places[i]] += values[i]


@kernel(STEP, STEP, 1, in_rounds=True)
def invert_block(j: int, i: int, front: int, turn: int, step: Step, fronts: Array) -> None:
    """Find W and D. After the first, each round reads one row of the block and changes those below it."""
    block, k = step.blocks[front], turn - 1
    if turn == 0:
        block[i, j] = fronts[front, step.start + i, step.start + j] if j >= i else 0.0
    elif i > k and (j >= i or j <= k):
        block[i, j] -= block[k, i] / block[k, k] * (1.0 if j == k else block[k, j])


@kernel(WARP, BLOCK // WARP, 1)
def scale_columns(row: int, k: int, front: int, step: Step, fronts: Array, pivots: Array) -> None:
    """One entry of U, and of U D^-1."""
    block, total = step.blocks[front], 0.0
    for m in range(k + 1):
        column = step.start + m
        if step.start <= row < step.start + step.width:
            entry = -1.0 * (row == column)
        else:
            entry = fronts[front, min(row, column), max(row, column)]
        total += entry if m == k else entry * block[k, m]
    pivot = block[k, k] + 0.0 * block[k, k]  # An overflow becomes NaN, which every later number then shows.
    step.columns[front, k, row], step.scaled[front, k, row] = total, total / pivot
    if row == 0:
        pivots[front, step.start + k] = pivot


@kernel(LANES, BLOCK // LANES, 1)
def update(lane: int, group: int, front: int, step: Step, fronts: Array) -> None:
    """Take U D^-1 U^T from one tile. Its rows lie LANES apart, so that neighbouring threads read neighbouring rows."""
    first_row, first_column = lane // LANES * WARP + lane % LANES, group * TILE
    if first_row // WARP < first_column // WARP:
        return
    sums = np.zeros((TILE, TILE))
    for k in range(step.width):
        columns, scaled = step.columns[front, k, first_row::LANES], step.scaled[front, k, first_column:]
        for b in range(TILE):
            for a in range(TILE):
                sums[b, a] += columns[a] * scaled[b]
    stop = step.start + step.width
    for b in range(TILE):  # All reads come before the first write, so that they wait for the memory together.
        for a in range(TILE):
            row, column = first_row + a * LANES, first_column + b
            cleared = (step.start <= row < stop) | (step.start <= column < stop) | (row < column)
            sums[b, a] = (0.0 if cleared else fronts[front, column, row]) - sums[b, a]
    for b in range(TILE):
        for a in range(TILE):
            fronts[front, first_column + b, first_row + a * LANES] = sums[b, a]


@kernel(WARP, BLOCK // WARP, 1)
def keep(row: int, column: int, front: int, fronts: Array, inverse: Array) -> None:
    inverse[front, column, row] = fronts[front, min(row, column), max(row, column)]


class Vectors(NamedTuple):
    """Of one level, in a solution. A long sum is shared among threads, and the next kernel adds up their parts."""

    values: Array  # (fronts, rows): forces on the way up. On the way down, the border holds displacements.
    upward: Array  # (fronts, parts, rows): what eliminating WARP columns takes from the forces on the border
    downward: Array  # (fronts, own, WARP): the parts of each displacement


@kernel(BLOCK, 1)
def gather_forces(row: int, front: int, level: Level, below: Vectors, right_side: Array, values: Array) -> None:
    unknown = level.unknowns[front, row]
    total = right_side[unknown] if row < level.own and unknown >= 0 else 0.0
    for side in range(2):
        child, source = level.children[front, side], level.sources[front, side, row]
        if source >= 0:
            total += below.values[child, source]
            for part in range(below.upward.shape[1]):
                total -= below.upward[child, part, source]
    values[front, row] = total


@kernel(BLOCK, 1, 1)
def condense(i: int, part: int, front: int, inverse: Array, vectors: Vectors) -> None:
    own, total = inverse.shape[1], 0.0
    for column in range(part * WARP, min(own, (part + 1) * WARP)):
        total += inverse[front, column, own + i] * vectors.values[front, column]
    vectors.upward[front, part, own + i] = total


@kernel(WARP, BLOCK // WARP, 1)
def substitute(part: int, column: int, front: int, inverse: Array, vectors: Vectors) -> None:
    total = 0.0
    for row in range(part, inverse.shape[2], WARP):
        total -= inverse[front, column, row] * vectors.values[front, row]
    vectors.downward[front, column, part] = total


@kernel(BLOCK, 1)
def hand_down(row: int, front: int, level: Level, vectors: Vectors, below: Array, solution: Array) -> None:
    """Give one displacement to the children, and to the solution if this front has found it."""
    unknown = level.unknowns[front, row]
    if unknown < 0:
        return
    total = 0.0 if row < level.own else vectors.values[front, row]
    if row < level.own:
        for part in range(WARP):
            total += vectors.downward[front, row, part]
        solution[unknown] = total
    for side in range(2):
        if level.sources[front, side, row] >= 0:
            below[level.children[front, side], level.sources[front, side, row]] = total
