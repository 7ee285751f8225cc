"""Stability against the modes that a symmetric grid cannot take."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from fdshell.cpu.compiled import Floats
from fdshell.shell.grid import Symmetry
from fdshell.shell.mode_classes import ModeClass, hidden_symmetries
from fdshell.shell.structure import ShellStructure
from fdshell.structure import State


class HiddenModes:
    """With `mirror`, the modes that are antisymmetric about mid-length do not count."""

    def __init__(self, structure: ShellStructure, mirror: bool) -> None:
        self._structure = structure
        self.classes = hidden_symmetries(structure.grid, mirror)
        self._systems: dict[Symmetry, ModeClass] = {}
        self._verdicts: WeakKeyDictionary[State, dict[Symmetry, Symmetry | None]] = WeakKeyDictionary()

    def stable(self, state: State) -> bool:
        return self.needed_symmetry(state) is None

    def needed_symmetry(self, state: State, among: Sequence[Symmetry] | None = None) -> Symmetry | None:
        """None if the state is stable; else the most symmetry that leaves room for a mode that is not.

        Only the classes `among` are tried, if those are given.
        """
        verdicts, moduli = self._verdicts.setdefault(state, {}), None
        for symmetry in self.classes if among is None else among:
            if symmetry not in verdicts:
                moduli = moduli or self._structure.moduli(state, rate=True)
                verdicts[symmetry] = self._verdict(symmetry, moduli)
            if verdicts[symmetry]:
                return verdicts[symmetry]
        return None

    def found_unstable(self, state: State) -> list[Symmetry]:
        """The classes in which the state has failed so far."""
        return [symmetry for symmetry, needed in self._verdicts[state].items() if needed]

    def _verdict(self, hidden: Symmetry, moduli: Sequence[Floats]) -> Symmetry | None:
        if hidden not in self._systems:
            self._systems[hidden] = ModeClass(self._structure, hidden)
        if not self._systems[hidden].negatives(moduli):
            return None
        own, mid_length = self._structure.grid.symmetry, max(hidden.mid_length, 0)
        if not hidden.waves:
            return replace(own, mid_length=mid_length, meridian=max(hidden.meridian, 0))
        waves = self._systems[hidden].unstable_waves()
        # Unstable wave numbers spread both ways from the first.
        lobes = waves[0] and waves[len(waves) // 2]
        return Symmetry(mid_length, meridian=1, lobes=lobes) if lobes else replace(own, mid_length=mid_length)
