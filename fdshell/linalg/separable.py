"""G as a pass round the wall and a pass along the axis, which takes a fifth of the operations of whole stencils."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fdshell.compiled import Floats, Integers, kernel
from fdshell.linalg.couplings import Couplings
from fdshell.linalg.families import Family, families_of
from fdshell.linalg.passes import Pass, compress, sweep
from fdshell.linalg.stencils import Stencils, Term, Ties, tabulate
from fdshell.linalg.tile import ROWS

_Passes = tuple[Pass, Integers, int, int, Pass, Pass]


class SeparableStencils(Stencils):
    """The sum of `terms`. The table of whole stencils is made only for a solver that asks for it.

    The stiffness that goes with it must not couple a derivative in `apart` to any other.
    """

    def __init__(self, terms: Sequence[Term], ties: Ties, apart: Sequence[int] = ()) -> None:
        self.size, self._terms, self._ties, self._apart = ties.size, terms, ties, apart
        self._rings, self._points = len(terms[0].along.index), len(terms[0].around.index)
        self._derivatives = max(term.row for term in terms) + 1
        # Where no point reads its neighbour round the wall, whole stencils are so small that they assemble faster.
        self._coupled = any(term.around.index.shape[1] > 1 for term in terms)

    @cached_property
    def _families(self) -> list[Family]:
        return families_of(self._terms)

    @cached_property
    def _table(self) -> tuple[Integers, Integers, Floats]:  # type: ignore[override]
        return tabulate(self._terms, self._ties)

    @cached_property
    def _couplings(self) -> Couplings:
        return Couplings(self._families, self._ties, self._apart)

    @cached_property
    def _passes(self) -> tuple[_Passes, _Passes]:
        """The arguments of `_differences` and of `_forces`.

        The nodes lie as (family, entry, station), and the channels between the passes as (channel, station, point).
        """
        families, width, points = self._families, self._ties.width, self._points
        stations = max(len(family.stations) for family in families)
        nodes = np.zeros((len(families), width, stations), dtype=np.int32)
        around, along, channels = [], [], 0
        for number, family in enumerate(families):
            nodes[number, :, : len(family.stations)] = family.stations * width + np.arange(width)[:, None]
            index, weight = family.around
            channel = channels + np.arange(index.shape[1])[:, None]
            around.append(
                (0 * index + channel * points + np.arange(points)[:, None, None], number * width + index, weight)
            )
            index, weight = family.along
            derivative = np.arange(self._rings)[:, None, None] * self._derivatives + np.array(family.row)[:, None]
            along.append(
                (0 * index + derivative, (channels + np.array(family.channel)[:, None]) * stations + index, weight)
            )
            channels += len(channel)
        shared = self._ties[:3], nodes, channels, points
        out, back = zip(
            _both_ways(around, channels * points, len(families) * width, stations),
            _both_ways(along, self._rings * self._derivatives, channels * stations, points),
            strict=True,
        )
        return (*shared, out[0], out[1]), (*shared, back[0], back[1])

    def apply(self, displacement: Floats) -> Floats:
        derivatives = np.empty((self._rings * self._points, self._derivatives))
        _differences(*self._passes[0], displacement, derivatives)
        return derivatives

    def transposed(self, forces: Floats) -> Floats:
        result = np.zeros(self.size)
        _forces(*self._passes[1], forces, result)
        return result

    def widen_profile(self, first: Integers) -> None:
        if self._coupled:
            self._couplings.widen_profile(first)
        else:
            super().widen_profile(first)

    def add_to_band(self, band: Floats, step: int, moduli: Floats) -> None:
        if self._coupled:
            self._couplings.add_to_band(band, step, moduli)
        else:
            super().add_to_band(band, step, moduli)


def _both_ways(entries: list[tuple], rows: int, columns: int, length: int) -> tuple[Pass, Pass]:
    """A matrix and its transpose, for lines of this length, from arrays of rows, columns and weights."""
    row, column, weight = (np.concatenate(arrays, axis=None) for arrays in zip(*entries, strict=True))
    row, column = row.astype(np.int32), column.astype(np.int32)
    return compress(row, column * length, weight, rows), compress(column, row * length, weight, columns)


@kernel
def _differences(
    ties: Pass,
    nodes: Integers,
    channels: int,
    points: int,
    around: Pass,
    along: Pass,
    displacement: Floats,
    derivatives: Floats,
) -> None:
    tie_start, tie_unknown, tie_weight = ties
    stations, rings = nodes.shape[2], len(derivatives) // points
    nodal, between = np.zeros(nodes.size + ROWS), np.zeros(channels * stations * points + ROWS)
    line = np.empty(max(stations, points) + ROWS)
    for place, node in enumerate(nodes.ravel()):
        for tie in range(np.uintp(tie_start[np.uintp(node)]), np.uintp(tie_start[np.uintp(node + 1)])):
            nodal[place] += tie_weight[tie] * displacement[np.uintp(tie_unknown[tie])]
    sweep(around, 0, channels, points, nodal, stations, between, line)
    result = derivatives.ravel()
    sweep(along, 0, rings, derivatives.shape[1], between, points, result, line)


@kernel
def _forces(
    ties: Pass, nodes: Integers, channels: int, points: int, around: Pass, along: Pass, forces: Floats, result: Floats
) -> None:
    tie_start, tie_unknown, tie_weight = ties
    (families, width, stations), count = nodes.shape, forces.shape[1]
    lines, between = np.zeros(forces.size + ROWS), np.zeros(channels * stations * points + ROWS)
    nodal, line = np.empty(nodes.size), np.empty(max(stations, points) + ROWS)
    for ring in range(len(forces) // points):
        for row in range(count):
            at, first = np.uintp((ring * count + row) * points), np.uintp(ring * points)
            for j in range(np.uintp(points)):
                lines[at + j] = forces[first + j, row]
    sweep(along, 0, channels, stations, lines, points, between, line)
    sweep(around, 0, families * width, 1, between, stations, nodal, line)
    for place, node in enumerate(nodes.ravel()):
        for tie in range(np.uintp(tie_start[np.uintp(node)]), np.uintp(tie_start[np.uintp(node + 1)])):
            result[np.uintp(tie_unknown[tie])] += tie_weight[tie] * nodal[place]
