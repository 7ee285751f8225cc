"""The files and the report of a strength distribution."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fdshell.reports import failure, verdicts
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Block, Picture, Section, write_report
from fdshell.reports.pages.run import failure_section
from fdshell.reports.plots.histogram import histogram_figure
from fdshell.reports.plots.shape import imperfection_figure
from fdshell.reports.views import radii_at
from fdshell.reports.vtu import write_vtu
from fdshell.results.scatter import Scatter
from fdshell.results.spreadsheet import write_csv
from fdshell.wording.table import figures, percent

_METHOD = [
    "Each sample is a full analysis, and depends only on its seed. samples.csv lists them all.",
    "Every random imperfection has the root mean square given. Thickness and yield stress scatter by lognormal factors "
    "with a mean of 1, each the same for the whole wall. The loads do not scatter.",
    "A lognormal and a Weibull distribution are fitted to the moments of the logarithms, and the likelier gives the "
    "fractile. The interval spans those of both, and covers the chance of the draw alone.",
    "The result is only as good as the size and the spectrum assumed for the imperfection.",
]


def write(scatter: Scatter, folder: Path) -> None:
    rows = [row | {"warnings": " ".join(row["warnings"])} for row in scatter.samples]
    write_csv(folder / "samples.csv", list(rows[0]), rows)
    if (weakest := scatter.weakest) and weakest.shape:
        write_vtu(folder / "shape.vtu", weakest.shape, radii_at(weakest.case, weakest.shape.x), weakest.case)
    subject = "Scatter of the strength of a steel cylinder"
    write_report(folder, scatter.case, subject, scatter.version, _verdict(scatter), _sections(scatter))


def _verdict(scatter: Scatter) -> verdicts.Verdict:
    """A pass must be clear of the interval and of the numerical error, and needs every sample."""
    if not scatter.fractile_5 or not scatter.fractile_5_interval:
        if scatter.failed:
            return verdicts.no_answer(scatter.status)
        return verdicts.Verdict("plain", f"Mean load factor {figures(scatter.mean)}; too few strengths for a fractile")
    fractile, (low, high) = scatter.fractile_5, scatter.fractile_5_interval
    details = [
        f"One cylinder in twenty is weaker than the 5 % fractile, which lies from {figures(low)} to {figures(high)} "
        f"with 95 % confidence. The mean is {figures(scatter.mean)}, and the CoV {percent(scatter.cov)}.",
        verdicts.NO_FACTOR,
        *verdicts.idealisations(scatter.case),
    ]
    if scatter.failed:
        return verdicts.Verdict("fails", f"INCOMPLETE: {scatter.status.partition(';')[0]}", details)
    if not verdicts.has_real_loads(scatter.case):
        return verdicts.Verdict("plain", f"5 % fractile of the load factor: {figures(fractile)}", details)
    doubt = 1 - low / fractile + (scatter.error_estimate or 0.0)
    return verdicts.on_stated_loads(scatter.case, fractile, doubt, "the 5 % fractile", details)


def _sections(scatter: Scatter) -> Iterator[Section]:
    case, weakest = scatter.case, scatter.weakest
    strengths, *others = (table.without("Time") for table in scatter.tables())
    picture = Picture.of(histogram_figure(scatter), "histogram", "The samples that have a strength.")
    yield sections.warnings(scatter.warnings)
    yield Section("Distribution", [strengths, picture, *others])
    yield sections.structure(case, failure.place_of(weakest) if weakest else None)
    yield sections.inputs([case], "Each sample has a seed of its own.")
    if weakest:
        section = failure_section(replace(weakest, final_shape=None))
        blocks: list[Block] = [weakest.strength_table().without("Time")]
        if weakest.shape:
            blocks.append(
                Picture.of(imperfection_figure(weakest.case, weakest.shape), "imperfection", "Before it is loaded.")
            )
        yield Section(f"The weakest sample, seed {scatter.weakest_seed}", [*blocks, *section.blocks])
    yield Section("Method", [_METHOD])
    yield sections.assumptions([case])
    yield sections.settings([weakest.case if weakest else case])
