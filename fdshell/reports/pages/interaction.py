"""The files and the report of an interaction."""

from collections.abc import Iterator
from pathlib import Path

from fdshell.reports import verdicts
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Picture, Section, write_report
from fdshell.reports.plots.interaction import interaction_figure
from fdshell.results.interaction import Interaction
from fdshell.results.spreadsheet import write_csv
from fdshell.wording.inputs import STRUCTURE

_CAPTIONS = {
    "plastic": "The plastic limit is M/Mp = cos(π N / 2 Np).",
    "pure": "Over the strengths under each load alone. With five points or more, (N/Nu)^a + (M/Mu)^b = 1 is fitted.",
    "absolute": "In kN and kN m.",
}
_DESIGN_LOADS = "Each design load is solved on its own dotted line from the origin. A bar marks its strength there."


def write(interaction: Interaction, folder: Path) -> None:
    answer = interaction.to_dict()
    for name, rows in (("interaction", answer["points"]), ("design_loads", answer["design_loads"])):
        if rows:
            lines = (row | {"warnings": " ".join(row["warnings"])} for row in rows)
            write_csv(folder / f"{name}.csv", list(rows[0]), lines)
    points = [row | {"warnings": " ".join(row["warnings"])} for row in answer["points"]]
    write_csv(folder / "table.csv", list(points[0]), points, tidy=True)
    subject = "Strength of a steel cylinder under compression with bending"
    verdict = verdicts.of_interaction(interaction)
    write_report(folder, interaction.case, subject, interaction.version, verdict, _sections(interaction))


def _sections(interaction: Interaction) -> Iterator[Section]:
    cases = [curve.points[0].case for curve in interaction.curves]
    # Design loads are best seen in their own units.
    scales = ["absolute", "plastic", "pure"] if interaction.design_loads else list(_CAPTIONS)
    captions = _CAPTIONS | ({"absolute": _DESIGN_LOADS} if interaction.design_loads else {})
    first, *others = (Picture.of(interaction_figure(interaction, s), f"interaction_{s}", captions[s]) for s in scales)
    yield sections.warnings(interaction.warnings)
    if interaction.design_loads:
        note = (
            "Utilisation is the design load over the strength at the same ratio of loads. Above 1 the cylinder fails."
        )
        yield Section("Design loads", [note, interaction.design_table()])
    yield Section("Interaction diagram", [first])
    both = cases[0].replace({"load.axial": 1, "load.bending": 1})
    yield sections.structure(both, note="That of the first curve." * (len(cases) > 1))
    yield sections.inputs(cases, tables=[name for name in STRUCTURE if name != "load"])
    yield Section("Strengths", [interaction.points_table(), interaction.exponents_table(), *others])
    if interaction.curves[0].rules:
        yield Section("Design rules", [sections.RULES_UNFACTORED, *interaction.rules_tables()])
    yield sections.assumptions(cases)
    yield sections.settings(cases)
