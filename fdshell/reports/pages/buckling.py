"""The files and the report of a buckling analysis."""

from collections.abc import Iterator
from pathlib import Path

from fdshell.reports import failure, verdicts
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Picture, Section, write_report
from fdshell.reports.plots.modes import first_mode_figure, modes_figure
from fdshell.reports.views import radii_at
from fdshell.reports.vtu import write_vtu
from fdshell.results.buckling import Buckling
from fdshell.results.spreadsheet import write_csv
from fdshell.wording.table import Table, figures

_MOST_DRAWN = 12
_STATES = {
    "membrane": "Before buckling the wall carries its loads as a membrane: it does not bend at edges, joints or rings.",
    "linear": "The stresses before buckling are those of linear bending theory. The wall's deflection is left out.",
    "nonlinear": "Before buckling the wall follows its geometrically nonlinear path.",
}


def write(result: Buckling, folder: Path) -> None:
    rows = [{"mode": number, **row} for number, row in enumerate(result.to_dict()["modes"], 1)]
    write_csv(folder / "modes.csv", ["mode", "load_factor", "lobes"], rows)
    for number, mode in enumerate(result.modes[:_MOST_DRAWN], 1):
        write_vtu(folder / f"mode_{number}.vtu", mode.shape, radii_at(result.case, mode.x), result.case)
    subject = "Elastic buckling of a steel cylinder"
    write_report(folder, result.case, subject, result.version, verdicts.of_buckling(result), _sections(result))


def _sections(result: Buckling) -> Iterator[Section]:
    case = result.case
    shape = result.modes[0].shape if result.modes else None
    place = failure.furthest_moved(case, shape, shape.radial) if shape else None
    yield sections.warnings(result.warnings)
    yield Section("Critical loads", [table.without("Time") for table in result.tables()])
    yield sections.structure(case, place)
    yield sections.inputs([case])
    if place is not None:
        caption = "The radial displacement of the unrolled wall. Red is outward."
        first = Picture.of(first_mode_figure(case, result.modes[0]), "first_mode", "The first mode, to no scale.")
        others = Picture.of(modes_figure(case, result.modes[:_MOST_DRAWN]), "modes", caption)
        where = f"The first mode is largest {failure.in_words(case, place)}."
        yield Section("Where and how it buckles", [where, first, others])
    yield Section("Assumptions", [_assumptions(result)])
    rows = [
        [str(g.axial), str(g.circumferential or "harmonics"), g.symmetry, figures(g.load_factor)] for g in result.grids
    ]
    grids = (sections.GRIDS, Table(rows, ["Axial", "Around", "Symmetry", "Load factor"]))
    yield sections.settings([case], *(grids if rows else ()))


def _assumptions(result: Buckling) -> list[str]:
    analysis = result.case.analysis
    imposed = analysis.mirror or analysis.symmetry == "quarter"
    return [
        "These are critical loads, not strengths. The steel stays elastic however high the stress, and yielding and "
        "imperfections can make a real cylinder much weaker. No safety factor is applied.",
        _STATES[result.prebuckling],
        "Pressure follows the wall as it buckles. End loads, friction and weight keep their direction.",
        *["Symmetry is imposed, and modes that break it are left out."] * imposed,
        "The error estimate is that of the first load factor, and covers the numerical solution alone.",
    ]
