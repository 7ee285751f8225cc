"""Gellin's problem (J. Appl. Mech. 46, 1979): an endless cylinder with an axisymmetric wave, under axial compression.

Donnell's equations and deformation theory, by Galerkin's method. Lengths are in wall thicknesses; z is axial, c
circumferential and w outward. The wall starts at w = amplitude cos(p z), and

    path:  w = a_0 + sum a_i cos(i p z),    u = -b_0 z + sum b_i sin(i p z)
    mode:  w = cos(s c) sum w_i cos(k_i z),  u = cos(s c) sum u_i sin(k_i z),  v = sin(s c) sum v_i cos(k_i z)

with k_i = (i - 1/2) p and s = lobes / radius. The path is driven by a_1, which grows through a peak or a snap-back.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from fdshell.cpu.compiled import Floats
from fdshell.errors import AnalysisError
from fdshell.materials.deformation_theory import deformation_response
from fdshell.materials.elastic import POISSON_RATIO, YOUNGS_MODULUS
from fdshell.materials.laws import RAMBERG_OSGOOD, Law
from fdshell.materials.ramberg_osgood import EXPONENT, SECANT_STRESS, plastic_strain

_SHORTENING, _WAVE = 0, 2  # Where b_0 and a_1 stand among the unknowns b_0, a_0, a_1, ..., b_1, ...
_GROWTH = 0.3  # Of a_1 in one step.
_LARGEST_WAVE = 20.0


@dataclass(frozen=True)
class Limit:
    """The mean stress and strain at which the path ends: at a bifurcation into `lobes`, or at a peak if that is 0."""

    stress: float
    strain: float
    lobes: int


@dataclass(frozen=True)
class _State:
    unknowns: Floats
    stress: float
    rates: Floats  # Of the unknowns with a_1, but with the rate of the stress in the place of a_1's.
    stresses: Floats
    moduli: Floats


def perfect_buckling(law: Law, radius: float) -> tuple[Limit, float]:
    """Axisymmetric buckling with no imperfection (Bijlaard's load), and its wavenumber p.

    The law is elastic or Ramberg-Osgood. With C its moduli, stress = sqrt(det C / 3) / radius.
    """
    modulus, poisson = law.constants[YOUNGS_MODULUS], law.constants[POISSON_RATIO]

    def uniaxial(stress: float) -> tuple[float, float, float]:
        plastic = 0.0
        if law.kind == RAMBERG_OSGOOD:
            plastic = plastic_strain(modulus, law.constants[SECANT_STRESS], law.constants[EXPONENT], stress)
        strains = np.array([[-stress / modulus - plastic, poisson * stress / modulus + plastic / 2, 0.0]])
        moduli = deformation_response(law, strains)[1][0]
        return -strains[0, 0], moduli[0, 0], math.sqrt(np.linalg.det(moduli[:2, :2]) / 3) / radius

    highest = 1.01 * uniaxial(0.0)[2]
    if law.kind == RAMBERG_OSGOOD:  # Stay below a plastic strain of about 1, where the power could overflow.
        secant_stress = law.constants[SECANT_STRESS]
        highest = min(highest, secant_stress * (modulus / secant_stress) ** (1 / law.constants[EXPONENT]))
    if uniaxial(highest)[2] > highest:
        raise AnalysisError("The wall is too thick to buckle at a strain that shell theory can describe.")
    stress = brentq(lambda stress: uniaxial(stress)[2] - stress, 0.0, highest)
    strain, axial_modulus, _ = uniaxial(stress)
    return Limit(stress, float(strain), 0), math.sqrt(6 * stress / axial_modulus)


class WavyCylinder:
    """The Galerkin equations with `terms` harmonics, sampled over half a wave and through the wall."""

    def __init__(self, law: Law, radius: float, amplitude: float, terms: int) -> None:
        self.law, self.radius, self.amplitude = law, radius, abs(amplitude)
        self.perfect, self.wavenumber = perfect_buckling(law, radius)
        self.lobes = np.arange(2, math.ceil(self.wavenumber * radius) + 3)

        stations = 4 * terms
        depths, weights = np.polynomial.legendre.leggauss(2 * terms)
        self.z = np.repeat((np.arange(stations) + 0.5) / stations * math.pi / self.wavenumber, len(depths))[:, None]
        self.depth = np.tile(depths / 2, stations)[:, None]
        self.weights = np.tile(weights / 2, stations) / stations
        self.initial_slope = -self.amplitude * self.wavenumber * np.sin(self.wavenumber * self.z[:, 0])

        k = self.wavenumber * np.arange(1, terms + 1)
        self.mode_wavenumbers = k - self.wavenumber / 2
        cos, sin = np.cos(k * self.z), np.sin(k * self.z)
        one, zero = np.ones_like(self.z), np.zeros_like(self.z)
        self.slope = np.hstack([zero, zero, -k * sin, 0 * sin])
        axial = np.hstack([-one, zero, self.depth * k**2 * cos, k * cos])
        hoop = np.hstack([zero, one, cos, 0 * cos]) / radius
        self.linear_strain = np.stack([axial, hoop, 0 * hoop], axis=1)

    def limit(self) -> Limit:
        """Follow the axisymmetric path to its first bifurcation, or to its peak if that comes first."""
        size = self.slope.shape[1]
        unloaded = _State(np.zeros(size), 0.0, np.zeros(size), np.empty(0), np.empty(0))
        # At first a_1 is about amplitude * stress / (elastic buckling stress), and that ratio is radius * stress / E.
        start = 0.05 * self.amplitude * self.radius * self.perfect.stress / self.law.constants[YOUNGS_MODULUS]
        before = after = self._advance(unloaded, start / (1 + self.amplitude))
        while min(after.rates[_WAVE], self._stiffness(after).min()) > 0:
            if after.unknowns[_WAVE] > _LARGEST_WAVE:
                raise AnalysisError(f"No bifurcation or peak before the wave grew by {_LARGEST_WAVE:g} thicknesses.")
            before, after = after, self._advance(after, after.unknowns[_WAVE] * (1 + _GROWTH))
        if after is before:
            raise AnalysisError("The cylinder was already unstable at the first step.")

        def root(measure: Callable[[_State], float]) -> _State:
            low, high = before.unknowns[_WAVE], after.unknowns[_WAVE]
            wave = brentq(lambda wave: measure(self._advance(before, wave)), low, high, xtol=1e-8 * low)
            return self._advance(before, wave)

        lobes = 0
        if after.rates[_WAVE] <= 0:
            after = root(lambda state: state.rates[_WAVE])
        if self._stiffness(after).min() <= 0:
            after = root(lambda state: self._stiffness(state).min())
            lobes = int(self.lobes[self._stiffness(after).argmin()])
        return Limit(float(after.stress), float(after.unknowns[_SHORTENING]), lobes)

    def _advance(self, start: _State, wave: float, halvings: int = 10) -> _State:
        """The equilibrium at a_1 = wave, by Newton's method with the stress as the unknown in a_1's place."""
        unknowns, stress = start.unknowns.copy(), start.stress
        change = start.rates * (wave - unknowns[_WAVE])
        for _ in range(12):
            stress += change[_WAVE]
            unknowns += change
            unknowns[_WAVE] = wave
            residual, tangent, stresses, moduli = self._equations(unknowns)
            residual[_SHORTENING] -= stress
            wave_column = tangent[:, _WAVE].copy()
            tangent[:, _WAVE] = 0.0
            tangent[_SHORTENING, _WAVE] = -1.0
            if not np.isfinite(tangent).all():
                break
            change, rates = np.linalg.solve(tangent, -np.column_stack([residual, wave_column])).T
            if abs(change[_WAVE]) + np.abs(residual).max() < 1e-7 * stress:
                return _State(unknowns, stress, rates, stresses, moduli)
        if halvings == 0:
            raise AnalysisError("Newton's method lost the axisymmetric path of Gellin's analysis.")
        middle = self._advance(start, (start.unknowns[_WAVE] + wave) / 2, halvings - 1)
        return self._advance(middle, wave, halvings - 1)

    def _equations(self, unknowns: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The internal forces and their tangent, and the stresses and moduli behind them."""
        slope = self.slope @ unknowns
        strains = self.linear_strain @ unknowns
        strains[:, 0] += slope * (self.initial_slope + slope / 2)
        stresses, moduli = deformation_response(self.law, strains)
        variation = self.linear_strain.copy()
        variation[:, 0] += (self.initial_slope + slope)[:, None] * self.slope
        forces = np.einsum("p,pi,pia->a", self.weights, stresses, variation)
        tangent = self._material(variation, moduli, variation) + self._geometric(self.slope, stresses[:, 0])
        return forces, tangent, stresses, moduli

    def _stiffness(self, state: _State) -> Floats:
        """For each number of lobes the lowest scaled eigenvalue, of modes centred on a crest or on a trough."""
        return np.minimum(self._mode_stiffness(state, 0.0), self._mode_stiffness(state, math.pi / 2))

    def _mode_stiffness(self, state: _State, phase: float) -> Floats:
        k, depth = self.mode_wavenumbers, self.depth
        cos, sin = np.cos(k * self.z + phase), np.sin(k * self.z + phase)
        slope = (self.initial_slope + self.slope @ state.unknowns)[:, None]
        zero = np.zeros_like(cos)
        # The parts of the strain that go with 1, s and s^2. Rows are axial, hoop and shear; columns w_i, u_i and v_i.
        parts = [
            [
                [depth * k**2 * cos - slope * k * sin, k * cos, zero],
                [cos / self.radius, zero, zero],
                [zero, zero, -k * sin],
            ],
            [[zero, zero, zero], [zero, zero, cos], [-slope * cos - 2 * depth * k * sin, -sin, zero]],
            [[zero, zero, zero], [depth * cos, zero, zero], [zero, zero, zero]],
        ]
        strains = [np.stack([np.hstack(row) for row in part], axis=1) for part in parts]
        s = (self.lobes / self.radius)[:, None, None]
        stiffness = np.zeros((len(s), 3 * len(k), 3 * len(k)))
        for i, j in np.ndindex(3, 3):
            stiffness += s ** (i + j) * self._material(strains[i], state.moduli, strains[j])
        scale = np.einsum("naa->na", stiffness) ** -0.5
        stiffness[:, : len(k), : len(k)] += self._geometric(k * sin, state.stresses[:, 0])
        stiffness[:, : len(k), : len(k)] += s**2 * self._geometric(cos, state.stresses[:, 1])
        return np.linalg.eigvalsh(stiffness * scale[:, :, None] * scale[:, None, :])[:, 0]

    def _material(self, left: Floats, moduli: Floats, right: Floats) -> Floats:
        return np.tensordot(self.weights[:, None, None] * left, moduli @ right, axes=([0, 1], [0, 1]))

    def _geometric(self, slopes: Floats, stresses: Floats) -> Floats:
        return (slopes.T * (self.weights * stresses)) @ slopes
