"""What a prescribed history adds to a result. Units are mm, N and radians; compression is positive."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fdshell.wording.table import Table, figures, percent

Driven = Literal["shortening", "rotation", "sway"]


@dataclass(frozen=True)
class Cycle:
    """The points `start` to `end` of the path.

    `peak` and `trough` are the extreme forces, moments or shears: one of its stroke forward, from the reversal before
    `start`, and the other of its stroke back.
    """

    start: int
    end: int
    peak: float
    trough: float
    dissipated_energy: float


@dataclass(frozen=True, eq=False)
class Profiles:
    """The meridian through the bulge at some `points` of the path. Each field has the shape (len(points), len(x))."""

    points: tuple[int, ...]
    x: NDArray[np.float64]
    radial: NDArray[np.float64]
    inner_strain: NDArray[np.float64]
    outer_strain: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Bulge:
    """Where the wall moved furthest, and the axial strain of its faces there at every point of the path."""

    x: float
    angle: float
    inner_strain: NDArray[np.float64]
    outer_strain: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class HistoryResult:
    """`bifurcations` and `jumps` list the first point of the path after each.

    `loop_error` is the largest change of load between the last two grids, over the strength.
    """

    driven: Driven
    cycles: tuple[Cycle, ...]
    bifurcations: tuple[int, ...]
    jumps: tuple[int, ...]
    loop_error: float | None
    bulge: Bulge
    profiles: Profiles

    def tables(self) -> list[Table]:
        name, unit = {"shortening": ("N (kN)", 1e3), "rotation": ("M (kN m)", 1e6), "sway": ("Q (kN)", 1e3)}[
            self.driven
        ]
        cycles = [
            [str(number), figures(cycle.peak, unit), figures(cycle.trough, unit), figures(cycle.dissipated_energy, 1e6)]
            for number, cycle in enumerate(self.cycles, 1)
        ]
        strains = np.concatenate([self.bulge.inner_strain, self.bulge.outer_strain])
        rows = [
            ("Loop error", f"{percent(self.loop_error)} of the strength"),
            ("Bulge", f"at a height of {figures(self.bulge.x)} mm, {self.bulge.angle:.0f} degrees round"),
            ("Strain there", f"up to {percent(strains.max())} in compression, {percent(0 - strains.min())} in tension"),
        ]
        return [Table(cycles, ["Cycle", f"Largest {name}", f"Least {name}", "Dissipated (kJ)"]), Table(rows)]
