"""How to solve: [analysis] and [grid]."""

from typing import Annotated, Any

from fdshell.case.keys import Key, Table
from fdshell.case.kinds import Choice, Flag, Number
from fdshell.errors import InputError
from fdshell.readers import limits

_CHOSEN = "chosen for the tolerance"


class Analysis(Table):
    """The theory and the solver's settings."""

    theory: Annotated[
        str,
        Key(
            Choice("shell", "axisymmetric"),
            "The 2-D shell, or the large-rotation axisymmetric one, which takes only axisymmetric loads and flaws",
        ),
    ] = "shell"
    mirror: Annotated[bool, Key(Flag(), "Impose symmetry about mid-length")] = False
    strain: Annotated[
        str,
        Key(
            Choice("engineering", "logarithmic"),
            "Strain measure: the paper's, or the more exact one, which gives up to a few per cent more",
        ),
    ] = "engineering"
    flaw: Annotated[
        float,
        Key(
            Number(at_least=0, at_most=0.1),
            "Root mean square, over the thickness, of the tiny flaws that choose a yielding wall's weakest path; "
            "0 for the ideal shape",
        ),
    ] = 0.002
    tolerance: Annotated[float, Key(Number(at_least=0.001, at_most=0.1), "Relative error allowed on the strength")] = (
        0.01
    )
    backend: Annotated[str, Key(Choice("auto", "cpu", "cuda"), "Where to compute")] = "auto"
    solver: Annotated[str, Key(Choice("auto", "banded", "sparse", "multigrid", "fourier"), "Linear solver")] = "auto"
    symmetry: Annotated[
        str,
        Key(
            Choice("auto", "none", "quarter"),
            "Use the case's symmetry and test the modes it hides; solve the whole cylinder; or impose both mirror "
            "planes with no such test",
        ),
    ] = "auto"
    step: Annotated[float, Key(Number(at_least=0.02, at_most=4), "Factor on the automatic step length")] = 1.0
    stop_at: Annotated[
        float,
        Key(
            Number(at_least=0.05, at_most=1),
            "Follow the falling branch down to this fraction of the strength; 1 stops just past the peak",
        ),
    ] = 0.9
    rotation_limit: Annotated[
        float | None,
        Key(
            Number(at_least=0.01, at_most=0.3),
            "Rotation of the 2-D shell's wall, in radians, at which a path with no peak ends",
            "0.1 for a strength; 0.3 in a history and in `buckle`",
        ),
    ] = None
    budget: Annotated[
        int,
        Key(
            Number(at_least=1, whole=True),
            "Most unknowns of all grids together. Refinement stops there, once each direction's error is measured",
        ),
    ] = 200_000


class Grid(Table):
    """Intervals over the whole cylinder. Each key is optional."""

    axial: Annotated[int | None, Key(Number(at_least=4, whole=True), "Intervals along the axis", _CHOSEN)] = None
    circumferential: Annotated[int | None, Key(Number(at_least=8, whole=True), "Intervals round the wall", _CHOSEN)] = (
        None
    )
    layers: Annotated[
        int | None, Key(Number(at_least=2, at_most=32, whole=True), "Points through the wall", _CHOSEN)
    ] = None


def resolve_grid(table: Any) -> Grid:
    grid = Grid(**Grid.read(table, "grid"))
    around = grid.circumferential or 8
    if around > limits.CIRCUMFERENTIAL_INTERVALS:
        raise InputError(
            f"grid.circumferential = {around} is too large for memory. The limit is "
            f"{limits.CIRCUMFERENTIAL_INTERVALS}; omit [grid] to have one chosen."
        )
    if (grid.axial or 4) * around > limits.GRID_POINTS:
        raise InputError(
            f"grid.axial = {grid.axial} with {around} intervals round the wall is too large for memory. The limit is "
            f"{limits.GRID_POINTS} grid points; omit [grid] to have one chosen."
        )
    return grid
