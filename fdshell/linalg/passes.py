"""A sparse matrix applied along one direction of a grid, to all the lines of the other direction at once."""

import numpy as np

from fdshell.compiled import Floats, Integers, kernel, pointwise_call
from fdshell.linalg.tile import ROWS, store_sum

# Compressed rows: start, source, weight. A row is a weighted sum of lines, which begin at `source` in a flat array.
Pass = tuple[Integers, Integers, Floats]


@pointwise_call
def sweep(
    matrix: Pass, first: int, blocks: int, block_size: int, lines: Floats, length: int, result: Floats, line: Floats
) -> None:
    """Apply so many blocks of rows from `first` on, and turn each for the other direction.

    `result` becomes (blocks, length, block_size). `lines` and the scratch `line` need ROWS spare entries at their ends.
    """
    (start, source, weight), stride = matrix, np.uintp(block_size)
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


@kernel
def products(
    index: Integers,
    weight: Floats,
    other_index: Integers,
    other_weight: Floats,
    half: bool,
    sources: Integers,
    source_step: int,
    point_step: int,
    groups: Integers,
    batch: int,
) -> tuple[Integers, tuple[Integers, Integers, Floats, int]]:
    """The pairs of indices that two stacks of formulas couple, and the entries of the pass that sums their products.

    Formulas t and s at point p read the line sources[t, s] of that point, unless it is negative. Rows lie as
    (batches of pairs, groups[t, s], batch). With `half`, the stacks are the same, and one triangle is kept.
    """
    room = len(index) * index.shape[1] * index.shape[2] * other_index.shape[1] * other_index.shape[2]
    found, values = np.empty((room, 4), np.int32), np.empty(room)
    total = size = reach = 0
    count = groups.max() + 1
    for p in range(len(index)):
        for t in range(index.shape[1]):
            for a in range(index.shape[2]):
                for s in range(other_index.shape[1] * (weight[p, t, a] != 0.0)):
                    for b in range(other_index.shape[2] * (sources[t, s] >= 0)):
                        i, k, value = index[p, t, a], other_index[p, s, b], weight[p, t, a] * other_weight[p, s, b]
                        found[total, 0], found[total, 1] = i, k
                        found[total, 2], found[total, 3] = groups[t, s], p * point_step + sources[t, s] * source_step
                        values[total] = 0.5 * value if half and k == i else value
                        size = max(size, i + 1, k + 1)
                        total += value != 0.0 and not (half and k > i)
    for n in range(total):  # The distance is taken round the end, for a closed ring.
        distance = abs(found[n, 1] - found[n, 0])
        reach = max(reach, min(distance, size - distance))
    span = 2 * reach + 1
    number, keys = np.full(size * span, -1, np.int32), np.empty(total, np.int32)
    for n in range(total):
        offset = found[n, 1] - found[n, 0] + reach
        keys[n] = found[n, 0] * span + offset + size * ((offset < 0) - (offset >= size))
        number[keys[n]] = n
    pairs, first_row, known = np.empty((len(number), 2), np.int32), np.empty(len(number), np.int32), 0
    for key in range(len(number)):
        if number[key] >= 0:
            pairs[known, 0], pairs[known, 1] = found[number[key], 0], found[number[key], 1]
            first_row[key], known = known // batch * count * batch + known % batch, known + 1
    rows, lines = np.empty(total, np.int32), np.empty(total, np.int32)
    for n in range(total):
        rows[n], lines[n] = first_row[keys[n]] + found[n, 2] * batch, found[n, 3]
    return pairs[:known], (rows, lines, values[:total], -(-known // batch) * count * batch)
