"""What an interaction analysis returns: curves of strength under compression with bending."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fdshell.results import folders, summary
from fdshell.results.comparison import RuleLimit
from fdshell.results.design_loads import DesignCheck, design_table
from fdshell.results.fits import Exponents
from fdshell.results.result import Result
from fdshell.results.showing import axes, reports
from fdshell.results.storage import plain
from fdshell.version import __version__
from fdshell.wording.table import Table, figures, name_settings, percent, ratio, share

if TYPE_CHECKING:
    import pandas

    from fdshell.case import Case

_RULE_KEYS = ("edition", "axial_force", "moment", "remarks")


@dataclass(frozen=True, eq=False)
class Curve:
    """One cylinder's strengths from pure compression to pure bending. `settings` are its swept keys, if any.

    `fit` is the least-squares curve, and `lower_bound` the best that no point lies inside. Both need five points.
    """

    settings: dict[str, Any]
    points: tuple[Result, ...]
    design_loads: tuple[DesignCheck, ...]
    rules: dict[str, RuleLimit] = field(default_factory=dict)
    fit: Exponents | None = None
    lower_bound: Exponents | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Interaction(summary.Summarised):
    """One curve, or one for each case of a [sweep]. `seconds` is the time on the clock for all of them."""

    case: Case
    curves: tuple[Curve, ...]
    seconds: float
    version: str = __version__

    @property
    def points(self) -> tuple[Result, ...]:
        """Every point, curve after curve."""
        return tuple(point for curve in self.curves for point in curve.points)

    @property
    def design_loads(self) -> tuple[DesignCheck, ...]:
        return tuple(load for curve in self.curves for load in curve.design_loads)

    @property
    def status(self) -> str:
        failed = [(place, each) for place, each in self._places() if each.status != "ok"]
        if not failed:
            return "ok"
        place, first = failed[0]
        return f"{len(failed)} of {len(self._places())} points have no strength; the first is {place}: {first.status}"

    @property
    def warnings(self) -> tuple[str, ...]:
        return summary.gather_warnings([(place, each.warnings) for place, each in self._places()])

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell interaction --json` prints."""
        return {
            "status": self.status,
            "points": [curve.settings | point.to_row() for curve in self.curves for point in curve.points],
            "design_loads": [curve.settings | plain(load) for curve in self.curves for load in curve.design_loads],
            "rules": [
                curve.settings | {"rule": name} | {key: plain(getattr(rule, key)) for key in _RULE_KEYS}
                for curve in self.curves
                for name, rule in curve.rules.items()
            ],
            "exponents": [
                curve.settings | plain(curve.fit) | {"lower_bound": plain(curve.lower_bound)}
                for curve in self.curves
                if curve.fit
            ],
            "seconds": self.seconds,
            "warnings": list(self.warnings),
        }

    @property
    def table(self) -> pandas.DataFrame:
        """The content of table.csv: a row for each point, with its swept keys."""
        import pandas

        return pandas.DataFrame([row | {"warnings": " ".join(row["warnings"])} for row in self.to_dict()["points"]])

    def plot(
        self, ax: Any = None, *, scale: str = "plastic", fit: bool = False, label: str | None = None, **style: Any
    ) -> Any:
        """Draw against Np and Mp ("plastic"), against the pure strengths ("pure"), or in kN and kN m ("absolute").

        `fit` adds the fitted curves. `label` and `style` are as in `Result.plot`.
        """
        return reports("plots.interaction").plot_interaction(self, axes(ax), scale, fit, label, style)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with plots and a report, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "interaction")

    def tables(self) -> list[Table]:
        tables = self.points_table(), self.exponents_table(), self.design_table(), *self.rules_tables()
        return [table for table in tables if table.rows]

    def exponents_table(self) -> Table:
        rows = [
            [*summary.settings_cells(curve.settings), name, ratio(fit.a), ratio(fit.b), percent(fit.residual)]
            for curve in self.curves
            for name, fit in (("least squares", curve.fit), ("lower bound", curve.lower_bound))
            if fit
        ]
        names = [*summary.settings_header(self.curves[0].settings), "(N/Nu)^a + (M/Mu)^b = 1"]
        return Table(rows, [*names, "a", "b", "Largest residual"], names=len(names))

    def points_table(self) -> Table:
        shears = summary.shear_columns([point.to_row() for point in self.points])
        rows = [
            [*summary.settings_cells(curve.settings), str(n), *summary.strength_cells(p.to_row(), self.case, shears)]
            for curve in self.curves
            for n, p in enumerate(curve.points, 1)
        ]
        names = [*summary.settings_header(self.curves[0].settings), "Point"]
        return Table(rows, [*names, *summary.strength_header(self.case, shears)], names=len(names))

    def design_table(self) -> Table:
        settings = [summary.settings_cells(curve.settings) for curve in self.curves for _ in curve.design_loads]
        names, table = summary.settings_header(self.curves[0].settings), design_table(self.design_loads)
        rows = [[*cells, *row] for cells, row in zip(settings, table.rows, strict=True)]
        return Table(rows, [*names, *table.header], states=table.states, names=len(names) + 1)

    def rules_tables(self) -> list[Table]:
        """Each rule's resistance to each load alone, also over that of the analysis; then the rules' remarks."""
        rows = []
        remarks: dict[tuple[str, str], None] = {}
        for curve in self.curves:
            for name, rule in curve.rules.items():
                force, moment = max(rule.axial_force, default=0) or None, max(rule.moment, default=0) or None
                shares = share(force, curve.points[0].axial_force), share(moment, curve.points[-1].moment)
                cells = [name, figures(force, 1e3), figures(moment, 1e6), *map(ratio, shares)]
                rows.append([*summary.settings_cells(curve.settings), *cells])
                remarks |= dict.fromkeys((name, remark) for remark in rule.remarks)
        header = ["Rule", "N (kN)", "M (kN m)", "N/analysis", "M/analysis"]
        return [Table(rows, [*summary.settings_header(self.curves[0].settings), *header]), Table(list(remarks))]

    def _places(self) -> list[tuple[str, Result | DesignCheck]]:
        places: list[tuple[str, Result | DesignCheck]] = []
        for curve in self.curves:
            of = f" of {name_settings(curve.settings)}" if curve.settings else ""
            places += [(f"point {number}{of}", point) for number, point in enumerate(curve.points, 1)]
            places += [(f"{load.label}{of}", load) for load in curve.design_loads]
        return places
