"""Fitting a capacity curve or an interaction formula to strengths: by least squares, and from below.

A residual is the formula's strength over the computed one, less 1. So a positive residual is on the unsafe side.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdshell.results.fits import CapacityFit, Exponents

Floats = NDArray[np.float64]
Residuals = Callable[[Floats], Floats]

_FEWEST_ELASTIC = 2  # one for alpha, and one to show that it holds
_FEWEST_HARDENING = 2  # likewise for chi_h
_FEWEST_BETWEEN = 5  # one more than beta, eta_0, eta_p and lambda_0
_FEWEST_INNER = 3  # one more than the exponents a and b
# Strength/LBA grows as slenderness^2 in a wall that only yields, and not at all in an elastic one.
_ELASTIC_POWER = 0.5
_DISTINCT = 1.05  # ratio of two slendernesses, at which an error of 1 % moves that power by 0.2
_STOCKY = 1 / 3  # of lambda_p: the standard's lambda_0 lie between 0.1 and 0.3 of it
# Of alpha, beta, eta_0, eta_p, lambda_0 over lambda_p, and chi_h.
_CAPACITY_BOUNDS = np.array([(1e-3, 10), (1e-3, 0.99), (0.02, 20), (0.02, 20), (0, 0.9), (1, 10)])
_EXPONENT_BOUNDS = np.array([(0.1, 20), (0.1, 20)])
_MOST_STARTS = 4
_MARGIN = 1e-7  # keeps the optimiser's own tolerance on the safe side


def fit_capacity(slenderness: ArrayLike, reduction: ArrayLike) -> tuple[CapacityFit, CapacityFit, str]:
    """The least-squares curve, the best curve that lies below every point, and what the points lack, if anything."""
    points, chi = np.asarray(slenderness, float), np.asarray(reduction, float)
    s, first = np.unique(points, return_inverse=True)
    elastic = points >= _elastic_from(s, np.bincount(first, chi) / np.bincount(first))
    if not elastic.any():
        lack = "fewer than two points buckle elastically, so no parameter is fixed. Add more slender cases"
        return CapacityFit(), CapacityFit(), lack

    def residuals(x: Floats) -> Floats:
        return _capacity_fit(x).reduction(points) / chi - 1

    alphas = (chi * points**2)[elastic]
    # The curve has kinks, and so the sum of squares has several minima.
    starts = [(alphas.mean(), beta, 1, 1, squash, 1.1) for beta, squash in product((0.2, 0.4, 0.6, 0.8), (0.05, 0.3))]
    best = _least_squares(residuals, starts, _CAPACITY_BOUNDS)
    fit = _capacity_fit(best)
    if lack := _lack_of(s, fit):
        alphas = (chi * points**2)[points >= s[s <= s[-1] / _DISTINCT][-1]]  # those furthest from yielding
        mean, lowest = (CapacityFit(float(a), residual=_largest(a / alphas - 1)) for a in (alphas.mean(), alphas.min()))
        return mean, lowest, lack
    # The optimiser cannot move lambda_0 past a point, so it also starts from between each pair of the stockiest.
    edges = [0.0, *s[s < (fit.lambda_0 or 0.0)][:_MOST_STARTS] / (fit.lambda_p or 1.0)]
    searches = [(best, _CAPACITY_BOUNDS)]
    for low, high in pairwise([*edges, max(best[4], edges[-1] + _MARGIN)]):
        bounds = np.vstack([_CAPACITY_BOUNDS[:4], (low, _CAPACITY_BOUNDS[4, 1]), _CAPACITY_BOUNDS[5]])
        searches.append(
            (np.array([*best[:4] * (0.95, 1, 0.8, 1), (low + high) / 2, np.clip(chi.max(), 1, best[5])]), bounds)
        )
    below = _from_below(residuals, searches)

    def finished(x: Floats) -> CapacityFit:
        found = replace(_capacity_fit(x), residual=_largest(residuals(x)))
        hardening = np.count_nonzero(s < (found.lambda_0 or 0.0))
        return found if hardening >= _FEWEST_HARDENING else replace(found, chi_h=None)

    return finished(best), CapacityFit() if below is None else finished(below), ""


def fit_interaction(strengths: Sequence[tuple[float, float]]) -> tuple[Exponents | None, Exponents | None]:
    """By least squares and from below, to (N, M) from pure compression to pure bending. (0, 0) is a missing point."""
    pure = np.array([strengths[0][0], strengths[-1][1]])
    inner = np.array([point for point in strengths[1:-1] if min(point) > 0])
    if pure.min() <= 0 or len(inner) < _FEWEST_INNER:
        return None, None

    def residuals(exponents: Floats) -> Floats:
        return interaction_factor(inner / pure, exponents) - 1

    best = _least_squares(residuals, [(1, 1), (2, 2)], _EXPONENT_BOUNDS)
    below = _from_below(residuals, [(best, _EXPONENT_BOUNDS), (best / 2, _EXPONENT_BOUNDS)])
    fit, lower = (x if x is None else Exponents(x.item(0), x.item(1), _largest(residuals(x))) for x in (best, below))
    return fit, lower


def interaction_factor(loads: Floats, exponents: Floats) -> Floats:
    """The factor that takes each row of (N/Nu, M/Mu) onto the curve: Newton's method on its logarithm."""
    logarithm = -np.log(loads.max(axis=1, keepdims=True))  # Outside the curve, from where it converges steadily.
    for _ in range(50):
        terms = (np.exp(logarithm) * loads) ** exponents
        logarithm -= (terms.sum(axis=1, keepdims=True) - 1) / (terms * exponents).sum(axis=1, keepdims=True)
    return np.exp(logarithm[:, 0])


