"""A load that is only bounded has no more than its bound."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fdshell
from fdshell import Case
from fdshell.case.loads import DesignLoad
from fdshell.design.judging import Terms
from fdshell.design.screening import Bounds
from fdshell.results.design_loads import DesignCheck
from fdshell.results.standard import Standard

PIER = Case(
    cylinder={"radius": 500, "thickness": 10, "length": 600, "support": "cantilever"},
    material={"yield_stress": 355},
    imperfection={"amplitude": "0.3 thickness"},
    analysis={"tolerance": 0.03, "flaw": 0},
)
DENT = {"imperfection": {"shape": "dimple", "amplitude": 20, "angle": 180, "sign": "given"}}


def bounds(case, solved, *others, terms=Terms()):  # noqa: B008
    found = Bounds(case, [solved, *others], terms)
    found.learn(0, 0.5, 0.0)
    for number in range(len(others)):
        found.tighten(number + 1)
    return found.values[1:].tolist()


@pytest.mark.parametrize(("seed", "changes"), [(0, {"held_load.axial": 0.1}), (1, DENT)])
def test_screening_finds_what_solving_all_finds(seed, changes):
    draw = np.random.default_rng(seed).uniform
    rows = [
        {"force": f"{draw(-1, 3)} MN", "moment": f"{draw(0, 1.5)} MN*m", "shear": f"{draw(0, 0.6)} MN"}
        | dict.fromkeys(("moment_angle", "shear_angle"), 180 * (draw() < 0.5))
        for _ in range(8)
    ]
    some, every = (fdshell.verify(PIER.replace(changes), loads=rows, screen=each, workers=1) for each in (True, False))
    assert some.utilisation == every.utilisation and not all(load.solved for load in some.design_loads)
    for bound, own in zip(some.design_loads, every.design_loads, strict=True):
        assert own.solved and bound.utilisation >= own.utilisation * (1 - own.error_estimate)


def test_a_smaller_load_is_bounded_in_proportion_from_any_side_of_a_round_wall():
    solved, turned = DesignLoad(force=2e6, moment=1e9), DesignLoad(force=1e6, moment=0.5e9, moment_angle=130)
    assert bounds(PIER, solved, turned) == approx([0.25], rel=0.01)
    assert bounds(PIER.replace(DENT), solved, turned)[0] > 0.5


def test_a_mix_of_two_solved_loads_is_bounded_by_both():
    loads = [DesignLoad(force=4e6), DesignLoad(torque=1e9), DesignLoad(force=2e6, torque=0.5e9)]
    found = Bounds(PIER, loads, Terms())
    found.learn(0, 0.5, 0.0)
    found.tighten(2)
    by_one = found.values[2]
    found.learn(1, 0.4, 0.0)
    found.tighten(2)
    assert 0.45 <= found.values[2] < 0.47 < by_one


def test_bending_does_not_cover_a_compression_of_the_same_peak_stress():
    assert bounds(PIER, DesignLoad(moment=1e9), DesignLoad(force=4e6))[0] > 0.7


def test_a_tension_does_not_cover_the_same_load_without_it():
    assert bounds(PIER, DesignLoad(force=-1e6, moment=1e9), DesignLoad(moment=1e9))[0] > 0.6


def test_a_held_moment_makes_the_direction_count():
    held = PIER.replace({"held_load.moment": "-300 kN*m"})
    assert bounds(held, DesignLoad(moment=1e9), DesignLoad(moment=-1e9))[0] > 0.5 * 1.3 / 0.7


def test_under_a_standard_a_load_with_other_imperfections_is_no_guide():
    thin, terms = PIER.replace({"thickness": 2}), Terms(standard=Standard("en1993-1-6", "B", "gmnia", 1.1, 1.0))
    solved, twisted = DesignLoad(force=0.4e6, torque=40e6), DesignLoad(torque=40e6)
    assert bounds(thin, solved, twisted, terms=terms) != bounds(thin, solved, twisted)


def test_a_bound_above_one_is_no_failure_and_no_pass():
    solved = DesignCheck("a", 1e6, 0, 1.3, 0.01, "ok", ())
    found = fdshell.Verification(PIER, (solved, replace(solved, label="b", utilisation=1.2, solved=False)), None, 0.0)
    assert all(words in found.text() for words in ("FAILS under at least 1 of 2", "up to 1.200", "may fail"))
    assert not found.design_loads[1].passes
