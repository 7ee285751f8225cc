"""What a sweep finds: one row for each case."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fdshell.case.parts import unused_tables
from fdshell.errors import InputError
from fdshell.results import folders, storage, summary
from fdshell.results.inputs import changes_of
from fdshell.results.rows import COLUMNS, NOT_NUMBERS
from fdshell.results.showing import axes, reports
from fdshell.results.spreadsheet import rounded
from fdshell.version import __version__
from fdshell.wording.table import Table, as_text, figures, ratio, share
from fdshell.wording.verdict import WORDS, State, has_real_loads, state_of

if TYPE_CHECKING:
    import pandas

    from fdshell.case import Case

_ROWS_IN_SUMMARY = 60
_EXTRAS = ("R (mm)", "t (mm)", "L (mm)", "fy (MPa)", "w0 (mm)", "Utilisation")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(summary.Summarised):
    """`keys` are the swept columns. A row has those, a `status`, and whichever other columns are known for it.

    `rules` are the columns that hold the load factor of a design rule, and `rule_remarks` what those rules say.
    `analysis` is what each case got, and decides the other columns.
    """

    case: Case
    keys: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]
    seconds: float
    version: str = __version__
    rules: tuple[str, ...] = ()
    rule_remarks: tuple[str, ...] = ()
    analysis: str = "run"

    @property
    def columns(self) -> list[str]:
        return [*self.keys, *COLUMNS[self.analysis], "slenderness", *self.rules, "status", "warnings", "file"]

    @property
    def table(self) -> pandas.DataFrame:
        """The content of table.csv: each quantity once, in mm, N and MPa."""
        import pandas

        frame = pandas.DataFrame(self.flat_rows(), columns=self.columns)
        measures = (*COLUMNS[self.analysis], "slenderness", *self.rules)
        return frame.astype({name: float for name in measures if name not in NOT_NUMBERS})

    @property
    def answer(self) -> str:
        """What a row holds, in a word or two."""
        return {"buckle": "critical load", "verify": "verdict"}.get(self.analysis, "strength")

    @property
    def status(self) -> str:
        failed = sum(row["status"] != "ok" for row in self.rows)
        return f"{failed} of {len(self.rows)} cases have no {self.answer}; see their status" if failed else "ok"

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the rows, and the reasons why some have no strength."""
        notes = [
            (f"row {number}", [*[row["status"]] * (row["status"] != "ok"), *row.get("warnings", ())])
            for number, row in enumerate(self.rows, 1)
        ]
        unused = unused_tables(self.case, "sweep") if self.analysis not in ("gmnia", "verify") else ()
        return (*unused, *summary.gather_warnings(notes))

    def flat_rows(self) -> list[dict[str, Any]]:
        """Every column in every row, with the warnings as one text."""
        blank = dict.fromkeys(self.columns)
        return [blank | row | {"warnings": " ".join(row.get("warnings", ()))} for row in self.rows]

    def cases(self) -> Iterator[Case | None]:
        """Each row's case, made again from its swept columns. None for bad input, or if a swept file has gone since."""
        base = self.case.replace({"sweep": None})
        for row in self.rows:
            try:
                yield base.replace(changes_of({key: row[key] for key in self.keys})) if "slenderness" in row else None
            except InputError:
                yield None

    @cached_property
    def extras(self) -> tuple[dict[str, Any], ...]:
        """What results.csv adds to each row, for a reader with a spreadsheet."""
        return tuple(
            {"Row": number} | dict(zip(_EXTRAS, _extras(case, row), strict=True))
            for number, (case, row) in enumerate(zip(self.cases(), self.rows, strict=True), 1)
        )

    def states(self) -> list[State]:
        """Whether each row carries its loads, if it states any. A critical load can fail a wall, but never pass it."""
        if self.analysis == "verify":
            return [row.get("state", "plain") for row in self.rows]
        states = [
            state_of(share(1.0, row.get("load_factor")) if extra["Utilisation"] else None, row.get("error_estimate"))
            for row, extra in zip(self.rows, self.extras, strict=True)
        ]
        return [state if self.analysis != "buckle" or state == "fails" else "plain" for state in states]

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell sweep --json` prints."""
        blank: dict[str, Any] = dict.fromkeys(self.columns) | {"warnings": ()}
        rows = [blank | row for row in self.rows]
        answer = {"status": self.status, "rows": rows, "seconds": self.seconds, "warnings": self.warnings}
        return storage.plain(answer | {"rule_remarks": self.rule_remarks, "analysis": self.analysis})

    def plot(
        self, ax: Any = None, *, x: str | None = None, y: str | None = None, label: str | None = None, **style: Any
    ) -> Any:
        """Draw column `y` against a swept key, "slenderness" or "row", with a curve for each value of other keys.

        Symbols such as "R/t" and "N/Np" name columns too. `label` and `style` are as in `Result.plot`.
        """
        return reports("plots.sweep").plot_sweep(self, axes(ax), x, y, label, style)

    def plot_map(
        self,
        ax: Any = None,
        *,
        x: str | None = None,
        y: str | None = None,
        z: str | None = None,
        where: Mapping[str, Any] | None = None,
        **style: Any,
    ) -> Any:
        """Draw the contours of column `z` over two swept keys. `where` gives a value to each further key.

        `style` goes to Matplotlib's `contourf`, as `cmap` and `levels` do.
        """
        return reports("plots.map").plot_map(self, axes(ax), x, y, z, where or {}, style)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with results.csv, plots and a report, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "sweep")

    def tables(self, most: int = _ROWS_IN_SUMMARY, every_key: bool = True) -> list[Table]:
        keys = sorted((key for key in self.keys if every_key or key == "title"), key=lambda key: key != "title")
        states = self.states()[:most]
        judged, shears = set(states) != {"plain"} and self.analysis != "verify", summary.shear_columns(self.rows)
        lines = [
            [
                str(extra["Row"]),
                *summary.settings_cells({key: row[key] for key in keys}),
                *self._findings(row, shears).values(),
                *[ratio(extra["Utilisation"]), WORDS[state]] * judged,
            ]
            for row, extra, state in zip(self.rows, self.extras, states, strict=False)
        ]
        header = ["Row", *summary.settings_header(keys), *self._findings({}, shears)]
        marks = [state if row["status"] == "ok" else "fails" for row, state in zip(self.rows, states, strict=False)]
        table = Table(lines, header + ["Utilisation", "Verdict"] * judged, states=marks, names=1 + ("title" in keys))
        more = len(self.rows) - most
        rest = [Table([[f"{more} more rows are in results.csv."]])] if more > 0 else []
        return [table, *rest, *self._rules_tables()]

    def _findings(self, row: dict[str, Any], shears: list[str]) -> dict[str, str]:
        """The cells of a row that the analysis fills, by their headers."""
        if self.analysis == "verify":
            return {"Verdict": row.get("verdict") or "no answer"}
        critical = self.analysis == "buckle"
        header = summary.strength_header(self.case, shears, critical)
        cells = dict(zip(header, summary.strength_cells(row, self.case, shears, critical), strict=True))
        if critical:
            del cells["Limit"]
            cells["Lobes"] = as_text(row.get("lobes")) or "-"
        if self.analysis == "gmnia":
            cells |= {"LBA": figures(row.get("lba")), "MNA": figures(row.get("mna")), "Shape": row.get("shape") or "-"}
        return cells

    def _rules_tables(self) -> list[Table]:
        lines = []
        for name in self.rules:
            shares = [each for row in self.rows if (each := share(row.get(name), row.get("load_factor"))) is not None]
            lines.append([name, str(len(shares)), ratio(min(shares, default=None)), ratio(max(shares, default=None))])
        header = ["Rule", "Rows compared", "Lowest rule/analysis", "Highest"]
        remarks = [[remark] for remark in self.rule_remarks[:_ROWS_IN_SUMMARY]]
        return [table for table in (Table(lines, header), Table(remarks)) if table.rows]


def _extras(case: Case | None, row: dict[str, Any]) -> list[float | None]:
    """With strakes, t and fy are those of the weakest. With several imperfections, w0 is the largest."""
    if case is None:
        return [None] * len(_EXTRAS)
    cylinder, steel = case.cylinder, case.reference_strake.material
    amplitude = max((flaw.amplitude for flaw in case.imperfections), key=abs, default=0.0)
    utilisation = share(1.0, row.get("load_factor")) if has_real_loads(case) else None
    utilisation = row.get("utilisation", utilisation)
    sizes = cylinder.radius, cylinder.thickness, cylinder.length
    return [rounded(value) for value in (*sizes, steel.yield_stress, amplitude, utilisation)]
