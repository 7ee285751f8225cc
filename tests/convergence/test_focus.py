"""A finer grid crowds its nodes where the coarser one failed, which must not move the answer."""

import math
from types import SimpleNamespace

import pytest

import fdshell
from fdshell.solver import flaws, focus, solution
from fdshell.solver.convergence import error_estimate
from studies.samples import random_tables

WELDED = fdshell.Case(
    cylinder={"radius": 500, "thickness": 3, "length": 250},
    material={"yield_stress": 355},
    imperfection={"amplitude": "0.2 thickness"},
    weld={"angle": 0},
    load={"bending": 1},
    analysis={"stop_at": 1},
)
TANK = fdshell.Case(
    cylinder={"radius": 3000, "thickness": 6, "length": 3000, "ends": {"bottom": "BC1f", "top": "BC2f"}},
    material={"model": "elastic"},
    wind={"pressure": "1 kPa"},
)


@pytest.mark.parametrize(
    ("analysis", "case"),
    [(fdshell.run, WELDED), (fdshell.run, WELDED.replace({"weld.angle": 25})), (fdshell.buckle, TANK)],
)
def test_fewer_nodes_give_the_same_load(analysis, case, monkeypatch):
    monkeypatch.setattr(focus, "NOTICEABLE", math.inf)
    plain = analysis(case)
    monkeypatch.setattr(focus, "NOTICEABLE", 0.0)
    focused = analysis(case)
    assert focused.grids[1].circumferential < plain.grids[1].circumferential
    assert focused.load_factor == pytest.approx(plain.load_factor, rel=0.004)


def test_a_coarser_grid_can_focus_the_first(monkeypatch):
    case = WELDED.replace({"thickness": 1.5, "length": 150})
    plain = fdshell.run(case)
    monkeypatch.setattr(focus, "NOTICEABLE", 0.0)
    monkeypatch.setattr(flaws, "COSTLY", 0.0)
    scouted = fdshell.run(case)
    assert scouted.grids[0].circumferential < plain.grids[0].circumferential
    assert scouted.load_factor == pytest.approx(plain.load_factor, rel=plain.error_estimate)


def test_a_slow_path_beyond_a_bifurcation_is_left_unless_asked_for(monkeypatch):
    monkeypatch.setattr(solution, "SLOW", 0.0)
    case = WELDED.replace({"weld": None, "analysis": None, "material": {"model": "elastic"}, "load": {"force": "1 MN"}})
    left, followed = fdshell.run(case), fdshell.run(case.replace({"analysis.stop_at": 0.95}))
    assert left.load_factor == followed.load_factor == left.path.load_factor[-1]
    assert len(followed.path.load_factor) > len(left.path.load_factor)
    assert ["analysis.stop_at" in " ".join(each.warnings) for each in (left, followed)] == [True, False]


def test_a_slow_grid_waits_for_a_given_tolerance(monkeypatch):
    monkeypatch.setattr(solution, "_LONG_PATH", 0.0)
    case = fdshell.Case(**random_tables(2), analysis={"strain": "logarithmic", "stop_at": 1})
    spared, asked = fdshell.run(case), fdshell.run(case.replace({"analysis.tolerance": 0.01}))
    assert len(spared.grids) == 2 < len(asked.grids)
    assert spared.error_estimate > 0.01 > asked.error_estimate
    assert spared.load_factor == pytest.approx(asked.load_factor, rel=spared.error_estimate)
    assert ["analysis.tolerance = 0.01" in " ".join(each.warnings) for each in (spared, asked)] == [True, False]


def test_a_history_keeps_its_nodes_all_round(monkeypatch):
    case = WELDED.replace({"load": None, "analysis": None, "thickness": 10, "history": {"rotation": [0.1, -0.1]}})
    plain = fdshell.run(case)
    monkeypatch.setattr(focus, "NOTICEABLE", 0.0)
    assert fdshell.run(case).load_factor == plain.load_factor


@pytest.mark.parametrize("ratio", [2.0, 2.5, 3.0, 4.0])
def test_three_grids_leave_no_more_than_the_estimate(ratio):
    """Errors that shrink by a fixed ratio, from second order to fourth."""
    problem, errors = SimpleNamespace(case=WELDED), [0.1 / ratio**number for number in range(3)]
    solutions = [SimpleNamespace(problem=problem, rivals=(), flaw=None, load_factor=1 + error) for error in errors]
    assert 0.97 * errors[-1] < error_estimate(solutions) < 2 * errors[-1]
