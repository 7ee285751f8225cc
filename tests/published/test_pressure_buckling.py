"""Uemura and Morita (1970). `python -m studies.pressure_buckling` runs every row."""

import math

import numpy as np
import pytest

import fdshell
from references import pressure_buckling as published


def critical(r_over_t, r_over_l, alpha, on_ends=False, modes=1):
    return fdshell.buckle(published.case_of(r_over_t, r_over_l, alpha, on_ends), modes=modes, prebuckling="membrane")


def second_term(mode):
    """f in w = sin(pi x/L) + f sin(2 pi x/L), with x from the top."""
    phase = math.pi * (1 - mode.x / mode.x[-1])
    first, second = (np.sum(mode.radial[:, 0] * np.sin(m * phase) * np.gradient(mode.x)) for m in (1, 2))
    return second / first


@pytest.mark.parametrize("prebuckling", ["membrane", "nonlinear"])
def test_a_sample_of_the_table(prebuckling):
    for row in published.rows()[::11]:
        if group := published.group_of(row, prebuckling):
            difference, lobes = published.compare(row, prebuckling)
            assert abs(difference) <= group[1], row
            assert abs(lobes) <= 1, row


def test_the_mean_pressure_governs():
    uniform = critical(100, 0.5, math.inf).load_factor
    assert critical(100, 0.5, 0).load_factor / 2 / uniform == pytest.approx(0.96, abs=0.01)
    assert critical(100, 0.5, 1).load_factor * 0.75 / uniform == pytest.approx(0.995, abs=0.003)
    closed = critical(20, 2, 0, True).load_factor / 2 / critical(20, 2, math.inf, True).load_factor
    assert closed == pytest.approx(0.72, abs=0.02)


@pytest.mark.parametrize(("shell", "least", "most"), [((100, 0.3, 1), 0, 0.04), ((20, 2, 0), 0.46, 0.50)])
def test_end_pressure_lowers_the_critical_pressure(shell, least, most):
    assert least < 1 - critical(*shell, True).load_factor / critical(*shell).load_factor < most


@pytest.mark.parametrize(("on_ends", "published"), [(False, [1.32, 1.22, 1.23]), (True, [1.20, 1.13, 1.15])])
def test_neighbouring_numbers_of_lobes(on_ends, published):
    loads = {mode.lobes: 1e6 * mode.load_factor for mode in critical(300, 1, 0, on_ends, modes=5).modes}
    assert [loads[lobes] for lobes in (10, 11, 12)] == pytest.approx(published, rel=0.01)


@pytest.mark.parametrize(
    ("shell", "published"),
    [
        ((50, 0.5, 0), -0.128),
        ((100, 0.5, 0), -0.120),
        ((100, 0.5, math.inf), 0.0),
        ((570 / 3.0, 570 / 920, 0, True), -0.131),
        ((570 / 3.5, 570 / 920, 0, True), -0.160),
        ((570 / 4.0, 570 / 920, 0, True), -0.104),
    ],
)
def test_the_buckle_moves_towards_the_high_pressure(shell, published):
    assert second_term(critical(*shell).modes[0]) == pytest.approx(published, abs=0.006)
