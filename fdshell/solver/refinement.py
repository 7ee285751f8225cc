"""The one refinement: measure the error of each direction, and refine the worst until their sum is small.

The errors of the directions add, so each can be measured on a grid that is finer in that direction alone. That is the
combination technique of Griebel, Schneider and Zenger (1992), made adaptive as by Gerstner and Griebel (2003).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from fdshell.cpu.compiled import Floats
from fdshell.model.model import Model
from fdshell.shell.grid import Direction, Grid, Spacing
from fdshell.shell.lines import slip_left
from fdshell.solver.indicator import refined
from fdshell.solver.mesh import RATIOS, Mesh
from fdshell.solver.nodes import first_mesh

# The orders at which the error falls. Round the wall the differences are of sixth order, but yielding is not smooth.
_ORDERS: dict[Direction, float] = {"along": 2.0, "around": 4.0, "through": 2.0}
# The least factor by which one refinement lowers the error. With less, the grids' scatter would hide their trend.
_LEAST_RATE = RATIOS["around"] ** 2  # that of the smallest ratio, at second order
_MOST_LAYERS = 16  # that are refined further
# A buckle above this share of the strength is no more than the approach to the limit. No study backs the value.
OUTLIVED = 0.95
USUAL_TOLERANCE = 0.01  # A looser one ends the refinement sooner, but leaves each path as it is.


class Solved(Protocol):
    """An analysis on one grid."""

    @property
    def mesh(self) -> Mesh: ...

    @property
    def grid(self) -> Grid: ...

    @property
    def load_factor(self) -> float | None:
        """None if it found no answer."""

    @property
    def doubt(self) -> float:
        """The bracket of its limit, as a share of the load."""

    @property
    def yielded(self) -> bool: ...

    @property
    def first_buckle(self) -> float:
        """The share of its load factor at which the wall first buckles locally."""

    def layer_error(self) -> float:
        """The share by which twice the layers would change its load factor."""

    def amplitudes(self) -> list[Floats]:
        """Measures of what its grid had to resolve, each as (rings, points)."""


Run = TypeVar("Run", bound=Solved)


@dataclass
class Refinement(Generic[Run]):
    """The `runs` so far, and the `errors` that they leave, as shares of the load. The last run is the one to show."""

    runs: list[Run] = field(default_factory=list)
    errors: dict[str, float] = field(default_factory=dict)
    load_factor: float | None = None
    out_of_budget: bool = False

    @property
    def error(self) -> float:
        """1 stands for no estimate."""
        return min(sum(self.errors.values()), 1.0) if self.errors else 1.0


def precision_of(model: Model) -> float:
    """The share of the load to which a limit is located."""
    return min(model.settings.tolerance, USUAL_TOLERANCE) / 10


def fineness_of(model: Model) -> float:
    """The factor on the length of steps, whose error is of second order."""
    return model.settings.step * math.sqrt(min(model.settings.tolerance / USUAL_TOLERANCE, 1.0))


def usable(model: Model, error: float) -> bool:
    """Whether there is an answer at all. Above the tolerance it comes with a warning."""
    return error <= 3 * max(model.settings.tolerance, USUAL_TOLERANCE) or (bool(model.given) and error < 1)


def unsettled(found: Refinement[Run]) -> str:
    return (
        f"the grids {'within analysis.budget' if found.out_of_budget else 'tried'} leave an error of {found.error:.1%}"
    )


def coarsest_mesh(model: Model, reverses: bool = False) -> Mesh:
    """The first of the refinement. A count that the case gives is reached in one step."""
    mesh = first_mesh(model, reverses)
    for direction, count in model.given.items():
        coarser = count / RATIOS[direction]
        mesh = mesh.with_count(direction, coarser if coarser >= 2 else 2 * count)  # Two is the fewest that can work.
    return mesh


def nominal_mesh(model: Model) -> Mesh:
    """The first grid, with the counts that the case gives. It shows the size of an analysis before that begins."""
    mesh = first_mesh(model, False)
    for direction, count in model.given.items():
        mesh = mesh.with_count(direction, count)
    return mesh


def nominal_spacing(model: Model) -> Spacing:
    return nominal_mesh(model).spacing


def refine(
    model: Model, found: Refinement[Run], first: Run, solve: Callable[[Mesh, Run], Run], combine: bool = False
) -> None:
    """Fill `found`, from the `first` run on. `solve` makes a run on a finer mesh from a coarser run.

    With `combine`, the load factor is extrapolated (Richardson, 1911), and a finer grid is kept only
    where it changes that by much. Otherwise every finer grid is kept, and the answer is that of the last.
    """
    found.runs.append(first)
    kept, load_factor = first.mesh, first.load_factor
    finest = dict.fromkeys(sorted(_directions(first), key=lambda each: each not in model.given), first)
    gains = dict.fromkeys(finest, 1.0)  # of the load factor on each finest grid, over that on the grid that is kept
    left: dict[Direction, float] = {}  # what further refinement would add to that, as a share
    changes: dict[Direction, float] = {}  # by the last refinement
    while load_factor and (direction := _next(model, found, finest, left)):
        source, given = finest[direction], model.given.get(direction)
        if direction == "through" and not (
            given or direction in left
        ):  # Layers have no unknowns, so this needs no path.
            left[direction] = first.layer_error()
            found.errors[direction] = abs(left[direction])
            continue
        coarser, order = kept.taking(direction, source.mesh), _order(model, direction, first.yielded)
        ratio = max(RATIOS[direction], _LEAST_RATE ** (1 / order))
        if given:
            mesh = coarser.with_count(direction, given)
        else:
            mesh = kept.taking(direction, refined(source.mesh, direction, ratio, source.grid, source.amplitudes()))
        size = source.grid.size * mesh.points / source.mesh.points
        if direction in left and size + sum(run.grid.size for run in found.runs) > model.settings.budget:
            found.out_of_budget = True
            return
        errors, found.errors, found.load_factor = found.errors, {}, None  # A finer grid that fails leaves no answer.
        found.runs.append(run := solve(mesh, found.runs[-1]))
        if not run.load_factor:
            return
        kept, load_factor = coarser, load_factor * gains[direction]
        finest[direction], gains[direction] = run, abs(run.load_factor / load_factor)  # A history has both signs.
        ratio = mesh.count(direction) / coarser.count(direction) if given else ratio
        change, rate = 1 - 1 / gains[direction], ratio**order
        # Once the grid has placed a slip, the error that remains is of second order.
        remaining = max(slip_left(run.grid, direction), 1 / (ratio + 1)) if order == 1 else 1.0
        left[direction] = remaining * change / (rate - 1 or 1.0)
        # From three grids on, the error goes by the order that they show, down to the first (Roache, 1994).
        # Changes of opposite sign enclose the answer, so then the error is at most the last of them.
        if direction in changes:
            shown = changes[direction] / (change or 1.0)
            rate = min(max(abs(shown), 2.0 if shown < 0 else ratio), rate)
        changes[direction] = change
        # A combination rests on the finest run of each direction, and on the one that they are compared with.
        brackets = sum(each.doubt for each in found.runs[-len(RATIOS) if combine else -1 :])
        moved = max(abs(change), _change_of_buckle(found.runs, coarser, gains[direction]))
        found.errors = errors | {direction: remaining * moved / abs(rate - 1 or 1.0), "limit": brackets}
        if given or not combine or moved > precision_of(model) * 10 / len(RATIOS):
            kept, load_factor, gains[direction] = mesh, run.load_factor, 1.0
        extrapolated = [1 + share for each, share in left.items() if combine and _is_regular(model, each)]
        found.load_factor = load_factor * math.prod([*gains.values(), *extrapolated])


def _change_of_buckle(runs: list[Run], coarser: Mesh, gain: float) -> float:
    """Grids that are too coarse for a buckle can agree on the load after it, but not on the load at which it forms."""
    before = min(runs[-2::-1], key=lambda each: len(each.mesh.differs_from(coarser)))
    shares = before.first_buckle, runs[-1].first_buckle
    return abs(1 - shares[0] / shares[1] / gain) if min(shares) < OUTLIVED else 0.0


def _order(model: Model, direction: Direction, yielded: bool = False) -> float:
    """A rib or an opening puts a kink in the field, and differences across a kink are of second order.

    A yielded wall slips along a frame. That is a jump in the field, and differences across it are of first order.
    """
    if yielded and direction != "through" and any(each.frame_depth for each in model.shell.openings):
        return 1.0
    return 2.0 if model.shell.ribs or model.shell.openings else _ORDERS[direction]


def _is_regular(model: Model, direction: Direction) -> bool:
    """Whether to extrapolate. Above the second order, the edge of a yielded zone makes the error change its sign."""
    return direction not in model.given and _order(model, direction) == 2


def _directions(run: Solved) -> list[Direction]:
    """Harmonics need no nodes round the wall, and two layers are exact for a wall that stays elastic."""
    symmetry = run.grid.symmetry
    needed: dict[Direction, bool] = {
        "through": run.yielded,
        "around": not symmetry.waves,
        "along": True,
    }
    return [direction for direction, is_needed in needed.items() if is_needed]


def _next(
    model: Model, found: Refinement[Run], finest: dict[Direction, Run], left: dict[Direction, float]
) -> Direction | None:
    """One that is not measured yet; or the one with the largest error, unless only given counts leave too much."""
    if unmeasured := [direction for direction in finest if direction not in left]:
        return unmeasured[0]
    free = [each for each in left if each not in model.given and finest[each].mesh.layers <= _MOST_LAYERS]
    if sum(found.errors[each] for each in free) + found.errors["limit"] <= model.settings.tolerance:
        return None
    return max(free, key=found.errors.__getitem__, default=None)
