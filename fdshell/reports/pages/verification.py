"""The files and the report of a verification."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from fdshell.reports import verdicts
from fdshell.reports.failure import place_of
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Picture, Section, write_report
from fdshell.reports.plots.path import path_figure
from fdshell.reports.plots.utilisations import utilisations_figure
from fdshell.results.design_loads import DesignCheck
from fdshell.results.spreadsheet import write_csv
from fdshell.results.verification import Verification
from fdshell.wording.inputs import STRUCTURE

_UTILISATION = (
    "Utilisation is the design load over the strength at the same ratio of its parts. "
    "A load passes if that is below 1 by more than its numerical error."
)


def write(verification: Verification, folder: Path) -> None:
    write_loads(verification.design_loads, folder)
    case, verdict = verification.case, verification.verdict()
    verdict = verdict._replace(details=[*verdict.details, *verdicts.idealisations(case)])
    parts = [sections.warnings(verification.warnings), *load_sections(verification)]
    write_report(folder, case, "Verification under design loads", verification.version, verdict, parts)


def write_loads(loads: Sequence[DesignCheck], folder: Path) -> None:
    rows = [vars(load) | {"passes": load.passes, "warnings": " ".join(load.warnings)} for load in loads]
    write_csv(folder / "design_loads.csv", sorted(rows[0], key=lambda name: name == "warnings"), rows)


def load_sections(verification: Verification) -> Iterator[Section]:
    case, worst, loads = verification.case, verification.governing, verification.design_loads
    bars = [Picture.of(utilisations_figure(loads), "utilisations", "The highest first.")] if loads[2:] else []
    yield Section("Design loads", [" ".join((_UTILISATION, *verification.notes)), verification.design_table(), *bars])
    place = place_of(worst) if worst else None
    yield sections.structure(worst.case if worst else case, place, "Under the worst design load." * bool(worst))
    yield sections.inputs([case], tables=[name for name in STRUCTURE if name != "load"])
    if worst:
        path = Picture.of(path_figure(worst), "path", "The path of the worst load, as it grows to the limit.")
        yield Section(
            "How it would fail", ["At the limit of the worst load:", worst.strength_table().without("Time"), path]
        )
    assumptions = sections.assumptions([case])
    if verification.factor != 1:
        own = f"A safety factor of {verification.factor:g} is applied to the loads that grow, and to nothing else."
        lines = [own if "No safety factor" in line else line for line in assumptions.blocks[0]]  # type: ignore[union-attr]
        assumptions = Section(assumptions.title, [lines])
    yield assumptions
    yield sections.settings([worst.case if worst else case])
