"""The difference operator G on the device, its transpose, and the entries of G^T H G."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fdshell.cuda.launch import BLOCK, WARP, Array, kernel
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils


class Table(NamedTuple):
    """`Stencils`, with the uses of each unknown. Those of unknown i are from start[i] up to start[i + 1]."""

    unknowns: Array
    kind: Array
    weights: Array
    start: Array
    point: Array
    slot: Array


class _Packed(NamedTuple):
    """The weights that are not zero, as (rows, terms, kinds), so that neighbouring points read neighbouring entries."""

    unknowns: Array  # (slots, points)
    terms: Array  # how many, as (rows, kinds)
    slots: Array
    weights: Array


class DeviceStencils:
    """Stands in for `Stencils` and for `Slopes`. Arrays with a row for each point are in Fortran order."""

    def __init__(self, stencils: Stencils) -> None:
        import cupy

        self.size, self.shape = stencils.size, (len(stencils.kind), stencils.weights.shape[1])
        start, points, slots = uses(stencils)
        arrays = stencils.unknowns, stencils.kind, stencils.weights, start, points, slots
        self.table = Table(*(cupy.asarray(array, order="C") for array in arrays))

    @cached_property
    def _packed(self) -> _Packed:
        import cupy

        kinds, rows, slots = self.table.weights.shape
        terms, shape = cupy.empty((rows, kinds), np.int32), (rows, slots, kinds)
        unknowns = cupy.ascontiguousarray(self.table.unknowns.T)
        packed = _Packed(unknowns, terms, cupy.empty(shape, np.int32), cupy.empty(shape))
        pack((kinds, rows), self.table.weights, packed)
        return packed

    def apply(self, displacement: Array) -> Array:
        import cupy

        result = cupy.empty(self.shape[::-1])
        gather(self.shape, self.table.kind, self._packed, cupy.ascontiguousarray(displacement), result)
        return result.T

    def transposed(self, forces: Array, onto: Array | None = None) -> Array:
        import cupy

        shares, result = cupy.empty(self.table.unknowns.shape), cupy.zeros(self.size) if onto is None else onto
        spread((shares.size,), self.table.kind, self.table.weights, cupy.ascontiguousarray(forces.T), shares)
        collect((self.size,), self.table, shares, result)
        return result

    def squared(self, displacement: Array, weights: Array | None = None) -> tuple[Array, float]:
        values = self.apply(displacement)
        return self.transposed(values if weights is None else weights * values), float(abs(values).max())

    def largest(self, displacement: Array) -> float:
        return float(abs(self.apply(displacement)).max())


def on_device(stencils: Stencils) -> DeviceStencils:
    """One copy serves a structure, its flawed twins and its solver, and lives as long as the original."""
    own = vars(stencils)
    if "on_device" not in own:
        own["on_device"] = DeviceStencils(stencils)
    return own["on_device"]


def uses(stencils: Stencils) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `start`, `point` and `slot` of a table. A slot that has no weight is no use."""
    used = np.asarray(stencils.weights.any(axis=1))[stencils.kind]
    slots = np.broadcast_to(np.arange(used.shape[1], dtype=np.int32), used.shape)[used]
    by_point = slots, stencils.unknowns[used], np.append(0, used.sum(axis=1).cumsum())
    by_unknown = sparse.csr_array(by_point, shape=(len(used), stencils.size)).tocsc()
    return by_unknown.indptr.astype(np.int32), by_unknown.indices.astype(np.int32), by_unknown.data


def assemble(tables: Sequence[Table], parts: Sequence[Stiffness], rows: Array, columns: Array, values: Array) -> None:
    """Fill `values` with the entries of the sum of G^T H G. The moduli of `parts` are on the device."""
    import cupy

    values.fill(0.0)
    for table, (_, moduli) in zip(tables, parts, strict=True):
        product = cupy.empty((len(table.kind), *table.weights.shape[1:]))
        weigh((table.unknowns.size,), table.kind, table.weights, cupy.ascontiguousarray(moduli.T), product)
        add_entry((len(values),), table, product, rows, columns, values)


def slot_of(unknowns: Array, unknown: int) -> int:
    """Its first place among the rising unknowns of one point, or -1."""
    low, high = 0, len(unknowns) - 1
    if unknown < unknowns[low] or unknown > unknowns[high]:
        return -1
    while low < high:
        middle = (low + high) // 2
        if unknowns[middle] < unknown:
            low = middle + 1
        else:
            high = middle
    return low if unknowns[low] == unknown else -1


@kernel(WARP, BLOCK // WARP)
def pack(kind: int, row: int, weights: Array, packed: _Packed) -> None:
    terms = 0
    for slot in range(weights.shape[2]):
        if weights[kind, row, slot] != 0.0:
            packed.slots[row, terms, kind], packed.weights[row, terms, kind] = slot, weights[kind, row, slot]
            terms += 1
    packed.terms[row, kind] = terms


@kernel(BLOCK, 1)
def gather(point: int, row: int, kinds: Array, packed: _Packed, displacement: Array, result: Array) -> None:
    """One derivative at one point."""
    kind, total = kinds[point], 0.0
    for term in range(packed.terms[row, kind]):
        total += packed.weights[row, term, kind] * displacement[packed.unknowns[packed.slots[row, term, kind], point]]
    result[row, point] = total


@kernel(BLOCK)
def spread(i: int, kinds: Array, weights: Array, forces: Array, shares: Array) -> None:
    """The force of one point on one of its unknowns."""
    point, slot, total = i // shares.shape[1], i % shares.shape[1], 0.0
    for row in range(len(forces)):
        total += weights[kinds[point], row, slot] * forces[row, point]
    shares[point, slot] = total


@kernel(BLOCK)
def collect(unknown: int, table: Table, shares: Array, result: Array) -> None:
    total = result[unknown]
    for use in range(table.start[unknown], table.start[unknown + 1]):
        total += shares[table.point[use], table.slot[use]]
    result[unknown] = total


@kernel(BLOCK)
def weigh(i: int, kinds: Array, weights: Array, moduli: Array, product: Array) -> None:
    """One column of H G at one point."""
    _, rows, slots = product.shape
    point, slot = i // slots, i % slots
    for row in range(rows):
        total = 0.0
        for other in range(rows):
            total += moduli[other, row, point] * weights[kinds[point], other, slot]
        product[point, row, slot] = total


@kernel(BLOCK)
def add_entry(i: int, table: Table, product: Array, rows: Array, columns: Array, values: Array) -> None:
    """One entry of G^T H G, from the points that use both its row and its column."""
    total = values[i]
    for use in range(table.start[columns[i]], table.start[columns[i] + 1]):
        point = table.point[use]
        slot = slot_of(table.unknowns[point], rows[i])
        if slot >= 0:
            weights = table.weights[table.kind[point], :, table.slot[use]]
            for row in range(len(weights)):
                total += weights[row] * product[point, row, slot]
    values[i] = total
