"""The strength: the lowest load at which a flaw's path loses its stability or ends its range, on refined grids."""

import contextlib
import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from fdshell.model.model import Model
from fdshell.path.continuation import NoEquilibriumError, Path
from fdshell.path.limits import Descent, climb, descend
from fdshell.shell.grid import Symmetry
from fdshell.solver.flaws import flaws_of
from fdshell.solver.mesh import Mesh
from fdshell.solver.progress import Progress, step_reporter
from fdshell.solver.refinement import USUAL_TOLERANCE, Refinement, coarsest_mesh, refine
from fdshell.solver.solution import HeldLoadError, Solution
from fdshell.structure import State

_LOBES_PART = 3.0  # times the precision. Equal lobes always part near their peak, and that costs less than this.
_STIFFER = 2.0  # A smaller rise of the softness may be the error of its two iterations.
# Of the softest mode's first stiffness. It is judged from one buckled cone, which keeps under 0.01, and from no study.
_NEUTRAL = 0.015
_RESERVE = 0.02  # of the strength. A buckled wall that carries so much more has recovered.


@dataclass(eq=False)
class Strength(Solution):
    """A path to its limit."""

    spread: float = 0.0  # of the strengths with the other flaws, above this one
    needed: Symmetry | None = None  # what the mode of the limit needs, if the grid's symmetry hides it

    def solve(self, sibling: "Strength | None" = None, target: float = math.inf) -> "Strength":
        """The modes that a symmetry hides are tested at each step, but for those of a flawed half ring."""
        self.start(sibling)
        while True:
            hidden = None if self.flaw and not self.grid.symmetry.waves else self.hidden()
            self.limit = climb(self.path, self.precision, self.limits_on(self.structure, hidden), target)
            if not (hidden and self.limit.kind == "hidden" and self.limit.beyond):
                return self
            needed = hidden.needed_symmetry(self.limit.beyond.state)
            if not (needed and self.yielded and needed.waves == self.grid.symmetry.waves):
                # An elastic bifurcation is the strength. So is one into lobes, whose number cannot change on the way.
                self.limit, self.needed = self.limit._replace(kind="bifurcation", beyond=None), needed
                return self
            self.release(needed)

    @property
    def first_buckle(self) -> float:
        """All but the load that is gained while a mode has next to no stiffness, and the wall as a whole is stiff.

        A brief loss of stiffness counts for little, so it does not matter whether a step lands on it.
        """
        points = [each for each in self.path.points[: self.limit.at + 1] if each.softness is not None]
        stiff = 2 * self.path.points[0].flexibility
        neutral = [
            (each.load_factor, int((each.softness or 0) < _NEUTRAL and each.flexibility < stiff)) for each in points
        ]
        gained = sum((high - low) * (was + stays) / 2 for (low, was), (high, stays) in pairwise(neutral))
        return 1 - gained / self.limit.load_factor

    def wider_symmetry(self) -> Symmetry | None:
        """That which a flaw should have instead, where it has left out a mode that matters.

        An axisymmetric wall that bifurcates before any yield does so whatever its flaws. A mode across the mirror
        plane can cost no more than the load that is left when it turns unstable.
        """
        own = self.model.symmetry
        if own.lobes > 1:
            return None if self._all_lobes_fail_alike() else replace(own, lobes=1)
        if not (self.flaw and self.load_factor):
            return None
        if own.waves:
            return replace(own, meridian=1, waves=()) if self.needed and self.yielded else None
        if not (own.meridian and (hidden := self.hidden())):
            return None
        stable = all(map(hidden.stable, _least_stable(self.path, (1 - USUAL_TOLERANCE) * self.load_factor)))
        return None if stable else replace(own, meridian=0)

    def _all_lobes_fail_alike(self) -> bool:
        """Whether the whole wall is stable up to the limit of one lobe."""
        if not self.load_factor:
            return False
        whole = copy.copy(self)
        whole.structures = [self.structure]
        whole.release(replace(self.grid.symmetry, lobes=1))
        hidden = whole.hidden()
        return all(
            not whole.structure.factor(state, rate=True) and (hidden is None or hidden.stable(state))
            for state in _least_stable(whole.path, (1 - _LOBES_PART * self.precision) * self.load_factor, self.path)
        )

    def follow_falling_branch(self) -> Descent:
        """Go on down to the share of the strength that the case asks for, with room for one buckle to take over."""
        settings, own, beyond = self.model.settings, self.grid.symmetry, self.limit.beyond
        strength = self.path.points[self.limit.at].load_factor
        if self.limit.kind == "deformation" or (settings.stop_at == 1 and (self.needed or not beyond)):
            return "done"
        room = self.needed or own
        if self.hidden() and not settings.mirror:
            room = replace(room, mid_length=0)
        if room != own:
            self.release(room)
            if self.needed or beyond:  # Its bifurcation lies within the next step.
                again = climb(self.path, self.precision, target=(1 + _RESERVE) * strength, branching=False)
                if again.kind in ("target", "failed"):
                    return "lost"
                beyond = again.beyond
        floor, ceiling = min(settings.stop_at, 1 - self.precision) * strength, (1 + _RESERVE) * strength
        return descend(self.path, beyond, floor, ceiling, branching=not self.flaw)


def _least_stable(path: Path, highest: float, measured: Path | None = None) -> Iterator[State]:
    """The state at the `highest` load, and the softest before it if the wall stiffened again from there."""
    yield path.state_at_load(highest)
    softness = [each.softness or 0.0 for each in (measured or path).points if each.load_factor < highest]
    if softness[-1] > _STIFFER * min(softness):
        yield path.state_at(softness.index(min(softness)))


def find_strength(model: Model, found: Refinement[Strength], report: Progress) -> None:
    """Fill `found`, which keeps what there is if that fails. Raises HeldLoadError."""

    def finer(mesh: Mesh, coarser: Strength) -> Strength:
        on_step = step_reporter(report, len(found.runs), mesh, coarser.load_factor)
        return Strength(coarser.model, mesh, coarser.flaw, on_step, spread=coarser.spread).solve()

    with contextlib.suppress(NoEquilibriumError):
        first = weakest(model, report)
        refine(first.model, found, first, finer, combine=True)


def _first_path(model: Model, report: Progress, enough: float = math.inf) -> Strength:
    """On the first grid, with the first flaw, and with the most symmetry that leaves out no mode that matters."""
    mesh = coarsest_mesh(model)
    run = Strength(model, mesh, flaws_of(model)[0], step_reporter(report, 0, mesh)).solve(target=enough)
    symmetry = run.limit.kind != "target" and run.wider_symmetry()
    return _first_path(replace(model, symmetry=symmetry), report, enough) if symmetry else run


def weakest(model: Model, report: Progress) -> Strength:
    """The path that governs on the first grid."""
    first = _first_path(model, report)
    others = flaws_of(first.model)[1:]
    runs = [first, *(Strength(first.model, first.mesh, flaw, first.on_step).solve(first) for flaw in others)]
    lowest = min(runs, key=lambda run: run.load_factor or math.inf)
    if lowest.load_factor:
        lowest.spread = max(run.load_factor or 0.0 for run in runs) / lowest.load_factor - 1
    lowest.structures[:0] = [each for run in runs if run is not lowest for each in run.structures]
    return lowest


def rough_strength(model: Model, report: Progress, enough: float = math.inf) -> float | None:
    """The load factor on the first grid alone, with one flaw; or `enough`, as soon as the wall carries that."""
    with contextlib.suppress(NoEquilibriumError, HeldLoadError):
        return _first_path(model, report, enough).load_factor
    return None
