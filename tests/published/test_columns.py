"""Bowed columns, against a beam of fibres that shares nothing with the shell."""

import math

import numpy as np
import pytest
from pytest import approx

import fdshell

MODULUS, YIELD, THICKNESS, RADIUS = 210_000, 355, 10, 117.25  # CHS 244.5 x 10 in S355
SQUASH = 2 * math.pi * RADIUS * THICKNESS * YIELD
COARSE = {"grid": {"axial": 40, "circumferential": 16}}  # A column has no short waves to resolve.
TUBE = fdshell.Case(
    cylinder={"radius": RADIUS, "thickness": THICKNESS, "length": 4000},
    material={"youngs_modulus": MODULUS, "yield_stress": YIELD},
    analysis={"stop_at": 1},
)


def moments_and_curvatures(force):
    """Of the section under this axial force, from fibres that are elastic and then perfectly plastic."""
    radii = RADIUS + THICKNESS * np.array([-0.5, 0.5]) / math.sqrt(3)
    levers = np.outer(radii, np.cos(np.pi * (np.arange(30) + 0.5) / 30)).ravel()
    areas = np.repeat(radii, 30) * np.pi * THICKNESS / 30
    curvatures = np.append(0, np.geomspace(0.01, 30, 100)) * YIELD / (MODULUS * RADIUS)
    strain, change = np.zeros(len(curvatures)), 20 * YIELD / MODULUS
    for _ in range(25):
        stress = np.clip(MODULUS * (strain[:, None] + np.outer(curvatures, levers)), -YIELD, YIELD)
        strain, change = strain + change * np.sign(force - stress @ areas), change / 2
    return stress @ (areas * levers), curvatures


def fibre_beam(length, bow, steps=100):
    """The largest force at which a pinned column with a half-sine bow has a shape in equilibrium.

    Each trial deflection is integrated from the middle. One that has not come back to the axis by the end stands.
    """
    low, high, step = 0.0, SQUASH, length / (2 * steps)
    for _ in range(14):
        force = (low + high) / 2
        moments, curvatures = moments_and_curvatures(force)
        offset, slope = np.linspace(bow, max(bow, moments[-1] / force), 200), 0.0
        for n in range(steps):
            initial = bow * (math.pi / length) ** 2 * math.cos(math.pi * n * step / length)
            slope = slope - (np.interp(force * offset, moments, curvatures) + initial) * step * (1 if n else 0.5)
            offset = offset + slope * step
        low, high = (force, high) if offset.max() >= 0 else (low, force)
    return low


def survey(length, offset):
    """Readings of a tube whose axis lies aside by `offset(x/length)`, towards 40 degrees."""
    places = [(x, angle) for x in np.linspace(0, 1, 13).tolist() for angle in range(0, 360, 20)]
    points = [[x * length, angle, offset(x) * math.cos(math.radians(angle - 40))] for x, angle in places]
    return {"shape": "survey", "points": points}


def column(slenderness, support, shape):
    """The case, with a bow of a thousandth of its effective length; and that length."""
    effective = slenderness * math.pi * math.sqrt(MODULUS / YIELD * (RADIUS**2 + THICKNESS**2 / 4) / 2)
    bow, free = effective / 1000, support == "cantilever"
    length = effective / 2 if free else effective
    flaw = {"shape": shape, "amplitude": bow}
    if shape == "survey":
        flaw = survey(length, lambda x: bow * (1 - math.cos(math.pi * x / 2) if free else math.sin(math.pi * x)))
    return TUBE.replace({"length": length, "imperfection": flaw} | ({"ends.top": "free"} if free else {})), effective


def test_the_fibre_beam_agrees_with_calculix():
    assert fibre_beam(4000, 4) == approx(2407e3, rel=0.001)


def test_the_default_grid_does_too():
    case = TUBE.replace({"imperfection": {"shape": "mode", "amplitude": 4}})
    result = fdshell.run(case)
    assert result.axial_force == approx(2407e3, rel=0.005) and result.error_estimate < 0.01


@pytest.mark.parametrize("shape", ["bow", "mode", "survey"])
@pytest.mark.parametrize("support", ["pinned", "cantilever"])
@pytest.mark.parametrize("slenderness", [0.3, 0.6, 0.9, 1.2, 1.5])
def test_a_bowed_column_carries_what_the_fibre_beam_does(slenderness, support, shape):
    case, effective = column(slenderness, support, shape)
    if (slenderness, support, shape) == (0.3, "cantilever", "mode"):  # Its free edge has lower modes of its own.
        lobes = [mode.lobes for mode in fdshell.buckle(case.replace({"imperfection": None}), modes=12).modes]
        case = case.replace({"imperfection.mode": lobes.index(1) + 1})
    result = fdshell.run(case.replace(COARSE))
    assert result.axial_force == approx(fibre_beam(effective, effective / 1000), rel=0.01)
    assert not any("no bow" in warning for warning in result.warnings)


@pytest.mark.parametrize(("length", "bow"), [(4000, 4), (6400, 6.4), (6400, 21.3), (6400, 6400 / 250)])
def test_a_bow_counts_at_its_full_size(length, bow):
    """With the radial part of the bow alone, these were 4 to 17 % too strong."""
    case = TUBE.replace({"length": length, "imperfection": {"shape": "mode", "amplitude": bow}})
    assert fdshell.run(case.replace(COARSE)).axial_force == approx(fibre_beam(length, bow), rel=0.01)


@pytest.mark.parametrize(("shift", "tilt"), [(15, 0), (0, 15)])
def test_a_rigid_shift_or_tilt_in_a_survey_changes_nothing(shift, tilt):
    def strength(offset):
        flaw = survey(4000, lambda x: 4 * math.sin(math.pi * x) + offset(x))
        return fdshell.run(TUBE.replace({"imperfection": flaw} | COARSE)).axial_force

    assert strength(lambda x: shift + tilt * x) == approx(strength(lambda x: 0), rel=0.001)


@pytest.mark.parametrize(("shift", "tilt"), [(15, 0), (0, 4)])
def test_nor_does_it_weaken_a_short_tube_that_is_otherwise_true(shift, tilt):
    tube = TUBE.replace({"length": 300, "thickness": 3, "analysis.symmetry": "none", "load.bending": 1})
    tube = tube.replace({"grid": {"axial": 60, "circumferential": 18}})  # Half as many would miss the buckle.

    def strength(share):
        return fdshell.run(tube.replace({"imperfection": survey(300, lambda x: share * (shift + tilt * x))})).moment

    moved, true = strength(1), fdshell.run(tube)
    assert moved == approx(strength(1e-4), rel=0.002)  # on the same grid, which a survey spaces differently
    assert moved == approx(true.moment, rel=0.005)


@pytest.mark.slow
def test_gmnia_tries_the_bow_of_a_column():
    case = TUBE.replace({"imperfection": {"shape": "mode", "amplitude": 4}} | COARSE)
    route = fdshell.gmnia(case, quality="A", depths=[], workers=1)
    (bowed,) = (trial for trial in route.trials if trial.shape == "bow")
    assert bowed.result.axial_force == approx(fibre_beam(4000, abs(bowed.amplitude)), rel=0.01)
    assert route.load_factor <= bowed.result.load_factor
