"""The search for a wall, against a made-up structure whose answer is known."""

import math

import numpy as np
import pytest

from fdshell.design.search import NoWall, Plates, Search, Trial


def search_for(needs, plates, thin_upward=True, wrong=0.0, seed=0, most_walls=12, thinnest_with_answer=0.0):
    """Each part carries its load from the thickness that it `needs`. The estimate is `wrong` by up to that share."""
    needs, errors = np.array(needs, float), 1 + np.random.default_rng(seed).uniform(-wrong, wrong, len(needs))

    def judge(wall):
        sizes = np.array([plates.thickness(number) for number in wall])
        if sizes.min() < thinnest_with_answer:
            return Trial(False, None, status="no answer")
        used = (needs / sizes) ** 1.6
        return Trial(used.max() <= 1, used.max(), 0.0, int(used.argmax()))

    ranges = [range(plates.at_least(1), plates.at_least(80))] * len(needs)
    search = Search(
        plates, ranges, lambda sizes: 1.4 * errors * (needs / sizes) ** 1.2, judge, thin_upward, most_walls, 4
    )
    return [plates.thickness(number) for number in search.lightest([30.0] * len(needs))], search


@pytest.mark.parametrize("plates", [Plates(), Plates(1), Plates(0.1)])
@pytest.mark.parametrize("need", [3.3, 17.0, 61.2])
def test_one_thickness_is_the_thinnest_plate_that_will_do(plates, need):
    found, search = search_for([need], plates)
    assert found == [plates.thickness(plates.at_least(need))] and len(search.trials) <= 9


@pytest.mark.parametrize("seed", range(10))
def test_many_strakes_take_few_walls_and_thin_upward(seed):
    needs = np.linspace(24, 10, 16) * np.random.default_rng(seed).uniform(0.9, 1.1, 16)
    best = np.ceil(np.maximum.accumulate(needs[::-1])[::-1])
    found, search = search_for(needs, Plates(1), wrong=0.08, seed=seed)
    assert found == sorted(found, reverse=True) and (found >= needs).all()
    assert sum(found) <= 1.05 * best.sum() and len(search.trials) <= 12


def test_told_otherwise_a_thin_strake_may_lie_under_a_thick_one():
    assert search_for([11.5, 7.2, 15.1], Plates(1), wrong=0.2)[0] == [16, 16, 16]
    assert search_for([11.5, 7.2, 15.1], Plates(1), thin_upward=False, wrong=0.2)[0] == [12, 8, 16]


def test_a_wall_with_no_answer_does_not_pass():
    found, search = search_for([5.0], Plates(1), thinnest_with_answer=8.5)
    assert found == [9] and search.failures[0][1].utilisation is None
    for needs, least in (([100.0, 5.0], 0.0), ([5.0], math.inf)):
        with pytest.raises(NoWall):
            search_for(needs, Plates(1), thinnest_with_answer=least)
