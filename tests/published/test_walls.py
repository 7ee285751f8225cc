"""The sources of the values are named in references/walls.py."""

from functools import cache

import pytest

from references import walls

COMPARISONS = {comparison.name: comparison for comparison in walls.comparisons()}


@cache
def computed(name):
    return COMPARISONS[name].compute()


@pytest.mark.parametrize("name", COMPARISONS)
def test_agrees_with_its_reference(name):
    assert computed(name) == pytest.approx(COMPARISONS[name].reference, rel=COMPARISONS[name].allowed)


def test_lap_joints_follow_the_published_trends_and_an_independent_solution():
    rigid, rigid_pressed, hinged, hinged_pressed = loads = [computed(name) for name in COMPARISONS if "lap j" in name]
    assert hinged < rigid < 0.5
    assert rigid_pressed > rigid
    assert rigid_pressed > hinged_pressed > hinged
    # Sanders' equations for the same joints, solved by a Ritz method and given to two digits.
    assert loads == pytest.approx([0.35, 0.45, 0.30, 0.385], rel=0.02)
