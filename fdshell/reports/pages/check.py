"""The files and the report of a check by design rules."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fdshell.reports import verdicts
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Block, Cards, Picture, Section, write_report
from fdshell.reports.plots.strakes import strakes_figure
from fdshell.results.check import Check
from fdshell.results.spreadsheet import write_csv
from fdshell.version import __version__
from fdshell.wording.inputs import entries, input_tables

_COLUMNS = ("edition", "in_scope", "reason", "axial_force", "moment", "pressure", "load_factor", "utilisation")
_LATER_COLUMNS = ("safety_factor", "design_utilisation", "shear", "torque", "critical_strake")
_VALUES = "Values at the section that governs, in mm, N and MPa. Where a rule has Rt, it means Np/Ncl, and not R/t."
_SOURCES = (
    "The rules were confirmed from open sources, not from the standards' own text. A question mark follows a rule "
    "with a doubtful point. Check the values above against your edition before you sign."
)


def write(check: Check, folder: Path) -> None:
    rows = [verdict.to_dict() | {"rule": name} for name, verdict in check.rules.items()]
    write_csv(folder / "rules.csv", ["rule", *_COLUMNS, *_LATER_COLUMNS], rows)
    subject = "Check of a steel cylinder by design rules"
    write_report(folder, check.case, subject, __version__, _verdict(check), _sections(check))


def _verdict(check: Check) -> verdicts.Verdict:
    verdict, places = verdicts.of_check(check), []
    for name, loads in check.by_strake().items():
        label, worst = max(loads, key=lambda pair: pair[1].design_utilisation or 0.0)
        places.append(f"By {name}, strake {worst.critical_strake} governs ({label}).")
    return verdict._replace(details=[*verdict.details, *places])


def _sections(check: Check) -> Iterator[Section]:
    case = check.case
    yield sections.warnings(check.warnings)
    yield sections.structure(case)
    note = "The rules assume imperfections and residual stresses of their own, and do not use those of the case."
    yield sections.inputs([case], *[note] * bool(case.imperfections or case.welds))
    given = {name: each for name, each in check.rules.items() if each.in_scope or each.axial_force or each.moment}
    others = ", ".join(name for name in check.rules if name not in given)
    found: list[Block] = (
        [" ".join(check.notes()), replace(check, rules=given).table().without("Edition")] if given else []
    )
    yield Section("Resistances", [*found, *[f"Out of scope: {others}."] * bool(others)])
    if check.design_loads:
        cards = Cards(input_tables(entries(case, ["design_load"])))
        yield Section("Design loads", [cards, check.design_load_table()])
    for number, (table, loads) in enumerate(zip(check.strake_tables(), check.by_strake().values(), strict=True), 1):
        figure = strakes_figure(case, [(label, verdict.strakes) for label, verdict in loads])
        yield Section(
            "Strake by strake",
            [Picture.of(figure, "strakes" + f"_{number}" * (number > 1), "Each strake at its worst section."), table],
        )
    values = check.values_table(refused=False)
    steps = (_VALUES, values, _SOURCES) if values.rows else (_SOURCES,)
    yield Section("The rules", [check.remarks_table(editions=True), *steps])