def _elastic_from(slenderness: Floats, reduction: Floats) -> float:
    """The lowest slenderness from which strength/LBA has stopped growing, or infinity. `slenderness` rises."""
    start, ratio = np.inf, reduction * slenderness**2
    upper = len(slenderness) - 1
    for lower in reversed(range(upper)):
        if (apart := slenderness[upper] / slenderness[lower]) >= _DISTINCT:
            if ratio[upper] / ratio[lower] > apart**_ELASTIC_POWER:
                break
            start, upper = slenderness[lower], lower
    return float(start)


def _lack_of(slenderness: Floats, fit: CapacityFit) -> str:
    squash, plastic = fit.lambda_0 or 0.0, fit.lambda_p or 0.0
    between = np.count_nonzero((squash < slenderness) & (slenderness < plastic))
    if between < _FEWEST_BETWEEN:
        return (
            f"fewer than {_FEWEST_BETWEEN} points lie between the plastic and the elastic range, so only alpha is "
            "fixed. Add cases with a slenderness from 0.2 to 1.2"
        )
    if slenderness[0] > _STOCKY * plastic:
        return "no point is near the plastic limit, so only alpha is fixed. Add cases with a slenderness below 0.3"
    if np.count_nonzero(slenderness >= plastic) < _FEWEST_ELASTIC:
        return "the elastic range has only just begun, so only a rough alpha is fixed. Add more slender cases"
    return ""


def _capacity_fit(x: Floats) -> CapacityFit:
    alpha, beta, eta_0, eta_p, squash, chi_h = map(float, x)
    return CapacityFit(alpha, beta, eta_0, eta_p, squash * (alpha / (1 - beta)) ** 0.5, chi_h)


def _least_squares(residuals: Residuals, starts: Sequence[ArrayLike], bounds: Floats) -> Floats:
    from scipy.optimize import least_squares

    found = (least_squares(residuals, np.clip(start, *bounds.T), bounds=bounds.T, max_nfev=200) for start in starts)
    return min(found, key=lambda each: each.cost).x


def _from_below(residuals: Residuals, searches: Sequence[tuple[Floats, Floats]]) -> Floats | None:
    """The least squares among the curves with no positive residual, from each start within its bounds."""
    from scipy.optimize import minimize

    def squares(x: Floats) -> float:
        return float(np.sum(residuals(x) ** 2))

    safe = {"type": "ineq", "fun": lambda x: -residuals(x) - _MARGIN}
    options = {"ftol": 1e-12, "maxiter": 300}
    found = (
        minimize(squares, x, method="SLSQP", bounds=box, constraints=safe, options=options).x for x, box in searches
    )
    return min((x for x in found if residuals(x).max() <= 0), key=squares, default=None)


def _largest(residuals: Floats) -> float:
    return float(abs(residuals).max())
