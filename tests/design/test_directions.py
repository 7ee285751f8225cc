"""Loads keep their direction."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

import fdshell
from fdshell import Case
from fdshell.case.loads import DesignLoad
from fdshell.design.loads import likeness
from fdshell.model.problem import problem_of
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid, Spacing
from fdshell.shell.loads import load_vector
from fdshell.shell.membrane import membrane_forces
from fdshell.shell.meridian import Segment
from fdshell.shell.strains import U_X
from fdshell.shell.structure import ShellStructure

PIER = Case(
    cylinder={"radius": 500, "thickness": 20, "length": 1000, "support": "cantilever"}, material={"yield_stress": 355}
)
ASKEW = {"moment": "900 kN*m", "moment_angle": 70, "shear": "1500 kN", "shear_angle": -35}
AT_BASE = cmath.rect(900e6, math.radians(70)) + cmath.rect(1500e3, math.radians(-35)) * 1000


def test_the_wall_is_turned_to_the_moment_at_its_base():
    problem = problem_of(PIER.replace({"load": ASKEW}))
    assert problem.turn == approx(cmath.phase(AT_BASE) % (2 * math.pi)) and not problem.symmetry.meridian
    assert [problem.on_top(name, 2.0) for name in ("moment", "shear")] == approx([1800e6, 3000e3])
    in_one_plane = problem_of(PIER.replace({"load": ASKEW | {"shear_angle": 250}}))
    assert in_one_plane.symmetry.meridian and in_one_plane.growing.moment == approx(-900e6)


def test_the_solution_and_membrane_theory_have_the_stresses_of_a_beam():
    case = PIER.replace({"load": ASKEW, "length": 3000, "thickness": 5, "material.model": "elastic"})
    at_mid_length = cmath.rect(900e6, math.radians(70)) + cmath.rect(1500e3, math.radians(-35)) * 1500
    problem = problem_of(case)
    grid = Grid(problem.shell, Spacing((Segment(0, np.linspace(0, 3000, 61)),), 32, layers=2), problem.symmetry)
    ring = abs(grid.meridian.x - 1500).argmin()
    assert grid.meridian.x[ring] == approx(1500)
    beam = -(at_mid_length * np.exp(-1j * (grid.circle.angle + problem.turn))).real / (math.pi * 500**2)
    assert membrane_forces(grid, problem.growing)[ring, :, 0] == approx(beam, abs=1e-6)

    structure = ShellStructure(grid, problem.growing, Loads())
    structure.factor(structure.unloaded())
    strain = grid.stencils.apply(structure.solve(load_vector(grid, problem.growing)))[:, U_X].reshape(grid.area.shape)
    assert strain[ring] * case.material.youngs_modulus * 5 == approx(beam, abs=0.02 * abs(beam).max())


def test_a_rule_adds_the_moments_as_vectors():
    def utilisation(**tables):
        return fdshell.check(PIER.replace(tables), rules="en1993-1-6:2007").rules["en1993-1-6:2007"].utilisation

    held = {"moment": "1200 kN*m", "moment_angle": 110}
    both = utilisation(load={"moment": "1600 kN*m", "moment_angle": 20}, held_load=held)
    assert both == approx(utilisation(load={"moment": "2000 kN*m"}))


def test_only_a_round_wall_solves_turned_loads_once():
    fore, aft = DesignLoad(moment=1e9, label="fore"), DesignLoad(moment=1e9, moment_angle=180)
    assert likeness(PIER, fore) == likeness(PIER, aft)
    others = {"weld": {}}, {"held_load.moment": "1 MN*m"}, {"imperfection": {"shape": "dimple", "amplitude": 5}}
    fittings = (
        {"rib": {"count": 3, "depth": 80, "thickness": 10}},
        {"opening": {"width": 99, "height": 99, "position": 300}},
    )
    for changes in (*others, *fittings, {"wind.pressure": "1 kPa"}):
        case = PIER.replace(changes)
        assert likeness(case, fore) != likeness(case, aft) == likeness(case, DesignLoad(moment=-1e9))


def test_a_moment_at_half_a_turn_is_a_negative_one():
    case = PIER.replace({"held_load.moment": "-3000 kN*m", "imperfection.amplitude": "0.2 thickness"})
    loads = [{"moment": "5000 kN*m"}, {"moment": "5000 kN*m", "moment_angle": 180}]
    found = fdshell.verify(case.replace({"design_load": loads}), workers=1)
    assert [load.utilisation for load in found.design_loads] == approx([0.557, 1.680], rel=0.03)


@pytest.mark.parametrize("seed", [1, 2])
def test_turning_the_structure_with_its_loads_keeps_the_verdict(seed):
    dent, seam, held, moment, shear, turn = np.random.default_rng(seed).uniform(-170, 170, 6).tolist()

    def utilisation(by):
        case = PIER.replace(
            {
                "imperfection": {"shape": "dimple", "amplitude": 20, "angle": dent + by, "sign": "given"},
                "weld": {"angle": seam + by},
                "held_load": {"moment": "1500 kN*m", "moment_angle": held + by},
                "design_load": {"force": "2 MN", **ASKEW, "moment_angle": moment + by, "shear_angle": shear + by},
                "analysis": {"tolerance": 0.05, "flaw": 0},
            }
        )
        return fdshell.verify(case, workers=1).utilisation

    assert utilisation(turn) == approx(utilisation(0.0), rel=2e-3)
