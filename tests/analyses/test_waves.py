"""`imperfection.half_waves = "worst"`, and the warning about a default that is far from it."""

import random

import pytest

import fdshell
from fdshell.analyses.export import weakest_shape
from fdshell.analyses.waves import _search
from fdshell.wording.inputs import entries

OLD = fdshell.Case(
    cylinder={"radius": 500, "radius_over_thickness": 250, "radius_over_length": 2},
    material={"yield_stress": 315},
    imperfection={"amplitude": "0.0025 half_wave", "sign": "worst"},
    weld={"angle": 0},
)
NEW = OLD.replace({"half_waves": "worst"})
QUICK = NEW.replace({"radius_over_thickness": 100, "weld": None, "analysis.theory": "axisymmetric"})


def with_count(case, count):
    return case.replace({"half_waves": count, "amplitude": case.imperfections[0].amplitude})


def test_it_is_the_weakest_of_the_numbers_at_one_amplitude():
    found = fdshell.run(NEW)
    each = {count: fdshell.run(with_count(NEW, count)).load_factor for count in range(4, 8)}
    assert found.load_factor == each[found.worst_half_waves] == pytest.approx(min(each.values()), rel=0.005)
    assert found.load_factor < 0.96 * each[4]
    assert found.case == NEW and "the weakest number" in found.text()


def test_a_sweep_does_not_jump_where_the_default_steps():
    before, after = (NEW.replace({"radius_over_thickness": ratio}) for ratio in (296, 299))
    assert [case.imperfections[0].half_waves for case in (before, after)] == [4, 6]
    assert after.imperfections[0].amplitude == pytest.approx(before.imperfections[0].amplitude, rel=0.01)
    assert fdshell.run(after).load_factor == pytest.approx(fdshell.run(before).load_factor, rel=0.02)


def test_a_default_is_warned_of_a_much_weaker_neighbour_but_a_chosen_number_is_not():
    warned, chosen = fdshell.run(OLD), fdshell.run(OLD.replace({"half_waves": 4}))
    assert warned.load_factor == chosen.load_factor
    assert any("With 5 half-waves in place of the default 4" in each for each in warned.warnings)
    for result in (chosen, fdshell.run(OLD.replace({"radius_over_thickness": 50}))):
        assert not any("half-waves" in each for each in result.warnings)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_ends_near_the_bottom_of_any_valley(seed):
    draw = random.Random(seed)
    critical = 2 * 150 ** draw.random()
    bottom = critical * draw.uniform(0.6, 1.9)
    guesses = _search(lambda count: abs(count - bottom), 2 * round(critical / 2), critical)
    assert min(guesses.values()) <= max(0.5, 0.025 * critical)
    assert len(guesses) <= 14


def test_imposed_symmetry_leaves_the_even_numbers():
    assert fdshell.run(QUICK.replace({"analysis.mirror": True})).worst_half_waves % 2 == 0


def test_a_deck_gets_the_number_that_governs():
    found = fdshell.run(QUICK)
    case, _ = weakest_shape(QUICK, lambda stage, fraction: None)
    assert case.imperfections[0].half_waves == found.worst_half_waves != QUICK.imperfections[0].half_waves


def test_a_critical_load_takes_it_too():
    case = QUICK.replace({"radius_over_length": 4})
    found = fdshell.buckle(case, modes=1)
    assert found.load_factor == min(fdshell.buckle(with_count(case, n), modes=1).load_factor for n in range(1, 5))


def test_the_word_is_kept_and_told_from_a_number():
    assert entries(NEW)["imperfection.half_waves"].text == "worst"
    assert fdshell.Case(**NEW.to_dict()) == NEW
    assert NEW.fingerprint() != with_count(NEW, 4).fingerprint()
    with pytest.raises(fdshell.InputError, match='a whole number, or "worst"'):
        NEW.replace({"half_waves": "weakest"})
    with pytest.raises(fdshell.InputError, match="Keep it in one"):
        fdshell.run(NEW.replace({"imperfection": [{"amplitude": 0.1, "half_waves": "worst"}] * 2}))
