"""The files and the report of the Eurocode's numerical route."""

from collections.abc import Iterator
from pathlib import Path

from fdshell.reports import failure, verdicts
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Picture, Section, write_report
from fdshell.reports.pages.run import failure_section
from fdshell.reports.plots.sensitivity import sensitivity_figure
from fdshell.results.gmnia import Gmnia
from fdshell.results.spreadsheet import write_csv

_METHOD = [
    "LBA is the lowest elastic critical load of the perfect shell, with the stresses of linear bending theory.",
    "MNA is the limit load of the perfect shell by small-displacement theory, with no hardening.",
    "GMNIA is the least strength of the trials up to the depth of the class, with large deflections and the case's "
    "material. A shape that was not tried may be worse.",
    "Each shape is scaled until a gauge laid on the wall reads the depth of the class. These equivalent imperfections "
    "stand in for residual stress, so no seam is modelled.",
    "Load factors multiply the loads that grow. Held loads keep their value in all three analyses.",
    "Neither the calibration factor k_GMNIA nor a partial factor is applied. The standard's further limits, on "
    "deformation and on first yield, are not checked.",
    "Each error estimate covers the numerical solution alone, not the theory or the inputs.",
]


def write(gmnia: Gmnia, folder: Path) -> None:
    rows = [row | {"warnings": " ".join(row["warnings"])} for row in gmnia.to_dict()["trials"]]
    write_csv(folder / "trials.csv", list(rows[0]), rows)
    subject = "Buckling resistance of a steel cylinder by the numerical route of EN 1993-1-6"
    write_report(folder, gmnia.case, subject, gmnia.version, verdicts.of_gmnia(gmnia), _sections(gmnia))


def _sections(gmnia: Gmnia) -> Iterator[Section]:
    *findings, trials = gmnia.tables()
    governing = gmnia.governing
    result = (governing or gmnia.trials[0]).result
    yield sections.warnings(gmnia.warnings)
    yield Section("Resistance", [table.without("Time") for table in findings])
    yield sections.structure(result.case, failure.place_of(result) if governing else None)
    yield sections.inputs([result.case], *["The imperfection is that of the governing analysis."] * bool(governing))
    caption = "A reference resistance far above the strengths is not drawn."
    yield Section("Imperfection sensitivity", [Picture.of(sensitivity_figure(gmnia), "sensitivity", caption), trials])
    if governing:
        yield failure_section(result)
    yield Section("Method", [_METHOD])
    yield sections.settings([result.case])
