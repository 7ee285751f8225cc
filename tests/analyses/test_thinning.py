"""The search alone, on walls whose utilisation is a formula."""

import math
import random

import pytest

from fdshell.design.thinning import NoWall, Plates, Search, Trial


def search_of(needed, step, power=1.4, noise=0.0, silent=()):
    """`needed` is the thickness that each load (rows) asks of each part. Only the first load is suspected."""
    plates, parts = Plates(step), range(len(needed[0]))

    def trial(wall, load):
        if wall[0] in silent:
            return Trial(False, None)
        used = [(size / plates.thickness(plate)) ** power for size, plate in zip(needed[load], wall, strict=True)]
        utilisation = max(used) * (1 + noise * random.Random(str(wall)).uniform(-1, 1))
        return Trial(utilisation <= 1 - noise, utilisation, noise, used.index(max(used)))

    def judge(wall, loads):
        return [trial(wall, load) for load in loads]

    ranges = [range(plates.at_least(0.2), plates.at_least(100))] * len(parts)
    return Search(plates, ranges, len(needed), [[0] for _ in parts], judge, lambda *_: True, 4)


def sizes(search, wall):
    return [search.plates.thickness(plate) for plate in wall]


@pytest.mark.parametrize("seed", range(20))
def test_each_part_gets_the_first_plate_that_every_load_allows(seed):
    draw = random.Random(seed)
    parts, step = draw.randint(1, 6), draw.choice([None, 0.5, 2])
    needed = [[draw.uniform(1, 60) for _ in range(parts)] for _ in range(3)]
    search = search_of(needed, step, power=draw.uniform(1, 2.5))
    wall = search.thinnest([draw.uniform(1, 200) for _ in range(parts)])
    assert list(wall) == [search.plates.at_least(max(column)) for column in zip(*needed, strict=True)]
    assert [search.failure_below(wall, part)[0] + 1 for part in range(parts)] == list(wall)


def test_a_fair_guess_takes_few_trials():
    needed = [10.3 + 0.47 * part for part in range(16)]
    search = search_of([needed], 1)
    wall = search.thinnest([size * (1.2 + 0.04 * math.sin(size)) for size in needed])
    assert sizes(search, wall) == [math.ceil(size) for size in needed] and len(search.trials) <= 2 * len(needed)
    single = search_of([[12.34]], None)
    assert sizes(single, single.thinnest([20])) == [12.4] and len(single.trials) <= 5


@pytest.mark.parametrize("seed", range(10))
def test_noise_in_one_part_keeps_no_other_thick(seed):
    needed = [random.Random(seed + part / 10).uniform(10, 20) for part in range(6)]
    search = search_of([needed], None, noise=0.005)
    wall = search.thinnest([25] * 6)
    assert search.trials[wall, 0].passes and sizes(search, wall) == pytest.approx(needed, rel=0.035)


@pytest.mark.parametrize("bias", [0.985, 1.015])
@pytest.mark.parametrize("last", [16, 99])  # The second is the thickest plate, which the rough judge does not pass.
def test_a_rough_judge_does_not_change_the_answer(bias, last):
    needed = [10.02, 14.98, 12.5, 19.9, last]
    search, rough = search_of([needed], 1), search_of([[bias * size for size in needed]], 1, noise=0.02)
    assert sizes(search, search.thinnest([20] * 5, rough.judge)) == [11, 15, 13, 20, last]
    assert len(search.trials) <= 8 or last == 99


def test_no_answer_is_no_pass():
    search = search_of([[9.5]], 1, silent=range(13))
    wall = search.thinnest([10])
    assert wall == (13,) and search.failure_below(wall, 0)[1].utilisation is None
    with pytest.raises(NoWall):
        search_of([[9.5]], 1, silent=range(200)).thinnest([10])


@pytest.mark.parametrize("needed", [[[10, 120]], [[10, 10], [10, 120]]])
def test_a_load_that_no_plate_carries_ends_the_search(needed):
    with pytest.raises(NoWall) as caught:
        search_of(needed, 1).thinnest([10, 10])
    assert caught.value.args[0] == (99, 99)
