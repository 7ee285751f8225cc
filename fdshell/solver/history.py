"""A prescribed history, on grids refined until they agree."""

import contextlib
import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fdshell.cpu.compiled import Floats
from fdshell.model.model import Model
from fdshell.path.continuation import NoEquilibriumError
from fdshell.path.events import Kind, Limit, deformation
from fdshell.path.limits import drive
from fdshell.path.points import Point
from fdshell.shell.unfolding import displacement_fields
from fdshell.solver.mesh import RATIOS, Mesh
from fdshell.solver.progress import Progress, tell
from fdshell.solver.refinement import Refinement, coarsest_mesh, fineness_of, refine
from fdshell.solver.solution import Solution, hidden_events

LOOP_TOLERANCES = 3.0  # The loops may differ by this multiple of the tolerance. Past a peak they converge slowly.
# A folding wall leaves the 2-D shell's range early, and its load then drifts low. It goes on, with a warning, so far.
SHELL_OVERRUN = 2.5
_STROKE_STEP = 0.7  # The errors of the steps add up along a stroke, and again where it is reversed.
_JUMP = 0.01  # a fall of the load, with the travel held, over the load at first yield
_JUMP_SLACK = 0.02  # of the way so far
_EVEN = 1e-3  # A shape that differs less from its mirror image looks symmetric. Rounding leaves under the cube of it.


def stops_of(turning_points: tuple[float, ...]) -> list[tuple[float, bool]]:
    """Where the path must have a point, and whether a cycle ends there.

    A cycle ends where the deformation, going its first way again, is nearest to zero.

    >>> stops_of((2.0, -2.0, 3.0, 1.0, 4.0))
    [(2.0, False), (-2.0, False), (0.0, True), (3.0, False), (1.0, True), (4.0, True)]
    """
    stops: list[tuple[float, bool]] = []
    first, returned = math.copysign(1.0, next(filter(None, turning_points))), False
    legs = [(start, end) for start, end in pairwise((0.0, *turning_points)) if start != end]
    for (start, end), (_, following) in zip(legs, [*legs[1:], (0.0, legs[-1][0])], strict=True):
        if first * (end - start) < 0:
            returned = True
        elif returned and first * start >= 0:
            stops[-1], returned = (start, True), False
        elif returned and first * end > 0:
            stops.append((0.0, True))
            returned = False
        elif returned and first * (following - end) < 0:
            stops.append((end, True))
            returned = False
            continue
        stops.append((end, False))
    return [*stops[:-1], (stops[-1][0], True)]


