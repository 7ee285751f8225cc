"""A shell whose state, residual and tangent live on the device."""

import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from fdshell.cuda.failures import DIAGNOSE, GpuError
from fdshell.cuda.launch import BLOCK, Array, Constant, kernel
from fdshell.cuda.newton import DeviceInverse
from fdshell.cuda.operators import on_device
from fdshell.linalg.stencils import Stencils
from fdshell.materials.section import Material
from fdshell.shell.description import Field
from fdshell.shell.part import Part
from fdshell.shell.structure import ShellStructure
from fdshell.structure import State

# Between the two residuals, over the largest nodal load so far: well above rounding, and well below what would matter.
_MOST_DIFFERENCE = 1e-5


class DeviceStructure(ShellStructure):
    """The host's own methods, on parts and stencils that compute on the device.

    `host` must have been given a device solver. It checks the device's residual after each step.
    """

    backend = "cuda"
    inverse = DeviceInverse

    def __init__(self, host: ShellStructure) -> None:
        import cupy

        _refuse_overrides(host, ShellStructure, ("unloaded", "derivatives", "evaluate", "moduli", "factor", "solve"))
        kept_by_host = ("_differenced", "_other_parts")
        vars(self).update({name: value for name, value in vars(host).items() if name not in kept_by_host})
        self._host, self.zeros, self.empty = host, cupy.zeros, cupy.empty
        self.parts = [cast(Part, DevicePart(part)) for part in host.parts]
        self.stencils = [cast(Stencils, on_device(stencils)) for stencils in host.stencils]
        self.slopes, self.slope_area = on_device(cast(Stencils, host.slopes)), cupy.asarray(host.slope_area)
        self._growing = cupy.asarray(host._growing)
        self._held = None if host._held is None else cupy.asarray(host._held)
        self._unchecked: weakref.ref[State] | None = None
        self._largest_load = 0.0

    def with_flaw(self, flaw: Field) -> ShellStructure:
        return DeviceStructure(self._host.with_flaw(flaw))

    def with_layers(self, layers: int) -> ShellStructure:
        return self._host.with_layers(layers)

    def evaluate(self, displacement: Array, load_factor: float, base: State) -> State:
        state = super().evaluate(displacement, load_factor, base)
        self._unchecked = weakref.ref(state)
        return state

    # These are asked between steps. Each theory has its own, so the host answers.

    def range_used(self, state: State) -> float:
        displacement = cast(Array, state.displacement).get()
        if last := self._unchecked and self._unchecked():
            self._unchecked = None
            self._check(last, displacement if last is state else cast(Array, last.displacement).get())
        return self._host.range_used(replace(state, displacement=displacement))

    def own_rotation(self, displacement: Array) -> float:
        return self._host.own_rotation(displacement.get())

    def strain_used(self, displacement: Array) -> float:
        return self._host.strain_used(displacement.get())

    def _check(self, state: State, displacement: np.ndarray) -> None:
        """A wrong tangent only slows the iteration, but a wrong residual would give a wrong strength."""
        own = self._host.evaluate(displacement, state.load_factor, replace(state, memory=state.base_memory.get()))
        held = 0.0 if self._host._held is None else self._host._held
        scale = max(self._largest_load, abs(state.load_factor * own.load + held).max())
        if scale and abs(own.residual).max() < scale:  # Otherwise it is a trial that diverged, and says nothing.
            self._largest_load, difference = scale, abs(cast(Array, state.residual).get() - own.residual).max() / scale
            if not difference <= _MOST_DIFFERENCE:
                raise GpuError(f"the GPU's forces differ from the CPU's by {difference:.1e} of the load", DIAGNOSE)


class DevicePart:
    """Stands in for any `Part`, with any material. Each law has one kernel for the forces and one for the tangent."""

    def __init__(self, part: Part) -> None:
        import cupy

        _refuse_overrides(part, Part, ("respond", "moduli"))
        self._part, self._physics = part, tuple(map(Constant, (part.point, part.kind, part.state_size)))
        strake = np.repeat(part.strake, len(part.fixed) // len(part.strake)).astype(np.int32)
        arrays = part.fixed.T, part.constants, strake, part.layers
        self._data = tuple(cupy.asarray(array, order="C") for array in arrays)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._part, name)

    def respond(self, derivatives: Array, old: Array, new: Array) -> Array:
        return self._run(derivatives, old, new, Constant(False), Constant(0.0), Constant(None))

    def moduli(self, derivatives: Array, old: Array, rate: bool, stiffening: float = 0.0) -> Array:
        import cupy

        tangent = cupy.empty((derivatives.shape[1], *derivatives.shape[::-1]))
        self._run(derivatives, old, cupy.empty(len(old)), bool(rate), float(stiffening), tangent)
        return tangent.T

    def _run(self, derivatives: Array, old: Array, new: Array, rate: Any, stiffening: Any, tangent: Any) -> Array:
        import cupy

        forces = cupy.empty(derivatives.shape[::-1])
        given = cupy.ascontiguousarray(derivatives.T), old, new, rate, stiffening
        at_point((len(derivatives),), self._physics, self._data, *given, forces, tangent)
        return forces.T


@kernel(BLOCK)
def at_point(
    p: int,
    physics: tuple[Callable[..., None], int, int],
    data: tuple[Array, ...],
    derivatives: Array,
    old: Array,
    new: Array,
    rate: bool,
    stiffening: float,
    forces: Array,
    tangent: Array | None,
) -> None:
    """Runs the very function that the CPU runs. The point is the last index of every array."""
    (point, kind, state_size), (fixed, constants, strake, layers) = physics, data
    count = len(strake)
    material = Material(constants[strake[p]], layers, state_size, old[p::count], new[p::count], rate, stiffening)
    own = forces if tangent is None else tangent[:, :, p].T  # Without `stiffness`, any matrix will do.
    point(derivatives[:, p], fixed[:, p], kind, material, forces[:, p], own, tangent is not None)


def _refuse_overrides(host: object, base: type, methods: tuple[str, ...]) -> None:
    """Physics outside the point functions would be left behind on the host, and the answer be wrong."""
    if any(getattr(type(host), name) is not getattr(base, name) for name in methods):
        raise GpuError(f"{type(host).__name__} runs only on the CPU", lasting=False)
