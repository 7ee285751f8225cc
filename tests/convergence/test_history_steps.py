"""How a history converges as its steps shorten."""

import numpy as np
import pytest

import fdshell
from fdshell.path import continuation

BILINEAR = {"model": "bilinear", "yield_stress": 294, "plastic_modulus": 2060}
TWO_SURFACE = {"model": "two_surface", "yield_stress": 196, "bounding_stress": 294, "plastic_modulus": 2060}


def last_load(material, step):
    result = fdshell.run(
        fdshell.Case(
            cylinder={"radius": 100, "thickness": 4, "length": 100},
            material=material,
            history={"shortening": [0.03]},
            analysis={"theory": "axisymmetric", "mirror": True, "step": step},
            grid={"axial": 16, "layers": 4},
        )
    )
    return result.path.load_factor[-1], result.grids[-1].steps


def test_plastic_flow_is_of_second_order():
    (exact, _), *runs = (last_load(BILINEAR, step) for step in (0.03, 0.4, 0.2, 0.1))
    loads, steps = np.array(runs).T
    assert np.polyfit(np.log(steps), np.log(abs(loads - exact)), 1)[0] < -1.6


@pytest.mark.parametrize("material", [BILINEAR, TWO_SURFACE], ids=["bilinear", "two surfaces"])
def test_it_tends_to_the_same_load_as_backward_euler(material, monkeypatch):
    ours, _ = last_load(material, 0.05)
    monkeypatch.setattr(continuation, "flow_share", lambda step, last_step: 0.0)
    assert last_load(material, 0.05)[0] == pytest.approx(ours, rel=0.003)
