"""Smooth random shapes of the wall."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fdshell.cpu.compiled import Floats

# Whittle's correlation s K1(s) falls to 1/e at this s.
_ONE_OVER_E = 1.658
_LONGEST_SPAN = 20  # times the length of the wall
_RINGS = 500  # that are sampled for a root mean square


@dataclass(frozen=True, eq=False)
class Waves:
    """The real part of the sum of amplitudes[m, N + n] exp(i (m pi (x/length - 1/2) + n angle)), for |n| <= N."""

    amplitudes: np.ndarray
    length: float

    def __call__(self, x: Floats, angle: Floats) -> Floats:
        count, most = self.amplitudes.shape[0], self.amplitudes.shape[1] // 2
        along = _powers(np.pi * (np.asarray(x) / self.length - 0.5), 0, count) @ self.amplitudes
        around = _powers(np.asarray(angle), -most, 2 * most + 1)
        if along.ndim == 3 and along.shape[1] == 1 and around.ndim == 2:
            return (along[:, 0] @ around.T).real
        return (along * around).real.sum(axis=-1)

    def scaled(self, factor: complex) -> "Waves":
        """A complex factor shifts the phase of every wave."""
        return replace(self, amplitudes=factor * self.amplitudes)

    def mean_round_the_wall(self) -> "Waves":
        return replace(self, amplitudes=self.amplitudes[:, self.amplitudes.shape[1] // 2, None])

    def repeating(self, lobes: int) -> "Waves":
        """The part that repeats so often round the wall."""
        most = self.amplitudes.shape[1] // 2
        return replace(self, amplitudes=self.amplitudes * (np.arange(-most, most + 1) % lobes == 0))

    def root_mean_square(self, height: float) -> float:
        """Over the wall up to this height."""
        x = (np.arange(_RINGS) + 0.5) * height / _RINGS
        angle = np.linspace(0, 2 * np.pi, self.amplitudes.shape[1], endpoint=False)
        return math.sqrt((self(x[:, None], angle) ** 2).mean())

    def mirrored(self, mid_length: bool, meridian: bool) -> "Waves":
        """The part that is symmetric about those planes, grown back to the root mean square of the whole."""
        amplitudes, squares = self.amplitudes, abs(self.amplitudes) ** 2
        whole = squares.sum()
        # The sum with its image doubles the mean square of a wave, and that of one which is its own image twice.
        if mid_length:
            amplitudes = amplitudes + amplitudes[:, ::-1].conj()
            squares *= 2
            squares[0] *= 2
        if meridian:
            amplitudes = amplitudes + amplitudes[:, ::-1]
            squares *= 2
            squares[:, squares.shape[1] // 2] *= 2
        return replace(self, amplitudes=amplitudes * math.sqrt(whole / (squares.sum() or 1.0)))


def _powers(phase: Floats, first: int, count: int) -> np.ndarray:
    """exp(i k phase) for `count` values of k from `first`, along a new last axis."""
    factors = np.exp(1j * phase)[..., None].repeat(count, axis=-1)
    factors[..., 0] = np.exp(1j * first * phase)
    return factors.cumprod(axis=-1)


def white_noise(length: float, half_waves: float, lobes: float, seed: int) -> Waves:
    """Equal waves with random phases, which fade out about so many half-waves and lobes. The root mean square is 1.

    A wave keeps its phase whatever the limits are, so the shape changes smoothly with them.
    """
    sizes = _band(half_waves, lobes)
    return Waves(sizes * math.sqrt(2 / (sizes**2).sum()) * _phases(_hashes(*sizes.shape, seed)), length)


def correlated_noise(length: float, radius: float, buckle: float, along: float, around: float, seed: int) -> Waves:
    """A Gaussian field with Whittle's spectrum, scaled so that its root mean square over the wall is 1.

    With all its waves, the correlation would fall to 1/e at the distances `along` and `around`. They fade out beyond
    those of classical buckling, whose shortest half-wave is `buckle`, or beyond the bulk of the spectrum if later.
    """
    span = min(max(length, 2 * along), _LONGEST_SPAN * length)  # The field repeats after twice this.
    half_waves, lobes = corner(along) * span / math.pi, corner(around) * radius
    sizes = _band(max(1.5 * span / buckle, 4 * half_waves), max(0.75 * math.pi * radius / buckle, 4 * lobes))
    m, n = np.arange(len(sizes))[:, None], np.arange(sizes.shape[1]) - sizes.shape[1] // 2
    sizes /= 1 + (m / half_waves) ** 2 + (n / lobes) ** 2
    # Surveys measure from the cylinder that fits best, so long waves neither widen the wall nor shift it.
    long = _fading(span / (2 * radius))[: len(sizes), None]
    sizes[: len(long), abs(n) <= 1] *= 1 - long
    hashes = _hashes(*sizes.shape, seed)
    rayleigh = np.sqrt(-np.log((hashes % 2**24 + 0.5) / 2**24))  # from the bits that a phase does not feel
    waves = Waves(sizes * rayleigh * _phases(hashes), span)
    return waves.scaled(1 / waves.root_mean_square(length))


def corner(correlation_length: float) -> float:
    """The wave number at which the amplitudes of `correlated_noise` have fallen to half."""
    return _ONE_OVER_E / correlation_length


def _band(half_waves: float, lobes: float) -> Floats:
    along, around = _fading(half_waves), _fading(lobes)
    along[0] /= math.sqrt(2)  # Waves with no slope along the axis come twice.
    return np.outer(along, np.concatenate([around[:0:-1], around]))


def _fading(middle: float) -> Floats:
    """From 1 to 0 over the wave numbers from two thirds to four thirds of `middle`, and one more."""
    start, end = 2 * middle / 3, 4 * middle / 3 + 1
    return np.cos(np.pi / 2 * np.clip((np.arange(math.ceil(end)) - start) / (end - start), 0, 1)) ** 2


def _phases(hashes: np.ndarray) -> np.ndarray:
    return np.exp(2j * np.pi / 2**64 * hashes)


@lru_cache(maxsize=16)
def _hashes(rows: int, columns: int, seed: int) -> np.ndarray:
    """The SplitMix64 hash of each wave's numbers (Steele, Lea and Flood, 2014), the same on every system."""
    m, n = np.ogrid[:rows, 2**19 - columns // 2 : 2**19 + columns // 2 + 1]
    state = ((m << 20) + n).astype(np.uint64) + np.uint64(seed * 0xD1B54A32D192ED03 % 2**64)
    state *= np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ state >> np.uint64(shift)) * np.uint64(factor)
    return state ^ state >> np.uint64(31)
