"""The files and the report of a sizing."""

from collections.abc import Iterator
from pathlib import Path

import tomli_w

from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Picture, Section, write_report
from fdshell.reports.pages.verification import load_sections, with_idealisations, write_loads
from fdshell.reports.plots.thickness import thickness_figure
from fdshell.results.sizing import Sizing

_THINNER = (
    "The last column says what happened when that strake was tried a step thinner, perhaps together with others. "
    "A wall of other proportions may be a little lighter. Fatigue, stiffness and fabrication may ask for more."
)


def write(sizing: Sizing, folder: Path) -> None:
    verdict = sizing.verdict()
    if sizing.status == "ok":
        write_loads(sizing.design_loads, folder)
        text = "# Bare numbers are mm, N, MPa and degrees.\n" + tomli_w.dumps(sizing.case.to_dict())
        (folder / "sized.toml").write_text(text, encoding="utf-8")
    if sizing.verification:
        verdict = with_idealisations(sizing.verification, verdict)
    write_report(folder, sizing.case, "Sizing of a steel wall", sizing.version, verdict, _sections(sizing))


def _sections(sizing: Sizing) -> Iterator[Section]:
    yield sections.warnings(sizing.warnings)
    if sizing.status == "ok":
        profile = [Picture.of(thickness_figure(sizing), "thickness", "The wall.")] if sizing.case.strakes[1:] else []
        yield Section("Thickness", [_THINNER, sizing.strakes_table(), *profile])
    if sizing.verification:
        yield from load_sections(sizing.verification)
        return
    if sizing.design_loads:
        yield Section("Design loads", [*sizing.notes, sizing.design_table()])
    yield sections.structure(sizing.case)
    yield sections.inputs([sizing.case])
