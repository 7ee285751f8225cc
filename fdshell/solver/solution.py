"""One path on one grid, from under the held loads, with as much symmetry as its failure allows."""

from collections.abc import Callable
from dataclasses import dataclass, field

from fdshell.arrays import on_host
from fdshell.cpu.compiled import Floats
from fdshell.materials.elastic import ACCUMULATED_STRAIN
from fdshell.model.model import TOLERABLE_ROTATION, Model
from fdshell.path.continuation import NoEquilibriumError, Path
from fdshell.path.events import Event, Limit, while_true
from fdshell.path.limits import climb
from fdshell.path.points import Point
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid, Symmetry
from fdshell.shell.hidden_modes import HiddenModes
from fdshell.shell.random_field import Waves
from fdshell.shell.structure import ShellStructure
from fdshell.shell.unfolding import lift
from fdshell.solver.backends import make_structure
from fdshell.solver.indicator import bending
from fdshell.solver.mesh import RATIOS, Mesh
from fdshell.solver.refinement import fineness_of, precision_of
from fdshell.structure import State


class HeldLoadError(Exception):
    """The structure fails before the held loads are all on it. The argument is the share of them that it carried."""


@dataclass(eq=False)
class Solution:
    """`start` begins its path, and whoever extends that sets its `limit`. `flaw` is added to the imperfections."""

    model: Model
    mesh: Mesh
    flaw: Waves | None = None
    on_step: Callable[[Point], None] | None = None
    limit: Limit = Limit("failed", 0, 0.0)
    structures: list[ShellStructure] = field(default_factory=list)  # all that it has used; the last is its own

    def start(self, sibling: "Solution | None" = None) -> Path:
        """A `sibling` differs only in its flaw, and lends its grid and its solver."""
        self._ideal: ShellStructure = sibling._ideal if sibling else self._built(self.model.symmetry)
        self.structures.append(self._flawed(self._ideal))
        self._preload: Path | None = None
        self._from_preload: Callable[[Floats], Floats] = lambda same: same
        if self.model.held != Loads():
            held = self._flawed(self.build(self.grid, self.model.held, Loads()))
            self._preload = Path(held, self.fineness)
            if (limit := self.apply_held_loads(self._preload, held)).kind == "failed":
                raise NoEquilibriumError
            if limit.kind != "target":
                raise HeldLoadError(limit.load_factor)
        self.path = Path(
            self.structure, self.fineness, self._preload.last.state if self._preload else None, self.on_step
        )
        return self.path

    def build(self, grid: Grid, growing: Loads, held: Loads) -> ShellStructure:
        return make_structure(self.model, grid, growing, held)

    def apply_held_loads(self, path: Path, structure: ShellStructure) -> Limit:
        return climb(path, self.precision, self.limits_on(structure, self.hidden(structure)), target=1.0)

    def limits_on(self, structure: ShellStructure, hidden: HiddenModes | None) -> list[Event]:
        """What ends a strength beside the path's own events: a hidden mode, and the 2-D shell's rotation."""
        limit = self.model.settings.rotation_limit or TOLERABLE_ROTATION
        turned = Event("deformation", lambda point: 1 - structure.own_rotation(point.state.displacement) / limit)
        return hidden_events(hidden) + [turned] * (self.model.settings.theory == "shell")

    def release(self, symmetry: Symmetry) -> None:
        """Go on with less symmetry."""
        source, before = self.grid, self._from_preload
        self._ideal = self._built(symmetry)
        self.structures.append(self._flawed(self._ideal))
        lifted = lift(source, self.grid)
        self._from_preload = lambda displacement: lifted(before(displacement))
        start = self._under_held_loads(self.structure, self._from_preload) if self._preload else None
        self.path = self.path.replayed(self.structure, start, lifted)

    def layer_error(self) -> float:
        """By virtual work along the path at its limit, of the forces that more layers leave unbalanced there."""
        at, path = max(self.limit.at, 1), self.path
        finer = self._flawed(self._ideal.with_layers(round(RATIOS["through"] * self.mesh.layers)))
        start = self._under_held_loads(finer, lambda each: on_host(self._from_preload(each)))
        *_, state = path.states(finer, start, at + 1, on_host)
        onward = state.displacement - on_host(path.points[at - 1].state.displacement)
        unbalanced = state.residual - on_host(path.state_at(at).residual)
        return float(onward @ unbalanced) / float(onward @ state.load) / state.load_factor

    def hidden(self, structure: ShellStructure | None = None) -> HiddenModes | None:
        """The modes that the symmetry hides, if they are to be tested."""
        settings = self.model.settings
        tested = settings.symmetry == "auto" and settings.theory == "shell"
        return HiddenModes(structure or self.structure, settings.mirror) if tested else None

    @property
    def structure(self) -> ShellStructure:
        return self.structures[-1]

    @property
    def grid(self) -> Grid:
        return self.structure.grid

    @property
    def precision(self) -> float:
        return precision_of(self.model)

    @property
    def fineness(self) -> float:
        return fineness_of(self.model)

    @property
    def load_factor(self) -> float | None:
        return None if self.limit.kind == "failed" else self.limit.load_factor

    @property
    def doubt(self) -> float:
        return self.limit.doubt / abs(self.limit.load_factor)

    @property
    def yielded(self) -> bool:
        return self.structure.has_yielded(self.path.state_at(min(self.limit.at + 1, len(self.path.points) - 1)))

    @property
    def first_buckle(self) -> float:
        return 1.0

    def amplitudes(self) -> list[Floats]:
        """The bending at the limit, that of the critical mode, and the plastic strain."""
        state = self.path.state_at(self.limit.at)
        shapes = [on_host(each) for each in (state.displacement, self.path.mode.shape)]
        return [*(each for shape in shapes for each in bending(self.grid, shape)), self.plastic_strain(state)]

    def plastic_strain(self, state: State) -> Floats:
        """The largest of each point's layers, as (rings, points)."""
        wall = self.structure.wall
        layers = wall.states(on_host(state.memory[: wall.memory_size]))[:, ACCUMULATED_STRAIN]
        return layers.max(axis=0).reshape(self.grid.area.shape)

    def _under_held_loads(self, structure: ShellStructure, lifted: Callable[[Floats], Floats]) -> State:
        state = structure.unloaded()
        if self._preload:
            *_, state = self._preload.states(structure, state, len(self._preload.points), lifted)
        return state

    def _built(self, symmetry: Symmetry) -> ShellStructure:
        model = self.model
        return self.build(Grid(model.shell, self.mesh.spacing, symmetry), model.growing, model.held)

    def _flawed(self, structure: ShellStructure) -> ShellStructure:
        return structure.with_flaw(self.flaw) if self.flaw else structure


def hidden_events(hidden: HiddenModes | None) -> list[Event]:
    return [while_true("hidden", hidden.stable)] if hidden and hidden.classes else []
