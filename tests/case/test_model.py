import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from fdshell.case import Case, load, parse_override
from fdshell.case.keys import keys_of
from fdshell.case.layout import TABLES
from fdshell.errors import InputError

PIER_FILE = Path(__file__).parents[2] / "examples" / "pier.toml"
PIER = load(PIER_FILE)
STEPPED = Case(
    cylinder={"radius": 2000},
    material={"yield_stress": 235},
    strake=[
        {"height": "2 m", "thickness": 10},
        {"height": 1000, "thickness": 8, "material": {"yield_stress": 355}, "offset": "-1 thickness"},
    ],
)


def test_the_pier_resolves_to_the_textbook_quantities():
    assert (PIER.cylinder.length, PIER.cylinder.ends.top) == (1000, "BC1r")
    assert PIER.imperfections[0].amplitude == pytest.approx(0.0025 * (500 * 10) ** 0.5 / 0.58)
    assert PIER.plastic_force == pytest.approx(2 * math.pi * 500 * 10 * 235)
    assert PIER.plastic_moment == pytest.approx(4 * 500**2 * 10 * 235)
    assert PIER.classical_stress == pytest.approx(0.605 * 206000 / 50, rel=1e-3)
    assert PIER.classical_moment == pytest.approx(math.pi * 500**2 * 10 * PIER.classical_stress)
    assert PIER.slenderness == pytest.approx(math.sqrt(3 * 0.91) * 235 / 206000 * 50)
    assert PIER.reference_loads == (PIER.plastic_force, 0)


def test_a_change_resolves_what_depends_on_it():
    thin = PIER.replace({"imperfection.half_waves": None, "radius_over_thickness": 100})
    assert (thin.cylinder.thickness, thin.imperfections[0].half_waves) == (5, 12)
    assert thin.imperfections[0].amplitude == pytest.approx(2.5 / 12)
    assert PIER.cylinder.thickness == 10


def test_pydantics_own_copy_is_checked_too():
    assert PIER.model_copy(update={"thickness": 20}).plastic_force == pytest.approx(2 * PIER.plastic_force)


def test_outer_diameter_and_ratio_together():
    cylinder = PIER.replace({"outer_diameter": 1010, "radius_over_thickness": 50}).cylinder
    assert (cylinder.radius, cylinder.thickness) == pytest.approx((500, 10))


def test_a_key_displaces_what_it_contradicts():
    assert PIER.replace({"moment": "500 kNm"}).reference_loads == (0, 5e8)
    assert PIER.replace({"shape": "dimple"}).imperfections[0].width == pytest.approx(4 * math.sqrt(5000))
    ends = PIER.replace({"ends": "pinned"}).replace({"cylinder.ends.top": "free"}).cylinder.ends
    assert (ends.bottom, ends.top) == ("BC1f", "free")
    assert PIER.replace({"weld": None}).welds == ()


def test_an_elastic_ratio_is_on_the_classical_loads():
    case = PIER.replace({"model": "elastic", "bending": -2})
    assert case.plastic_force is case.plastic_moment is None
    assert case.reference_loads == (case.classical_force, -2 * case.classical_moment)


def test_the_weakest_strake_is_the_reference():
    assert (STEPPED.cylinder.thickness, STEPPED.cylinder.length, STEPPED.strakes[1].offset) == (10, 3000, -8)
    thinner = STEPPED.replace({"strake.2.thickness": 6})
    assert thinner.plastic_force == pytest.approx(2 * math.pi * 2000 * 6 * 355)
    assert STEPPED.replace({"model": "elastic"}).cylinder.thickness == 8
    each_its_own = STEPPED.replace({"material": None, "strake.1.material.yield_stress": 275})
    assert each_its_own.material.yield_stress == 275


def test_what_grows_by_default():
    unloaded = PIER.replace({"load": None})
    assert unloaded.load.axial == 1
    pressed = unloaded.replace({"pressure.top": "10 kPa"})
    assert (pressed.load, pressed.pressure.bottom, pressed.reference_loads) == (None, 0.01, (0, 0))
    assert pressed.replace({"pressure.held": True}).load.axial == 1
    history = unloaded.replace({"history": {"rotation": ["0.02 rad", -1], "axial": 0.2}}).history
    assert history.rotation == pytest.approx((math.degrees(0.02), -1))
    assert history.force == pytest.approx(0.2 * PIER.plastic_force)


