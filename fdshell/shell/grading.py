"""Uneven spacing round the wall, as a smooth map from an even angle s, in which the nodes are evenly spaced."""

from dataclasses import dataclass

import numpy as np

from fdshell.cpu.compiled import Floats

_TERMS, _FEW_TERMS = 16, 4
_BLUR = 0.12  # radians of s. Differences keep their order only where the spacing changes smoothly.
_SAMPLES = 2048
_FEW_ANGLES = np.arange(4 * _FEW_TERMS) * np.pi / (2 * _FEW_TERMS)
_LIKE_ITSELF = (8 * np.sin(_FEW_ANGLES) - np.sin(2 * _FEW_ANGLES)) / 6  # periodic, and the angle to fourth order
_TERMS_OF_SHIFTS = np.array([-k * np.sin(k * _FEW_ANGLES) for k in range(1, _FEW_TERMS + 1)]) / (2 * _FEW_TERMS)


@dataclass(frozen=True)
class Grading:
    """The spacing, over its mean, is 1 - Re sum(terms[k - 1] exp(i k s)). Real terms are symmetric about angle 0."""

    terms: tuple[complex, ...] = ()

    @classmethod
    def following(cls, spacing: Floats, symmetric: bool) -> "Grading":
        """For a spacing in proportion to these values, which lie at even angles from 0 all round."""
        cells = (1 / spacing + np.roll(1 / spacing, -1)) / 2
        even, wanted = np.linspace(0, 2 * np.pi, _SAMPLES, endpoint=False), np.append(0.0, cells.cumsum())
        angles = np.interp(even, 2 * np.pi * wanted / wanted[-1], np.linspace(0, 2 * np.pi, len(wanted)))
        k = np.arange(1, _TERMS + 1)
        terms = -2j * k * np.fft.rfft(angles - even)[k] / _SAMPLES * np.exp(-((_BLUR * k) ** 2) / 2)
        return cls(tuple((terms.real if symmetric else terms).tolist()))

    @classmethod
    def through(cls, nodes: Floats, symmetric: bool) -> "Grading":
        """The one that has an even number of nodes at these angles, from 0 all round."""
        k = np.arange(1, len(nodes) // 2 + 1)
        terms = -2j * k * np.fft.rfft(nodes - np.linspace(0, 2 * np.pi, len(nodes), endpoint=False))[k] / len(nodes)
        terms[-1] /= 2  # The shortest wave is its own mirror image.
        return cls(tuple((terms.real if symmetric else terms).tolist()))

    def widened(self, factor: float) -> "Grading":
        """With the nodes about angle 0 where they would be if there were `factor` times fewer. For real terms."""
        shifts = self.angle(_FEW_ANGLES + (factor - 1) * _LIKE_ITSELF) - _FEW_ANGLES
        return Grading(tuple((_TERMS_OF_SHIFTS @ shifts).tolist()))

    def angle(self, even: Floats) -> Floats:
        k = np.arange(1, len(self.terms) + 1)
        return even - ((np.exp(np.multiply.outer(even, 1j * k)) - 1) @ (self.terms / k)).imag

    def spacing(self, even: Floats) -> Floats:
        return 1 - (np.exp(np.multiply.outer(even, 1j * np.arange(1, len(self.terms) + 1))) @ self.terms).real

    def even(self, angle: Floats) -> Floats:
        """The inverse of `angle`, from 0 to 2 pi."""
        table = np.linspace(0, 2 * np.pi, _SAMPLES + 1)
        return np.interp(angle, self.angle(table), table)


EVEN = Grading()
