"""The one statics of the wall as a beam, against sums by hand."""

from math import hypot, pi

import numpy as np
import pytest

import fdshell
from fdshell.model.wall import shell_of
from fdshell.shell.beam import volume_above


def test_the_volume_above_holds_the_cone_the_ribs_and_the_ring():
    case = fdshell.Case(
        cylinder={"radius": 1000},
        strake=[{"height": 2000, "thickness": 12}, {"height": 1000, "thickness": 8, "top_radius": 800}],
        material={"yield_stress": 235},
        rib={"count": 6, "depth": 80, "thickness": 10, "top": 1500},
        ring={"position": 1000, "depth": 100, "thickness": 20},
    )
    cone, half_cone = pi * 1800 * hypot(1000, 200) * 8, pi * 1700 * hypot(500, 100) * 8
    tube, ribs, ring = 2 * pi * 1000 * 12, 6 * 80 * 10, 2 * pi * 1056 * 100 * 20
    by_hand = {
        3000: 0,
        2500: half_cone,
        1200: cone + 800 * tube + 300 * ribs,
        1000: cone + 1000 * tube + 500 * ribs + ring,
        0: cone + 2000 * tube + 1500 * ribs + ring,
    }
    assert volume_above(shell_of(case), np.array(list(by_hand), float)) == pytest.approx(list(by_hand.values()))
