"""What `fdshell.curve` returns: points of strength against slenderness, and the curves fitted to them."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fdshell.case import Case
from fdshell.results import folders, summary
from fdshell.results.fits import PARAMETERS, CapacityFit
from fdshell.results.gmnia import Reference
from fdshell.results.result import Result
from fdshell.results.rows import references
from fdshell.results.showing import axes, reports
from fdshell.results.storage import plain
from fdshell.results.sweep import Sweep
from fdshell.version import __version__
from fdshell.wording.table import Table, figures, name_settings, percent, ratio, share

if TYPE_CHECKING:
    import pandas

_ROWS_IN_SUMMARY = 60
_ANSWERS = ("reduction", "lba", "mna", "load_factor", "limit", "error_estimate")
_POOR_FIT = 0.05  # five times the default tolerance of a strength


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CurvePoint(Result):
    """The strength of one case of a capacity curve, with the two resistances of its perfect shell."""

    lba: Reference
    mna: Reference

    def to_row(self) -> dict[str, Any]:
        steps = {"LBA": self.lba.status, "MNA": self.mna.status, "strength": self.status}
        status = next((f"no {name}: {status}" for name, status in steps.items() if status != "ok"), "ok")
        return super().to_row() | references(self.lba, self.mna, self.load_factor) | {"status": status}


@dataclass(frozen=True)
class Group:
    """The points of one curve, as places in `points`. `lack` says what they lack to fix every parameter."""

    settings: dict[str, Any]
    places: tuple[int, ...]
    fit: CapacityFit
    lower_bound: CapacityFit
    lack: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class CapacityCurve(summary.Summarised):
    """`curves` has one group, or several if the cases do not lie on one curve.

    The parameters, `residual` and `lower_bound` are those of the only group. With several groups they are None.
    """

    case: Case
    sweep: Sweep
    curves: tuple[Group, ...]
    notes: tuple[str, ...] = ()
    version: str = __version__

    alpha = property(lambda self: self._only.fit.alpha)
    beta = property(lambda self: self._only.fit.beta)
    eta_0 = property(lambda self: self._only.fit.eta_0)
    eta_p = property(lambda self: self._only.fit.eta_p)
    lambda_0 = property(lambda self: self._only.fit.lambda_0)
    chi_h = property(lambda self: self._only.fit.chi_h)
    residual = property(lambda self: self._only.fit.residual)
    lower_bound = property(lambda self: self._only.lower_bound)

    @property
    def _only(self) -> Group:
        return self.curves[0] if len(self.curves) == 1 else Group({}, (), CapacityFit(), CapacityFit())

    @property
    def seconds(self) -> float:
        return self.sweep.seconds

    @property
    def points(self) -> list[dict[str, Any]]:
        """For each case: its swept keys, its answers, its residual, its curve from 1, and each rule's reduction."""
        points: list[dict[str, Any]] = [
            {key: row[key] for key in self.sweep.keys}
            | {"slenderness": row.get("relative_slenderness")}
            | {name: row.get(name) for name in _ANSWERS}
            | {"residual": None, "curve": None}
            | {rule: share(row.get(rule), row.get("mna")) for rule in self.sweep.rules}
            | {"status": row["status"]}
            for row in self.sweep.rows
        ]
        for number, group in enumerate(self.curves, 1):
            for point in (points[place] for place in group.places):
                residual = float(group.fit.reduction(point["slenderness"])) / point["reduction"] - 1
                point |= {"residual": None if math.isnan(residual) else residual, "curve": number}
        return points

    @property
    def table(self) -> pandas.DataFrame:
        """The `points`, as in table.csv."""
        import pandas

        return pandas.DataFrame(self.points)

    @property
    def status(self) -> str:
        lacks = [f"no whole curve{_of(group)}: {group.lack}" for group in self.curves if group.lack]
        return self.sweep.status if self.sweep.status != "ok" else next(iter(lacks), "ok")

    @property
    def warnings(self) -> tuple[str, ...]:
        remarks = []
        for group in self.curves:
            if group.lack and group.lack not in self.status:
                remarks.append(f"No whole curve{_of(group)}: {group.lack}.")
            if (group.fit.residual or 0.0) > _POOR_FIT:
                remarks.append(
                    f"The fit{_of(group)} misses a point by {group.fit.residual:.0%}, so this form of curve suits "
                    "these cases poorly. Use the points themselves, or the lower bound."
                )
        return (*self.notes, *remarks, *self.sweep.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell curve --json` prints."""

        def parameters(group: Group) -> dict[str, Any]:
            return plain(group.fit) | {"lower_bound": plain(group.lower_bound)}

        curves = [{"settings": group.settings} | parameters(group) for group in self.curves]
        rest = {"curves": curves, "points": self.points, "seconds": self.seconds, "warnings": self.warnings}
        return plain({"status": self.status} | parameters(self._only) | rest)

    def plot(self, ax: Any = None, *, show: str = "curve", label: str | None = None, **style: Any) -> Any:
        """Draw the "curve" against the slenderness, Rotter's "modified" plot, or the "residuals".

        `label` and `style` are as in `Result.plot`.
        """
        return reports("plots.curve").plot_curve(self, axes(ax), show, label, style)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with table.csv, plots and a report, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "curve")

    def tables(self) -> list[Table]:
        return [table for table in (self.points_table(_ROWS_IN_SUMMARY), self.fits_table()) if table.rows]

    def points_table(self, most: int) -> Table:
        keys, points = self.sweep.keys, self.points
        rows = [
            [str(number), *summary.settings_cells({key: point[key] for key in keys})]
            + [figures(point[name]) for name in ("lba", "mna", "load_factor")]
            + [ratio(point["slenderness"]), ratio(point["reduction"]), percent(point["residual"])]
            for number, point in enumerate(points[:most], 1)
        ]
        header = ["Row", *summary.settings_header(keys), "LBA", "MNA", "Strength", "Slenderness", "Reduction"]
        rows += [[f"{len(points) - most} more", *[""] * len(header)]] * (len(points) > most)
        return Table(rows, [*header, "Residual"])

    def fits_table(self) -> Table:
        rows = [
            [name + _of(group), *(ratio(getattr(fit, each)) for each in PARAMETERS), percent(fit.residual)]
            for group in self.curves
            for name, fit in (("Least squares", group.fit), ("Lower bound", group.lower_bound))
            if fit.alpha is not None
        ]
        return Table(rows, ["Fit", *PARAMETERS, "Largest residual"])


def _of(group: Group) -> str:
    return f" for {name_settings(group.settings)}" if group.settings else ""
