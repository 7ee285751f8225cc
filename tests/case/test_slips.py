"""One guard against unit slips, by whichever way a number comes in."""

import json
import warnings
from pathlib import Path

import pandas as pd
import pytest

import fdshell
from fdshell import Case, InputError, InputWarning
from fdshell.batch.variants import Variants
from fdshell.case import parse_override, require_true_loads
from fdshell.results.inputs import changes_of

pytestmark = pytest.mark.filterwarnings("error::fdshell.InputWarning")

PIER_FILE = Path(__file__).parents[2] / "examples" / "pier.toml"
PIER = fdshell.load(PIER_FILE)
SLIP = r'load.moment = 2500 N mm is under a thousandth .* Write "2500 kN\*m", or "2500 N mm" if that is meant'


def test_a_moment_in_kilonewton_metres_is_questioned_at_every_door(tmp_path):
    def solve_all(case, table=None):
        variants = Variants(case, table)
        return [variants.base.replace(changes) for changes in variants]

    loads = {"force": "3000 kN", "moment": 2500}
    (tmp_path / "pier.toml").write_text(
        PIER_FILE.read_text().partition("[load]")[0] + '[load]\nforce = "3000 kN"\nmoment = 2500'
    )
    (tmp_path / "loads.csv").write_text("N (kN),M\n3000,2500\n")
    for door in (
        lambda: fdshell.load(tmp_path / "pier.toml"),
        lambda: fdshell.load(PIER_FILE, dict(map(parse_override, ["force=3000 kN", "moment=2500"]))),
        lambda: Case(**PIER.to_dict() | {"load": loads}),
        lambda: solve_all(PIER, tmp_path / "loads.csv"),
        lambda: solve_all(PIER, pd.DataFrame([loads])),
        lambda: solve_all(PIER.replace({"force": "3000 kN", "sweep.moment": [2500]})),
    ):
        with pytest.warns(InputWarning, match=SLIP):
            door()


@pytest.mark.parametrize(
    ("others", "key", "value", "unit"),
    [
        ({"moment": "800 kN*m"}, "load.force", 3000, "N"),
        ({"pressure.top": "1 MPa"}, "load.force", -3000, "N"),
        ({"force": "3 MN"}, "load.moment", 2.5, "N mm"),
        ({"force": "3 MN"}, "load.moment", 800e3, "N mm"),
        ({}, "design_load.force", 3000, "N"),
        ({"load": None, "rotation": [1]}, "history.force", 1500, "N"),
        ({}, "pressure.top", -500, "MPa"),
        ({"load": None, "wind.pressure": "1 kPa"}, "pressure.bottom", 500, "MPa"),
        ({}, "wind.pressure", 1200, "MPa"),
        ({"friction.held": True}, "friction.bottom", 60, "MPa"),
        ({"load": None}, "self_weight.unit_weight", 77, "N/mm3"),
    ],
)
def test_a_verdict_refuses_a_slip_and_the_same_number_with_its_unit_passes(others, key, value, unit):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=f"{key} = {value:g} {unit} .* slip"):
        require_true_loads(PIER.replace(others | {key: value}), each_load=True)
    PIER.replace(others | {key: f"{value} {unit}"})


@pytest.mark.parametrize(
    "changes",
    [{"force": 40e3, "moment": 5e9}, {"force": 3000, "moment": 800}, {"pressure.top": -500}, {"friction.top": 600}],
)
def test_loads_that_the_first_release_took_only_earn_a_warning(changes):
    with pytest.warns(InputWarning, match="unit slip"):
        PIER.replace({"radius": 1000, "thickness": 20} | changes)


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"force": 8000, "moment": "800 kN*m"}, "8000 kN"),  # more than the pier carries
        ({"amplitude": 0.003}, "0.003 m"),
        ({"imperfection": {"shape": "survey", "points": [[0, 0, 0], [500, 90, -0.002]]}}, "0.002 m"),
        ({"yield_stress": 50}, "50 ksi"),
        ({"yield_stress": 2400}, "2400 kgf/cm2"),
        ({"self_weight.unit_weight": 7.85e-6}, "7.85e-06 kgf/mm3"),
        ({"self_weight.unit_weight": 7.85e-9}, "7.85e-09 tf/mm3"),
        ({"wind.pressure": 1.2}, "1.2 kPa"),
        ({"weld.angle": 3.14}, "3.14 rad"),
        ({"load": None, "rotation": [0.01, -0.02]}, "-0.02 rad"),
    ],
)
def test_a_value_that_could_be_meant_is_questioned_once(changes, advice):
    with pytest.warns(InputWarning, match=f'Write "{advice}"'):
        case = PIER.replace(changes)
    case.replace({"title": "The same again"})


@pytest.mark.parametrize("loads", [{"force": 3000}, {"moment": 2500}, {"force": 3000, "moment": 800e3}])
def test_loads_out_by_one_factor_have_a_strength_but_no_utilisation(loads):
    with pytest.warns(InputWarning, match="unit slip"):
        case = PIER.replace(loads)
    for analysis in (fdshell.check, fdshell.interaction):
        with pytest.raises(InputError, match="unit slip"):
            analysis(case)


@pytest.mark.parametrize(
    "changes",
    [
        {"force": 1},
        {"force": 1, "moment": 250},
        {"force": 3e6, "moment": 1.2e-7},  # 1e9 sin(pi)
        {"load": None, "pressure.top": 1, "thickness": 0.2},
        {"amplitude": "0.0001 thickness"},
    ],
)
def test_unit_loads_and_rounded_zeros_pass(changes):
    fdshell.check(PIER.replace(changes))


def test_a_small_load_with_its_unit_survives_a_table_of_results():
    variants = Variants(PIER, [{"force": "3 MN", "moment": "1 kN*m"}])
    assert PIER.replace(changes_of(variants.settings(next(iter(variants))))).reference_loads == (3e6, 1e6)


def test_a_result_that_was_saved_with_a_slip_still_opens(tmp_path):
    saved = json.loads((PIER_FILE.parents[1] / "tests" / "data" / "saved" / "result-1.json").read_bytes())
    saved["case"]["load"] = {"force": 3000, "moment": 800}
    (tmp_path / "result.json").write_text(json.dumps(saved))
    case = fdshell.load_result(tmp_path).case
    assert case.replace({"title": "Again"}).reference_loads == (3000, 800)


@pytest.mark.parametrize(
    ("sizes", "message", "is_hinted"),
    [
        ({"OD": "9-5/8 in", "t": "0.472 in", "L": "8 ft"}, "R/t = 9.69, too thick", False),
        ({"OD": 244.5, "t": 12, "L": 2400}, "too thick", False),
        ({"R": 20, "t": 10, "L": 1000}, "too thick", True),
        ({"R": "5 m", "t": "0.1 mm", "L": "1 m"}, "limit of 10000", False),
        ({"R": "5 m", "t": 0.01, "L": "1 m"}, "limit of 10000", True),
        ({"R": "5 m", "t": "10 mm", "L": "5 cm"}, "too short", False),
        ({"R": "5 m", "t": "10 mm", "L": 12}, "too short", True),
    ],
)
def test_a_size_out_of_range_is_called_a_slip_only_if_it_can_be_one(sizes, message, is_hinted):
    with pytest.raises(InputError, match=message) as refusal:
        Case(cylinder=sizes, material={"fy": "80 ksi"})
    assert ("unit" in str(refusal.value)) == is_hinted
