"""The modes of a structure, over all its classes."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fdshell.cpu.compiled import Floats
from fdshell.linalg.eigen import bracket, crossings, eigenpairs, null_vector
from fdshell.shell.grid import Grid, Symmetry
from fdshell.shell.mode_classes import ModeClass
from fdshell.shell.prestress import Pencil
from fdshell.shell.structure import ShellStructure


class Eigenmode(NamedTuple):
    load_factor: float
    grid: Grid
    displacement: Floats


class MissedModeError(Exception):
    """The eigenvalues that were found are not those that the pivots counted."""


class Spectrum:
    """The structure's own class of modes, and the `hidden` ones."""

    def __init__(self, structure: ShellStructure, hidden: list[Symmetry]) -> None:
        self._structure = structure
        self._classes = [ModeClass(structure, symmetry) for symmetry in (structure.grid.symmetry, *hidden)]
        self.factorizations = 0

    def count(self, moduli: list[Floats]) -> int:
        """The number of unstable modes."""
        self.factorizations += len(self._classes)
        return sum(each.negatives(moduli) for each in self._classes)

    def lowest(self, pencil: Pencil, wanted: int, guess: float, most: float) -> list[Eigenmode]:
        """The first modes of a pencil that is stable at zero, or as many as there are up to the load factor `most`."""
        found = bracket(lambda load_factor: self.count(pencil.at(load_factor)), wanted, guess, most)
        if found is None:
            return []
        (lower, upper), modes = found, []
        stable = pencil.at(lower)
        for each, unstable in self._unstable(pencil.at(upper)):
            # Every mode that was counted is found, which proves that none lies among them unseen.
            # A whole ring has its modes in equal pairs. Lanczos' method may find the second only if it runs longer.
            for asked in (unstable, 2 * unstable + 4, 4 * unstable + 12):
                steps, vectors = eigenpairs(each.solver, each.stiffness(stable), each.stiffness(pencil.change), asked)
                steps, vectors = steps[:unstable], vectors[:unstable]
                if steps.min() > 0 and lower + steps.max() <= upper * (1 + 1e-5):
                    break
            else:
                raise MissedModeError
            modes += [Eigenmode(lower + step, each.grid, v) for step, v in zip(steps.tolist(), vectors, strict=True)]
        return sorted(modes, key=lambda mode: mode.load_factor)[:wanted]

    def between(self, before: list[Floats], after: list[Floats], low: float, high: float) -> list[Eigenmode]:
        """The modes that turn unstable between two close states of a path, at load factors `low` and `high`."""
        pencil = Pencil(before, [b - a for a, b in zip(before, after, strict=True)])
        modes = []
        for each, _ in self._unstable(after):
            for share in crossings(partial(_negatives, each, pencil), 0.0, 1.0, 0.04):
                vector = null_vector(each.solver, each.stiffness(pencil.at(share)), each.stiffness(pencil.change))
                modes.append(Eigenmode(low + share * (high - low), each.grid, vector))
        return sorted(modes, key=lambda mode: mode.load_factor)

    def _unstable(self, moduli: list[Floats]) -> list[tuple[ModeClass, int]]:
        """The classes that have unstable modes, each harmonic apart, and how many they have."""
        found = []
        for each in self._classes:
            symmetry, negatives = each.grid.symmetry, each.negatives(moduli)
            if len(symmetry.waves) > 1:
                for waves, number in Counter(each.unstable_waves()).items():
                    found.append((ModeClass(self._structure, replace(symmetry, waves=(waves,))), number))
            elif negatives:
                found.append((each, negatives))
        return found


def _negatives(mode_class: ModeClass, pencil: Pencil, share: float) -> int:
    return mode_class.negatives(pencil.at(share))
