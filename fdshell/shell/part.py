"""A set of points that store energy: the wall, its rings, or the pressure on it."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from fdshell.cpu.compiled import Floats, Integers, kernel
from fdshell.cpu.lanes import LANES, lane_row
from fdshell.cpu.threads import side_by_side, thread_count
from fdshell.linalg.stencils import Stencils
from fdshell.materials.closest_point import STATE_SIZE
from fdshell.materials.laws import LINEAR_HARDENING, Law
from fdshell.materials.section import Material
from fdshell.shell.grid import Grid

# point(derivatives, fixed, kind, material, forces, tangent, stiffness) writes the gradient of one point's energy to
# `forces`, and with `stiffness` all of its Hessian to `tangent`. `kind` is that of the material's law.
PointFunction = Callable[..., None]

_NO_TANGENT = np.empty((2, 2, 2), order="F")
_POINTS_A_THREAD = 2000  # With fewer, waking it takes as long as its work.
_NEVER = 1e100  # a yield stress that is not reached, and that times zero is zero


class Part:
    """A pointwise function, and the data of its points. They lie ring by ring, equally many to a ring.

    `fixed` has a row for each point, and `strake` says which of the `laws` each ring is made of. Every row of `layers`
    has a material state of its own. The energy of a part that `grows` is multiplied by the load factor. Arrays with a
    row for each point are in Fortran order, so that neighbouring points share vector registers, or a GPU's reads.
    """

    takes_lanes = False  # whether its point function does

    def __init__(
        self,
        point: PointFunction,
        fixed: Floats,
        laws: Sequence[Law],
        strake: Integers,
        layers: Floats,
        grows: bool = False,
    ) -> None:
        self.point, self.strake, self.layers, self.grows = point, strake, layers, grows
        self.fixed = np.asfortranarray(fixed.reshape(-1, fixed.shape[-1]))
        self.kind, self.state_size = laws[0].kind, laws[0].state_size
        self.constants = np.zeros((len(laws), max(len(law.constants) for law in laws)))
        for constants, law in zip(self.constants, laws, strict=True):
            constants[: len(law.constants)] = np.minimum(law.constants, _NEVER)
        self.memory_size = len(self.fixed) * len(layers) * self.state_size
        wanted = len(self.fixed) // _POINTS_A_THREAD
        loop, material = _one_by_one(point), (self.kind, self.state_size, self.constants, strake, layers)
        if self.takes_lanes and self.kind == LINEAR_HARDENING and len(self.fixed) >= LANES:
            at_points = self.constants[strake].T.repeat(len(self.fixed) // len(strake), axis=1).T
            loop, material = _in_lanes(point), (at_points, layers)  # type: ignore[assignment]
        threads = min(wanted, thread_count()) if wanted > 1 else 1
        self._run = (
            partial(loop, *material, 1, 0) if threads == 1 else partial(_shared, partial(loop, *material), threads)
        )

    def stencils_on(self, grid: Grid) -> Stencils:
        """From the unknowns of any symmetry class with these points to the derivatives at them."""
        raise NotImplementedError

    def states(self, memory: Floats) -> Floats:
        """The part's memory as (layers, entries of a state, points)."""
        return memory.reshape(len(self.layers), self.state_size, len(self.fixed))

    def respond(self, derivatives: Floats, old: Floats, new: Floats) -> Floats:
        """The forces that do work on the derivatives. `new` takes the material's memory."""
        forces = np.empty(derivatives.shape, order="F")
        self._run(np.asfortranarray(derivatives), self.fixed, old, new, False, 0.0, forces, _NO_TANGENT, False)
        return forces

    def moduli(self, derivatives: Floats, old: Floats, rate: bool, stiffening: float = 0.0) -> Floats:
        """The derivative of those forces, or with `rate` that of Hill's comparison solid."""
        forces, new = np.empty(derivatives.shape, order="F"), np.empty(len(old))
        tangent = np.empty((*derivatives.shape, derivatives.shape[1]), order="F")
        self._run(np.asfortranarray(derivatives), self.fixed, old, new, rate, stiffening, forces, tangent, True)
        return tangent


def _shared(loop: Callable[..., None], threads: int, *given: object) -> None:
    side_by_side(lambda thread: loop(threads, thread, *given), threads)


def _named(loop: Callable[..., None], point: PointFunction) -> Callable[..., None]:
    """Cached machine code goes by the name, so each loop needs its own."""
    loop.__name__ = loop.__qualname__ = f"{point.__name__}_{loop.__name__}"
    return kernel(loop)


@cache
def _one_by_one(point: PointFunction) -> Callable[..., None]:
    def one_by_one(
        kind: int,
        state_size: int,
        constants: Floats,
        strake: Integers,
        layers: Floats,
        threads: int,
        thread: int,
        derivatives: Floats,
        fixed: Floats,
        old: Floats,
        new: Floats,
        rate: bool,
        stiffening: float,
        forces: Floats,
        tangent: Floats,
        stiffness: bool,
    ) -> None:
        count = len(derivatives)
        per_ring = count // len(strake)
        for ring in range(len(strake) * thread // threads, len(strake) * (thread + 1) // threads):
            for p in range(ring * per_ring, (ring + 1) * per_ring):
                material = Material(
                    constants[strake[ring]], layers, state_size, old[p::count], new[p::count], rate, stiffening
                )
                point(derivatives[p], fixed[p], kind, material, forces[p], tangent[p * stiffness], stiffness)

    return _named(one_by_one, point)


@cache
def _in_lanes(point: PointFunction) -> Callable[..., None]:
    def in_lanes(
        constants: Floats,
        layers: Floats,
        threads: int,
        thread: int,
        derivatives: Floats,
        fixed: Floats,
        old: Floats,
        new: Floats,
        rate: bool,
        stiffening: float,
        forces: Floats,
        tangent: Floats,
        stiffness: bool,
    ) -> None:
        count = len(derivatives)
        groups = (count + LANES - 1) // LANES
        for group in range(groups * thread // threads, groups * (thread + 1) // threads):
            p = min(LANES * group, count - LANES)  # The last points overlap those before.
            own = lane_row(constants, p, count)
            memory = lane_row(old, p, count), lane_row(new, p, count)
            law = own[0], own[1], own[2], own[3], own[4]
            material = Material(law, layers, STATE_SIZE, memory[0], memory[1], rate, stiffening)  # type: ignore[arg-type]
            given, found = (lane_row(derivatives, p, count), lane_row(fixed, p, count)), lane_row(forces, p, count)
            # Two calls, so that the second is compiled without any of the tangent's work.
            if stiffness:
                point(given[0], given[1], None, material, found, lane_row(tangent, p, count), True)
            else:
                point(given[0], given[1], None, material, found, lane_row(tangent, 0, count), False)

    return _named(in_lanes, point)
