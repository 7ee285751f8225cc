"""The plastic limit load by small-displacement theory: the Eurocode's MNA.

A limit load does not depend on Young's modulus, and every geometric term falls in proportion to it. So the ordinary
shell, made of a very stiff steel that does not harden, is the geometrically linear one.
"""

import contextlib
from dataclasses import replace
from typing import NamedTuple

from fdshell.errors import AnalysisError
from fdshell.materials.laws import bilinear_law
from fdshell.model.model import Model
from fdshell.path.continuation import NoEquilibriumError, Path
from fdshell.path.events import Limit
from fdshell.path.limits import flow
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid
from fdshell.shell.structure import ShellStructure
from fdshell.solver.backends import guarding_gpu, make_structure
from fdshell.solver.mesh import Mesh
from fdshell.solver.progress import Progress, step_reporter
from fdshell.solver.refinement import Refinement, coarsest_mesh, refine, unsettled, usable
from fdshell.solver.resources import prepared
from fdshell.solver.solution import HeldLoadError, Solution

_STIFFENING = 1e14
# As a share of that modulus. It keeps the tangent regular on the plateau, and adds 0.01 % at 1e5 yield strains.
_HARDENING = 1e-9


class PlasticLimit(NamedTuple):
    load_factor: float
    error_estimate: float


@guarding_gpu
def plastic_limit(model: Model, report: Progress = lambda stage, fraction: None) -> PlasticLimit:
    """The factor on the growing loads at which an ideal wall becomes a mechanism. Raises AnalysisError."""
    model = _nearly_rigid(model)
    found = Refinement[Solution]()

    def solve(mesh: Mesh, coarser: Solution | None = None) -> Solution:
        on_step = step_reporter(report, len(found.runs), mesh, coarser.load_factor if coarser else None)
        run = _Plateau(model, mesh, None, on_step)
        run.limit = flow(run.start(), run.precision)
        return run

    try:
        with prepared(report, model, exact=True), contextlib.suppress(NoEquilibriumError):
            refine(model, found, solve(coarsest_mesh(model)), solve, combine=True)
    except HeldLoadError as error:
        raise AnalysisError(f"the held loads alone cause collapse, at {error.args[0]:.3g} of their value") from None
    if not found.load_factor:
        raise AnalysisError("the load did not level off")
    if not usable(model, found.error):
        raise AnalysisError(unsettled(found))
    return PlasticLimit(float(found.load_factor), float(found.error))


def _nearly_rigid(model: Model) -> Model:
    strakes = []
    for strake in model.shell.strakes:
        modulus, poisson_ratio = _STIFFENING * strake.law.constants[0], strake.law.constants[1]
        law = bilinear_law(modulus, poisson_ratio, strake.yield_stress, _HARDENING * modulus, kinematic=False)
        strakes.append(replace(strake, law=law))
    return replace(model, shell=replace(model.shell, strakes=tuple(strakes), logarithmic=False), buckles=False)


class _Plateau(Solution):
    """Limit analysis is a convex problem: it has no branches, and a symmetric case has a symmetric mechanism."""

    def build(self, grid: Grid, growing: Loads, held: Loads) -> ShellStructure:
        return make_structure(self.model, grid, growing, held, exact=True)  # The plateau is all but singular.

    def apply_held_loads(self, path: Path, structure: ShellStructure) -> Limit:
        return flow(path, self.precision, 1.0)
