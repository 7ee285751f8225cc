"""The plastic limit load by small-displacement theory: the Eurocode's MNA.

A limit load does not depend on Young's modulus, and every geometric term falls in proportion to it. So the ordinary
shell, made of a very stiff steel that does not harden, is the geometrically linear one.
"""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

from fdshell.case import Case
from fdshell.errors import AnalysisError
from fdshell.materials.laws import bilinear_law
from fdshell.model.problem import Problem, problem_of
from fdshell.path.limits import Limit
from fdshell.path.steps import NoEquilibriumError, Path
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver.backends import guarding_gpu, make_structure
from fdshell.solver.convergence import agree, error_estimate, refine, unsolved
from fdshell.solver.ladder import Level, usable
from fdshell.solver.progress import Progress
from fdshell.solver.resources import prepared
from fdshell.solver.solution import HeldLoadError, Solution

_STIFFENING = 1e14
# As a share of that modulus. It keeps the tangent regular on the plateau, and adds 0.01 % at 1e5 yield strains.
_HARDENING = 1e-9
_MOST_STEPS = 300
_STALLED = 1e-3  # step, as a share of the path so far
# The load of a convex problem never falls. A step that loses this share only seemed to converge, on a level tangent.
_FALSE_FALL = 0.01


class PlasticLimit(NamedTuple):
    load_factor: float
    error_estimate: float


@guarding_gpu
def plastic_limit(case: Case, report: Progress = lambda stage, fraction: None) -> PlasticLimit:
    """The factor on the growing loads at which the perfect wall becomes a mechanism. Raises AnalysisError."""
    problem = _nearly_rigid(problem_of(case.replace({"imperfection": None, "weld": None})))
    solutions: list[_Plateau] = []

    def solve(problem: Problem, level: Level) -> _Plateau:
        solution = unsolved(_Plateau, problem, level, report, solutions[-1].load_factor if solutions else None)
        solution.flow()
        return solution

    try:
        with prepared(report, problem, exact=True):
            refine(problem, solutions, solve, lambda: agree(solutions))
    except HeldLoadError as error:
        raise AnalysisError(f"the held loads alone cause collapse, at {error.args[0]:.3g} of their value") from None
    if (estimate := error_estimate(solutions)) >= 1:
        raise AnalysisError("the load did not level off")
    if not usable(case, estimate):
        raise AnalysisError(f"the finest grids tried still differ by {estimate:.1%}")
    return PlasticLimit(float(solutions[-1].load_factor or 0.0), float(estimate))


def _nearly_rigid(problem: Problem) -> Problem:
    strakes = []
    for strake in problem.shell.strakes:
        modulus, poisson_ratio = _STIFFENING * strake.law.constants[0], strake.law.constants[1]
        law = bilinear_law(modulus, poisson_ratio, strake.yield_stress, _HARDENING * modulus, kinematic=False)
        strakes.append(replace(strake, law=law))
    return replace(problem, shell=replace(problem.shell, strakes=tuple(strakes), logarithmic=False))


class _Plateau(Solution):
    """Limit analysis is a convex problem: it has no branches, and a symmetric case has a symmetric mechanism."""

    def build(self, grid: Grid, growing: Loads, held: Loads) -> ShellStructure:
        return make_structure(self.problem, grid, growing, held, exact=True)  # The plateau is all but singular.

    def flow(self) -> None:
        structure, start = self._structure(self.problem.symmetry), None
        if self.problem.held != Loads():
            held = Path(self.build(structure.grid, self.problem.held, Loads()), self.fineness)
            if (ending := self._flow(held, 1.0)) == "peak":
                raise HeldLoadError(held.last.load_factor)
            if ending == "failed":
                raise NoEquilibriumError
            start = held.last.state
        self.path = Path(structure, self.fineness, start, self.on_step)
        self.limit = Limit(self._flow(self.path), len(self.path.points) - 1)

    def _flow(self, path: Path, target: float = math.inf) -> Literal["peak", "target", "failed"]:
        """Go on to `target`, or until the last doubling of the deformation added less load than the precision.

        The load nears its limit at least as fast as 1/deformation, so that is also about what it still lacks.
        """
        step = path.next_step()
        for _ in range(int(_MOST_STEPS / min(self.fineness, 1))):
            last = path.last
            if last.load_factor + step * last.slope >= target and path.reach(target):
                return "target"
            point = path.attempt(step, with_mode=False)
            if point is None or not (1 - _FALSE_FALL) * last.load_factor <= point.load_factor <= target:
                step *= 0.35
                # Where a whole strake flows at once, no one mechanism leads, and the path ends on a level tangent.
                level = abs(last.slope) * last.position < self.precision * last.load_factor
                if level and step < _STALLED * last.position:
                    return "peak"
                continue
            path.accept(point)
            # The slope would mislead: the tangent of a long plastic step is far too soft.
            halfway = next(each for each in reversed(path.points) if each.position <= point.position / 2)
            if abs(point.load_factor - halfway.load_factor) < self.precision * point.load_factor:
                return "peak"
            step = path.next_step()
        return "failed"
