"""All that the solver knows of a case: plain numbers and fields, with no units, defaults or files."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from fdshell.shell.description import Field, Loads, Shell
from fdshell.shell.grid import Direction, Symmetry

TOLERABLE_ROTATION = 0.1  # radians, at which EN 1993-1-6 ends a nonlinear analysis


class Deviation(NamedTuple):
    """One imperfection, and what a grid must resolve: half-waves of this length between two heights, and lobes.

    A `periodic` one is a train of equal waves.
    """

    field: Field
    half_wave: float = math.inf
    heights: tuple[float, float] = (-math.inf, math.inf)
    lobes: float = 0.0
    periodic: bool = False


class Settings(NamedTuple):
    """The keys of [analysis] that steer the solver. `rotation_limit` is None where the analysis chooses it."""

    theory: str
    mirror: bool
    flaw: float
    tolerance: float
    backend: str
    solver: str
    symmetry: str
    step: float
    stop_at: float
    rotation_limit: float | None
    budget: int


@dataclass(frozen=True, eq=False)
class Model:
    """The shell and its loads, turned so that angle 0 is where failure is likeliest and any mirror plane lies."""

    shell: Shell
    growing: Loads
    held: Loads
    turn: float  # the case's angle at angle 0
    symmetry: Symmetry  # the most that the case has and the analysis may use
    repeats: int  # how often the wall repeats round its axis, where it may be solved by one lobe
    deviations: tuple[Deviation, ...]
    kinks: tuple[float, ...]  # the heights at which the imperfect shape has a corner
    levels: tuple[float, ...]  # and those at which a pressure has one
    turning_points: tuple[float, ...]  # of a history
    settings: Settings
    given: Mapping[Direction, int]  # the intervals and layers that the case prescribes
    buckles: bool  # A geometrically linear wall does not, and needs no nodes for that.


AnyModel = TypeVar("AnyModel", bound=Model)
