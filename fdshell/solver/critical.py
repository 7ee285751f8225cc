"""The elastic buckling modes on one grid."""

import math
from dataclasses import replace
from itertools import pairwise

from fdshell.cpu.compiled import Floats
from fdshell.errors import AnalysisError
from fdshell.linalg.eigen import null_vector
from fdshell.materials.laws import elastic_law
from fdshell.model.model import AnyModel, Model
from fdshell.path.continuation import NoEquilibriumError, Path
from fdshell.path.events import while_true
from fdshell.path.limits import climb
from fdshell.shell.description import MOST_ROTATION, Loads
from fdshell.shell.grid import Grid, Symmetry
from fdshell.shell.mode_classes import ModeClass, hidden_symmetries, most_waves
from fdshell.shell.prestress import Prestress
from fdshell.shell.spectrum import Eigenmode, MissedModeError, Spectrum
from fdshell.shell.structure import ShellStructure
from fdshell.solver.indicator import bending
from fdshell.solver.mesh import Mesh
from fdshell.solver.refinement import fineness_of, precision_of
from fdshell.solver.resources import solver_for
from fdshell.structure import State

# Linear theory has eigenvalues even in tension, at strains that mean nothing. None is sought beyond this strain.
MOST_STRAIN = 0.25
_PAIRED = 1e-3  # Loads that differ by less are the same, within what any grid can tell.
_HELD_BUCKLE = "the held loads and the weld stress alone buckle the wall"


def made_elastic(model: AnyModel) -> AnyModel:
    """The yield stress stays only to set the stress of the seams."""
    strakes = tuple(
        replace(
            strake,
            law=elastic_law(*strake.law.constants[:2]),
            yield_stress=strake.yield_stress if model.shell.seams else math.inf,
        )
        for strake in model.shell.strakes
    )
    rotation = model.settings.rotation_limit or MOST_ROTATION
    return replace(model, shell=replace(model.shell, strakes=strakes, logarithmic=False, most_rotation=rotation))


def _in_a_fixed_order(modes: list[Eigenmode]) -> list[Eigenmode]:
    """Many lobes about a mirror plane make a pair of modes with the same load, and the grid must not choose the first.

    That is the antisymmetric one, whose sign makes no difference as an imperfection.
    """
    for number, (one, other) in enumerate(list(pairwise(modes))):
        if (
            other.load_factor < (1 + _PAIRED) * one.load_factor
            and one.grid.symmetry.meridian > 0 > other.grid.symmetry.meridian
        ):
            modes[number : number + 2] = (
                other._replace(load_factor=one.load_factor),
                one._replace(load_factor=other.load_factor),
            )
    return modes


class Critical:
    """Finds the modes of an elastic model. Raises AnalysisError, with the reason, where it cannot."""

    yielded = False

    def __init__(self, model: Model, mesh: Mesh, prebuckling: str) -> None:
        self._model, self._prebuckling, self.mesh = model, prebuckling, mesh
        self.grid = Grid(model.shell, mesh.spacing, model.symmetry)
        self.found: list[Eigenmode] = []
        self.doubt = precision_of(model) / 2 * (prebuckling == "nonlinear")
        self._structure = self._built(model.growing, model.held)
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
                self.found = modes
                return modes
            self._waves *= 2

    @property
    def load_factor(self) -> float | None:
        return self.found[0].load_factor if self.found else None

    def amplitudes(self) -> list[Floats]:
        """Those of the first mode alone, so that its load does not depend on how many are asked for."""
        return bending(self.found[0].grid, self.found[0].displacement)

    @property
    def first_buckle(self) -> float:
        return 1.0

    def layer_error(self) -> float:
        return 0.0

    def _built(self, growing: Loads, held: Loads) -> ShellStructure:
        return ShellStructure(self.grid, growing, held, solver_for(self._model.settings.solver, self.grid))

    def _spectrum(self, structure: ShellStructure) -> Spectrum:
        settings = self._model.settings
        hidden: list[Symmetry] = []
        if settings.symmetry == "auto":
            hidden = hidden_symmetries(self.grid, settings.mirror, self._waves * (settings.theory == "shell"))
        self._spectra.append(Spectrum(structure, hidden))
        return self._spectra[-1]

    def _linear(self, spectrum: Spectrum, wanted: int, guess: float | None) -> list[Eigenmode]:
        pencil, shell = self.prestress.pencil(), self.grid.shell
        if (self._model.held != Loads() or shell.seams) and spectrum.count(pencil.constant):
            raise AnalysisError(_HELD_BUCKLE)
        classical = 0.6 * float(self.grid.thickness.min()) / shell.radius * self._most / MOST_STRAIN
        twin = bool(self.grid.symmetry.meridian)  # The last mode may be one of a pair.
        return _in_a_fixed_order(spectrum.lowest(pencil, wanted + twin, guess or classical, self._most))[:wanted]

    def _along_the_path(self, spectrum: Spectrum, wanted: int) -> list[Eigenmode]:
        """Follow the unbuckled path through one bifurcation after another, for as long as it is stable in itself."""
        structure, precision = self._structure, precision_of(self._model)
        path, passed = Path(structure, fineness_of(self._model), self._under_held_loads()), 0
        modes: list[Eigenmode] = []
        while passed < wanted:

            def no_new_mode(state: State, passed: int = passed) -> bool:
                return spectrum.count(structure.moduli(state, False)) <= passed

            limit = climb(path, precision / 2, [while_true("hidden", no_new_mode)], branching=False)
            self.steps, last = len(path.points) - 1, path.state_at(limit.at)
            before = structure.moduli(last, False)
            if limit.kind == "peak":
                own = ModeClass(structure, self.grid.symmetry)
                shape = null_vector(own.solver, own.stiffness(before), own.stiffness(self.prestress.pencil().constant))
                return [*modes, Eigenmode(limit.load_factor, self.grid, shape)]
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
        if self._model.held == Loads():
            return None
        structure = self._built(self._model.held, Loads())
        path, spectrum = Path(structure, fineness_of(self._model)), self._spectrum(structure)
        stable = while_true("hidden", lambda state: not spectrum.count(structure.moduli(state, False)))
        limit = climb(path, precision_of(self._model), [stable], 1.0, branching=False)
        if limit.kind in ("failed", "deformation"):
            raise NoEquilibriumError
        if limit.kind != "target":
            raise AnalysisError(_HELD_BUCKLE)
        return path.last.state
