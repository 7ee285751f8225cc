"""The files and the report of a verification."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import cast

from fdshell.reports import verdicts
from fdshell.reports.failure import place_of
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Block, Picture, Section, write_report
from fdshell.reports.plots.path import path_figure
from fdshell.reports.plots.shape import shape_figure
from fdshell.reports.plots.utilisations import profile_figure, utilisations_figure
from fdshell.results.design_loads import DesignCheck, design_table
from fdshell.results.result import Result
from fdshell.results.spreadsheet import write_csv
from fdshell.results.standard import ROUTES, Standard, routes_table
from fdshell.results.verification import Verification
from fdshell.wording.inputs import STRUCTURE
from fdshell.wording.table import Table, figures
from fdshell.wording.verdict import Verdict

_MOST_LOADS_FIRST = 30
_UTILISATION = (
    "Utilisation is the design load over the strength at the same ratio of its parts. "
    "A load passes if that is below 1 by more than its numerical error."
)
_BOUNDED = (
    "A load that is marked as bounded was not solved. At every section, membrane theory splits it into multiples of "
    "solved loads and a rest, which counts at least twice what stress design gives it. Its utilisation is at most that."
)
_ESTIMATE = (
    "The curves are an estimate: membrane stresses over the resistances of stress design, scaled so that each "
    "load's peak is its utilisation. The dot is where the solution fails."
)
_UNCONFIRMED = (
    "No clause was read from the standard itself. Its formulas were confirmed from open programs and papers, apart "
    "from the following. Check these against your edition and national annex before you sign."
)
_SCOPE = (
    "This checks buckling, and the plastic limit as far as the route includes it. Fatigue, cyclic plasticity, the "
    "joints and the foundation are not checked, and the wall must be built within the tolerances of its class."
)
_FACTORS = {
    "gmnia": "gamma_M / (k_GMNIA R), with R the lowest GMNIA load factor",
    "mna-lba": "gamma_M / (chi MNA), with chi from the slenderness sqrt(MNA/LBA)",
    "stress": "gamma_M times the share of the resistances that the membrane stresses use",
}


def write(verification: Verification, folder: Path) -> None:
    write_loads(verification.design_loads, folder)
    case, verdict = verification.case, with_idealisations(verification, verification.verdict())
    parts = [sections.warnings(verification.warnings), *load_sections(verification)]
    subject = "Design check to EN 1993-1-6" if verification.standard else "Verification under design loads"
    write_report(folder, case, subject, verification.version, verdict, parts)


def with_idealisations(verification: Verification, verdict: Verdict) -> Verdict:
    """A standard has imperfections of its own."""
    own = [] if verification.standard else verdicts.idealisations(verification.case)
    return verdict._replace(details=[*verdict.details, *own])


def write_loads(loads: Sequence[DesignCheck], folder: Path) -> None:
    rows = [vars(load) | {"passes": load.passes, "warnings": " ".join(load.warnings)} for load in loads]
    write_csv(folder / "design_loads.csv", sorted(rows[0], key=lambda name: name == "warnings"), rows)


def load_sections(verification: Verification) -> Iterator[Section]:
    case, worst, loads = verification.case, verification.governing, verification.design_loads
    # A long table would bury what follows it.
    is_long = len(loads) > _MOST_LOADS_FIRST
    if verification.standard:
        yield from _standard_sections(verification, verification.standard)
    notes = [*[_UTILISATION] * (not verification.standard), *verification.notes]
    notes += [_BOUNDED] * any(not load.solved for load in loads)
    bars = [Picture.of(utilisations_figure(loads), "utilisations", "The highest first.")] if loads[2:] else []
    listed: list[Block] = [verification.design_table()]
    if is_long:
        solved = sorted((load for load in loads if load.solved), key=lambda load: -(load.utilisation or math.inf))
        table = design_table(solved[:_MOST_LOADS_FIRST], len(case.strakes) > 1)
        listed = ["These are the highest of the solved loads. The last section lists every load.", table]
    yield Section("Design loads", [" ".join(notes), *listed, *bars])
    if verification.profile:
        yield Section("Utilisation along the height", [Picture.of(profile_figure(verification), "height", _ESTIMATE)])
    if worst:
        yield _governing(verification, worst)
    place = place_of(worst) if worst else None
    yield sections.structure(worst.case if worst else case, place, "Under the governing load." * bool(worst))
    yield sections.inputs([case], tables=[name for name in STRUCTURE if name != "load"])
    yield _assumptions(verification)
    yield sections.settings([worst.case if worst else case])
    if is_long:
        yield Section("Every design load", [verification.design_table()], is_appendix=True)


def _standard_sections(verification: Verification, standard: Standard) -> Iterator[Section]:
    rows = [
        ("Standard", "EN 1993-1-6:2007, buckling limit state"),
        ("Route", ROUTES[standard.route]),
        ("Fabrication quality class", standard.quality),
        ("Partial factor gamma_M", f"{standard.gamma_m:g}"),
        ("Calibration factor k_GMNIA", f"{standard.k_gmnia:g}, for the designer to justify"),
        ("Further factor on the loads", "none" if verification.factor == 1 else f"{verification.factor:g}"),
        ("Utilisation", _FACTORS[standard.route]),
    ]
    yield Section("The standard", [Table(rows), _SCOPE])
    if not verification.routes:
        return
    opening = f"Under the governing load, {verification.governing_load}. The resistances are characteristic ones."
    tried = next((route.steps for route in verification.routes if route.name == "gmnia"), {})
    shapes = Table([[name, figures(factor)] for name, factor in tried.items()], ["Imperfection", "GMNIA load factor"])
    table = routes_table(verification.routes, standard.route)
    yield Section(
        "The three routes", [opening, table, *[shapes] * bool(tried), "Why they differ:", [*verification.reasons]]
    )
    yield Section("Unconfirmed", [_UNCONFIRMED, list(verification.unconfirmed)], alert=True)


def _governing(verification: Verification, worst: Result) -> Section:
    opening = "At the limit of the worst load:"
    if route := next((route for route in verification.routes if route.name == "gmnia"), None):
        opening = f"At the limit of the GMNIA under {verification.governing_load}, with {route.basis}:"
    blocks: list[Block] = [opening, worst.strength_table().without("Time").without("Ductility")]
    if worst.shape is not None:
        blocks.append(Picture.of(shape_figure(worst.case, worst.shape), "shape", "The buckled wall at the limit."))
    blocks.append(Picture.of(path_figure(worst), "path", "The path of the governing load, as it grows to the limit."))
    return Section("How it would fail", blocks)


def _assumptions(verification: Verification) -> Section:
    worst, standard = verification.governing, verification.standard
    section = sections.assumptions([worst.case if worst and standard else verification.case])
    lines = cast(list[str], section.blocks[0])
    if standard:
        lines = [line for line in lines if not line.startswith(("Results are", "The shape is", "There is no residual"))]
    elif verification.factor != 1:
        own = f"A safety factor of {verification.factor:g} is applied to the loads that grow, and to nothing else."
        lines = [own if "No safety factor" in line else line for line in lines]
    return Section(section.title, [lines])
