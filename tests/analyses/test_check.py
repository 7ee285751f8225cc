import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from typer.testing import CliRunner

import fdshell
from fdshell.cli import build_app

EUROCODE = "en1993-1-6:2007"
SILO = fdshell.Case(cylinder={"radius": 2000, "thickness": 5, "length": 4000}, material={"yield_stress": 355})
RINGS = [{"position": position, "depth": 40, "thickness": 8} for position in (1000, 2000, 3000)]
BY_STRAKE = {EUROCODE, "en1993-1-6:2g", "dnv-rp-c202", "nasa-sp8007"}


def verdicts(case, **options):
    return fdshell.check(case, historical=True, **options).rules


def silo(**tables):
    return fdshell.Case(**SILO.to_dict() | tables)


def stepped(*strakes):
    return silo(cylinder={"radius": 2000}, strake=[{"height": 2000, "thickness": 5} | strake for strake in strakes])


@pytest.mark.parametrize(
    ("case", "word", "covered_by"),
    [
        (stepped({"thickness": 6}, {}), "strakes", BY_STRAKE),
        (stepped({}, {"offset": 5}), "lap joints", set()),
        (silo(rib={"count": 8, "depth": 60, "thickness": 6}), "ribs", set()),
        (silo(opening={"width": 500, "height": 900, "position": 1000}), "opening", set()),
        (silo(load={"axial": -1, "bending": 1}), "tension", set()),
        (silo(pressure={"top": 0.01}), "external pressure", {EUROCODE, "dnv-rp-c202"}),
        (silo(pressure={"top": -0.01, "held": True}), "internal pressure", {"api650:1978", "dnv-rp-c202"}),
        (silo(liquid={"unit_weight": "10 kN/m3", "held": True}), "internal pressure", {"api650:1978", "dnv-rp-c202"}),
        (SILO.replace({"top_radius": 1800}), "cone", {EUROCODE, "dnv-rp-c202"}),
        (SILO.replace({"cylinder.ends": {"top": "symmetry"}}), "mirror", set()),
        (silo(held_load={"force": "-500 kN"}), "tension", set()),
        (silo(wind={"pressure": "1 kPa"}), "wind", set()),
        (silo(friction={"top": "1 kPa"}), "friction", set()),
        (silo(solid={"unit_weight": "9 kN/m3", "lateral_ratio": 0.5, "wall_friction": 0.4}), "solid", set()),
        (silo(history={"shortening": [0.01, -0.01]}), "reversals", set()),
        (SILO.replace({"cylinder.ends": {"top": "free"}}), "free edge", set()),
        (SILO.replace({"cylinder.ends": {"top": "free"}, "pressure.top": 0.01}), "free edge", {EUROCODE}),
    ],
)
def test_a_rule_says_what_it_does_not_cover(case, word, covered_by):
    rules = verdicts(case)
    assert {name for name, verdict in rules.items() if verdict.in_scope} == covered_by
    refusal = rules["iwata1993"]
    assert word in refusal.reason
    assert (refusal.axial_force, refusal.moment, refusal.load_factor, refusal.curve()) == (None, None, None, ([], []))


def test_current_rules_leave_rings_out_and_historical_ones_keep_their_scope():
    def covering(case):
        return {name for name, verdict in verdicts(case).items() if verdict.in_scope}

    current = BY_STRAKE | {"iwata1993", "iwata1993-sharp-yield"}
    assert covering(silo(ring=RINGS)) == current | {"miller1977"} and covering(silo(ring=RINGS[:1])) == current
    assert covering(silo(ring=RINGS, pressure={"top": 0.01, "on_ends": True})) == {EUROCODE, "dnv-rp-c202", "bryant"}


def test_equal_strakes_are_a_plain_wall():
    assert verdicts(stepped({}, {})) == verdicts(SILO)


def test_an_elastic_material_leaves_the_rules_that_need_no_yield_stress():
    rules = fdshell.check(silo(material={"model": "elastic", "yield_stress": 355})).rules
    assert [name for name, verdict in rules.items() if verdict.in_scope] == ["nasa-sp8007"]
    assert "elastic" in rules[EUROCODE].reason


def test_an_elastic_rule_gives_nothing_above_yield():
    verdict = verdicts(SILO.replace({"cylinder.thickness": 40}))["nasa-sp8007"]
    assert (verdict.in_scope, verdict.axial_force) == (False, None)


def test_a_slender_column_gets_no_shell_resistance():
    check = fdshell.check(SILO.replace({"cylinder.thickness": 80, "cylinder.length": 400_000}))
    euler = math.pi**3 * 206_000 * 2000**3 * 80 / 400_000**2
    assert check.rules[EUROCODE].axial_force is None and "column" in check.rules[EUROCODE].reason
    assert check.rules["aisc360"].axial_force == approx(0.877 * euler, rel=1e-3)
    assert "column" in check.warnings[0]


def test_unconfirmed_constants_are_flagged_only_where_used():
    assert verdicts(SILO)[EUROCODE].unconfirmed == ()
    assert "alpha_theta" in verdicts(SILO, quality="c")[EUROCODE].unconfirmed[0]
    long = SILO.replace({"cylinder.ends": "BC2f", "cylinder.length": 30_000})
    assert any("C_xb" in doubt for doubt in verdicts(long)[EUROCODE].unconfirmed)


def test_better_fabrication_is_stronger():
    a, b, c = (verdicts(SILO, quality=quality)[EUROCODE].axial_force for quality in "ABC")
    assert a > b > c


