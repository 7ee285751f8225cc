"""Uneven spacing round the wall."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdshell.shell.circle import grid_circle
from fdshell.shell.grading import EVEN, Grading
from fdshell.shell.residual_stress import Seam, nodal_weld_stress, weld_stress

TURN = np.linspace(0, 2 * np.pi, 360, endpoint=False)


def crowded_at(centre, depth=0.6):
    return Grading.following(1 - depth * np.cos(TURN - centre), symmetric=False)


@given(st.floats(0, 7), st.floats(0.1, 0.7))
def test_the_nodes_crowd_where_asked_and_go_once_round(centre, depth):
    grading = crowded_at(centre, depth)
    angle = grading.angle(TURN)
    assert grading.angle(np.array([0, 2 * np.pi])) == pytest.approx([0, 2 * np.pi])
    assert grading.even(angle) == pytest.approx(TURN, abs=1e-4)
    assert grading.spacing(TURN) == pytest.approx((grading.angle(TURN + 1e-6) - angle) / 1e-6, abs=1e-4)
    wanted = (1 - depth * np.cos(angle - centre)) / np.sqrt(1 - depth**2)
    assert grading.spacing(TURN) == pytest.approx(wanted, rel=0.05)


def test_differences_keep_their_order_without_a_mirror_plane():
    errors = []
    for circle in (grid_circle(count, crowded_at(2.0)) for count in (96, 192)):
        errors.append(abs(circle.curvature(np.cos(4 * circle.angle)) + 16 * np.cos(4 * circle.angle)).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(6, abs=0.4)


@pytest.mark.parametrize("parity", [0, 1])
@pytest.mark.parametrize("grading", [EVEN, Grading((0.4,))])
def test_the_nodal_weld_stress_balances_and_does_the_work_of_the_true_one(grading, parity):
    seams, edges = [Seam(0.0)], np.linspace(0, 2 * np.pi, 7201)
    exact = weld_stress(edges, seams) @ np.cos(4 * (edges[1:] + edges[:-1]) / 2) * edges[1]
    circle = grid_circle(48, grading, parity)
    nodal, mean = nodal_weld_stress(circle.cell_edges, seams, not parity), weld_stress(circle.cell_edges, seams)
    errors = [stress @ (circle.share * np.cos(4 * circle.angle)) / exact - 1 for stress in (nodal, mean)]
    assert abs(errors[0]) < abs(errors[1]) / 3
    assert nodal @ circle.share == pytest.approx(0, abs=1e-4)
