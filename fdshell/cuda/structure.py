"""A shell whose state, residual and tangent live on the device."""

import weakref
from dataclasses import replace
from typing import cast

import numpy as np

from fdshell.cuda import kernels
from fdshell.cuda.failures import DIAGNOSE, GpuError
from fdshell.cuda.launch import Array, launch
from fdshell.cuda.newton import DeviceInverse
from fdshell.cuda.operators import on_device
from fdshell.linalg.stencils import Stencils
from fdshell.shell.description import Field
from fdshell.shell.part import Part
from fdshell.shell.structure import ShellStructure
from fdshell.structure import State

# Between the two residuals, over the largest nodal load so far: well above rounding, and well below what would matter.
_MOST_DIFFERENCE = 1e-5


class DeviceStructure(ShellStructure):
    """`host` must have been given a device solver. It checks the device's residual after each step."""

    backend = "cuda"
    inverse = DeviceInverse

    def __init__(self, host: ShellStructure) -> None:
        import cupy

        _refuse_overrides(host, ShellStructure, ("unloaded", "derivatives", "evaluate", "moduli", "factor", "solve"))
        vars(self).update(vars(host))
        self._host, self.zeros = host, cupy.zeros
        self._points = list(map(_Points, host.parts, host.stencils))
        self.slopes, self.slope_area = on_device(cast(Stencils, host.slopes)), cupy.asarray(host.slope_area)
        self._host_held = np.zeros(host.grid.size) if host._held is None else host._held
        self._growing, self._held = cupy.asarray(host._growing), cupy.asarray(self._host_held)
        self._unchecked: weakref.ref[State] | None = None
        self._largest_load = 0.0

    def with_flaw(self, flaw: Field) -> ShellStructure:
        return DeviceStructure(self._host.with_flaw(flaw))

    def evaluate(self, displacement: Array, load_factor: float, base: State) -> State:
        """One kernel for each part, and one for their sum."""
        import cupy

        self.evaluations += 1
        size, memory = len(displacement), cupy.empty(len(base.memory))
        parts = tuple(
            (points.operator.columns, points.forces(displacement, base.memory[own], memory[own]), points.part.grows)
            for points, own in zip(self._points, self.slices, strict=True)
        )
        residual, load = cupy.empty(size), cupy.empty(size if any(part.grows for part in self.parts) else 0)
        launch(kernels.balance, size, parts, self._growing, self._held, float(load_factor), residual, load)
        state = State(displacement, load_factor, residual, load if len(load) else self._growing, memory, base.memory)
        self._unchecked = weakref.ref(state)
        return state

    def moduli(self, state: State, rate: bool, stiffening: float = 0.0) -> list[Array]:
        blocks = []
        for points, own in zip(self._points, self.slices, strict=True):
            block = points.moduli(state.displacement, state.base_memory[own], rate, stiffening)
            blocks.append(state.load_factor * block if points.part.grows else block)
            stiffening = 0.0  # Only the wall has it.
        return blocks

    # These two are asked between steps. Each theory has its own, so the host answers.

    def range_used(self, state: State) -> float:
        if last := self._unchecked and self._unchecked():
            self._unchecked = None
            self._check(last)
        return self._host.range_used(replace(state, displacement=cast(Array, state.displacement).get()))

    def strain_used(self, displacement: Array) -> float:
        return self._host.strain_used(displacement.get())

    def _check(self, state: State) -> None:
        """A wrong tangent only slows the iteration, but a wrong residual would give a wrong strength."""
        displacement, residual = cast(Array, state.displacement).get(), cast(Array, state.residual).get()
        own = self._host.evaluate(displacement, state.load_factor, replace(state, memory=state.base_memory.get()))
        scale = max(self._largest_load, abs(state.load_factor * own.load + self._host_held).max())
        size = abs(own.residual).max()
        if scale and size < scale:  # Otherwise it is a trial that diverged, and says nothing.
            self._largest_load, difference = scale, abs(residual - own.residual).max() / scale
            if not difference <= _MOST_DIFFERENCE:
                raise GpuError(f"the GPU's forces differ from the CPU's by {difference:.1e} of the load", DIAGNOSE)


class _Points:
    """Any part, with any material: one thread takes the derivatives at each point, and runs its point function."""

    def __init__(self, part: Part, stencils: Stencils) -> None:
        import cupy

        _refuse_overrides(part, Part, ("respond", "moduli"))
        self.part, self.operator = part, on_device(stencils)
        fixed, *material = map(cupy.asarray, (part.fixed, part.constants, part.strake, part.layers))
        self._given, self._no_tangent = (fixed, part.kind, *material), cupy.empty((0, 0, 0))

    def forces(self, displacement: Array, old: Array, new: Array) -> Array:
        return self._run(displacement, old, new, False, 0.0, self._no_tangent)

    def moduli(self, displacement: Array, old: Array, rate: bool, stiffening: float) -> Array:
        import cupy

        tangent = cupy.empty((*self.operator.shape, self.operator.shape[1]), order="F")
        self._run(displacement, old, cupy.empty(len(old)), rate, float(stiffening), tangent)
        return tangent

    def _run(self, displacement: Array, old: Array, new: Array, rate: bool, stiffening: float, tangent: Array) -> Array:
        import cupy

        derivatives, forces = (cupy.empty(self.operator.shape, order="F") for _ in range(2))
        given = self.operator.rows, cupy.ascontiguousarray(displacement), derivatives, *self._given
        memory = old, new, self.part.state_size
        launch(kernels.at_points(self.part.point), len(forces), *given, *memory, rate, stiffening, forces, tangent)
        return forces


def _refuse_overrides(host: object, base: type, methods: tuple[str, ...]) -> None:
    """Physics outside the point functions would be left behind on the host, and the answer be wrong."""
    if any(getattr(type(host), name) is not getattr(base, name) for name in methods):
        raise GpuError(f"{type(host).__name__} runs only on the CPU", lasting=False)