def test_utilisation_under_stated_loads():
    alone = verdicts(SILO)[EUROCODE]
    loads = {"force": 0.3 * alone.axial_force, "moment": -0.2 * alone.moment}
    check = fdshell.check(silo(load=loads, design_load=[{"force": 0.25 * alone.axial_force}, {"force": "-500 kN"}]))
    verdict = check.rules[EUROCODE]
    assert alone.utilisation is None
    assert (verdict.utilisation, verdict.design_utilisation, verdict.load_factor) == approx((0.5, 0.55, 2))
    assert check.design_loads[0][EUROCODE].utilisation == approx(0.25)
    assert "tension" in check.design_loads[1][EUROCODE].reason


def test_eurocode_limit_with_held_pressure_lies_on_its_interaction_curve():
    alone = verdicts(SILO)[EUROCODE]
    verdict = verdicts(silo(pressure={"top": 0.6 * alone.pressure, "held": True}))[EUROCODE]
    x = verdict.load_factor * SILO.plastic_force / alone.axial_force
    chi_x, chi_theta = alone.values["chi_x"], alone.values["chi_theta"]
    total = x ** (1.25 + 0.75 * chi_x) - (chi_x * chi_theta) ** 2 * x * 0.6 + 0.6 ** (1.25 + 0.75 * chi_theta)
    assert total == approx(1)
    assert verdict.curve()[0][0] == approx(x * alone.axial_force)
    assert verdicts(silo(pressure={"top": 1.1 * alone.pressure, "held": True}))[EUROCODE].load_factor == 0


def test_end_thrust_and_self_weight_count_as_axial_force():
    def utilisation(**tables):
        return verdicts(silo(**tables))["dnv-rp-c202"].utilisation

    thrust, weight = 0.01 * math.pi * 2000**2, 77e-6 * 2 * math.pi * 2000 * 5 * 4000
    expected = utilisation(pressure={"top": 0.01}, load={"force": thrust + weight})
    assert utilisation(pressure={"top": 0.01, "on_ends": True}, self_weight={}) == approx(expected)


def test_aisc_curve_turns_at_a_fifth_of_the_axial_strength():
    verdict = verdicts(SILO.replace({"cylinder.thickness": 40}))["aisc360"]
    forces, moments = verdict.curve(points=12)
    assert (forces[9], moments[9]) == approx((0.2 * verdict.axial_force, 0.9 * verdict.moment))


def powers_of_ten(least, most):
    return st.floats(least, most).map(lambda power: 10**power)


@settings(max_examples=150)
@given(
    cylinder=st.fixed_dictionaries(
        {
            "radius": powers_of_ten(2, 4),
            "radius_over_thickness": powers_of_ten(1, 3.6),
            "radius_over_length": powers_of_ten(-2.5, 0.6),
            "ends": st.sampled_from(["clamped", "pinned", "BC2f"]),
        }
    ),
    yield_stress=st.floats(150, 700),
    modulus=st.sampled_from([70e3, 206e3]),
    exponent=st.none() | st.sampled_from([3, 10, 200]),
)
def test_random_cases_give_bounded_resistances_and_curves_that_end_on_them(cylinder, yield_stress, modulus, exponent):
    rounded = {"model": "ramberg_osgood", "exponent": exponent} if exponent else {}
    case = fdshell.Case(cylinder=cylinder, material={"yield_stress": yield_stress, "youngs_modulus": modulus} | rounded)
    for verdict in verdicts(case).values():
        assert (verdict.reason is None) == verdict.in_scope
        for resistance, plastic in ((verdict.axial_force, case.plastic_force), (verdict.moment, case.plastic_moment)):
            # Only a rounded curve may harden past the squash load; Iwata's outer-fibre y may just pass Mp.
            assert resistance is None or 0 < resistance < (math.inf if rounded else 1.03 * plastic), verdict.name
        if verdict.axial_force and verdict.moment:
            forces, moments = verdict.curve(5)
            assert (forces[0], moments[0]) == approx((verdict.axial_force, 0))
            assert (forces[-1], moments[-1]) == approx((0, verdict.moment))
            assert forces == sorted(forces, reverse=True) and moments == sorted(moments)


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"quality": "D"}, "A, B, C"),
        ({"level": "V"}, "design"),
        ({"material_constant": 5.5}, "5.5e-4"),
        ({"rules": ["aisc"]}, 'Did you mean "aisc360"'),
    ],
)
def test_bad_options(options, word):
    with pytest.raises(fdshell.InputError, match=word):
        fdshell.check(SILO, **options)


def test_command(tmp_path):
    path = tmp_path / "silo.toml"
    path.write_text("[cylinder]\nradius = 2000\nthickness = 5\nlength = 4000\n[material]\nyield_stress = 355\n")

    def run(*flags):
        return CliRunner().invoke(build_app(), ["check", str(path), *flags])

    rules = json.loads(run("--json", "--quality", "A", "--level", "IV").stdout)["rules"]
    assert rules[EUROCODE]["axial_force"] == verdicts(SILO, quality="A")[EUROCODE].axial_force
    assert rules["iwata1993"]["safety_factor"] == 1.34
    assert (rules["aisc360"]["in_scope"], rules["aisc360"]["moment"]) == (False, None)
    assert "eccs" not in rules
    text = run("--historical", "--details").stdout
    assert "[historical]" in text and "chi_x = " in text
    assert run("--quality", "X").exit_code == 2
