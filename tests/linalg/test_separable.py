"""The two passes against whole stencils, which are built by other code and applied by plain NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fdshell.linalg.banded import BandedSolver
from fdshell.linalg.solver import Stiffness
from fdshell.linalg.stencils import Stencils
from fdshell.materials.laws import elastic_law
from fdshell.shell import strains
from fdshell.shell.description import Loads, Ring, Shell, Strake
from fdshell.shell.grading import Grading
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.meridian import Segment
from fdshell.shell.structure import ShellStructure

LAW = elastic_law(206000, 0.3)
EDGES = ["BC1r", "BC1f", "BC2r", "BC2f"]


@st.composite
def structures(draw):
    """Any symmetry and edges, under pressure; without a plane at mid-length, a lap joint and a ring too."""
    mid_length = draw(st.integers(-1, 1))
    symmetries = [Symmetry(mid_length, meridian) for meridian in (0, 1, -1)]
    symmetries += [Symmetry(mid_length, waves=(0, 1, 4)), Symmetry(mid_length, 1, lobes=3)]
    bottom, top = draw(st.sampled_from(EDGES)), draw(st.sampled_from([*EDGES, "free"]))
    strakes, rings = [Strake(400.0, 5.0, LAW, 235.0)], ()
    if not mid_length:
        strakes.append(Strake(400.0, 4.0, LAW, 235.0, offset=4.5, hinged=draw(st.booleans())))
        rings = (Ring(400.0, 40.0, 5.0, 25.0),)
    shell = Shell(500.0, tuple(strakes), bottom, bottom if mid_length else top, rings=rings)
    segments = tuple(
        Segment(n, 400 * (n + np.linspace(0, 1, 2 * draw(st.integers(1, 15)) + 1) ** (1 if mid_length else 1.2)))
        for n in range(len(strakes))
    )
    spacing = Spacing(segments, 2 * draw(st.integers(3, 13)), 2, Grading((draw(st.floats(0, 0.5)),)))
    grid = Grid(shell, spacing, draw(st.sampled_from(symmetries)))
    return ShellStructure(grid, Loads(pressure=lambda x, angle: 1 + 0 * x), Loads())


def whole(stencils):
    return Stencils(stencils.unknowns, stencils.kind, stencils.weights, stencils.size)


def sizes(derivatives):
    """Of each kind. One that the symmetry leaves as mere rounding is not magnified."""
    largest = abs(derivatives).max(axis=0)
    return np.where(largest > 1e-12, largest, 1.0)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9 * abs(expected).max())


@given(structures())
def test_differences_and_their_transpose(structure):
    random = np.random.default_rng(0)
    for stencils in structure.stencils:
        displacement = random.normal(size=stencils.size)
        expected = whole(stencils).apply(displacement)
        scale = sizes(expected)
        assert_close(stencils.apply(displacement) / scale, expected / scale)
        forces = random.normal(size=expected.shape) / scale
        assert_close(stencils.transposed(forces), whole(stencils).transposed(forces))


@given(structures())
def test_the_band_holds_the_whole_stiffness(structure):
    random = np.random.default_rng(0)
    parts, displacement = [], random.normal(size=structure.grid.size)
    forces = np.zeros(len(displacement))
    for stencils in structure.stencils:
        derivatives = whole(stencils).apply(displacement)
        roots = random.normal(size=(*derivatives.shape, derivatives.shape[1] + 3))
        roots /= sizes(derivatives)[:, None]  # so that every derivative counts
        moduli = roots @ roots.swapaxes(1, 2)
        if stencils is structure.grid.stencils:
            moduli[:, strains.RIPPLE, : strains.RIPPLE] = moduli[:, : strains.RIPPLE, strains.RIPPLE] = 0.0
        parts.append(Stiffness(stencils, moduli))
        forces += whole(stencils).transposed(np.einsum("pij,pj->pi", moduli, derivatives))
    solver = BandedSolver(structure.stencils)
    assert solver.factor(parts) == 0
    np.testing.assert_allclose(solver.solve(forces), displacement, atol=1e-6)


@given(structures())
def test_the_slopes_and_their_squares(structure):
    slopes, area = structure.slopes, structure.slope_area
    displacement = np.random.default_rng(0).normal(size=slopes.size)
    values = whole(slopes).apply(displacement)
    forces, largest = slopes.squared(displacement, area)
    assert_close(forces, whole(slopes).transposed(area * values))
    assert_close(np.array([largest, slopes.largest(displacement)]), abs(values).max())


@given(structures())
def test_a_column_of_a_table_gives_the_same_derivatives_as_its_copy(structure):
    column = np.random.default_rng(0).normal(size=(structure.grid.size, 2))[:, 0]
    for stencils in structure.stencils:
        assert np.array_equal(stencils.apply(column), stencils.apply(column.copy()))
