"""What a strength analysis returns. Units are mm, N, MPa; rotations are in radians."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from fdshell.errors import AnalysisError
from fdshell.results import folders, storage, summary
from fdshell.results.comparison import RuleLimit, rules_tables
from fdshell.results.history import HistoryResult
from fdshell.results.showing import axes, reports
from fdshell.version import __version__
from fdshell.wording.table import Table

if TYPE_CHECKING:
    import pandas

    from fdshell.case import Case

Limit = Literal["peak", "bifurcation", "deformation", "history"]
# The fields that are None without a strength. They are the columns of sweeps and interactions.
STRENGTH_KEYS = (
    "n_over_np",
    "m_over_mp",
    "n_over_ncl",
    "m_over_mcl",
    "axial_force",
    "moment",
    "load_factor",
    "limit",
    "error_estimate",
    "ductility_peak",
    "ductility_95",
    "shear",
    "torque",
)
# Each deformation of a path, and the load that works on it.
LOAD_OF = {"shortening": "axial_force", "rotation": "moment", "sway": "shear", "twist": "torque"}
_NONE_STORED: Any = None


@dataclass(frozen=True, eq=False)
class LoadPath:
    """The converged states in loading order, as arrays of equal length.

    `shortening`, `rotation` and `twist` are those of one end relative to the other, and `sway` is that of the point
    where the shear acts. The loads are those on the top, held ones included. `load_factor` multiplies the growing ones.
    Results that were stored without sway, twist, shear and torque have zeros for them.
    """

    shortening: NDArray[np.float64]
    rotation: NDArray[np.float64]
    axial_force: NDArray[np.float64]
    moment: NDArray[np.float64]
    load_factor: NDArray[np.float64]
    sway: NDArray[np.float64] = _NONE_STORED
    twist: NDArray[np.float64] = _NONE_STORED
    shear: NDArray[np.float64] = _NONE_STORED
    torque: NDArray[np.float64] = _NONE_STORED

    def __post_init__(self) -> None:
        for name in ("sway", "twist", "shear", "torque"):
            if getattr(self, name) is _NONE_STORED:
                object.__setattr__(self, name, np.zeros(len(self.load_factor)))

    @property
    def table(self) -> pandas.DataFrame:
        """A row for each state."""
        import pandas

        return pandas.DataFrame({each.name: getattr(self, each.name) for each in fields(self)})


@dataclass(frozen=True, eq=False)
class Shape:
    """Fields over the whole cylinder, each of shape (len(x), len(angle)).

    `x` rises from the bottom, and repeats at a joint. `angle` rises through one turn, in degrees from the most
    compressed fibre, without repeating its start; neither need be evenly spaced. `axial` is positive upward, and
    `radial` and `imperfection` outward. `yielded` is the fraction of the wall's thickness that has yielded.

    The wall's forces (N/mm) and moments (N mm/mm) per unit length, and the von Mises stress of its inner and outer
    faces (MPa), are None in a mode, in the axisymmetric theory and in older results. `axial_force` and `hoop_force`
    are positive in tension.
    """

    x: NDArray[np.float64]
    angle: NDArray[np.float64]
    axial: NDArray[np.float64]
    circumferential: NDArray[np.float64]
    radial: NDArray[np.float64]
    imperfection: NDArray[np.float64]
    yielded: NDArray[np.float64]
    axial_force: NDArray[np.float64] | None = None
    hoop_force: NDArray[np.float64] | None = None
    shear_force: NDArray[np.float64] | None = None
    axial_moment: NDArray[np.float64] | None = None
    hoop_moment: NDArray[np.float64] | None = None
    twisting_moment: NDArray[np.float64] | None = None
    mises_inner: NDArray[np.float64] | None = None
    mises_outer: NDArray[np.float64] | None = None


@dataclass(frozen=True)
class GridRun:
    """One of the solutions behind the error estimate. Intervals count over the whole cylinder."""

    axial: int
    circumferential: int
    layers: int
    unknowns: int
    symmetry: str
    load_factor: float | None
    steps: int
    iterations: int
    factorizations: int


@dataclass(frozen=True, eq=False, repr=False)
class Result(summary.Summarised):
    """The strength of one cylinder, how it was reached, and how far to trust it.

    `status` is "ok", or says why there is no strength; then `limit` and every strength are None.
    `shape` is the state at the limit, and `final_shape` the one at the end of the path.
    The ductilities are the deformations at the peak and at 95 % of it on the way down, over that at yield.
    `error_parts` add up to the `error_estimate`: "along" the axis, "around" the wall, "through" it, and at the "limit".
    `flaw_spread` is the relative distance between the highest and the lowest strength found with tiny flaws.
    The wall fails at `critical_height` (mm) and `critical_angle` (degrees), in `critical_strake` (1 is the lowest).
    With `imperfection.sign = "worst"`, the strength is that with the `reversed_imperfections` (counted from 1)
    reversed, and `other_sign_load_factor` is the highest found.
    `worst_half_waves` is what `half_waves = "worst"` found.
    """

    case: Case
    status: str
    limit: Limit | None
    axial_force: float | None
    moment: float | None
    n_over_np: float | None
    m_over_mp: float | None
    n_over_ncl: float | None
    m_over_mcl: float | None
    load_factor: float | None
    error_estimate: float | None
    seconds: float
    warnings: tuple[str, ...]
    path: LoadPath
    grids: tuple[GridRun, ...]
    shape: Shape | None
    final_shape: Shape | None
    backend: str
    solver: str
    version: str = __version__
    ductility_peak: float | None = None
    ductility_95: float | None = None
    history: HistoryResult | None = None
    rules: dict[str, RuleLimit] = field(default_factory=dict)
    flaw_spread: float | None = None
    critical_height: float | None = None
    critical_angle: float | None = None
    critical_strake: int | None = None
    reversed_imperfections: tuple[int, ...] = ()
    other_sign_load_factor: float | None = None
    shear: float | None = None
    torque: float | None = None
    error_parts: dict[str, float] = field(default_factory=dict)
    worst_half_waves: int | None = None

    @classmethod
    def without_analysis(cls, case: Case, status: str) -> Result:
        """The result of a case that could not be run at all."""
        blank: dict[str, Any] = dict.fromkeys((*STRENGTH_KEYS, "shape", "final_shape"))
        path = LoadPath(*np.empty((5, 0)))
        return cls(case, status, seconds=0.0, warnings=(), path=path, grids=(), backend="", solver="", **blank)

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell run --json` prints: every field but the case and the shapes."""
        names = [each.name for each in fields(self) if each.name not in ("case", "shape", "final_shape")]
        return {name: storage.plain(getattr(self, name)) for name in names}

    def to_row(self) -> dict[str, Any]:
        """The strength keys, the status and the warnings."""
        return {name: storage.plain(getattr(self, name)) for name in (*STRENGTH_KEYS, "status", "warnings")}

    def plot(self, ax: Any = None, *, load: str | None = None, label: str | None = None, **style: Any) -> Any:
        """Draw "axial_force", "moment", "shear" or "torque" against its deformation, or "load_factor".

        By default it is the main load. Takes and returns Matplotlib axes. `label` names the curve in the legend, and
        `style` goes to Matplotlib's `plot`, as `color` and `linestyle` do.
        """
        return reports("plots.path").plot_path(self, axes(ax), load, label=label, style=style)

    def plot_shape(self, ax: Any = None, *, final: bool = False) -> Any:
        """Draw the wall and its yielded zones at the limit, or at the `final` state of the path.

        On plain axes, in place of 3-D ones, draw the radial displacement of the unrolled wall.
        """
        state = self.final_shape if final else self.shape
        if state is None:
            raise AnalysisError("this result holds no such shape. Sweeps keep none: use fdshell.run(result.case).")
        return reports("plots.shape").plot_shape(self.case, state, axes(ax, "3d"))

    def plot_history(self, ax: Any = None, *, show: str = "profiles") -> Any:
        """Draw the "profiles", its "strain" at the bulge, its cycles' "peaks" or "energy", or its "skeleton"."""
        return reports("plots.history").plot_history(self, axes(ax), show)

    def plot_rules(self, ax: Any = None) -> Any:
        """Draw what each of `rules` allows, over the computed strength."""
        return reports("plots.comparison").plot_rules(self, axes(ax))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, as --out does, or to one .json file. `fdshell.load_result` opens either.

        Without `overwrite`, a folder's earlier result moves to its subfolder earlier/, and a file is not replaced.
        `figures` is the format of the plots beside the report: "png", "svg" or "pdf".
        """
        folders.save(self, path, overwrite, figures, "run")

    def tables(self) -> list[Table]:
        return [self.strength_table(), *(self.history.tables() if self.history else ()), *self.rules_tables()]

    def strength_table(self) -> Table:
        return reports("strength").strength_table(self)

    def rules_tables(self) -> list[Table]:
        return rules_tables(self.rules, self.load_factor)
