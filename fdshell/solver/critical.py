"""The elastic buckling modes on one grid."""

import math
from dataclasses import replace

from fdshell.errors import AnalysisError
from fdshell.linalg.eigen import null_vector
from fdshell.materials.laws import elastic_law
from fdshell.model.problem import Focus, Problem
from fdshell.path.limits import climb
from fdshell.path.steps import NoEquilibriumError, Path
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.mode_classes import ModeClass, hidden_symmetries, most_waves
from fdshell.shell.prestress import Prestress
from fdshell.shell.spectrum import Eigenmode, MissedModeError, Spectrum
from fdshell.shell.structure import ShellStructure
from fdshell.solver.focus import focus_on, worth_focusing
from fdshell.solver.resources import solver_for
from fdshell.structure import State

# Linear theory has eigenvalues even in tension, at strains that mean nothing. None is sought beyond this strain.
MOST_STRAIN = 0.25
_HELD_BUCKLE = "the held loads and the weld stress alone buckle the wall"


def made_elastic(problem: Problem) -> Problem:
    """The yield stress stays only to set the stress of the seams."""
    strakes = tuple(
        replace(
            strake,
            law=elastic_law(*strake.law.constants[:2]),
            yield_stress=strake.yield_stress if problem.shell.seams else math.inf,
        )
        for strake in problem.shell.strakes
    )
    return replace(problem, shell=replace(problem.shell, strakes=strakes, logarithmic=False))


class Critical:
    """Finds the modes of an elastic problem. Raises AnalysisError, with the reason, where it cannot."""

    def __init__(self, problem: Problem, spacing: Spacing, prebuckling: str) -> None:
        self._problem, self._prebuckling = problem, prebuckling
        self.grid = Grid(problem.shell, spacing, problem.symmetry)
        self._structure = self._built(problem.growing, problem.held)
        self.prestress = Prestress(self._structure, membrane=prebuckling == "membrane")
        self._most = MOST_STRAIN / self.prestress.strain_rate()
        self._waves = most_waves(self.grid)
        self.steps = 0
        self._spectra: list[Spectrum] = []

    @property
    def factorizations(self) -> int:
        return self._structure.factorizations + sum(spectrum.factorizations for spectrum in self._spectra)

    @property
    def evaluations(self) -> int:
        return self._structure.evaluations

    def modes(self, wanted: int, guess: float | None) -> list[Eigenmode]:
        """In rising order. `guess` is the first load factor on another grid, and only saves time."""
        while True:
            spectrum = self._spectrum(self._structure)
            try:
                nonlinear = self._prebuckling == "nonlinear"
                modes = self._along_the_path(spectrum, wanted) if nonlinear else self._linear(spectrum, wanted, guess)
            except NoEquilibriumError:
                raise AnalysisError("the state before buckling could not be found") from None
            except MissedModeError:
                raise AnalysisError("the modes found are not those that the Sturm count shows") from None
            # Tension along the axis can drive the lobes beyond any usual number.
            if all(max(mode.grid.symmetry.waves, default=0) < 0.8 * self._waves for mode in modes):
                return modes
            self._waves *= 2

    def focus(self, modes: list[Eigenmode]) -> Focus | None:
        """Where a finer grid needs its nodes for the first of these."""
        linear = self.prestress.displacement(modes[0].load_factor) if modes else None
        if linear is None or not worth_focusing(self._problem, self.grid):
            return self._problem.focus
        return focus_on(self._problem, self.grid, linear, [(modes[0].grid, modes[0].displacement)])

    def _built(self, growing: Loads, held: Loads) -> ShellStructure:
        return ShellStructure(self.grid, growing, held, solver_for(self._problem.case.analysis.solver, self.grid))

    def _spectrum(self, structure: ShellStructure) -> Spectrum:
        analysis = self._problem.case.analysis
        hidden: list[Symmetry] = []
        if analysis.symmetry == "auto":
            hidden = hidden_symmetries(self.grid, analysis.mirror, self._waves * (analysis.theory == "shell"))
        self._spectra.append(Spectrum(structure, hidden))
        return self._spectra[-1]

    def _linear(self, spectrum: Spectrum, wanted: int, guess: float | None) -> list[Eigenmode]:
        pencil, shell = self.prestress.pencil(), self.grid.shell
        if (self._problem.held != Loads() or shell.seams) and spectrum.count(pencil.constant):
            raise AnalysisError(_HELD_BUCKLE)
        classical = 0.6 * float(self.grid.thickness.min()) / shell.radius * self._most / MOST_STRAIN
        return spectrum.lowest(pencil, wanted, guess or classical, self._most)

    def _along_the_path(self, spectrum: Spectrum, wanted: int) -> list[Eigenmode]:
        """Follow the unbuckled path through one bifurcation after another, for as long as it is stable in itself."""
        structure, analysis = self._structure, self._problem.case.analysis
        path, passed = Path(structure, analysis.step, self._under_held_loads()), 0
        modes: list[Eigenmode] = []
        while passed < wanted:

            def no_new_mode(state: State, passed: int = passed) -> bool:
                return spectrum.count(structure.moduli(state, False)) <= passed

            limit = climb(path, analysis.tolerance / 10, no_new_mode, branching=False)
            self.steps, last = len(path.points) - 1, path.points[limit.at].state
            before = structure.moduli(last, False)
            if limit.kind == "peak":
                own = ModeClass(structure, self.grid.symmetry)
                shape = null_vector(own.solver, own.stiffness(before), own.stiffness(self.prestress.pencil().constant))
                return [*modes, Eigenmode(last.load_factor, self.grid, shape)]
            if limit.beyond is None:
                break
            after = structure.moduli(limit.beyond.state, False)
            found = spectrum.between(before, after, last.load_factor, limit.beyond.load_factor)
            # This step may begin short of modes that the last one ended beyond.
            new = found[passed - spectrum.count(before) :]
            modes, passed = modes + new, passed + len(new)
            if limit.kind != "hidden" or not new:
                break
        if not modes:
            self._require_no_buckling(spectrum, limit.kind, last.load_factor)
        return modes[:wanted]

    def _require_no_buckling(self, spectrum: Spectrum, ending: str, load_factor: float) -> None:
        """A path that leaves the theory's range has not shown that nothing buckles, unless membrane theory agrees."""
        if ending != "deformation":
            raise NoEquilibriumError
        if spectrum.count(Prestress(self._structure, membrane=True).pencil().at(self._most)):
            raise AnalysisError(
                f"at a load factor of {load_factor:.4g}, before it buckles, the wall deforms beyond the theory's range"
            )

    def _under_held_loads(self) -> State | None:
        if self._problem.held == Loads():
            return None
        structure, analysis = self._built(self._problem.held, Loads()), self._problem.case.analysis
        path, spectrum = Path(structure, analysis.step), self._spectrum(structure)
        limit = climb(
            path, analysis.tolerance / 10, lambda state: not spectrum.count(structure.moduli(state, False)), 1.0, False
        )
        if limit.kind in ("failed", "deformation"):
            raise NoEquilibriumError
        if limit.kind != "target":
            raise AnalysisError(_HELD_BUCKLE)
        return path.last.state