def test_the_default_wind_is_about_the_stagnation_pressure_to_windward():
    assert sum(PIER.replace({"wind.pressure": "1 kPa"}).wind.coefficients) == pytest.approx(1)


def test_ramberg_osgood_stresses_satisfy_their_definitions():
    material = PIER.replace({"model": "ramberg_osgood", "exponent": 10}).material
    plastic_strain = 3 / 7 * material.secant_stress / 206000 * (235 / material.secant_stress) ** 10
    assert plastic_strain == pytest.approx(0.002)
    back = PIER.replace({"model": "ramberg_osgood", "exponent": 10, "secant_stress": material.secant_stress})
    assert back.material.yield_stress == pytest.approx(235)


def test_a_sweep_has_full_keys_and_may_supply_missing_ones():
    case = Case(
        cylinder={"radius": 500, "length": 1000},
        sweep={"radius_over_thickness": np.array([25, 50]), "material": {"yield_stress": [235, "50 ksi"]}},
    )
    assert case.sweep == {"cylinder.radius_over_thickness": (25, 50), "material.yield_stress": (235, "50 ksi")}
    assert case.replace({"sweep": None}).cylinder.thickness == 20


@pytest.mark.parametrize("case", [PIER, STEPPED])
def test_a_case_survives_json_and_pickle(case):
    for copy in (Case(**json.loads(json.dumps(case.to_dict()))), pickle.loads(pickle.dumps(case))):
        assert copy == case and hash(copy) == hash(case)
        assert copy.replace({"radius": 900}) == case.replace({"radius": 900})


def test_the_fingerprint_follows_the_answer():
    same = {"title": "x", "length": "100 cm", "radius_over_thickness": 50, "sweep": {"radius": [400]}}
    assert PIER.replace(same).fingerprint() == PIER.fingerprint()
    changes = [{}, {"thickness": 10.00001}, {"weld": None}, {"weld.angle": 1}, {"tolerance": 0.02}, {"layers": 5}]
    assert len({PIER.replace(change).fingerprint() for change in changes}) == len(changes)


def test_overrides_from_the_command_line():
    settings = ["title=007", "ends=pinned", "mirror=TRUE", "length=2 m", "weld=", "sweep.radius=[400, 500]"]
    case = load(PIER_FILE, dict(map(parse_override, settings)))
    assert (case.title, case.cylinder.ends.top, case.analysis.mirror, case.welds) == ("007", "BC1f", True, ())
    assert (case.cylinder.length, case.sweep) == (2000, {"cylinder.radius": (400, 500)})


def test_an_ordinary_case_needs_no_heavy_library():
    code = "import sys, fdshell; fdshell.load(sys.argv[1]); print({'numpy', 'pandas', 'pint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, PIER_FILE], text=True).strip() == "set()"


