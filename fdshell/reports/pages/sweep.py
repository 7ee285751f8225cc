"""The files and the report of a sweep."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from fdshell.case import Case
from fdshell.reports import verdicts
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Picture, Section, write_report
from fdshell.reports.plots.map import map_figure
from fdshell.reports.plots.sweep import sweep_figure
from fdshell.reports.trends import abscissae
from fdshell.results.spreadsheet import write_csv
from fdshell.results.sweep import Sweep
from fdshell.wording.inputs import SETTINGS, STRUCTURE, Entry, entries, key_label, shared
from fdshell.wording.table import Table

_MOST_ROWS = 1000
_MOST_KEYS = 3  # beside the strengths; more are left to the table of inputs
_SIZES = ("cylinder.radius", "cylinder.thickness", "cylinder.length")


def write(sweep: Sweep, folder: Path) -> None:
    rows = (row | extra for row, extra in zip(sweep.flat_rows(), sweep.extras, strict=True))
    write_csv(folder / "results.csv", [*sweep.columns, *sweep.extras[0]], rows)
    write_csv(folder / "table.csv", sweep.columns, sweep.flat_rows(), tidy=True)
    subject = f"{sweep.answer.capitalize()}s of a series of steel cylinders"
    write_report(folder, sweep.case, subject, sweep.version, verdicts.of_sweep(sweep), _sections(sweep))


def _sections(sweep: Sweep) -> Iterator[Section]:
    numbered = {number: case for number, case in islice(enumerate(sweep.cases(), 1), _MOST_ROWS) if case}
    cases = list(numbered.values())
    yield sections.warnings(sweep.warnings)
    if sweep.analysis != "run":
        yield Section("Analysis", [f"Each row is the answer of fdshell {sweep.analysis} for its case."])
    if any(row["status"] == "ok" for row in sweep.rows):
        rules = sections.RULES_UNFACTORED * bool(sweep.rules)
        pictures = [Picture.of(sweep_figure(sweep, x), f"against_{x}", rules) for x in abscissae(sweep)]
        if (figure := map_figure(sweep)) is not None:
            pictures.append(Picture.of(figure, "map", "Each dot is a case. Between the dots the map is interpolated."))
        yield Section("Trends", pictures)
    yield Section(f"{sweep.answer.capitalize()}s", sweep.tables(_MOST_ROWS, every_key=len(sweep.keys) <= _MOST_KEYS))
    if cases:
        yield sections.structure(cases[0], note=f"Row {next(iter(numbered))}.")
        yield sections.inputs(cases, *[f"From the first {_MOST_ROWS} rows."] * (len(sweep.rows) > _MOST_ROWS))
        yield Section("Inputs of each case", [_cases_table(numbered, "title" in sweep.keys)])
        if sweep.analysis in ("run", "verify"):  # The others make their own, which their commands report.
            yield sections.assumptions(cases)
        yield sections.settings(cases)


def _cases_table(cases: dict[int, Case], named: bool) -> Table:
    """The size of each case, and every input in which the cases differ."""
    inputs = {number: entries(case, (*STRUCTURE, *SETTINGS)) for number, case in cases.items()}
    blank = Entry("", "-")
    keys = [
        key
        for key in shared(list(inputs.values()))
        if key in _SIZES or len({each.get(key, blank).text for each in inputs.values()}) > 1
    ]
    # The outer diameter and the ratios only repeat the sizes, unless they are what was written.
    repeats = [key for key in keys if key.startswith("cylinder.") and key not in _SIZES and ".ends." not in key]
    keys = [key for key in keys if key not in repeats or any(each.get(key, blank).written for each in inputs.values())]
    rows = [
        [str(number), *[cases[number].title] * named, *(each.get(key, blank).text for key in keys)]
        for number, each in inputs.items()
    ]
    return Table(rows, ["Row", *["Name"] * named, *(key_label(key, unit=False) for key in keys)], names=1 + named)
