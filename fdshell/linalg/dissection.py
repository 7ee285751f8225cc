"""Nested dissection of a grid of points: the order of elimination, and the dense fronts that it leads to.

See George, Nested dissection of a regular finite element mesh (1973).
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fdshell.cpu.compiled import Integers
from fdshell.linalg.stencils import Stencils

# The unknowns that a cut crosses, for each point that it passes: one round the wall, and one along the axis.
_CUT_ROUND, _CUT_ALONG = 4, 18
_LEAF_POINTS = 56


@dataclass
class Front:
    """A box of points. It eliminates the unknowns that touch no point outside it, and that its halves have left."""

    children: tuple[int, ...]
    depth: int
    leaves: range
    start: int = 0  # of its own unknowns, in the order of elimination
    own: int = 0
    unknowns: Integers = field(init=False)  # its own, then its border, as rising places in that order
    in_parent: Integers = field(init=False)  # where its border lies among the parent's unknowns

    @property
    def border(self) -> int:
        return len(self.unknowns) - self.own

    @property
    def flops(self) -> float:
        return _flops(self.own, self.border)


class Dissection:
    """A part's points have hosts, or lie ring by ring, `width` to a ring; the first part has all the rings.

    `fronts` come children first. `place` is each unknown's place in the order of elimination, and `points[part][leaf]`
    are a leaf's points.
    """

    def __init__(self, stencils: Sequence[Stencils], width: int, closed: bool) -> None:
        self.fronts: list[Front] = []
        self._leaf = np.empty((len(stencils[0].kind) // width, width), dtype=np.int32)
        self._divide(self._leaf, 0, 0, closed)
        leaves = [
            self._leaf[_nearest_rings(part, stencils[0], width)].ravel()
            if part.hosts is None
            else self._leaf.ravel()[part.hosts]
            for part in stencils
        ]
        count = len(self.fronts[-1].leaves)
        self.points: list[list[np.ndarray]] = [
            np.split(np.argsort(leaf, kind="stable"), np.cumsum(np.bincount(leaf, minlength=count))[:-1])
            for leaf in leaves
        ]
        self.place = np.empty(stencils[0].size, dtype=np.int32)
        self._eliminate(stencils)

    def _divide(self, box: Integers, first_leaf: int, depth: int, closed: bool) -> int:
        """Halve a box by its cheapest cut, and write its leaves' numbers into it. Returns its front's number."""
        rings, width = box.shape
        if box.size <= _LEAF_POINTS:
            box[:] = first_leaf
            self.fronts.append(Front((), depth, range(first_leaf, first_leaf + 1)))
            return len(self.fronts) - 1
        along = _cut_along(rings, width, closed)
        children, end = [], first_leaf
        for half in np.array_split(box, 2, axis=int(along)):
            children.append(self._divide(half, end, depth + 1, closed and not along))
            end = self.fronts[-1].leaves.stop
        self.fronts.append(Front(tuple(children), depth, range(first_leaf, end)))
        return len(self.fronts) - 1

    def _eliminate(self, stencils: Sequence[Stencils]) -> None:
        touched = [
            np.unique(np.concatenate([part.unknowns[own].ravel() for part, own in zip(stencils, points, strict=True)]))
            for points in zip(*self.points, strict=True)
        ]
        first, last = np.full(len(self.place), -1), np.full(len(self.place), -1)
        for leaf, unknowns in enumerate(touched):
            first[unknowns[first[unknowns] < 0]], last[unknowns] = leaf, leaf
        if (first < 0).any():
            raise ValueError("An unknown has no stiffness.")

        done = 0
        for front in self.fronts:
            halves = [self.fronts[child].unknowns[self.fronts[child].own :] for child in front.children]
            unknowns = np.union1d(*halves) if halves else touched[front.leaves.start]
            inside = (first[unknowns] >= front.leaves.start) & (last[unknowns] < front.leaves.stop)
            front.start, front.own = done, int(inside.sum())
            front.unknowns = np.concatenate([unknowns[inside], unknowns[~inside]])
            self.place[unknowns[inside]] = np.arange(done, done + front.own)
            done += front.own
        for front in self.fronts:
            front.unknowns = np.sort(self.place[front.unknowns])
            for child in map(self.fronts.__getitem__, front.children):
                child.in_parent = np.searchsorted(front.unknowns, child.unknowns[child.own :]).astype(np.int32)


def estimate(rings: float, width: float, closed: bool) -> tuple[float, float]:
    """The entries of L and the flops of a factorization, from the counts alone: all boxes of one depth are alike."""
    rows = columns = 1
    entries = flops = 0.0
    while True:
        inner_sides = (columns > 1) if closed else 1 - 1 / columns
        border = 2 * _CUT_ROUND * width * (1 - 1 / rows) + 2 * _CUT_ALONG * rings * inner_sides
        boxes, is_leaf, uncut = rows * columns, rings * width <= _LEAF_POINTS, closed and columns == 1
        if is_leaf:
            own = max(3 * rings * width - border / 2, 0.0)
        elif _cut_along(rings, width, uncut):
            own, width, columns = _CUT_ALONG * rings * (1 + uncut), width / 2, 2 * columns
        else:
            own, rings, rows = _CUT_ROUND * width, rings / 2, 2 * rows
        entries, flops = entries + boxes * own * (own + border), flops + boxes * _flops(own, border)
        if is_leaf:
            return entries, flops


def _cut_along(rings: float, width: float, closed: bool) -> bool:
    return _CUT_ALONG * rings * (1 + closed) < _CUT_ROUND * width or rings <= 1


def _flops(own: float, border: float) -> float:
    return own**3 / 3 + own**2 * border + own * border**2


def _nearest_rings(part: Stencils, whole: Stencils, width: int) -> Integers:
    """The ring of `whole` with which each ring of `part` goes. A poor choice would cost time, and no accuracy."""
    own, others = (
        stencils.unknowns.reshape(len(stencils.kind) // width, -1).mean(axis=1) for stencils in (part, whole)
    )
    if len(own) == len(others):
        return np.arange(len(own), dtype=np.int32)
    return abs(own[:, None] - others).argmin(axis=1)