AXISYMMETRIC = {"theory": "axisymmetric", "weld": None}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cylinder.thicknes": 5}, "Did you mean thickness"),
        ({"material": {"yeild_stress": 235}}, "material.yeild_stress .* yield_stress"),
        ({"yield_stress": None}, "material.yield_stress is missing"),
        ({"length": None}, "cylinder.length is missing.*radius_over_length"),
        ({"thickness": -1}, "cylinder.thickness = -1 must be above 0"),
        ({"thickness": math.nan}, "cylinder.thickness = NaN"),
        ({"thickness": True}, "not a number"),
        ({"thickness": 60}, "too thick"),
        ({"thickness": "10 MPa"}, "not a length"),
        ({"thickness": 5, "radius_over_thickness": 100}, "alternatives"),
        ({"radius": 0.5}, "more than the radius.*unit slip"),
        ({"thickness": 0.01}, "unit slip"),
        ({"length": 1}, "unit slip"),
        ({"radius": 0.5, "thickness": 0.01, "length": 1}, "unit slip"),
        ({"youngs_modulus": 206}, "unit slip"),
        ({"youngs_modulus": 2.06e11}, "unit slip"),
        ({"yield_stress": 235e6}, "unit slip"),
        ({"liquid.unit_weight": 9.81}, "9.81 kN/m3"),
        ({"design_load.moment": 800}, "800 kN"),
        ({"pressure": {"top": -500, "held": True}}, "pressure.top.*unit slip"),
        ({"ring": {"position": 0.5, "depth": 50, "thickness": 10}}, "ring.position.*unit slip"),
        ({"ring": {"position": 1500, "depth": 50, "thickness": 10}}, "beyond the top"),
        ({"ends": "free"}, "both ends"),
        ({"angle": 5}, "ambiguous"),
        ({"weld": [{}, {"angle": 180}], "weld.angle": 5}, "weld.1.angle"),
        ({"weld.0.angle": 5}, "numbered from 1"),
        ({"weld.2.angle": 5}, "only 1"),
        ({"weld.stress": [[0, 1], [180, 0]]}, "not in balance"),
        ({"weld.stress": [[0, 235], [180, -235]]}, "at most 1"),
        ({"model": "elastic", "yield_stress": None}, r"\[weld\] needs"),
        ({"plastic_modulus": 2000}, 'does not apply to model = "perfectly_plastic"'),
        ({"model": "two_surface", "plastic_modulus": 2000, "bounding_stress": 200}, "above the yield"),
        ({"strake": {"height": 1000, "thickness": 10}}, "cylinder.thickness cannot"),
        ({"axial": 0}, "both zero"),
        ({"load": None, "pressure.top": 0}, "Nothing grows"),
        ({"shortening": [0.01]}, r"\[load\]"),
        ({"load": None, "shortening": [0.01], "pressure.top": 1}, "pressure.held"),
        ({"load": None, "shortening": [0.01] * 10_001}, "1 to 10000"),
        ({"flaw": -0.002}, "analysis.flaw"),
        ({"theory": "axisymmetric"}, "seam weld"),
        (AXISYMMETRIC | {"bending": 1}, "bending"),
        (AXISYMMETRIC | {"shape": "dimple"}, "dimple"),
        ({"mirror": True, "half_waves": 7}, "half_waves"),
        ({"mirror": True, "cylinder.ends.top": "pinned"}, "cylinder.ends"),
        ({"mirror": True, "shape": "dimple", "imperfection.position": 300}, "position"),
        ({"grid.axial": 10**9}, "grid.axial.*memory"),
        ({"circumferential": 4096}, "memory"),
        ({"layers": 2.5}, "whole number"),
        ({"sweep": {"radius": range(1001), "length": range(1001)}}, "1002001 cases"),
        ({"sweep": {"thickness": [5], "radius_over_thickness": [50]}}, "alternatives"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        PIER.replace(changes)


def test_mirror_accepts_only_a_symmetric_wall():
    outer, middle = {"height": 1000, "thickness": 10}, {"height": 500, "thickness": 8, "offset": 9}
    case = STEPPED.replace({"strake": [outer, middle, outer | {"offset": -9}], "mirror": True})
    for change in ({"strake.3.offset": 9}, {"strake.3.thickness": 9}, {"strake.3.joint": "hinged"}):
        with pytest.raises(InputError, match="strake"):
            case.replace(change)


KEYS = [*TABLES, "title", "sweep", *(f"{top}.{name}" for top, table in TABLES.items() for name in keys_of(table))]
VALUES = [None, 0, -1, 0.5, 2, 10, 300, 1e300, 1e-300, 10**400, math.inf, True, "", "x", "2 m", "1 thickness"]
VALUES += ["table", "survey", "ramberg_osgood", "elastic", [], [1], [[0, 0]], [[1, 2, 3]], {}, [{}], {"a": 1}, {1}]


@pytest.mark.filterwarnings("ignore::fdshell.InputWarning")
@settings(max_examples=120)
@given(st.booleans(), st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), min_size=1, max_size=2))
def test_random_input_gives_a_case_or_an_input_error(stepped, changes):
    try:
        case = (STEPPED if stepped else PIER).replace(changes)
    except InputError:
        reject()
    assert Case(**json.loads(json.dumps(case.to_dict(), allow_nan=False))) == case
    assert all(map(math.isfinite, case.reference_loads))
