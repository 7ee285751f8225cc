"""Building a model's structure, on the CPU or on a given GPU."""

from functools import partial
from typing import TYPE_CHECKING, Any

from fdshell.cuda import costs
from fdshell.cuda.failures import out_of_memory
from fdshell.linalg import dissection
from fdshell.linalg.banded import MOST_ERROR
from fdshell.model.model import Model
from fdshell.shell.axisymmetric import AxisymmetricStructure
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver.resources import solver_for

if TYPE_CHECKING:
    from fdshell.cuda.devices import Gpu

# Single precision errs in the longest waves. Those are far from buckling, unless under pressure or in a long tube.
_ERROR_OF_STABLE_WAVES = 0.1
_LONG = 10.0  # radii


def structure_on(
    gpu: "Gpu | None", model: Model, grid: Grid, growing: Loads, held: Loads, exact: bool
) -> ShellStructure:
    solver = model.settings.solver
    theory = AxisymmetricStructure if model.settings.theory == "axisymmetric" else ShellStructure
    if gpu is None:
        long_waves = growing.pressure or held.pressure or grid.shell.length > _LONG * grid.shell.radius
        most_error = MOST_ERROR if long_waves else _ERROR_OF_STABLE_WAVES
        return theory(grid, growing, held, solver_for(solver, grid, exact, most_error))

    from fdshell.cuda import devices
    from fdshell.cuda.cudss import CudssSolver, cudss_version
    from fdshell.cuda.frontal import FrontalSolver
    from fdshell.cuda.structure import DeviceStructure

    devices.use(gpu)
    require_room(gpu, model, grid)
    if solver in ("auto", "sparse") and cudss_version():
        return DeviceStructure(theory(grid, growing, held, CudssSolver))
    return DeviceStructure(theory(grid, growing, held, partial(FrontalSolver, **_rings_of(grid))))


def require_room(gpu: "Gpu", model: Model, grid: Grid, factor: float = 1.0) -> None:
    from fdshell.cuda import devices

    needed = factor * costs.device_bytes(size_of(model, grid))
    if needed > (free := devices.free_memory(gpu)):
        raise out_of_memory(
            f": a grid of {grid.spacing.axial} x {grid.spacing.circumferential} intervals needs about "
            f"{needed / 1e9:.3g} GB, and the {gpu.name} has {free / 1e9:.3g} GB free"
        )


def size_of(model: Model, grid: Grid) -> costs.Size:
    symmetry, tested = grid.symmetry, model.settings.symmetry == "auto"
    memory = grid.area.size * grid.spacing.layers * grid.shell.strakes[0].law.state_size
    classes = 2 ** (bool(symmetry.mid_length) + bool(symmetry.meridian)) if tested else 1
    entries, _ = dissection.estimate(len(grid.area), **_rings_of(grid))
    return costs.Size(grid.area.size, entries, memory, classes)


def _rings_of(grid: Grid) -> dict[str, Any]:
    return {"width": grid.circle.width, "closed": not (grid.symmetry.meridian or grid.symmetry.waves)}