@dataclass(eq=False)
class HistorySolution(Solution):
    """Follows a history on one grid. Its `limit` is its largest load. The lists hold numbers of points."""

    step: float = 1.0  # a factor on the length of its steps
    outcome: Kind = "failed"
    reached: list[int] = field(default_factory=list)  # at each stop
    cycle_ends: list[int] = field(default_factory=list)
    bifurcations: list[int] = field(default_factory=list)
    jumps: list[int] = field(default_factory=list)
    left_range_at: int | None = None
    released_at: int | None = None  # after which the wall lost the symmetry that it began with

    @property
    def fineness(self) -> float:
        return self.step * fineness_of(self.model)

    def follow(self, stops: list[tuple[float, bool]], report: Progress, number: int) -> "HistorySolution":
        """`stops` are travels of the growing loads from where the held ones left them."""
        path, hidden, departures = self.start(), self.hidden(), dict[int, Limit]()
        whole = sum(abs(end - begin) for begin, end in pairwise([0.0, *(travel for travel, _ in stops)]))
        pattern = self.structure.unloaded().load
        origin = float(pattern @ path.last.state.displacement)
        self.travels, done = [0.0], 0.0
        self.flexibility = path.last.flexibility

        def on_step(point: Point) -> None:
            nonlocal done
            self.travels.append(float(pattern @ point.state.displacement) - origin)
            if self.left_range_at is None and self.structure.range_used(point.state) >= 1:
                self.left_range_at = len(self.travels) - 1
            done += abs(self.travels[-1] - self.travels[-2])
            tell(report, number, self.mesh, min(done / whole, 1.0))

        def go_to(travel: float) -> Limit:
            ends = [deformation(self.path, SHELL_OVERRUN if self.model.settings.theory == "shell" else 1.0)]
            return drive(self.path, pattern, origin + travel, self.precision, ends + hidden_events(hidden), departures)

        path.on_step = on_step
        for travel, ends_cycle in stops:
            limit = go_to(travel)
            if (
                hidden
                and limit.kind == "hidden"
                and limit.beyond
                and (needed := hidden.needed_symmetry(limit.beyond.state))
            ):
                # The wall is now free to turn its lobes about the axis, which a further test would take for buckling.
                self.released_at, hidden = len(self.path.points) - 1, None
                self.release(needed)
                pattern = self.structure.unloaded().load
                limit = go_to(travel)
            self.outcome = limit.kind
            if limit.kind != "target":
                break
            self.reached.append(len(self.path.points) - 1)
            self.cycle_ends += self.reached[-1:] * ends_cycle
        self._sort(departures)
        if self.outcome in ("target", "deformation"):
            self.limit = self._strongest()
        return self

    def _sort(self, departures: dict[int, Limit]) -> None:
        """A departure with no fall of the load is a bifurcation, unless the iteration has just left at the same one."""
        loads = self.load_factors
        for at in departures:
            onward = math.copysign(1.0, self.travels[at] - self.travels[at - 1])
            if onward * (loads[at - 1] - loads[at]) > _JUMP * self.path.metric.load_factor:
                self.jumps.append(at)
            elif departures.keys().isdisjoint(range(at - 4, at)):
                self.bifurcations.append(at)
        if (parted := self._mirror_lost_at()) and parted < min(departures, default=math.inf) - 1:
            self.bifurcations.insert(0, parted)

    def _mirror_lost_at(self) -> int | None:
        """Twin buckles part at their peak, and one step can land on the new branch without an unstable point."""
        if self.grid.symmetry.mid_length:
            return None
        radial = (displacement_fields(self.grid, point.state.displacement)[2] for point in self.path.points[1:])
        uneven = (abs(each - each[::-1]).max() / (abs(each).max() or 1.0) for each in radial)
        if next(uneven, 1.0) > _EVEN**3:
            return None
        return next((at for at, share in enumerate(uneven, 2) if share > _EVEN), None)

    def _strongest(self) -> Limit:
        """The largest moment, shear or compression; the largest tension if there is no compression."""
        loads = self.load_factors
        at = int(abs(loads).argmax())
        if self.model.growing.force and loads.max() > math.ulp(1e9) * abs(loads[at]):
            at = int(loads.argmax())
        return Limit("peak", at, float(loads[at]), self.precision * abs(float(loads[at])))

    def amplitudes(self) -> list[Floats]:
        """A history buckles at many places, and all of them show at its end."""
        return [*super().amplitudes(), self.plastic_strain(self.path.last.state)]

    @property
    def yielded(self) -> bool:
        return self.structure.has_yielded(self.path.last.state)

    @property
    def load_factors(self) -> Floats:
        return np.array([point.load_factor for point in self.path.points])

    @property
    def way(self) -> Floats:
        """The travel up to each point, both ways together."""
        return np.cumsum(abs(np.diff(self.travels, prepend=0.0)))


def follow_history(model: Model, found: Refinement[HistorySolution], report: Progress) -> float:
    """Fill `found`, and return the error of the loops, as a share of the strength. Raises HeldLoadError."""
    loads = model.growing
    unit = loads.shear or loads.moment * math.pi / 180 or loads.force * model.shell.length
    stops = [(unit * value, ends_cycle) for value, ends_cycle in stops_of(model.turning_points)]
    legs = np.diff(model.turning_points, prepend=0.0)
    first = coarsest_mesh(model, reverses=legs.min() < 0)
    step = _STROKE_STEP ** (1 + (legs.min() < 0 < legs.max()))

    def solve(mesh: Mesh, coarser: HistorySolution | None = None) -> HistorySolution:
        """Steps shorten with the cells along the axis, so that the error of that direction holds theirs too."""
        shorter = math.sqrt(RATIOS["along"] * first.count("along") / mesh.count("along"))
        return HistorySolution(model, mesh, step=step * shorter).follow(stops, report, len(found.runs))

    with contextlib.suppress(NoEquilibriumError):
        refine(model, found, solve(first), solve)
    if not found.load_factor:
        return 1.0
    last_changes = {fine.mesh.differs_from(coarse.mesh): (coarse, fine) for coarse, fine in pairwise(found.runs)}
    return math.hypot(*(_loop_distance(*pair) for pair in last_changes.values())) + found.runs[-1].precision


def _loop_distance(coarse: HistorySolution, fine: HistorySolution) -> float:
    way = coarse.way[coarse.way <= fine.way[-1] * (1 + 1e-9)]
    # A jump that comes a little sooner on one grid is no error of its own height.
    slack = _JUMP_SLACK * bool(coarse.jumps or fine.jumps)
    near = np.interp(np.outer([1 - slack, 1, 1 + slack], way), fine.way, fine.load_factors)
    loads = coarse.load_factors[: len(way)]
    return float(abs(loads - loads.clip(near.min(axis=0), near.max(axis=0))).max()) / abs(fine.limit.load_factor)
