"""The files and the report of a capacity curve."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Picture, Section, write_report
from fdshell.reports.plots.curve import curve_figure
from fdshell.results.curve import CapacityCurve
from fdshell.results.spreadsheet import write_csv
from fdshell.wording.table import Table, percent, ratio
from fdshell.wording.verdict import NO_FACTOR, Verdict

_MOST_ROWS = 1000
_CAPTIONS = {
    "curve": sections.RULES_UNFACTORED,
    "modified": "Rotter's modified plot. Elastic points form a vertical line at alpha, and plastic ones leave it at "
    "1 − beta.",
    "residuals": "A positive residual is on the unsafe side.",
}
_FORMULA = [
    "The slenderness is λ = √(MNA/LBA), and the reduction is χ = strength/MNA. Let λp = √(alpha/(1 − beta)).",
    "Up to lambda_0, χ = chi_h − (λ/lambda_0)(chi_h − 1).",
    "Up to λp, χ = 1 − beta ((λ − lambda_0)/(λp − lambda_0))^η, where η goes linearly from eta_0 to eta_p.",
    "Beyond λp, χ = alpha/λ².",
    "LBA and MNA are those of the perfect shell. The lower bound is the best curve that lies below every point. It is "
    "no design rule: it covers only the imperfection of these cases.",
]


def write(found: CapacityCurve, folder: Path) -> None:
    points = found.points
    write_csv(folder / "table.csv", list(points[0]), points, tidy=True)
    subject = "Capacity curve of a series of steel cylinders"
    write_report(folder, found.case, subject, found.version, _verdict(found), _sections(found))


def _verdict(found: CapacityCurve) -> Verdict:
    if found.status != "ok":
        return Verdict("fails", "INCOMPLETE", [f"{found.status[0].upper()}{found.status[1:]}."])
    if found.curves[1:]:
        return Verdict("plain", f"{len(found.curves)} capacity curves", [NO_FACTOR])
    details = [f"The fit is within {percent(found.residual)} of all {len(found.sweep.rows)} points.", NO_FACTOR]
    return Verdict("plain", f"Capacity curve with alpha = {ratio(found.alpha)} and beta = {ratio(found.beta)}", details)


def _sections(found: CapacityCurve) -> Iterator[Section]:
    yield sections.warnings(found.warnings)
    if found.curves:
        shown = [show for show in _CAPTIONS if show != "residuals" or found.fits_table().rows]
        pictures = [Picture.of(curve_figure(found, show), show, _CAPTIONS[show]) for show in shown]
        yield Section("Capacity curve", [found.fits_table(), *pictures, _FORMULA])
    yield Section("Points", ["LBA, MNA and the strength are load factors.", found.points_table(_MOST_ROWS)])
    if remarks := found.sweep.rule_remarks:
        yield Section("Design rules", [Table([[remark] for remark in remarks[:_MOST_ROWS]])])
    if cases := list(filter(None, islice(found.sweep.cases(), _MOST_ROWS))):
        yield sections.structure(cases[0], note="The first case.")
        yield sections.inputs(cases)
        yield sections.assumptions(cases)
        yield sections.settings(cases)
