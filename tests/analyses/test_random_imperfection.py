"""`imperfection.shape = "random"`: its size, its spectrum, and the analyses that take it."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special

import fdshell
from fdshell.analyses.export import model_of
from fdshell.design.equivalent import flaws_at_class_depth
from fdshell.model.imperfection import deviation_of

TUBE = fdshell.Case(
    cylinder={"radius": 500, "thickness": 10, "length": 300},
    material={"yield_stress": 355},
    imperfection={"shape": "random", "amplitude": 3},
    analysis={"stop_at": 1},
)
# The 13 shells of github.com/hnrwagner/Fourier_to_imperfection. Of their terms cos(k pi x/L) with k up to 8 and 2 to 14
# lobes, these are the roots of the mean shares of the variance: for each k, and for each number of lobes.
MEASURED_ALONG = [0.919, 0.360, 0.143, 0.0482, 0.0476, 0.0211, 0.0195, 0.0117, 0.0144]
MEASURED_AROUND = [0.578, 0.335, 0.411, 0.300, 0.395, 0.219, 0.200, 0.124, 0.134, 0.0857, 0.0655, 0.0662, 0.0369]


def sampled(case, rings=60, points=128):
    x = (np.arange(rings)[:, None] + 0.5) * case.cylinder.length / rings
    return deviation_of(case)(x, np.arange(points) * 2 * np.pi / points)


@pytest.mark.parametrize("changes", [{}, {"seed": 2**40}, {"length": 20_000}, {"correlation_along": 100}], ids=str)
@pytest.mark.parametrize("grid", [(97, 61), (300, 200)], ids=str)
def test_the_amplitude_is_the_root_mean_square(changes, grid):
    assert np.sqrt((sampled(TUBE.replace(changes), *grid) ** 2).mean()) == approx(3, rel=0.002)


def test_the_default_spectrum_is_that_of_measured_shells():
    """The two default lengths are a fit to these figures, and it is no closer than this."""
    shell, shares = TUBE.replace({"radius": 110, "thickness": 0.25, "length": 160, "amplitude": 0.1}), []
    cosines = np.cos(np.pi * np.arange(9)[:, None] * (np.arange(60) + 0.5) / 60) * np.sqrt([1, *[2] * 8])[:, None]
    for seed in range(40):
        power = abs(cosines @ np.fft.rfft(sampled(shell.replace({"seed": seed})))[:, 2:15]) ** 2
        shares.append(power / power.sum())
    for axis, measured in ((1, MEASURED_ALONG), (0, MEASURED_AROUND)):
        misses = np.log(np.sqrt(np.mean(shares, axis=0).sum(axis=axis)) / measured)
        assert abs(misses).max() < math.log(2.2) and np.sqrt((misses**2).mean()) < math.log(1.4)


def test_the_spectrum_is_whittles_with_the_lengths_given():
    """Its terms with n lobes have the variance g^-3 and the correlation (1 + g s) exp(-g s), where g^2 = 1 + b^2."""
    long = TUBE.replace({"length": 40_000, "correlation_along": 200, "correlation_around": 300})
    terms = np.vstack([np.fft.rfft(sampled(long.replace({"seed": n}), 1000, 32))[:, 2:7] for n in range(8)])
    one_over_e = optimize.brentq(lambda s: s * special.k1(s) - 1 / math.e, 1, 2)
    g, s = np.hypot(1, np.arange(2, 7) / 500 * 300 / one_over_e), 120 / 200 * one_over_e
    variance = (abs(terms) ** 2).mean(axis=0)
    assert variance / variance.sum() == approx(g**-3 / (g**-3).sum(), rel=0.12)
    assert (terms[3:] * terms[:-3].conj()).real.mean(axis=0) / variance == approx((1 + g * s) / np.exp(g * s), abs=0.04)


def test_seeds_and_tables_are_independent():
    case = TUBE.replace({"length": 20_000, "correlation_along": 200})
    first, other = sampled(case), sampled(case.replace({"seed": 1}))
    second_table = sampled(case.replace({"imperfection": [case.to_dict()["imperfection"]] * 2})) - first
    assert abs(np.corrcoef([first.ravel(), other.ravel(), second_table.ravel()]) - np.eye(3)).max() < 0.1


def test_the_field_and_the_strength_do_not_depend_on_the_grid():
    usual, fine = fdshell.run(TUBE), fdshell.run(TUBE.replace({"grid": {"axial": 30, "circumferential": 60}}))
    for shape in (usual.shape, fine.shape):
        assert shape.imperfection == approx(deviation_of(TUBE)(shape.x[:, None], np.radians(shape.angle)), abs=1e-6)
    assert usual.load_factor == approx(fine.load_factor, rel=usual.error_estimate)


def test_a_shallow_field_tends_to_the_perfect_wall():
    shallow, perfect = (fdshell.run(TUBE.replace({"amplitude": size})).load_factor for size in (0.02, 0))
    assert shallow == approx(perfect, rel=0.003)


def test_buckle_gmnia_and_export_take_it():
    critical = [
        fdshell.buckle(TUBE.replace({"amplitude": size}), modes=1, prebuckling="nonlinear").load_factor
        for size in (3, 0)
    ]
    assert critical[0] < 0.99 * critical[1]
    (own,) = flaws_at_class_depth(TUBE.replace({"seed": 4}), "own", "B", None)
    assert own["seed"] == 4 and 0.1 < own["amplitude"] < 0.016 * 4 * math.sqrt(500 * 10)
    model = model_of(TUBE)
    assert (model.around, model.mirror) == ("whole", False)


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ({"seed": -1}, "at least 0"),
        ({"correlation_along": 1.4}, "Bare numbers are mm"),
        ({"amplitude": 30}, "twentieth"),
        ({"mirror": True}, "random"),
        ({"theory": "axisymmetric"}, "random"),
    ],
)
def test_bad_input(changes, word):
    with pytest.raises(fdshell.InputError, match=word):
        TUBE.replace(changes)
