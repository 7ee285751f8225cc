"""One path on one grid: that of a flawed wall, or that of the ideal one with as much symmetry as its failure allows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from fdshell.arrays import on_host
from fdshell.cpu.compiled import Floats
from fdshell.materials.elastic import ACCUMULATED_STRAIN
from fdshell.model.imperfection import summed
from fdshell.model.problem import Problem
from fdshell.path.limits import REAL_FALL, Limit, climb, descend
from fdshell.path.predictor import Guide
from fdshell.path.steps import NoEquilibriumError, Path, Point
from fdshell.shell.description import Field, Loads
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.hidden_modes import HiddenModes
from fdshell.shell.random_field import Waves
from fdshell.shell.structure import ShellStructure
from fdshell.shell.unfolding import lift
from fdshell.solver.backends import make_structure
from fdshell.solver.focus import focus_on, worth_focusing
from fdshell.solver.resources import COSTLY, SLOW, cost_of
from fdshell.structure import State

# A hidden mode may flare up and die down again, but only where the others have lost this much of their stiffness too.
_SOFT = 0.12
# Flops of all the factorizations of a path: from which the next grid takes half a minute, and for a falling branch.
_LONG_PATH, _MOST_FALLING = 1.1e11, 5e10


class HeldLoadError(Exception):
    """The structure fails before the held loads are all on it. The argument is the share of them that it carried."""


@dataclass
class Solution:
    """Follows one grid's path. `precision` is the share of the load to which the limit is located."""

    problem: Problem
    spacing: Spacing
    precision: float
    fineness: float
    on_step: Callable[[Point], None] | None = None
    symmetry: Symmetry | None = None  # to start with, if less than the problem's
    flaw: Waves | None = None
    caution: float = 1.0  # the share of their length that its steps keep where paths may part
    enough: float = math.inf  # the load factor at which a flawed path stops, as the ideal one then governs
    plastic_enough: float = math.inf  # the plastic strain at which it stops, as the path with the full flaw governs
    expected: float = 0.0  # the strength of a coarser grid with this flaw
    branching: bool = True  # whether a wall that has yielded is followed past a bifurcation
    all_phases: bool = True  # whether the flaw may be tried in other phases too
    spread: float = 0.0  # of the strengths with other flaws, above this one
    rivals: Sequence[float] = ()  # the strengths with each phase of the flaw that was tried
    structures: list[ShellStructure] = field(default_factory=list)  # all that it has used; the last is its own
    unstable_class: Symmetry | None = None  # what the mode of the limit needs, if the structure hides it

    def solve(self, guide: Callable[[Grid], Guide] | None = None, sibling: "Solution | None" = None) -> None:
        """A `sibling` differs only in its flaw, and lends its grid and its solver."""
        structure = self._structure(self.symmetry or self.problem.symmetry, sibling)
        self._preload: list[State] = self._apply_held_loads(structure.grid)
        start = self._preload[-1] if self._preload else None
        self.path = Path(structure, self.fineness, start, self.on_step, guide(structure.grid) if guide else None)
        self.path.caution = self.caution
        if self.flaw:
            # It is tested only at its limit, and at the last point two tolerances below.
            self.path.light_below = 1 - 3 * self.problem.case.analysis.tolerance
            self.limit = climb(self.path, self.precision, None, self.enough, True, self._far_enough, self.expected)
            self.path.light_below = 0.0  # The wall may recover from its limit, whose state the result needs.
            return
        self._cut_from: float | None = None  # the strength of a path that was cut back to a hidden mode
        needed = self._climb()
        symmetric = self.load_factor if self._cut_from is None else self._cut_from
        while needed:
            self._release(needed)
            needed = self._climb()
        # A finer grid may just miss the mode that was weaker here, so it had better start with room for it.
        weaker = (self.load_factor or 0.0) < (1 - 5 * self.precision) * (symmetric or 0.0)
        if weaker and not self.problem.symmetry.waves:
            self.symmetry = self.structure.grid.symmetry

    def focus(self) -> None:
        """Let the problem's finer grids crowd their nodes where this one fails."""
        if self.limit.kind == "failed" or not worth_focusing(self.problem, grid := self.structure.grid):
            return
        start, limit = self.path.points[0].state, self.path.points[self.limit.at]
        linear = on_host(start.displacement + limit.load_factor * self.path.first_response)
        last = [point.mode for point in self.path.points[: self.limit.at + 1] if point.mode][-1:]
        modes = [(grid, on_host(mode.shape)) for mode in last]
        focus = focus_on(self.problem, grid, linear, modes, on_host(limit.state.displacement))
        self.problem = replace(self.problem, focus=focus)

    def follow_falling_branch(self, share: float) -> str:
        """Go on down to `share` of the strength, and say how that ended: "done", "recovered", "lost" or "left".

        Twin buckles seldom grow together, so the mirror plane goes once one of them would take over.
        """
        self.path.caution = 1.0  # The strength is known.
        strength, beyond = self.path.points[self.limit.at].load_factor, self.limit.beyond
        floor, reserve = min(share, 1 - REAL_FALL) * strength, 1.02 * strength
        asked = "stop_at" in self.problem.case.analysis.model_fields_set
        released = replace(self.problem, symmetry=self.unstable_class) if self.unstable_class else None
        if not asked and released and cost_of(released, self.spacing).flops > SLOW:
            return "left"
        if not asked and self.costly and not self.unstable_class:
            most = self.structure.factorizations + _MOST_FALLING / cost_of(self.problem, self.spacing).flops
            outcome = descend(
                self.path, beyond, floor, strength, lambda _: self.structure.factorizations < most, reserve
            )
            return outcome.replace("hidden", "done")
        if self.unstable_class:
            if share == 1:
                return "done"
            self._release(self.unstable_class)
            again = climb(self.path, self.precision, target=(1 + 5 * self.precision) * strength, branching=False)
            if again.kind in ("target", "failed"):
                return "lost"
            beyond = again.beyond
        symmetry = self.structure.grid.symmetry
        if share < 1 and symmetry.mid_length and not self.problem.case.analysis.mirror and (hidden := self.hidden()):

            def stable(state: State) -> bool:
                return not hidden.needed_symmetry(state, [replace(symmetry, mid_length=-1)])

            outcome = descend(self.path, beyond, floor, strength, stable, reserve)
            if outcome != "hidden":
                return outcome
            self._release(replace(symmetry, mid_length=0))
            beyond = None
        return descend(self.path, beyond, floor, strength, reserve=reserve)

    @property
    def structure(self) -> ShellStructure:
        return self.structures[-1]

    @property
    def costly(self) -> bool:
        return cost_of(self.problem, self.spacing).flops > COSTLY

    @property
    def fine_enough_unasked(self) -> bool:
        """Whether the next grid would take so long that it waits for the user to give a tolerance."""
        work = self.structure.factorizations * cost_of(self.problem, self.spacing).flops
        return work > _LONG_PATH and "tolerance" not in self.problem.case.analysis.model_fields_set

    @property
    def load_factor(self) -> float | None:
        return None if self.limit.kind == "failed" else self.path.points[self.limit.at].load_factor

    @property
    def flaw_shape(self) -> Field | None:
        """The flaw of this path, outward, at the case's own heights and angles."""
        return summed([self.flaw] if self.flaw else [], -self.problem.turn)

    def plastic_strain(self, state: State | None = None) -> float:
        """The largest in the wall, in yield strains; at the limit unless another `state` is given."""
        wall, state = self.structure.wall, state or self.path.points[self.limit.at].state
        rings = wall.states(on_host(state.memory[: wall.memory_size]))[:, ACCUMULATED_STRAIN]
        largest = rings.reshape(len(rings), len(wall.strake), -1).max(axis=(0, 2))
        return float((largest / self.problem.shell.yield_strains[wall.strake]).max())

    def hidden(self, structure: ShellStructure | None = None) -> HiddenModes | None:
        """The modes that the symmetry hides, if they are to be tested."""
        analysis = self.problem.case.analysis
        tested = analysis.symmetry == "auto" and analysis.theory == "shell"
        return HiddenModes(structure or self.structure, analysis.mirror) if tested else None

    def build(self, grid: Grid, growing: Loads, held: Loads) -> ShellStructure:
        return make_structure(self.problem, grid, growing, held)

    def _flawed(self, structure: ShellStructure) -> ShellStructure:
        return structure.with_flaw(self.flaw) if self.flaw else structure

    def _structure(self, symmetry: Symmetry, sibling: "Solution | None" = None) -> ShellStructure:
        problem = self.problem
        if sibling:
            self._ideal: ShellStructure = sibling._ideal
        else:
            self._ideal = self.build(Grid(problem.shell, self.spacing, symmetry), problem.growing, problem.held)
        self.structures.append(self._flawed(self._ideal))
        return self.structure

    def _apply_held_loads(self, grid: Grid) -> list[State]:
        if self.problem.held == Loads():
            return []
        structure = self._flawed(self.build(grid, self.problem.held, Loads()))
        path, hidden = Path(structure, self.fineness), self.hidden(structure)
        limit = climb(path, self.precision, hidden.stable if hidden else None, target=1.0)
        if limit.kind == "failed":
            raise NoEquilibriumError
        if limit.kind != "target":
            raise HeldLoadError(path.points[limit.at].load_factor)
        return [point.state for point in path.points]

    def _climb(self) -> Symmetry | None:
        """Find the limit. If a hidden mode comes first, stop short of it, and return the symmetry that it needs."""
        hidden, far_enough = self.hidden(), self._far_enough
        if not (hidden and self.structure.grid.symmetry.waves):  # Harmonics are cheap enough to test at every step.
            self.limit = climb(self.path, self.precision, None, math.inf, self.branching, far_enough)
            if not hidden or not (unstable := self._first_unstable(hidden)):
                return None
            (count, needed), self._cut_from = unstable, self.load_factor or 0.0
            yielded, self.path = self.structure.has_yielded(self.path.points[count].state), self.path.cut(count)
            if yielded and self.branching:
                return needed
        self.limit = climb(self.path, self.precision, hidden.stable, math.inf, self.branching, far_enough)
        if self.limit.kind != "hidden" or not self.limit.beyond:
            return None
        room = hidden.needed_symmetry(self.limit.beyond.state)
        branches = self.branching and self.structure.has_yielded(self.path.last.state)
        if room and branches and room.waves == self.problem.symmetry.waves:
            return room
        # An elastic bifurcation is the strength. So is one into lobes, as their number cannot change on the way.
        self.limit, self.unstable_class = Limit("bifurcation", self.limit.at), room
        return None

    def _far_enough(self, state: State) -> bool:
        return math.isfinite(self.plastic_enough) and self.plastic_strain(state) >= self.plastic_enough

    def _first_unstable(self, hidden: HiddenModes) -> tuple[int, Symmetry] | None:
        """The first point up to the limit at which a hidden mode is unstable, and the symmetry that this needs."""
        points = self.path.points[: self.limit.at + 1]
        for count, point in enumerate(points):
            if (point.softness < _SOFT or point is points[-1]) and (needed := hidden.needed_symmetry(point.state)):
                failed = hidden.found_unstable(point.state)
                while count > 1 and (earlier := hidden.needed_symmetry(points[count - 1].state, failed)):
                    count, needed = count - 1, earlier
                return (count, needed) if count else None
        return None

    def _release(self, symmetry: Symmetry) -> None:
        self.path = self.path.replayed(*self._with_room_for(symmetry))

    def _with_room_for(self, symmetry: Symmetry) -> tuple[ShellStructure, State | None, Callable[[Floats], Floats]]:
        """A structure with less symmetry, its state under the held loads, and the map to its unknowns."""
        source = self.structure.grid
        structure = self._structure(symmetry)
        lifted, start = lift(source, structure.grid), None
        for number, state in enumerate(self._preload):
            start = self._preload[number] = structure.evaluate(
                lifted(state.displacement), 0.0, start or structure.unloaded()
            )
        return structure, start, lifted
