"""What a buckling analysis returns."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fdshell.errors import InputError
from fdshell.results import folders, storage, summary
from fdshell.results.result import GridRun, Shape
from fdshell.results.showing import axes, reports
from fdshell.version import __version__
from fdshell.wording.table import Table, figures, percent

if TYPE_CHECKING:
    from fdshell.case import Case

_CREST = 0.5  # of the largest radial displacement


@dataclass(frozen=True, eq=False)
class Mode:
    """A critical load factor and its mode. `lobes` is the strongest number of full waves round the wall.

    The fields are those of `Shape`, scaled to a largest radial displacement of 1. They cover one of the `repeats`
    equal sectors of the wall; `shape` covers it all.
    """

    load_factor: float
    lobes: int
    repeats: int = field(repr=False)
    x: NDArray[np.float64] = field(repr=False)
    angle: NDArray[np.float64] = field(repr=False)
    axial: NDArray[np.float64] = field(repr=False)
    circumferential: NDArray[np.float64] = field(repr=False)
    radial: NDArray[np.float64] = field(repr=False)

    @property
    def shape(self) -> Shape:
        angle = (360 / self.repeats * np.arange(self.repeats)[:, None] + self.angle).ravel()
        axial, around, radial = (np.tile(f, self.repeats) for f in (self.axial, self.circumferential, self.radial))
        return Shape(self.x, angle, axial, around, radial, np.zeros(radial.shape), np.zeros(radial.shape))


@dataclass(frozen=True, eq=False, repr=False)
class Buckling(summary.Summarised):
    """The elastic critical loads of one cylinder. The numbers beside `modes` are those of the first.

    They are None if nothing buckles, and also if `status` is not "ok" but says why there is no answer.
    """

    case: Case
    status: str
    prebuckling: str
    load_factor: float | None = None
    lobes: int | None = None
    n_over_ncl: float | None = None
    m_over_mcl: float | None = None
    axial_force: float | None = None
    moment: float | None = None
    error_estimate: float | None = None
    modes: tuple[Mode, ...] = ()
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    grids: tuple[GridRun, ...] = ()
    version: str = __version__
    reversed_imperfections: tuple[int, ...] = ()
    other_sign_load_factor: float | None = None
    shear: float | None = None
    torque: float | None = None
    worst_half_waves: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell buckle --json` prints: every field but the case and the shapes of the modes."""
        names = [each.name for each in fields(self) if each.name not in ("case", "modes")]
        modes = [{"load_factor": mode.load_factor, "lobes": mode.lobes} for mode in self.modes]
        return {name: storage.plain(getattr(self, name)) for name in names} | {"modes": modes}

    def plot(self, ax: Any = None, *, mode: int = 1) -> Any:
        """Draw a mode, counted from 1: in perspective, or on plain axes as a map of the unrolled wall.

        Takes and returns Matplotlib axes.
        """
        if not 1 <= mode <= len(self.modes):
            raise InputError(f"mode = {mode} is not in this result, which has {len(self.modes)} modes.")
        return reports("plots.modes").plot_mode(self.case, self.modes[mode - 1], axes(ax, "3d"))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, as --out does, or to one .json file. `fdshell.load_result` opens either."""
        folders.save(self, path, overwrite, figures, "buckling")

    def tables(self) -> list[Table]:
        rows = [("No critical load", "nothing buckles under these loads" if self.status == "ok" else self.status)]
        if self.modes:
            rows = [("Critical load factor", f"{figures(self.load_factor)} on the loads that grow, if elastic")]
            if self.n_over_ncl:
                rows.append(("Axial force", f"{figures(self.axial_force, 1e3)} kN (N/Ncl = {self.n_over_ncl:#.3g})"))
            if self.m_over_mcl:
                rows.append(("Moment", f"{figures(self.moment, 1e6)} kN m (M/Mcl = {self.m_over_mcl:#.3g})"))
            rows += summary.shear_rows(self) + summary.pressure_rows(self.case, self.modes[0].load_factor)
            rows += [("Lobes", _lobes(self.modes[0])), ("Error estimate", percent(self.error_estimate))]
            rows += summary.sign_rows(self)
        rows += [("Pre-buckling state", self.prebuckling), ("Time", f"{self.seconds:.2f} s")]
        modes = [(str(n), figures(mode.load_factor), _lobes(mode)) for n, mode in enumerate(self.modes, 1)]
        return [Table(rows), *[Table(modes, ("Mode", "Load factor", "Lobes"))] * (len(modes) > 1)]


def _lobes(mode: Mode) -> str:
    """One wave is also the strongest in a buckle on one side, but only a column moves as far sideways as radially."""
    if mode.lobes == 1 and abs(mode.circumferential).max() > _CREST:
        return "1 (the tube bends as a column)"
    crests = mode.angle[abs(mode.radial).max(axis=0) > _CREST]
    widest_calm = np.diff(crests, append=crests[0] + 360 / mode.repeats).max()
    if mode.repeats == 1 and widest_calm > 180:
        return "local buckle on one side"
    return "1 (ripples in the wall)" if mode.lobes == 1 else str(mode.lobes)
