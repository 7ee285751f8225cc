"""Direct solution on the device, in the order of the CPU's nested dissection and with kernels of our own.

The launches of a factorization, and those of a solution, are recorded once and then started by one call.
"""

import math
import threading
import weakref
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from fdshell.cuda import fronts as kernels
from fdshell.cuda.fronts import STEP, TILE, Level, Step, Vectors
from fdshell.cuda.launch import WARP, Array, Launch, recorded
from fdshell.cuda.operators import assemble, on_device
from fdshell.linalg.dissection import Dissection
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils

_THREAD = threading.local()


class _Workspace:
    """Room for the fronts of two levels. All the solvers of a thread share it, since they factor in turn."""

    size = 0
    array: Array = None

    @staticmethod
    def shared() -> "_Workspace":
        import cupy

        known = vars(_THREAD).setdefault("workspaces", weakref.WeakValueDictionary())
        return known.setdefault(cupy.cuda.runtime.getDevice(), _Workspace())

    def reserve(self, size: int) -> None:
        import cupy

        if size > self.size:
            self.size, self.array = 0, None  # The old one goes first, to make room.
            self.array, self.size = cupy.empty(size), size


class FrontalSolver:
    """No pivoting, as on the CPU. Inverses are kept only once something is solved: a test of stability needs none."""

    name = "frontal"

    def __init__(self, stencils: Sequence[Stencils], width: int, closed: bool) -> None:
        import cupy

        self.size, self._tables = stencils[0].size, [on_device(part).table for part in stencils]
        levels = levels_of(Dissection(stencils, width, closed))
        self._levels = [Level(own, *map(cupy.asarray, arrays)) for own, *arrays in levels]
        rows, columns, self._places = zip(*map(self._entries, self._levels), strict=True)
        self._rows, self._columns = cupy.concatenate(rows), cupy.concatenate(columns)
        self._values = cupy.empty(len(self._rows))
        self._pivots = cupy.empty(sum(len(level.unknowns) * level.own for level in self._levels))
        self._workspace, self._inverses = _Workspace.shared(), [None] * len(levels)
        self._recorded_in = -1  # the size of the workspace
        self._solve: Launch | None = None

    def _entries(self, level: Level) -> tuple[Array, Array, Array]:
        """The row, the column and the place in the level of each entry of the matrix that goes there."""
        import cupy

        count, size = level.unknowns.shape
        coupled = cupy.zeros((count, level.own, size), bool)
        for table in self._tables:
            kernels.mark((size, level.own, count), level, table, coupled)
        front, column, row = cupy.nonzero(coupled)
        return level.unknowns[front, row], level.unknowns[front, column], (front * size + column) * size + row

    def factor(self, parts: Sequence[Stiffness]) -> int:
        """A pivot that is NaN counts as negative, so a tangent that has diverged is never taken for stable."""
        assemble(self._tables, parts, self._rows, self._columns, self._values)
        self._eliminate()
        return len(self._pivots) - int((self._pivots > 0).sum())

    def solve(self, right_side: Array) -> Array:
        import cupy

        if self._solve is None:
            self._inverses = [
                cupy.empty((len(each.unknowns), each.own, each.unknowns.shape[1])) for each in self._levels
            ]
            self._recorded_in = -1
            self._eliminate()
            self._right_side, self._solution = cupy.empty(self.size), cupy.empty(self.size)
            self._vectors = [_vectors(level.own, *level.unknowns.shape) for level in self._levels]
            self._solve = recorded(self._solution_launches())
        self._right_side[...] = right_side
        self._solve()
        return self._solution.copy()

    def _eliminate(self) -> None:
        if self._recorded_in != self._workspace.size:  # Another solver may have enlarged it, and so moved it.
            self._factor = recorded(self._elimination_launches())
            self._recorded_in = self._workspace.size
        self._factor()

    def _elimination_launches(self) -> Iterator[Launch]:
        import cupy

        # Levels take the two ends of the workspace in turn, so that each lies clear of the one below.
        shapes = [_room(*level.unknowns.shape) for level in self._levels]
        needs = [sum(map(math.prod, each)) for each in shapes]
        self._workspace.reserve(max(map(sum, pairwise([0, *needs]))))
        values = _cut(self._values, [places.shape for places in self._places])
        pivots = _cut(self._pivots, [(len(level.unknowns), level.own) for level in self._levels])
        below = cupy.empty((0, 0, 0))
        for number, level in enumerate(self._levels):
            count, size = level.unknowns.shape
            fronts, *room = _cut(self._workspace.array[-needs[number] if number % 2 else 0 :], shapes[number])
            yield kernels.inherit.prepared((size, size, count), level, below, fronts)
            places = self._places[number]
            yield kernels.add_values.prepared(places.shape, places, values[number], fronts.reshape(-1))
            for start in range(0, level.own, STEP):
                step = Step(start, width := min(STEP, level.own - start), *room)
                yield kernels.invert_block.prepared((width, width, count, width), step, fronts)
                yield kernels.scale_columns.prepared((size, width, count), step, fronts, pivots[number])
                yield kernels.update.prepared((size // TILE, size // TILE, count), step, fronts)
            if (inverse := self._inverses[number]) is not None:
                yield kernels.keep.prepared((size, level.own, count), fronts, inverse)
            below = fronts

    def _solution_launches(self) -> Iterator[Launch]:
        belows = [_vectors(0, 0, 0), *self._vectors[:-1]]
        stages = list(zip(self._levels, self._inverses, self._vectors, belows, strict=True))
        for level, inverse, vectors, below in stages:
            count, parts, size = vectors.upward.shape
            yield kernels.gather_forces.prepared((size, count), level, below, self._right_side, vectors.values)
            yield kernels.condense.prepared((size - level.own, parts, count), inverse, vectors)
        for level, inverse, vectors, below in reversed(stages):
            count, size = level.unknowns.shape
            yield kernels.substitute.prepared((WARP, level.own, count), inverse, vectors)
            yield kernels.hand_down.prepared((size, count), level, vectors, below.values, self._solution)


def levels_of(order: Dissection) -> list[Level]:
    """On the host, with the deepest first."""
    unknown_at, levels = np.argsort(order.place), list[Level]()
    in_level: dict[int, int] = {}
    for depth in range(max(front.depth for front in order.fronts), -1, -1):
        fronts = {number: front for number, front in enumerate(order.fronts) if front.depth == depth}
        own = max(front.own for front in fronts.values())
        size = max(math.ceil((own + max(front.border for front in fronts.values())) / WARP), 1) * WARP
        shapes = (len(fronts), size), (len(fronts), 2), (len(fronts), 2, size)
        level = Level(own, *(np.full(shape, -1, np.int32) for shape in shapes))
        for at, (number, front) in enumerate(fronts.items()):
            in_level[number] = at
            rows = np.append(np.arange(front.own), own + np.arange(front.border))
            level.unknowns[at, rows] = unknown_at[front.unknowns]
            for side, child in enumerate(front.children):
                level.children[at, side], border = in_level[child], order.fronts[child].in_parent
                level.sources[at, side, rows[border]] = levels[-1].own + np.arange(len(border))
        levels.append(level)
    return levels


def _room(count: int, size: int) -> list[tuple[int, ...]]:
    """The shapes of a level's fronts, and of the arrays of a `Step`."""
    return [(count, size, size), (count, STEP, STEP), (count, STEP, size), (count, STEP, size)]


def _vectors(own: int, count: int, size: int) -> Vectors:
    import cupy

    return Vectors(*map(cupy.empty, [(count, size), (count, math.ceil(own / WARP), size), (count, own, WARP)]))


def _cut(array: Array, shapes: Sequence[tuple[int, ...]]) -> list[Array]:
    """Views that follow one another."""
    bounds = pairwise(accumulate(map(math.prod, shapes), initial=0))
    return [array[start:stop].reshape(shape) for (start, stop), shape in zip(bounds, shapes, strict=True)]
