"""A sparse matrix applied along one direction of a grid, to all the lines of the other direction at once."""

import numpy as np

from fdshell.compiled import Floats, Integers, kernel, pointwise_call
from fdshell.linalg.tile import ROWS, store_sum

# Compressed rows: start, source, weight. A row is a weighted sum of lines, which begin at `source` in a flat array.
Pass = tuple[Integers, Integers, Floats]


@pointwise_call
def sweep(
    start: Integers,
    source: Integers,
    weight: Floats,
    first: int,
    blocks: int,
    block_size: int,
    lines: Floats,
    length: int,
    result: Floats,
    line: Floats,
) -> None:
    """Apply so many blocks of rows from `first` on, and turn each for the other direction.

    `result` becomes (blocks, length, block_size). `lines` and the scratch `line` need ROWS spare entries at their ends.
    """
    stride = np.uintp(block_size)
    for block in range(blocks):
        for place in range(block_size):
            row = np.uintp(first + block * block_size + place)
            for at in range(0, length, ROWS):
                store_sum(line, at, lines, at, source, weight, start[row], start[row + np.uintp(1)])
            target = np.uintp(block * length * block_size + place)
            for i in range(np.uintp(length)):
                result[target + i * stride] = line[i]


@kernel
def compress(rows: Integers, sources: Integers, weights: Floats, count: int) -> Pass:
    """The pass with `count` rows and these entries."""
    start = np.zeros(count + 2, np.int32)
    for k in range(len(rows)):
        start[rows[k] + 2] += weights[k] != 0.0
    for row in range(count):
        start[row + 2] += start[row + 1]
    source, weight = np.empty(start[-1], np.int32), np.empty(start[-1])
    for k in range(len(rows)):
        if weights[k] != 0.0:
            at = start[rows[k] + 1]
            source[at], weight[at], start[rows[k] + 1] = sources[k], weights[k], at + 1
    return start[:-1], source, weight
