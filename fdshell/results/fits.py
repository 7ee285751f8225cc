"""The formulas that are fitted to strengths, with their parameters."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

PARAMETERS = ("alpha", "beta", "eta_0", "eta_p", "lambda_0", "chi_h")


@dataclass(frozen=True)
class CapacityFit:
    """The capacity curve of EN 1993-1-6, in Rotter's general form. A parameter that the points do not fix is None.

    `residual` is the largest distance of the curve from a point, over that point's strength.
    """

    alpha: float | None = None
    beta: float | None = None
    eta_0: float | None = None
    eta_p: float | None = None
    lambda_0: float | None = None
    chi_h: float | None = None
    residual: float | None = None

    @property
    def lambda_p(self) -> float | None:
        """The slenderness beyond which buckling is elastic."""
        return None if self.alpha is None or self.beta is None else math.sqrt(self.alpha / (1 - self.beta))

    def reduction(self, slenderness: ArrayLike) -> NDArray[np.float64]:
        """Strength over MNA. It is NaN where a parameter is missing.

        >>> CapacityFit(0.4, 0.6, 1, 1, 0.2, 1.1).reduction([0.1, 0.6, 2]).round(3).tolist()
        [1.05, 0.7, 0.1]
        """
        s = np.asarray(slenderness, float)
        alpha, beta, eta_0, eta_p, lambda_0, chi_h = np.array([getattr(self, name) for name in PARAMETERS], float)
        lambda_p = np.sqrt(alpha / (1 - beta))
        with np.errstate(divide="ignore", invalid="ignore"):  # in the ranges that are not chosen
            progress = np.clip((s - lambda_0) / (lambda_p - lambda_0), 0, 1)
            hardening = chi_h - s / lambda_0 * (chi_h - 1)
            between = 1 - beta * progress ** (eta_0 + (eta_p - eta_0) * progress)
            return np.select([s >= lambda_p, s < lambda_0], [alpha / s**2, hardening], between)


@dataclass(frozen=True)
class Exponents:
    """Those of (N/Nu)^a + (M/Mu)^b = 1. `residual` is the largest error of its strength at a point's ratio of loads."""

    a: float
    b: float
    residual: float
