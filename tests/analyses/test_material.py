import math

import numpy as np
import pytest

import fdshell
from fdshell.materials.laws import respond
from fdshell.model.material import law_of

SHEAR = 206000.0 / 2.6
CURVE = [[0.001, 206], [0.0115, 309]]
TWO_SURFACE = {"model": "two_surface", "yield_stress": 196, "bounding_stress": 294, "plastic_modulus": 2060}


def law(material):
    return law_of(fdshell.Case(cylinder={"radius": 500, "thickness": 10, "length": 1000}, material=material).material)


@pytest.mark.parametrize(
    ("material", "points"),
    [
        ({"model": "elastic"}, [(0, 5000)]),
        ({"yield_stress": 235}, [(0.01, 235)]),
        ({"model": "bilinear", "yield_stress": 235, "plastic_modulus": 2000}, [(0.01, 255), (0, -235)]),
        (
            {"model": "bilinear", "yield_stress": 235, "plastic_modulus": 2000, "hardening": "isotropic"},
            [(0.01, 255), (0, -275)],
        ),
        ({"model": "table", "curve": CURVE}, [(0.005, 257.5)]),
        ({"model": "ramberg_osgood", "yield_stress": 300, "exponent": 7}, [(0.002, 300)]),
        (TWO_SURFACE, [(1.838e-4, 245.38)]),
    ],
)
def test_law_passes_through_the_points_that_its_keys_describe(material, points):
    """The points are (plastic strain, stress) in tension, and are reached here in shear."""
    found = law(material)
    state = np.zeros(found.state_size)
    for plastic, stress in points:
        strain = stress / math.sqrt(3) / SHEAR + math.sqrt(3) * plastic
        response = respond(found.kind, np.array(found.constants), 0.0, 0.0, strain, state.copy(), state, 0, False)
        assert math.sqrt(3) * response[2] == pytest.approx(stress, rel=1e-4)


def test_kinematic_table_is_refused_by_name():
    with pytest.raises(fdshell.InputError, match="material.hardening"):
        law({"model": "table", "curve": CURVE, "hardening": "kinematic"})
